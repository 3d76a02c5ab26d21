import itertools
import os
from types import SimpleNamespace

import pytest

from stormcrest.flows import cluster as module
from stormcrest.flows.cluster import Cluster


def test_local_workers_keep_the_memory_that_they_free(monkeypatch):
    names = ["MALLOC_TRIM_THRESHOLD_", "MALLOC_MMAP_THRESHOLD_"]
    for name in names:
        monkeypatch.setenv(name, "")  # so that what Dask leaks into this process is undone
        monkeypatch.delenv(name)
    with Cluster(workers=1) as cluster:
        assert cluster.map(os.getenv, names) == [str(256 * 2**20), str(32 * 2**20)]


@pytest.mark.parametrize(
    ("seconds", "cores", "may_start", "done_here"),
    [
        ([0.1] * 10, 2, True, 10),
        ([1.9] + [0.1] * 9, 2, True, 10),  # the first loads the libraries
        ([2.0] * 10, 2, True, 2),
        ([4.0] * 10, 2, True, 1),
        ([4.0] * 10, 1, True, 10),
        ([4.0] * 10, 2, False, 10),
    ],
)
def test_workers_start_only_where_they_repay(monkeypatch, seconds, cores, may_start, done_here):
    clock = itertools.accumulate(step for task in seconds for step in (0, task))
    monkeypatch.setattr(module, "time", SimpleNamespace(monotonic=lambda: next(clock)))
    monkeypatch.setattr(module, "_workers_that_fit", lambda: cores)
    monkeypatch.setattr(
        Cluster, "_map_on_dask", lambda self, _, items, advance: [-n for n in items]
    )
    with Cluster(may_start=may_start) as cluster:
        results = cluster.map(abs, range(1, 11))
    assert results == [n if n <= done_here else -n for n in range(1, 11)]
