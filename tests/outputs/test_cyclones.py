"""Cyclones and grades in every output, in a catalog that also holds runs of the first release."""

import json
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.figure import Figure

import stormcrest
from benchmarks.cyclone_sea import GULF
from stormcrest import InputError, plots
from stormcrest.catalog.lookup import find_run
from stormcrest.catalog.upkeep.diff import changes, find_pair
from stormcrest.core.flags import grade_of
from stormcrest.core.synthetic import synthetic_hs
from stormcrest.outputs.formatting import format_value
from stormcrest.outputs.summary import summarise_run
from stormcrest.outputs.view import RunView
from tests.charts import charts_checked
from tests.reports import HEADLINE, Page, series_source
from tests.studies import run, write_study

pytestmark = pytest.mark.xdist_group("cyclone outputs")
OLD = "Ålesund"
EXTRA = ["predictive_crest", "tail_model", "tail_reason", "grade", "cyclone_rate"]


def write_hs(path, hs):
    time = pd.date_range("2001", periods=hs.size, freq="3h", tz="UTC")
    pd.DataFrame({"time": time, "Hs (m)": hs.round(2)}).to_csv(path, index=False)


@pytest.fixture(scope="module")
def catalog(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cyclones")
    with zipfile.ZipFile(Path(__file__).parents[1] / "catalog/format-1.zip") as archive:
        archive.extractall(folder)
    (hs,) = GULF.series(np.random.default_rng(1), 16, [(0, 0)])
    write_hs(folder / "gulf.csv", hs)
    place = f"lat = {GULF.lat}\nlon = {GULF.lon}\ndepth = "
    sources = (
        series_source("gulf.csv", "deep", f"{place}900"),
        series_source("gulf.csv", "shoal", f"{place}30"),
        series_source("gulf.csv", "denied", f"{place}900\ncyclones = false"),
    )
    run(write_study(folder, *sources, name="gulf"))
    return stormcrest.open_catalog(folder / "catalog")


def populations(catalog, site, study="gulf"):
    axes = plots.populations(catalog, site, study=study, ax=Figure().add_subplot())
    return {line.get_label(): line for line in axes.lines}


def test_the_populations_add_up_and_show_the_limit_only_where_it_is_reached(catalog):
    lines = populations(catalog, "deep")
    total, ordinary, cyclones = (
        1 / lines[name].get_xdata() for name in ("all storms", "ordinary storms", "cyclones")
    )
    assert total == pytest.approx(ordinary + cyclones)
    assert "the depth's limit" not in lines
    assert "the depth's limit" in populations(catalog, "shoal")
    for site, study in (("denied", "gulf"), ("synthetic", OLD)):
        with pytest.raises(InputError, match="no cyclones are fitted"):
            populations(catalog, site, study)


def test_the_report_gives_the_model_and_the_grade(catalog, tmp_path):
    with charts_checked():
        stormcrest.report(catalog, tmp_path / "new.html", study="gulf")
    page = Page(tmp_path / "new.html")
    rows = catalog.query(study="gulf", **HEADLINE, extra=EXTRA).set_index("site")
    assert page.pictures.count("Ordinary storms and cyclones") == 2
    assert f"The model is weibull+cyclones. {rows.tail_reason['deep']}" in page.text
    assert f"The predictive crest is {rows.predictive_crest['deep']:.1f} m" in page.text
    assert f"{rows.crest['denied']:.1f} m Do not design" in page.text
    assert f"{rows.crest['deep']:.1f} m Do not design" not in page.text

    stormcrest.report(catalog, tmp_path / "old.html", study=OLD)
    text = Page(tmp_path / "old.html").text
    assert "cover sampling alone" in text
    assert "predictive" not in text


def test_a_grade_is_that_of_the_rows_own_flags(catalog):
    for rows in (catalog.query(extra="grade"), catalog.query(by="month", extra="grade")):
        assert rows.grade.tolist() == rows["flags"].map(grade_of).tolist()
    assert format_value("flags", ["trend", "step"]) == "step trend"
    assert format_value("flags", ["step", "tail_misfit"]) == "DO NOT DESIGN: tail_misfit step"


def test_sites_give_a_crest_at_the_headline(catalog):
    sites = catalog.sites(study="gulf", extra=EXTRA)
    rows = catalog.query(study="gulf", **HEADLINE, extra=EXTRA)
    assert sites.predictive_crest.tolist() == rows.predictive_crest.tolist()


def test_exports_hold_old_runs_beside_new_ones(catalog, tmp_path):
    for suffix in ("csv", "xlsx", "geojson", "nc"):
        catalog.export(tmp_path / f"out.{suffix}", extra=EXTRA, **HEADLINE)
        catalog.export(tmp_path / f"months.{suffix}", by="month", extra=["record_crest", "grade"])
    rows = catalog.query(extra=EXTRA, **HEADLINE)
    features = json.loads((tmp_path / "out.geojson").read_text())["features"]
    netcdf = xr.load_dataset(tmp_path / "out.nc")
    for reasons in (
        pd.read_csv(tmp_path / "out.csv").tail_reason,
        pd.read_excel(tmp_path / "out.xlsx").tail_reason,
        pd.Series([each["properties"]["tail_reason"] for each in features]),
        pd.Series(netcdf.tail_reason.values),
    ):
        assert reasons.fillna("").tolist() == rows.tail_reason.fillna("").tolist()
    grades = ["", "note", "caution", "do not design"]
    assert [grades[each] for each in netcdf.grade.values.ravel()] == rows.grade.tolist()
    assert xr.load_dataset(tmp_path / "months.nc").flag_mask.dtype == np.int64


def test_diff_names_the_change_of_default(catalog):
    old, new = (catalog.manifest(study=study).run for study in (OLD, "gulf"))
    said = "\n".join(changes(*find_pair(catalog.root, None, old, new)))
    assert 'default tail changed from "weibull" to "auto"' in said
    assert 'set tail = "weibull"' in said
    assert "pooling" not in said
    assert "default" not in "\n".join(changes(*find_pair(catalog.root, None, new, new)))


def test_the_summary_counts_only_the_sites_where_cyclones_matter(tmp_path):
    (hs,) = GULF.series(np.random.default_rng(1), 16, [(0, 0)])
    write_hs(tmp_path / "gulf.csv", hs)
    write_hs(tmp_path / "winter.csv", synthetic_hs(np.random.default_rng(1), hs.size))
    sources = (
        series_source("gulf.csv", "gulf", f"lat = {GULF.lat}\nlon = {GULF.lon}\ndepth = 900"),
        series_source("winter.csv", "north", "lat = 43\nlon = -69\ndepth = 900"),
    )
    run(write_study(tmp_path, *sources))
    catalog = stormcrest.open_catalog(tmp_path / "catalog")
    sites = catalog.table("sites")
    assert (sites.cyclone_weight > 0).all()
    assert sites.cyclone_share[1] < 0.1 < sites.cyclone_share[0]
    (note,) = summarise_run(RunView(catalog.root, find_run(catalog.root, "study", None))).notes
    assert "crests at 1 site." in note
