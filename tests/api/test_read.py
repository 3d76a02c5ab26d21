"""`stormcrest.read`, and the account of each column that it, `inspect` and a run give."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import stormcrest
from stormcrest.core.synthetic import synthetic_hs
from tests import studies
from tests.wave_files import hours

SETTINGS = {"lambdas": [1, 2], "return_periods": [100, 10000], "bootstrap": 20}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Three yearly tables of H1/3, with a spike and a filled gap. The last has one more column."""
    folder = tmp_path_factory.mktemp("tables")
    for year in (2001, 2002, 2003):
        hs = pd.Series(synthetic_hs(np.random.default_rng(year), 2920).round(2))
        hs[700], hs[1000:1020] = 24, np.nan
        table = pd.DataFrame({"Time (UTC)": hours(f"{year}-01-01", 2920, 3)})
        table["H1/3 (m)"] = hs = hs.interpolate()
        table["Tz (s)"], table["Air temperature"] = (4 * hs**0.5).round(1), 12.5
        table["Direction from (deg)"] = np.resize([200, 250, 290], hs.size)
        if year == 2003:
            table["Battery <b>"] = 13.1
        table.to_csv(folder / f"quay{year}.csv", index=False)
    return folder


def run(folder, out, keys=""):
    source = f'[[sources]]\npath = "{folder}"\ndepth = 80\nlat = 55\nlon = 3\n{keys}\n'
    studies.run(studies.write_study(out, source))
    return stormcrest.open_catalog(out / "catalog")


@pytest.mark.parametrize("checked", [True, False])
def test_analyse_gives_the_results_and_flags_of_a_run(folder, tmp_path, checked):
    catalog = run(folder, tmp_path, f"quality_control = {json.dumps(checked)}")
    waves = stormcrest.read(folder, depth=80, lat=55, lon=3, quality_control=checked)
    found = {"h_one_third"} | ({"interpolated", "large_value_rejected"} if checked else set())
    assert set(waves["flags"].item().split()) == found
    for table in ("design", "sectors"):
        analysed = stormcrest.analyse(waves, table=table, **SETTINGS)
        xr.testing.assert_allclose(analysed, catalog.table(table).load())
    assert found <= set(catalog.table("design")["flags"].values[0].split())


def test_a_grid_keeps_its_sites_and_survives_netcdf(finished, tmp_path):
    stormcrest.read(finished / "grid", depth=200).to_netcdf(tmp_path / "saved.nc")
    stored = stormcrest.open_catalog(finished / "catalog").table("design").load()
    with xr.open_dataset(tmp_path / "saved.nc") as waves:
        assert waves.hs.attrs["standard_name"] == "sea_surface_wave_significant_height"
        xr.testing.assert_allclose(stormcrest.analyse(waves, **SETTINGS), stored)
        one = stormcrest.analyse(waves.hs.isel(site=2), **SETTINGS)
    assert_allclose(one.crest[0], stored.crest[2], rtol=1e-5)


def test_a_changed_series_is_checked_again(folder):
    waves = stormcrest.read(folder, quality_control=False)
    waves["hs"] = waves.hs * 1.0001
    flags = stormcrest.analyse(waves, bootstrap=0)["flags"].item().split()
    assert {"large_value_rejected", "h_one_third"} <= set(flags)


def test_a_calibration_mends_h_one_third(folder):
    waves = stormcrest.read(folder, depth=500)
    low = stormcrest.analyse(waves, bootstrap=0)
    mended = stormcrest.analyse(waves, bootstrap=0, calibration={"slope": 1.05})
    assert "h_one_third" not in mended["flags"].item()
    assert_allclose(mended.crest / low.crest, 1.05, atol=0.015)


def test_usage_is_kept_once_for_each_layout(folder, tmp_path):
    catalog = run(folder, tmp_path)
    usual, wider = catalog.manifest().sources[0]["archive"]["usage"]
    assert (usual["first_file"], usual["files"], wider["files"]) == ("quay2001.csv", 2, 1)
    roles = [column["role"] for column in usual["columns"]]
    assert roles == ["time", "hs", "tm02", None, "direction"]

    stormcrest.report(catalog, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    for text in (page, stormcrest.read(folder).attrs["usage"]):
        assert text.count("Air temperature") == 2
        assert "quay2001.csv and 1 more" in text
        assert "Hs (m, H1/3)" in text
    assert "Battery &lt;b&gt;" in page


def test_inspect_says_what_each_site_and_column_is(folder, cli):
    result = cli("inspect", folder, "--set", "depth=80", "--format", "json")
    (row,) = json.loads(result.out)
    meaning = [row[name] for name in ("depth", "step_hours", "zone", "hs_kind", "period")]
    assert meaning == [80, 3, "UTC", "H1/3", "tm02"]
    assert (row["lat"], row["direction"]) == (None, "from")
    for text in (result.err, cli("inspect", folder).out):
        assert "left out" in next(line for line in text.splitlines() if "Air temp" in line)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"depth": -3}, "read: depth is -3"),
        ({"gamma": 2}, "gamma is not a key for reading"),
        ({"path": "a.csv"}, "first argument"),
    ],
)
def test_bad_keys_are_refused(folder, keys, message):
    with pytest.raises(stormcrest.InputError, match=message):
        stormcrest.read(folder, **keys)
