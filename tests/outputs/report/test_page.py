import re
import sys

import pytest

import stormcrest
from stormcrest.api.catalog import open_view
from stormcrest.core.flags import FLAGS, STATUSES
from stormcrest.outputs.formatting import gravity
from stormcrest.outputs.report import overview
from stormcrest.outputs.report.sources import credits_of
from tests import studies
from tests.charts import charts_checked
from tests.reports import BUOY, HEADLINE, HOSTILE, PEAK, Page, series_source, write_series

pytestmark = pytest.mark.xdist_group("report")


@pytest.fixture(scope="module")
def page(mixed_report):
    return Page(mixed_report)


def report_of(folder, *sources, **study):
    studies.run(studies.write_study(folder, *sources, **study))
    stormcrest.report(folder / "catalog", folder / "report.html")
    return Page(folder / "report.html")


def test_the_answer_comes_first_and_is_the_querys(mixed, page):
    top = mixed.query(**HEADLINE).sort_values("crest", ascending=False).iloc[0]
    interval = f"90% interval {top.lower:.1f} to {top.upper:.1f} m"
    answer = f"at {top.site} {top.crest:.1f} m Do not design {interval}"
    assert answer in page.text[:900]


def test_the_table_has_every_sites_values_and_flags(mixed, page):
    rows, data = mixed.query(lam=1, crest_model="forristall-3d"), page.data
    assert data["site"] == mixed.sites().site.tolist()
    shown = [value for site in data["byPeriod"] for period in site for value in period]
    stored = rows[["crest", "lower", "upper"]].to_numpy().ravel()
    assert [float("nan") if v is None else v for v in shown] == pytest.approx(
        stored, abs=0.00501, nan_ok=True
    )
    assert [data["flagSets"][at] for at in data["flagsByPeriod"]] == rows["flags"].tolist()
    assert data["crest"] == [site[-1][0] for site in data["byPeriod"]]


def test_a_sites_tables_are_the_catalogs(mixed, page):
    row = mixed.query(site=BUOY, extra="deck_level", **HEADLINE).iloc[0]
    numbers = f"{row.crest:.2f} {row.lower:.2f} to {row.upper:.2f} {row.crest + 2:.2f}"
    assert f"10,000 Do not design {numbers}" in page.text
    assert f"1 2003-01-10 12:00 {1.25 * PEAK:.2f}" in page.text
    century, longest = mixed.query(site=BUOY, by="month").query("month == 3").itertuples()
    assert f"Mar {century.storms} {century.crest:.1f} {longest.crest:.1f}" in page.text
    assert "ignores joint probability" in page.text


def test_flags_and_missing_results_are_in_plain_words(page):
    for text in (FLAGS["short_record"], FLAGS["sparse_samples"], STATUSES["too_short"]):
        assert text in page.text
    assert "The map leaves out 2 sites with no position" in page.text
    assert "a published climate, with no record" in page.text
    assert "Partly synthetic data" in page.text
    assert not re.search(r"\b(nan|None|inf|NaT)\b", page.text)


def test_it_has_every_figure(page):
    assert {
        *("10,000-year crest", "Width of its 90% interval", "Significant wave height"),
        *("1. 10 Jan 2003, 20.00 m", "Weibull plot", "Bases against peaks, λ = 1"),
        *("R(η) by crest model", "Sensitivity to λ", "Sensitivity to the threshold"),
        *("Surface at the place of the crest", "Flow at the instant of the crest"),
    } <= set(page.pictures)


def test_users_text_makes_no_markup(page):
    assert page.tags.count("script") == 2
    assert not {"b", "i"} & set(page.tags)
    for text in (BUOY, HOSTILE[-1], "<b>Marine</b> & Co", "</title><i>sea"):
        assert text in page.text


def test_a_large_region_details_its_highest_and_most_doubtful_sites(mixed, monkeypatch):
    rows = mixed.query(**HEADLINE).dropna(subset="crest")
    highest = rows.crest.nlargest(2).index.tolist()
    rest = rows.drop(highest)
    rest = rest.assign(count=rest["flags"].map(len), width=(rest.upper - rest.lower) / rest.crest)
    rest = rest.assign(grade=rest["flags"].map(gravity))
    doubtful = rest.sort_values(["grade", "count", "width"], ascending=False).index[:2].tolist()
    results = open_view(mixed, None, None)
    details = overview.choose_details(results, asked=[1, highest[1]])
    assert list(details) == [*highest, *doubtful, 1]

    monkeypatch.setattr(overview, "MOST_ROWS", 3)
    data = overview.describe_region(results, details, [])["data"]
    names = mixed.sites().site
    assert set(data["site"]) == set(names[[*rows.crest.nlargest(3).index, *details]])
    assert [data["site"][at] for at in data["detailed"]] == names[list(details)].tolist()


def test_a_study_without_the_headline_settings_or_intervals_says_what_it_shows(tmp_path):
    write_series(tmp_path / "buoy.csv")
    analysis = (
        '[analysis]\nmethods = ["rice", "storm-pot"]\ncrest_models = "rayleigh"\nlambdas = 2\n'
        'return_periods = [500, 50]\nbootstrap = 0\ntail = "lognormal"\n'
    )
    source = series_source("buoy.csv", "a\u202eb", "depth = 90\nsynthetic = true")
    with charts_checked():
        page = report_of(tmp_path, source, analysis=analysis)
    row = stormcrest.open_catalog(tmp_path / "catalog").query(method="rice", return_period=500)
    assert f"The 500-year crest {row.crest[0]:.1f} m with no interval" in page.text
    assert "by rice, rayleigh." in page.text
    assert "the method rice has no λ" in page.text
    assert "Synthetic data. No value was measured" in page.text
    assert r"a\u202eb" in page.text
    assert {"R(η) by method", "Weibull plot"} <= set(page.pictures)
    assert not re.search(r"\b(nan|None|inf)\b", page.text)


def test_a_wave_beyond_its_theory_is_explained_and_not_drawn(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "raschii", None)
    page = report_of(tmp_path, studies.published(depth=25))
    assert "No design wave is drawn" in page.text
    assert "Surface at the place of the crest" not in page.pictures


def test_a_region_with_no_result_still_has_a_report(tmp_path):
    write_series(tmp_path / "short.csv", days=100)
    page = report_of(tmp_path, *(series_source("short.csv", name) for name in "ab"))
    assert "No site has a 10,000-year crest" in page.text
    assert page.pictures == ["Significant wave height"] * 2


def test_real_files_keep_their_credit(real_data, tmp_path):
    source = series_source(real_data / "buoy/ndbc/stdmet/46026/46026h199[67].txt.gz", "46026")
    studies.run(studies.write_study(tmp_path, source))
    sources = open_view(tmp_path / "catalog", None, None).sources
    assert credits_of(sources) == ["NOAA National Data Buoy Center (going by the files' names)"]


@pytest.mark.parametrize(
    ("out", "site", "message"),
    [("r.html", "shrot", "Did you mean 'short'"), ("r.pdf", (), "ends in one of .html")],
)
def test_bad_requests_are_refused_and_write_nothing(mixed, tmp_path, out, site, message):
    with pytest.raises(stormcrest.InputError, match=message):
        stormcrest.report(mixed, tmp_path / out, site=site)
    assert not list(tmp_path.iterdir())
