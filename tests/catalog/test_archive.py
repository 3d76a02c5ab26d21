"""An archive's chunks are unpacked without zarr, and must read as zarr reads them."""

import numpy as np
import pytest
import zarr

from stormcrest.catalog.archive import Archive
from stormcrest.catalog.zarr_writer import Compression, chunk_file, chunk_values
from tests.studies import run, run_ingest, write_grid, write_study


def test_any_rows_are_those_that_zarr_reads(tmp_path):
    write_grid(tmp_path, years=[2001], shape=(3, 4), periods=True)
    run(write_study(tmp_path), stages=run_ingest)
    (store,) = (tmp_path / "catalog" / "archives").iterdir()
    (store / "tp" / "c.1.0").unlink()
    archive, group = Archive(str(store)), zarr.open_group(store, mode="r")
    sites = group["hs"].shape[0]
    assert sites % archive.chunk_sites  # the last chunk is padded
    for name in ("hs", "tp", "rejection_reason"):
        for start in range(sites):
            for stop in range(start + 1, sites + 2):
                found, expected = archive.values(name, slice(start, stop)), group[name][start:stop]
                assert (found.shape, found.tobytes()) == (expected.shape, expected.tobytes())


def test_a_chunk_that_is_cut_or_too_small_is_not_unpacked():
    values = np.random.default_rng(0).random((2, 500), np.float32)
    _, data = chunk_file("hs", values, Compression())
    np.testing.assert_array_equal(chunk_values(data, values.shape, values.dtype), values)
    for damaged, shape in ((data[:-1], (2, 500)), (b"", (2, 500)), (data, (3, 500))):
        with pytest.raises(ValueError, match="size"):
            chunk_values(damaged, shape, values.dtype)
