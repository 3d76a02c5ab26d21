"""Each provider's layout, from its files to the design crest, against `analyse` of the record."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import stormcrest
from tests import provider_files as providers
from tests import studies
from tests.provider_files import DEPTH, LAT, LON

SETTINGS = {"bootstrap": 0, "lambdas": [1], "return_periods": [100, 10000]}
GIVEN_DEPTH = f"depth = {DEPTH}"
POINT = f'points = [{{ site = "sea", lat = {LAT}, lon = {LON} }}]'
BASE_HOURS = 65

# Each writer, the keys that its source needs, and whether its files give the position.
LAYOUTS = [
    (providers.ndbc, [GIVEN_DEPTH], False),
    (providers.ec_benchmark, [GIVEN_DEPTH], False),
    (providers.cco, [GIVEN_DEPTH], True),
    (providers.mhl, [GIVEN_DEPTH], False),
    (providers.meds, [], True),
    (providers.erddap, [GIVEN_DEPTH], True),
    (providers.norac, [GIVEN_DEPTH], True),
    (providers.nora3, [], True),
    (providers.old_era5, [GIVEN_DEPTH], True),
    (providers.new_era5, [GIVEN_DEPTH], True),
    (providers.copernicus, [GIVEN_DEPTH], True),
    (providers.imos, [GIVEN_DEPTH, POINT, f"base_hours = {BASE_HOURS}"], True),
]


@pytest.fixture(scope="module")
def record():
    return providers.known_record()


@pytest.mark.parametrize(
    ("write", "keys", "has_position"), LAYOUTS, ids=[write.__name__ for write, *_ in LAYOUTS]
)
def test_files_give_the_crest_of_their_record(tmp_path, record, write, keys, has_position):
    (tmp_path / "files").mkdir()
    # Four years are enough for a fit. Only NDBC's headers need all ten.
    known = write(tmp_path / "files", record if write is providers.ndbc else record[:"2001"])
    source = "\n".join(["[[sources]]", 'path = "files"', *keys])
    analysis = "\n".join(["[analysis]", *(f"{key} = {value}" for key, value in SETTINGS.items())])
    studies.run(studies.write_study(tmp_path, source, analysis=analysis), tmp_path / "catalog")

    (archive,) = (tmp_path / "catalog").glob("archives/*.zarr")
    stored = xr.open_zarr(archive, chunks=None).squeeze("site")
    stored = stored.isel(time=stored.hs.notnull())
    np.testing.assert_array_equal(stored.time, pd.DatetimeIndex(known.index))
    for name, values in known.items():
        # 16 bits hold a direction to 0.003°, and the others more finely.
        assert_allclose(stored[name], values, atol=3e-3 if name == "direction" else 2e-4)
    position = (LAT, LON) if has_position else (np.nan, np.nan)
    assert_allclose([stored.lat, stored.lon, stored.depth], [*position, DEPTH])

    bases = {"base_hours": BASE_HOURS} if write is providers.imos else {}
    place = {"lat": LAT, "lon": LON} if has_position else {}
    expected = stormcrest.analyse(known, depth=DEPTH, **SETTINGS, **bases, **place).crest
    crests = stormcrest.open_catalog(tmp_path / "catalog").table("design").crest
    assert np.isfinite(crests).all()
    assert_allclose(crests, expected, rtol=1e-4)
