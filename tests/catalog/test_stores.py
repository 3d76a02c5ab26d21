import numpy as np
import pytest
import xarray as xr

from stormcrest.catalog.layout import Root
from stormcrest.catalog.stores import INDEX_COLUMNS, chunk_files, frame_files


@pytest.mark.parametrize("chunk", [1, 2, 5, 7])
def test_xarray_reads_back_a_table_that_was_written_in_chunks(tmp_path, chunk):
    rng = np.random.default_rng(0)
    times = np.array(["1950-01-01T03", "NaT", "2020-02-29", "NaT", "1970-01-01"], "datetime64[s]")
    table = xr.Dataset(
        {
            "crest": (("site", "lam"), rng.choice([np.nan, 0, 1.5, 7], (5, 2)), {"units": "m"}),
            "single": ("site", rng.random(5, "float32")),
            "count": ("site", np.arange(5, dtype="int8"), {"flag_values": [0, 1]}),
            "when": ("site", times),
        },
        coords={
            "site": np.array(["a", "Å", "", "=1", "x" * 99], object),
            "lam": [1.0, 2.0],
            "lat": ("site", [1, 2, np.nan, 4, 5]),
            "lon": ("site", np.zeros(5)),
            "status": ("site", np.array(["ok", "", "é", "ok", "no"], object)),
            "used": ("lam", [True, False]),
        },
        attrs={"title": "t"},
    )
    index = {name: table[name].values for name in INDEX_COLUMNS}
    files = list(frame_files(table.isel(site=[0]), index, chunk, {}))
    for number, start in enumerate(range(0, 5, chunk)):
        files += chunk_files(table.isel(site=slice(start, start + chunk)), number, chunk)
    for key, data in files:
        Root(str(tmp_path)).write(key, data)
    xr.testing.assert_identical(xr.open_zarr(tmp_path).load(), table)
