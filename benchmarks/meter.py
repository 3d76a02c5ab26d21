"""The time and memory of a client together with its Dask cluster."""

import cProfile
import multiprocessing
import pstats
import resource
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import psutil


@dataclass(frozen=True)
class Clocks:
    """Seconds. The scheduler of a local cluster is a thread of the client."""

    elapsed: float
    client: float
    workers: float

    @classmethod
    def now(cls) -> Clocks:
        children = psutil.Process().children(recursive=True)
        workers = sum(sum(child.cpu_times()[:2]) for child in children)
        return cls(time.monotonic(), time.process_time(), workers)

    def since(self, start: Clocks) -> Clocks:
        return Clocks(
            self.elapsed - start.elapsed, self.client - start.client, self.workers - start.workers
        )

    @property
    def cpu(self) -> float:
        return self.client + self.workers


def peak_megabytes() -> float:
    """Of this process's resident memory, mapped files included."""
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


def profile(call: Callable[[], object], *names: str) -> str:
    """The share of a call's time that each of these functions takes, with all that it calls."""
    with cProfile.Profile(builtins=False) as profiler:
        call()
    stats = pstats.Stats(profiler)
    # Of functions with one name, the innermost is meant. It is the quickest, and so comes last.
    slowest_first = sorted(stats.stats.items(), key=lambda item: -item[1][3])
    ours = {key[2]: row[3] for key, row in slowest_first if "stormcrest" in key[0]}
    # A compiled loop's time is that of the wrapper that calls it.
    in_loops = max(row[2] for key, row in slowest_first if key[0].endswith("core/compiled.py"))
    shares = {name: ours[name] for name in names} | {"and over all, compiled loops": in_loops}
    return ", ".join(f"{name} {spent / stats.total_tt:.0%}" for name, spent in shares.items())


def in_new_process(work: Callable[..., Any], *args: object) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *args).result()


class StageTimer:
    """Notes the seconds that each stage of a run takes, by the given clock."""

    def __init__(self, clock: Callable[[], float]) -> None:
        self.seconds: dict[str, float] = {}
        self._clock = clock

    @contextmanager
    def around_stage(self, name: str) -> Iterator[None]:
        start = self._clock()
        yield
        self.seconds[name] = self._clock() - start
