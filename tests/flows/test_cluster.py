import os

from stormcrest.flows.cluster import Cluster


def test_local_workers_keep_the_memory_that_they_free(monkeypatch):
    names = ["MALLOC_TRIM_THRESHOLD_", "MALLOC_MMAP_THRESHOLD_"]
    for name in names:
        monkeypatch.setenv(name, "")  # so that what Dask leaks into this process is undone
        monkeypatch.delenv(name)
    with Cluster(workers=1) as cluster:
        assert cluster.map(os.getenv, names) == [str(256 * 2**20), str(32 * 2**20)]
