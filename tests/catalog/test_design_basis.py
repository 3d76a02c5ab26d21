"""A run with `design_basis`, from the study file to queries, exports, intake and upkeep."""

import intake
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import stormcrest
from stormcrest.catalog.upkeep.prune import prune_catalog
from stormcrest.catalog.upkeep.verify import verify_catalog
from stormcrest.core.errors import InputError
from stormcrest.core.synthetic import synthetic_hs
from tests import studies
from tests.wave_files import hours

SETTINGS = {"lambdas": [1, 2], "return_periods": [100, 10000], "bootstrap": 20}
BUOY = '[[sources]]\npath = "buoy.csv"\nsite = "buoy"\ndepth = 200\n'


@pytest.fixture(scope="module")
def waves():
    rng = np.random.default_rng(3)
    hs = synthetic_hs(rng, 12 * 2922)
    tp = 4.8 * np.sqrt(hs) * rng.lognormal(0, 0.1, hs.size)
    columns = {"hs": hs, "tp": tp, "direction": rng.uniform(240, 300, hs.size)}
    return pd.DataFrame(columns, hours("2001-01-01", hs.size, 3)).round(2).rename_axis("time")


def run(folder, waves, design_basis, name="study"):
    waves.to_csv(folder / "buoy.csv")
    analysis = studies.ANALYSIS + "design_basis = true\n" * design_basis
    sources = BUOY, studies.published(f"paper of {name}")
    studies.run(studies.write_study(folder, *sources, analysis=analysis, name=name))
    return stormcrest.open_catalog(folder / "catalog")


@pytest.fixture(scope="module")
def catalog(tmp_path_factory, waves):
    return run(tmp_path_factory.mktemp("basis"), waves, design_basis=True)


@pytest.mark.parametrize("name", ["scatter", "contours"])
def test_the_tables_open_in_intake_and_are_those_of_analyse(catalog, waves, name):
    stored = intake.open_catalog(f"{catalog.root}/catalog.yaml")[f"study_{name}"].read()
    xr.testing.assert_equal(stored, catalog.table(name))
    in_memory = stormcrest.analyse(waves, 200, table=name, **SETTINGS)
    for key, variable in in_memory.data_vars.items():
        if variable.dtype.kind == "f":
            assert variable.attrs["units"] and variable.notnull().all()
            np.testing.assert_allclose(stored[key][:1], variable, rtol=1e-4)
            assert stored[key][1].isnull().all()


def test_queries_add_the_periods_and_the_three_hour_hs(catalog):
    names = ["hs_tp_05", "hs_tp", "hs_tp_95", "hs", "hs_3h", "tp_source"]
    row = catalog.query(site="buoy", extra=names).iloc[0]
    assert row.hs_tp_05 < row.hs_tp < row.hs_tp_95 and row.hs == row.hs_3h
    assert row.tp_source == "measured Tp"
    assert catalog.sites(extra="averaging_time").averaging_time[0] == 3


def test_hs_and_hmax_by_month_reach_queries_and_exports(catalog, tmp_path):
    asked = {"by": "month", "site": "buoy", "return_period": 100, "extra": ["hs", "hmax"]}
    rows, stored = (
        catalog.query(**asked),
        catalog.table("months").sel(site="buoy", return_period=100),
    )
    assert rows.hs.tolist() == stored.hs.values.tolist()
    assert set(rows.height_model) == {"naess"} and "short_record" in rows.hmax_flags[0]
    for suffix in ("csv", "nc", "xlsx"):
        catalog.export(tmp_path / f"months.{suffix}", **asked)
    assert pd.read_csv(tmp_path / "months.csv").hmax_upper.values == pytest.approx(
        stored.hmax_upper.values, abs=0.01
    )
    assert xr.load_dataset(tmp_path / "months.nc").hmax.attrs["units"] == "m"


def test_a_run_without_it_says_how_to_get_it_and_prunes_one_with_it(tmp_path, waves):
    run(tmp_path, waves, design_basis=True)
    (with_scatter,) = tmp_path.glob("catalog/work/storms/*")
    catalog = run(tmp_path, waves, design_basis=False)
    (without_scatter,) = set(tmp_path.glob("catalog/work/storms/*")) - {with_scatter}
    assert "hs" not in catalog.table("months")
    with pytest.raises(InputError, match="design_basis = true"):
        catalog.query(by="sector", extra="hs")
    with pytest.raises(InputError, match="design_basis = true"):
        catalog.table("contours")

    assert not verify_catalog(catalog.root).faults
    next(tmp_path.glob("catalog/results/*/*/scatter.zarr/share/c.*")).write_bytes(b"damaged")
    assert verify_catalog(catalog.root).faults
    prune_catalog(catalog.root, keep=1)
    assert not list(tmp_path.rglob("scatter.zarr")) + list(tmp_path.rglob("contours.zarr"))
    assert list(tmp_path.glob("catalog/work/storms/*")) == [without_scatter]
    assert not verify_catalog(catalog.root).faults


def test_studies_with_and_without_it_are_queried_together(tmp_path, waves):
    run(tmp_path, waves, design_basis=True, name="with")
    catalog = run(tmp_path, waves, design_basis=False, name="without")
    asked = {"by": "month", "site": "buoy", "return_period": 100, "extra": "hmax"}
    rows = catalog.query(**asked)
    assert rows.hmax.notnull().tolist() == (rows.study == "with").tolist()
    for suffix in ("csv", "nc", "xlsx"):
        catalog.export(tmp_path / f"months.{suffix}", **asked)
    assert pd.read_csv(tmp_path / "months.csv").hmax.count() == 12
    assert xr.load_dataset(tmp_path / "months.nc").hmax.count() == 12
