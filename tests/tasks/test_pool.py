"""Pooling, on a synthetic grid that cyclones cross."""

import numpy as np
import pytest
import xarray as xr

import stormcrest
from benchmarks import cyclone_sea
from stormcrest import InputError
from stormcrest.catalog import archive, archive_format
from tests import studies

SEA = cyclone_sea.GULF
POOLING = {"radius_km": 150}
SOURCE = '[[sources]]\npath = "grid.nc"\ndepth = 2000\npooling = { radius_km = 150 }\n'
SETTINGS = {"lambdas": [1, 2], "return_periods": [100, 10000], "bootstrap": 20}


@pytest.fixture(scope="module")
def grid():
    north, east = np.arange(0, 500, 100), np.arange(0, 300, 100)
    hs = SEA.series(np.random.default_rng(1), 12, [(y, x) for y in north for x in east])
    time = np.datetime64("1970-01-01T00", "s") + 3 * 3600 * np.arange(hs[0].size)
    return xr.DataArray(
        np.reshape(hs, (north.size, east.size, -1)),
        {
            "lat": ("lat", SEA.position(north, 0)[0].round(3), {"units": "degrees_north"}),
            "lon": ("lon", SEA.position(0, east)[1].round(3), {"units": "degrees_east"}),
            "time": time,
        },
        ("lat", "lon", "time"),
        "hs",
        {"standard_name": "sea_surface_wave_significant_height", "units": "m"},
    )


def by_position(table):
    return table.sortby(["lat", "lon"])


def test_a_run_gives_the_same_for_any_blocking_and_what_analyse_gives(grid, tmp_path, monkeypatch):
    grid.to_netcdf(tmp_path / "grid.nc", engine="h5netcdf")
    study = studies.write_study(tmp_path, SOURCE)
    blocks = []
    for number, fewest in enumerate((1, 15)):
        monkeypatch.setattr(archive_format, "MIN_BLOCKS", fewest)
        monkeypatch.setattr(archive, "MIN_BLOCKS", fewest)
        studies.run(study, tmp_path / f"catalog-{number}")
        blocks.append(len(list((tmp_path / f"catalog-{number}").rglob("*.pool"))))
    assert blocks == [1, 15]
    studies.assert_same_results(tmp_path / "catalog-0", tmp_path / "catalog-1")

    catalog = stormcrest.open_catalog(tmp_path / "catalog-1")
    assert sorted(set(catalog.table("sites").pooled_sites.values)) == [4, 6, 9]
    in_memory = stormcrest.analyse(grid, 2000, pooling=POOLING, **SETTINGS)
    stored = catalog.table("design")
    np.testing.assert_allclose(by_position(stored).crest, by_position(in_memory).crest, rtol=1e-6)


def test_neighbours_agree_better_once_pooled(grid):
    alone, pooled = (
        stormcrest.analyse(grid, 2000, pooling=pooling, **SETTINGS).crest[:, 0, 0, 0, 0]
        for pooling in (None, POOLING)
    )
    assert pooled.std() < 0.8 * alone.std()


def test_copies_of_one_site_are_worth_one_record(grid):
    copies = grid.copy(data=np.broadcast_to(grid[0, 0], grid.shape))[:2, :2]
    sites = stormcrest.analyse(copies, 2000, table="sites", pooling=POOLING, **SETTINGS)
    assert (sites.pooled_sites == 4).all()
    np.testing.assert_allclose(sites.pooled_records, 1, rtol=0.01)
    alone, pooled = (stormcrest.analyse(copies, 2000, pooling=p) for p in (None, POOLING))
    np.testing.assert_allclose(pooled.upper, alone.upper, rtol=0.01)


def test_a_site_of_another_depth_or_exposure_stays_out(grid):
    hs = grid[:2, :2].copy()
    hs[0, 0] *= 0.6
    depth = xr.DataArray([[2000, 40], [2000, 400]], {"lat": hs.lat, "lon": hs.lon})
    sites = stormcrest.analyse(hs, depth, table="sites", pooling=POOLING, bootstrap=0)
    assert sites.pooled_sites.values.tolist() == [1, 1, 2, 2]
    assert "nothing was pooled" in str(sites.tail_reason[0].item())


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ({"pooling": POOLING, "tail": "weibull"}, 'set tail = "auto"'),
        ({"cyclones": True, "tail": "lognormal"}, "cyclones has no effect"),
        ({"pooling": POOLING, "cyclones": False}, "Remove one of them"),
        ({"pooling": {"radius_km": 0}}, "distance in kilometres"),
        ({"cyclones": "maybe"}, "cyclones is 'maybe'"),
        ({"lat": 26.0}, "both lat and lon"),
        ({"lat": 126.0, "lon": 0}, "latitude in degrees"),
        ({"lat": 26.0, "lon": -90}, "those of one site"),
    ],
)
def test_keys_that_cannot_work_are_refused(grid, settings, said):
    with pytest.raises(InputError, match=said):
        stormcrest.analyse(grid[:1, :2], 2000, **settings)


def test_pooling_needs_positions(grid):
    with pytest.raises(InputError, match="needs the sites' positions"):
        stormcrest.analyse(grid.drop_vars(["lat", "lon"]), 2000, pooling=POOLING)


def test_a_study_is_refused_before_any_work(tmp_path):
    study = studies.write_study(tmp_path, SOURCE + 'tail = "weibull"\n')
    with pytest.raises(InputError, match=r"sources\[0\]: pooling has no effect"):
        studies.run(study)


def test_one_sites_great_storm_does_not_make_copies_look_independent(grid):
    copies = grid.copy(data=np.tile(grid[0, 0].clip(max=5), (*grid.shape[:2], 1)))[:2, :2]
    copies[0, 0, 10_766:10_771] = [6, 9, 12, 9, 6]
    sites = stormcrest.analyse(copies, 2000, table="sites", pooling=POOLING, bootstrap=0)
    assert (sites.pooled_records < 1.4).all()
