"""The time and memory of a client together with its Dask cluster."""

import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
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
    def now(cls) -> "Clocks":
        children = psutil.Process().children(recursive=True)
        workers = sum(sum(child.cpu_times()[:2]) for child in children)
        return cls(time.monotonic(), time.process_time(), workers)

    def since(self, start: "Clocks") -> "Clocks":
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


def in_new_process(work: Callable[..., Any], *args: object) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *args).result()
