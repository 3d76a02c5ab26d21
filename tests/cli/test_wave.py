import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import stormcrest
from tests import studies

SEA = ("--crest", 18, "--hs", 14, "--tp", 16)
SMALL = ("--t", "-8:8:2", "--x", "0,40", "--no-plot")


@pytest.fixture(scope="module")
def catalog(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wave")
    sources = (
        studies.published("shelf", depth=90, lat=50, lon=-9, gamma=2),
        studies.published("open", depth=None, lat=45, lon=-30),
        studies.published("beach", depth=9),
    )
    analysis = "[analysis]\nreturn_periods = [100, 10000]\nlambdas = [0.5, 1]\n"
    studies.run(studies.write_study(folder, *sources, analysis=analysis))
    return folder / "catalog"


def test_the_wave_of_a_site_has_its_crest_and_sea_state(cli, catalog, tmp_path):
    done = cli("wave", catalog, "--site", "shelf", "--out", tmp_path / "w.nc", "--format", "json")
    assert done.code == 0, done.err
    wanted = {"site": "shelf", "return_period": 1e4, "lam": 1, "crest_model": "forristall-3d"}
    design = stormcrest.open_catalog(catalog).query(**wanted, extra=["sea_hs", "sea_tp"]).iloc[0]
    wave, (row,) = xr.load_dataset(tmp_path / "w.nc"), json.loads(done.out)
    assert wave.elevation.max() == wave.elevation.sel(t=0, x=0) == pytest.approx(design.crest)
    for found in (row, wave.attrs):
        assert wanted.items() <= found.items()
        expected = design.sea_hs, design.sea_tp, 2, 90
        assert [found[name] for name in ("hs", "tp", "gamma", "depth")] == pytest.approx(expected)
    assert wave.z[0] == -90 and wave.u.isel(z=-1).count() == 1
    assert "not_deep" in row["flags"] and "not deep" in done.err and "Taylor" in done.err
    assert (tmp_path / "w.png").read_bytes().startswith(b"\x89PNG")


def test_the_crests_flags_go_with_the_wave(cli, catalog, tmp_path):
    choice = ("--near", "44,-31", "--lambda", 0.5, "--return-period", 100)
    done = cli("wave", catalog, *choice, "--out", tmp_path / "w.nc", *SMALL)
    attrs = xr.load_dataset(tmp_path / "w.nc").attrs
    assert (attrs["site"], attrs["return_period"], attrs["depth"]) == ("open", 100, np.inf)
    for flag in ("depth_assumed", "unrealistic_bases"):
        assert flag in attrs["flags"].split() and flag in attrs["warnings"] and flag in done.err
    assert "km away" in done.err and not (tmp_path / "w.png").exists()


def test_a_shallow_site_gets_a_steady_wave_set_beside_its_hmax(cli, tmp_path):
    studies.run(studies.write_study(tmp_path, studies.published("bank", depth=25), analysis=""))
    catalog = tmp_path / "catalog"
    for years, falls_short in ((1, False), (10_000, True)):
        done = cli("wave", catalog, "--return-period", years, "--out", tmp_path / "w.nc")
        assert done.code == 0, done.err
        wanted = {"return_period": years, "lam": 1, "crest_model": "forristall-3d"}
        row = (
            stormcrest.open_catalog(catalog).query(**wanted, extra=["hmax", "hmax_period"]).iloc[0]
        )
        wave = xr.load_dataset(tmp_path / "w.nc")
        assert wave.theory == "stream function" and "Theory: stream function" in done.err
        assert (wave.design_crest, wave.hmax) == pytest.approx((row.crest, row.hmax))
        assert wave.period == pytest.approx(row.hmax_period, rel=1e-4)
        assert f"{row.hmax:.2f} m" in wave.comparison and f"{wave.height:.2f} m" in done.err
        assert ("needs more than hmax" in wave.comparison) == (wave.height > row.hmax)
        assert (
            ("below_design_crest" in wave.flags) == falls_short == (wave.crest < row.crest - 0.01)
        )


def test_csv_holds_what_netcdf_does(cli, tmp_path):
    for name in ("w.nc", "w.csv"):
        assert cli("wave", *SEA, "--out", tmp_path / "new" / name, *SMALL).code == 0
    wave = xr.load_dataset(tmp_path / "new/w.nc")
    table = pd.read_csv(tmp_path / "new/w.csv").set_index(["t", "z", "x"]).to_xarray()
    assert wave.t.to_numpy().tolist() == list(range(-8, 9, 2))
    for name, values in wave.items():
        found = table[name].sel(x=0) if values.dims == ("t",) else table[name]
        np.testing.assert_allclose(found, values.broadcast_like(found), rtol=1e-6, atol=1e-9)
    metadata = json.loads((tmp_path / "new/w.csv-metadata.json").read_text(encoding="utf-8"))
    assert (metadata["flags"], metadata["depth"]) == ("depth_assumed", None)
    assert metadata["columns"]["pressure"]["units"] == "Pa"


def test_the_netcdf_file_follows_the_cf_conventions(cli, tmp_path):
    from compliance_checker.cf.cf import CF1_11Check
    from compliance_checker.suite import CheckSuite

    cli("wave", *SEA, "--depth", 80, "--out", tmp_path / "w.nc", *SMALL)
    suite = CheckSuite()
    suite.checkers = {"cf": CF1_11Check}
    with suite.load_dataset(str(tmp_path / "w.nc")) as dataset:
        results, errors = suite.run_all(dataset, ["cf"])["cf"]
    assert results and not errors
    assert [result.msgs for result in results if result.value[0] != result.value[1]] == []


@pytest.mark.parametrize(
    ("args", "message"),
    [
        ((), "There is no --crest or --hs or --tp"),
        ((*SEA, "--site", "a"), "--site needs a catalog"),
        ((*SEA, "--depth", -70), "depth is -70"),
        ((*SEA, "--depth", 12), "shallow-water"),
        ((*SEA, "--tp", 6), "far steeper than a breaking wave"),
        ((*SEA, "--crest", "nan"), "crest is nan"),
        ((*SEA, "--gamma", 0), "gamma is 0"),
        ((*SEA, "--cut-off", 20), "from 2 to 6"),
        ((*SEA, "--depth", 80, "--z", "-100,0"), "z holds -100"),
        ((*SEA, "--t", "5:-5:1"), "FIRST:LAST:STEP"),
        ((*SEA, "--t", "0:1:0"), "FIRST:LAST:STEP"),
        ((*SEA, "--t", "-30:30:0.01"), "is the most"),
        ((*SEA, "--x", 90_000), "far outside the group"),
        ((*SEA, "--out", "w.txt"), ".nc, .csv"),
        ((*SEA, "--plot", "w.gif"), ".png, .svg, .pdf"),
        (("CATALOG",), "That leaves 3 sites"),
        (("CATALOG", "--site", "shelff"), "Did you mean 'shelf'"),
        (("CATALOG", "--site", "shelf", "--return-period", 50), "They have 100, 10000"),
        (("CATALOG", "--site", "shelf", "--hs", 9), "--hs comes from the catalog"),
        (("CATALOG", "--site", "beach"), "Site 'beach' has no result (hs_exceeds_depth)"),
    ],
)
def test_bad_input_is_refused_and_writes_nothing(
    cli, catalog, tmp_path, monkeypatch, args, message
):
    monkeypatch.chdir(tmp_path)
    done = cli("wave", "--out", "w.nc", *(catalog if arg == "CATALOG" else arg for arg in args))
    assert (done.code, done.out) == (2, "")
    assert message in done.err
    assert list(tmp_path.iterdir()) == []
