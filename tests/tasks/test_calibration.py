"""A hindcast that reads low, corrected through a study."""

import pytest
import xarray as xr

from stormcrest import InputError, open_catalog
from tests.studies import ANALYSIS, GRID, files_read, run, write_study

CELL = "51.00N_19.00W"


@pytest.fixture
def folder(study):
    """Beside the grid, a buoy that measures 1.2 times the Hs of one cell, plus 0.1 m."""
    cells = [xr.load_dataset(file) for file in sorted(study.parent.glob("grid/*.nc"))]
    hs = xr.concat(cells, "time").hs.sel(lat=51, lon=-19, drop=True)
    (1.2 * hs + 0.1).assign_attrs(hs.attrs).to_netcdf(study.parent / "buoy.nc")
    return study.parent


def buoy(position="lat = 51.1\nlon = -19.1"):
    return f'[[sources]]\npath = "buoy.nc"\nsite = "buoy"\ndepth = 200\n{position}\n'


@pytest.mark.parametrize("keys", ['to = "buoy"', "slope = 1.2, offset = 0.1"])
def test_the_corrected_cell_gives_the_crests_of_the_buoy(folder, keys):
    run(write_study(folder, GRID, buoy()))
    catalog = open_catalog(folder / "catalog")
    raw = catalog.series(CELL).hs.load()
    said = []
    study = write_study(folder, GRID + f"calibration = {{ {keys} }}", buoy())
    recorded = run(study, say=said.append).run.sources[0]["calibration"]
    assert (recorded["slope"], recorded["offset"]) == pytest.approx((1.2, 0.1), abs=0.002)
    assert (recorded["to"], recorded["at"]) == (("buoy", CELL) if "to" in keys else (None, None))
    assert any("corrected to 1.200 Hs + 0.100 m" in line for line in said)
    crests = [list(catalog.query(site=site).crest) for site in (CELL, "buoy")]
    assert min(crests[0]) > 0
    assert crests[0] == pytest.approx(crests[1], rel=0.002)
    xr.testing.assert_equal(catalog.series(CELL).hs, raw)


def test_a_fitted_correction_is_kept_until_the_measurements_change(folder):
    sources = GRID + 'calibration = { to = "buoy" }', buoy()
    run(write_study(folder, *sources))
    with files_read() as paths:
        run(write_study(folder, *sources, analysis=ANALYSIS.replace("[1, 2]", "[3]")))
    assert not [path for path in paths if "/hs/c" in path]

    catalog = open_catalog(folder / "catalog")
    before = catalog.sites().mean_hs[0]
    measured = xr.load_dataset(folder / "buoy.nc")
    measured["hs"].values *= 1.1
    measured.to_netcdf(folder / "buoy.nc")
    run(folder / "study.toml")
    assert catalog.sites().mean_hs[0] == pytest.approx(1.1 * before, rel=0.002)


@pytest.mark.parametrize(
    ("keys", "position", "said"),
    [
        ('to = "buoy"', "lat = 55\nlon = -19", "445 km from the nearest site"),
        ('to = "buoy"', "", "without positions"),
        ('to = "buoy", at = "buoy"', "", "another source"),
        ('to = "buoy", at = "50.00N_18.00W"', "", "do not see the same sea"),
        ('to = "bouy"', "", "such as 'buoy'"),
    ],
)
def test_a_comparison_that_cannot_hold_is_refused(folder, keys, position, said):
    with pytest.raises(InputError, match=said):
        run(write_study(folder, GRID + f"calibration = {{ {keys} }}", buoy(position)))
