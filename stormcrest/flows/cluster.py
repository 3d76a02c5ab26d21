"""Where blocks are worked on: in this process, on a local Dask cluster, or on the user's own."""

import logging
import math
import pickle
import queue
import signal
import sys
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any, Self

from threadpoolctl import ThreadpoolController

from stormcrest.flows import worker
from stormcrest.flows.console import progress
from stormcrest.flows.failures import RunFailed
from stormcrest.tasks.plan.keys import algorithm_versions

if TYPE_CHECKING:
    from distributed import Client

# A batch queue can take this long to start a worker, or to replace the last one.
WORKER_WAIT_SECONDS = 1800.0
_CONNECT_SECONDS = 30
# About what local workers take to start and to load their libraries.
_START_SECONDS = 4.0
# The most that a stage's first task spends on loading libraries, which the others then find loaded.
_LOAD_SECONDS = 2.0
_WORKER_MEMORY = 2 * 2**30
_LOCAL_SETTINGS = {
    # Dask has glibc give freed memory back at once, so each of a site's temporary arrays would be
    # paged in anew. With these limits the next site reuses it.
    "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": 256 * 2**20,
    "distributed.nanny.pre-spawn-environ.MALLOC_MMAP_THRESHOLD_": 32 * 2**20,
    # These two interrupt the work every 10 and 20 ms, for a dashboard that a local cluster lacks.
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "500ms",
}


class Cluster:
    """The Dask cluster of a run: that of `scheduler`, or else `workers` local processes.

    Nothing is started or connected until there is work, so a run with nothing to do stays quick.
    With neither given, this process does the work itself. If it `may_start` workers, it does so
    once they would save more time than their start takes.
    """

    def __init__(
        self,
        workers: int | None = None,
        scheduler: str | None = None,
        say: Callable[[str], None] = lambda message: None,
        *,
        may_start: bool = True,
    ) -> None:
        self.on_lost_worker = say  # is told of each, in a sentence
        self._known_losses: set[tuple[float, str]] = set()
        self._stage_name = ""
        self._workers = workers
        self.scheduler = scheduler
        self._may_start = may_start
        self._uses_dask = bool(workers or scheduler)
        self._say = say
        self._exits = ExitStack()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._exits.close()

    @cached_property
    def client(self) -> Client:
        """The Dask client, which is made on first use."""
        import cloudpickle

        # So that a worker without this stormcrest can still say so.
        cloudpickle.register_pickle_by_value(worker)
        self._exits.enter_context(_silence_dask())
        client = self._connect() if self.scheduler else self._start_local()
        self._known_losses = _lost_workers(client)
        return client

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        """Label the work within with a stage's name, and then say how long it took."""
        self._stage_name, started = name, time.monotonic()
        yield
        self._say(f"{name:<9} done in {time.monotonic() - started:.1f} s")

    def map(self, function: Callable[[Any], Any], items: Iterable[Any]) -> list[Any]:
        """Call `function` on each item, and return the results in order."""
        waiting, results = deque(items), []
        if not waiting:
            return []
        with progress(f"{self._stage_name:<9}", len(waiting)) as advance:
            while waiting and not self._uses_dask:
                started = time.monotonic()
                results.append(_call_as_a_worker(function, waiting.popleft()))
                advance()
                seconds = time.monotonic() - started
                if len(results) == 1:
                    seconds -= _LOAD_SECONDS
                self._uses_dask = self._may_start and _workers_repay(seconds, len(waiting))
            if waiting:
                results += self._map_on_dask(function, waiting, advance)
        return results

    def _map_on_dask(
        self, function: Callable[[Any], Any], items: Iterable[Any], advance: Callable[[], None]
    ) -> list[Any]:
        futures = self.client.map(
            worker.run_task,
            [pickle.dumps(item) for item in items],
            function=pickle.dumps(function),
            versions=algorithm_versions(),
            key=self._stage_name or "stormcrest",
            pure=False,
        )
        try:
            results = self._wait_for_results(futures, advance)
        finally:
            if self.client.status == "running":
                self.client.cancel([future for future in futures if not future.done()])
        self._report_lost_workers()
        return results

    def wait_for_a_worker(self) -> None:
        """Return once the cluster has a worker, or fail after `WORKER_WAIT_SECONDS`."""
        deadline = time.monotonic() + WORKER_WAIT_SECONDS
        if self.client.nthreads():
            return
        self._say("The cluster has no worker. Waiting for one.")
        while not self.client.nthreads():
            if time.monotonic() > deadline:
                raise RunFailed(
                    f"The cluster had no worker for {WORKER_WAIT_SECONDS:.0f} s. "
                    "Start some and run again: finished work is kept."
                )
            time.sleep(0.5)

    def _report_lost_workers(self) -> None:
        for loss in sorted(_lost_workers(self.client) - self._known_losses):
            self._known_losses.add(loss)
            self.on_lost_worker(
                f"The worker {loss[1]} was lost in {self._stage_name}, and others did its work."
            )

    def _wait_for_results(self, futures: list[Any], advance: Callable[[], None]) -> list[Any]:
        """Collect results as they come, and stop at the first failure or if no worker is left."""
        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        for future in futures:
            future.add_done_callback(finished.put)
        results: dict[str, Any] = {}
        while len(results) < len(futures):
            try:
                future = finished.get(timeout=5)
            except queue.Empty:
                self.wait_for_a_worker()
                continue
            try:
                results[future.key] = _result_or_error(future)
            except TimeoutError:  # it was lost with its worker, and is being done again
                future.add_done_callback(finished.put)
                continue
            advance()
        return [results[future.key] for future in futures]

    def _connect(self) -> Client:
        from distributed import Client

        try:
            client = Client(self.scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise RunFailed(
                f"No Dask scheduler answers at {self.scheduler} ({error}). Give the address "
                "that `dask scheduler` printed, such as tcp://10.0.0.5:8786."
            ) from None
        return self._exits.enter_context(client)

    def _start_local(self) -> Client:
        import dask
        from distributed import Client, LocalCluster

        with _children_ignore_ctrl_c(), dask.config.set(_LOCAL_SETTINGS):
            cluster = LocalCluster(
                n_workers=self._workers or _workers_that_fit(),
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address=None,
                scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
                silence_logs=logging.CRITICAL,
                # Blocks bound their own memory, and return too little to spill.
                memory_limit=0,
            )
            self._exits.enter_context(cluster)
        return self._exits.enter_context(Client(cluster, set_as_default=False))


def _call_as_a_worker(function: Callable[[Any], Any], item: Any) -> Any:
    """With no warnings, and one BLAS thread: more would round differently from a worker."""
    with warnings.catch_warnings(), _thread_pools(len(sys.modules)).limit(limits=1):
        warnings.simplefilter("ignore")
        return function(item)


@lru_cache(maxsize=1)
def _thread_pools(modules: int) -> ThreadpoolController:
    """Those of the loaded libraries. The search is slow, so it waits for more `modules` to load."""
    return ThreadpoolController()


def _workers_repay(seconds: float, waiting: int) -> bool:
    """Whether local workers would finish so many tasks, of so many seconds each, any sooner."""
    if seconds * waiting <= _START_SECONDS:  # spares the import of Dask
        return False
    rounds = math.ceil(waiting / _workers_that_fit())
    return seconds * (waiting - rounds) > _START_SECONDS


def _workers_that_fit() -> int:
    from dask.system import CPU_COUNT
    from distributed.system import MEMORY_LIMIT

    return max(1, min(CPU_COUNT, MEMORY_LIMIT // _WORKER_MEMORY))


def _lost_workers(client: Client) -> set[tuple[float, str]]:
    """The time and address of each worker that the scheduler has lost, rather than retired."""
    return {
        (when, event["worker"])
        for when, event in client.get_events("all")
        if event.get("action") == "remove-worker" and not event.get("expected")
    }


def _result_or_error(future: Any) -> Any:
    """The value of a finished `worker.run_task`, or its failure raised in the user's terms."""
    from concurrent.futures import CancelledError

    from distributed import KilledWorker

    try:
        outcome, value = future.result(timeout=5)
    except KilledWorker:
        raise RunFailed(
            "One block of sites ended every worker that took it, most likely for want of memory. "
            "Give each worker 2 GB, or use fewer --workers."
        ) from None
    except CancelledError:
        raise RunFailed("The Dask scheduler went away. Run again: finished work is kept.") from None
    if outcome == "unfit":
        raise RunFailed(f"A worker {value}. Install the same stormcrest on every worker.")
    if outcome == "failed":
        raise value
    return value


@contextmanager
def _children_ignore_ctrl_c() -> Iterator[None]:
    """Processes started within never get SIGINT, so the client alone answers it, and ends them."""
    if not hasattr(signal, "pthread_sigmask"):  # Windows
        yield
        return
    from multiprocessing import resource_tracker

    resource_tracker.ensure_running()  # its start would lift the mask
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


@contextmanager
def _silence_dask() -> Iterator[None]:
    """Turn off Dask's log of failures, as they are raised as errors anyway."""
    import distributed

    warnings.filterwarnings("ignore", category=distributed.versions.VersionMismatchWarning)
    warnings.filterwarnings("ignore", "Sending large graph")
    logger = logging.getLogger("distributed")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)
