"""Every result of a design basis, in the query, intake, the exports, the report and its plots."""

import json
import re

import intake
import numpy as np
import openpyxl
import pandas as pd
import pytest
import xarray as xr
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

import stormcrest
from stormcrest import plots
from stormcrest.catalog.fields import TABLES
from stormcrest.catalog.lookup import find_runs
from stormcrest.core.flags import FLAGS
from stormcrest.outputs import criteria
from stormcrest.outputs.view import RunView
from tests import browser
from tests.reports import Page

pytestmark = pytest.mark.xdist_group("design basis")
SITE = {"study": "basis", "site": "Platform"}
CASE = SITE | {"lam": 1, "crest_model": "forristall-3d"}
OLD = "Ålesund"


def variables(table, prefix=""):
    """The names that a query knows a table's variables by, and those in the table."""
    return {prefix + name: name for name in TABLES[table] if not name.endswith("flag_mask")}


def named(*names):
    return {name: name for name in names}


STILL_WATER = ("highest_tide", "tide_deviation", "surge_slope", "surge_offset", "surge_deviation")
DENSITIES = ("peak_density", "storm_peak_density", "hmax_storm_peak_density")
ONE_PERIOD = CASE | {"return_period": 50}
WALKS = {
    "design": (CASE, variables("design")),
    "sites": (CASE, named("averaging_time", "tp_source", "hs_limit", *STILL_WATER)),
    "months": (SITE | {"by": "month"}, variables("months")),
    "sectors": (SITE | {"by": "sector"}, variables("sectors")),
    "contours": (CASE, variables("contours", "contour_")),
    "scatter": (ONE_PERIOD, variables("scatter", "scatter_")),
    "curves": (
        ONE_PERIOD,
        named("hs_level", "hs_return_period", "hmax_level", "hmax_return_period"),
    ),
    "fit": (ONE_PERIOD, named("peak_level", *DENSITIES)),
}
# Other tests follow these, which a site has only with cyclones or a measured water level.
ELSEWHERE = re.compile(r"cyclone|pooled_|ordinary_|tail_|grade|surge_storms")


@pytest.fixture(scope="module")
def page(platform_report):
    return Page(platform_report)


def at_rows(variable, rows):
    labels = {dim: xr.Variable("row", list(rows[dim])) for dim in variable.dims}
    return np.broadcast_to(variable.sel(labels), len(rows))


def exported(catalog, folder, **query):
    """The rows and the units of each format that has rows."""
    for suffix in (".csv", ".xlsx", ".geojson", ".nc"):
        catalog.export(folder / f"out{suffix}", **query)
    described = json.loads((folder / "out.csv-metadata.json").read_text())["columns"]
    yield pd.read_csv(folder / "out.csv"), {k: v.get("units") for k, v in described.items()}
    content = json.loads((folder / "out.geojson").read_text())
    units = {k: v.get("units") for k, v in content["stormcrest"]["columns"].items()}
    yield pd.DataFrame(each["properties"] for each in content["features"]), units
    sheet = pd.read_excel(folder / "out.xlsx", "Crests")
    heads = [re.fullmatch(r"(\w+)(?: \((.+)\))?", head).groups("1") for head in sheet]
    yield sheet.set_axis([name for name, _ in heads], axis=1), dict(heads)


@pytest.mark.parametrize("table", WALKS)
def test_every_variable_reaches_the_query_intake_and_each_export(basis, tmp_path, table):
    query, names = WALKS[table]
    query = query | {"extra": list(names)}
    rows, formats = basis.query(**query), list(exported(basis, tmp_path, **query))
    stored = intake.open_catalog(f"{basis.root}/catalog.yaml")[f"basis_{table}"].read()
    stored = stored.sel(site="Platform")
    netcdf = xr.load_dataset(tmp_path / "out.nc", decode_timedelta=False).isel(site=0)

    numbers = {column: name for column, name in names.items() if TABLES[table][name].units}
    for column, name in numbers.items():
        units = TABLES[table][name].units
        assert rows[column].notna().any(), column
        assert stored[name].units == netcdf[column].units == units
        found = [at_rows(stored[name], rows), at_rows(netcdf[column], rows)]
        for frame, units_of in formats:
            assert units_of[column] == units
            found.append(frame[column].astype(float))
        for values in found:
            np.testing.assert_allclose(values, rows[column], rtol=1e-6, err_msg=column)

    for flags in (column for column in rows if column.endswith("flags")):
        assert all("short_record" in each for each in rows[flags])
        assert all("short_record" in each for frame, _ in formats for each in frame[flags])
        assert netcdf[flags.replace("flags", "flag_mask")].all()


def test_each_result_since_the_first_release_is_walked_and_read_by_the_report(
    basis, tmp_path, monkeypatch
):
    (old,) = find_runs(basis.root, OLD, None)
    new = {
        (table, name)
        for table, fields in TABLES.items()
        for name in fields
        if not RunView(basis.root, old).stores(table, name) and not ELSEWHERE.search(name)
    }
    walked = {(table, name) for table, (_, names) in WALKS.items() for name in names.values()}
    assert ("fit", "peak_density") in new
    assert {each for each in new - walked if not each[1].endswith("flag_mask")} == set()

    read, values = set(), RunView.values

    def noting(view, table, name, *along, **options):
        read.add((table, name))
        return values(view, table, name, *along, **options)

    monkeypatch.setattr(RunView, "values", noting)
    stormcrest.report(basis, tmp_path / "out.html", **SITE, only=True)
    assert new - read == set()
    assert {"R(Hs) and R(Hmax)", "Densities of storm peaks"} <= {
        *Page(tmp_path / "out.html").pictures
    }


def test_a_curve_brings_its_levels_and_flags_and_passes_through_the_design_value(basis):
    for name in ("hs", "hmax"):
        rows = basis.query(**ONE_PERIOD, extra=[f"{name}_return_period", name]).dropna()
        rows = rows.query("height_model == 'naess'") if name == "hmax" else rows
        level = np.interp(np.log(50), np.log(rows[f"{name}_return_period"]), rows[f"{name}_level"])
        assert level == pytest.approx(rows[name].iloc[0], rel=0.002)
    assert "hmax_flags" in basis.query(**ONE_PERIOD, extra="hmax_storm_peak_density")
    rows = basis.query(**ONE_PERIOD, extra=["storm_peak_density", "storm_peak"])
    mean = np.trapezoid(rows.peak_level * rows.storm_peak_density, rows.peak_level)
    assert mean == pytest.approx(rows.storm_peak[0], rel=0.01)
    with pytest.raises(stormcrest.InputError, match="no column 'peak_density'"):
        basis.query(study=OLD, extra="peak_density")


@pytest.mark.filterwarnings("ignore:Study .* left out")
@pytest.mark.parametrize(
    ("name", "by"),
    [("total_level", None), ("hmax", "month"), ("contour_hs", None), ("hs_return_period", None)],
)
def test_runs_of_the_first_release_export_beside_new_ones(basis, tmp_path, name, by):
    query = {"site": ["Platform", "synthetic"], "by": by, "extra": name}
    for rows, _ in exported(basis, tmp_path, **query):
        has_value = rows[name].notna().groupby(rows.study).any()
        assert (has_value["basis"], has_value[OLD]) == (True, False)
    netcdf = xr.load_dataset(tmp_path / "out.nc")
    assert netcdf[name].where(netcdf.study == OLD).isnull().all()
    assert netcdf[name].notnull().any()


def test_a_run_of_the_first_release_has_the_criteria_that_it_stored(basis, tmp_path):
    basis.export(tmp_path / "out.xlsx", study=OLD, site="synthetic")
    labels = [row[0] for row in openpyxl.load_workbook(tmp_path / "out.xlsx")["Criteria"].values]
    assert {"Storm peak Hs (m)", "Wave height Hmax (m)"} <= set(labels)
    stormcrest.report(basis, tmp_path / "out.html", study=OLD, site="synthetic", only=True)
    text = Page(tmp_path / "out.html").text
    assert "Design criteria: synthetic" in text
    assert not re.search(r"\b(nan|None|inf)\b|Tp at that peak", text)


def criteria_rows(catalog, **case):
    """The label, values and interval of each row that the criteria should have."""
    for labels in criteria.ROWS.values():
        for name, label in labels.items():
            ends = [name + end for end in ("_lower", "_upper") if name + end in TABLES["design"]]
            rows = catalog.query(**case, extra=[name, *ends]).sort_values("return_period")
            rows = rows.drop_duplicates("return_period") if "height_model" not in rows else rows
            rows = rows.query("height_model == 'naess'") if "height_model" in rows else rows
            columns = [name, *(["lower", "upper"] if name == "crest" else ends)]
            yield f"{label} ({TABLES['design'][name].units})", rows[columns].to_numpy()


def test_the_report_opens_with_the_querys_criteria(basis, page):
    opening = page.text.partition("The 50-year crest")[0].replace("−", "-")
    assert "Design criteria: Platform 57.5° N, 3.25° E · 120 m of water" in opening
    for label, values in criteria_rows(basis, **CASE):
        cell = "{:.2f} {:.2f} to {:.2f}" if label.endswith("(m)") else "{:.1f}"
        assert " ".join([label, *(cell.format(*each) for each in values)]) in opening
    years = basis.query(**CASE, extra="wave_in_deck_return_period").wave_in_deck_return_period[0]
    assert f"Water reaches the deck once in {float(f'{years:.2g}'):,.0f} " in opening
    for words in ("stands for 1 h", "Measured Tp", "short_record", "ignores their joint"):
        assert words in opening
    assert not re.search(r"\b(nan|None|inf)\b", page.text)


def test_an_export_opens_with_the_criteria_of_the_case_that_was_asked_for(basis, tmp_path):
    case = SITE | {"lam": 2, "crest_model": "rayleigh", "return_period": [100, 10000]}
    list(exported(basis, tmp_path, **case))
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert book.sheetnames == ["Crests", "Criteria", "Notes", "Provenance"]
    assert book.active.title == "Criteria"
    assert [sheet.title for sheet in book if sheet.sheet_view.tabSelected] == ["Criteria"]
    assert book["Criteria"].sheet_properties.pageSetUpPr.fitToPage
    cells = list(book["Criteria"].values)
    table = json.loads((tmp_path / "out.csv-metadata.json").read_text())["criteria"]
    assert table == json.loads((tmp_path / "out.geojson").read_text())["stormcrest"]["criteria"]
    assert table == json.loads(xr.load_dataset(tmp_path / "out.nc").criteria)
    assert "eps with λ = 2 and rayleigh" in table["basis"]["Models"]

    for row, (label, values) in zip(table["rows"], criteria_rows(basis, **case), strict=True):
        first, count = [each[0] for each in cells].index(label), values.shape[1]
        np.testing.assert_allclose([each[1:] for each in cells[first : first + count]], values.T)
        np.testing.assert_allclose([row["values"], row["lower"], row["upper"]][:count], values.T)


def test_too_many_return_periods_for_a_page_keep_the_headline(basis, tmp_path, monkeypatch):
    monkeypatch.setattr(criteria, "MOST_COLUMNS", 3)
    basis.export(tmp_path / "out.geojson", **SITE)
    table = json.loads((tmp_path / "out.geojson").read_text())["stormcrest"]["criteria"]
    assert table["return_periods"] == [1, 50, 10000]
    assert table["basis"]["Columns"].startswith("3 of the 4")


def test_each_band_is_the_tables_interval(basis):
    rows = basis.query(**CASE).sort_values("return_period")
    assert rows.lower.notna().all()
    for by in ("crest_model", "method"):
        axes = plots.curves(basis, **SITE, by=by, ax=Figure().add_subplot())
        (band,) = (each for each in axes.collections if each.get_label() == "90% interval")
        period, crest = np.concatenate([path.vertices for path in band.get_paths()]).T
        for row in rows.itertuples():
            edges = np.unique(crest[period == row.return_period])
            assert edges == pytest.approx([row.lower, row.upper])
        assert axes.get_ylim()[1] > rows.upper.max()

    (bars,) = plots.lambdas(basis, **SITE, ax=Figure().add_subplot()).findobj(LineCollection)
    rows = basis.query(**SITE, crest_model="forristall-3d", return_period=50).sort_values("lam")
    np.testing.assert_allclose(np.array(bars.get_segments())[..., 1], rows[["lower", "upper"]])


@pytest.mark.parametrize("name", ["crest", "hs", "hmax"])
@pytest.mark.parametrize(("by", "label", "shown"), [("month", 2, "Feb"), ("sector", 270, "–285°")])
def test_months_and_sectors_are_the_querys(basis, page, name, by, label, shown):
    ends = ["lower", "upper"] if name == "crest" else [f"{name}_lower", f"{name}_upper"]
    rows = basis.query(**SITE, by=by, extra=[name, *ends])
    rows = rows[rows[by] == label].set_index("return_period")
    year, headline, century, longest = (f"{each:.1f}" for each in rows[name].sort_index())
    interval = "{:.1f} to {:.1f}".format(*rows.loc[50, ends])
    expected = f" {rows.storms[1]} {year} {headline} {interval} {century} {longest}"
    assert re.search(shown + r"[ a-z_]*" + expected, re.sub(r"\([\d.]+\) ", "", page.text))


def test_a_month_below_its_record_is_flagged_beside_the_records_crest(basis, page):
    july = basis.query(**SITE, by="month", return_period=1, extra="record_crest").iloc[6]
    assert "below_record" in july["flags"]
    assert re.search(rf"Jul[ a-z_]* below_record[ a-z_]* {july.storms} ", page.text)
    assert f"({july.record_crest:.1f}) {july.crest:.1f}" in page.text
    assert FLAGS["below_record"].replace("`", "") in page.text


def test_the_scatter_table_and_the_contours_are_the_catalogs(basis, page):
    shares = basis.table("scatter", study="basis").share.sel(site="Platform", hs_class=2.25)
    common = " ".join(f"{each:.2f}" for each in shares.values if each >= 0.005)
    assert re.search(rf"2–2\.5[ ·]+{common}[ ·]+{shares.sum():.2f}", page.text)

    contour = basis.table("contours", study="basis").sel(site="Platform", return_period=50)
    assert f"50 {contour.beta:.2f} {contour.hs[0]:.2f} {contour.tp[0]:.1f}" in page.text
    axes = plots.contours(basis, **SITE, ax=Figure().add_subplot())
    (line,) = (each for each in axes.lines if each.get_label() == "50 years")
    np.testing.assert_array_equal(line.get_data(), [contour.tp, contour.hs])
    assert "Environmental contours" in page.pictures
    with pytest.raises(stormcrest.InputError, match="design_basis = true"):
        plots.contours(basis, "synthetic", study=OLD)
    with pytest.raises(stormcrest.InputError, match="design_basis = true"):
        basis.query(study=OLD, extra="contour_hs")


@pytest.mark.skipif(browser.CHROMIUM is None, reason="there is no chromium on the PATH")
def test_the_criteria_print_on_one_page_even_with_ten_flags(platform_report):
    with browser.chromium() as chromium, browser.opened(chromium, platform_report) as opened:
        page, faults = opened
        page.set_viewport_size({"width": 360, "height": 740})
        assert page.evaluate("document.documentElement.scrollWidth") == 360
        page.evaluate("""() => {
            const flag = document.querySelector('#criteria dd:last-child div');
            while (flag.parentNode.children.length < 10) flag.after(flag.cloneNode(true));
            document.querySelectorAll('#criteria ~ *, footer').forEach(each => each.remove());
        }""")
        for paper in ("A4", "Letter"):
            assert len(re.findall(rb"/Type /Page\b", page.pdf(format=paper))) == 1
    assert faults == []
