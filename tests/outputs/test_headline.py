"""Every output stands behind the same crest, whichever return periods a study asks for."""

import json

import pytest
from matplotlib.figure import Figure

import stormcrest
from stormcrest.api.catalog import open_view
from stormcrest.core.settings import Analysis
from stormcrest.outputs.design_wave import headline_wave
from stormcrest.outputs.summary import summarise_run
from tests import studies
from tests.reports import Page

# At this depth the 10⁶-year crest is too high for the crest law, and the 10⁴-year one is not.
SHALLOW = studies.published("shallow", depth=50, lat=51, lon=1)
DEEP = studies.published("deep", lat=50, lon=0)
SMALL_GRID = ("--t", "0", "--x", "0", "--z", "0", "--no-plot", "--format", "json")


def catalog_with(folder, return_periods, chosen=None):
    analysis = f"[analysis]\nreturn_periods = {return_periods}\nlambdas = [2, 1]\n"
    if chosen:
        analysis += f"headline_return_period = {chosen}\n"
    studies.run(studies.write_study(folder, DEEP, SHALLOW, analysis=analysis))
    return stormcrest.open_catalog(folder / "catalog")


@pytest.mark.parametrize(
    ("return_periods", "chosen", "years", "flagged"),
    [
        ([1e6, 1e4, 100], None, 1e4, False),
        ([100, 1e6, 1000], None, 1e6, True),
        ([1e6, 1e4], 1e6, 1e6, True),
        ([100, 1e6], 50, 50, False),
    ],
    ids=[
        "a million years beside ten thousand",
        "ten thousand years absent",
        "chosen",
        "chosen and not listed",
    ],
)
def test_all_outputs_agree_on_the_headline(tmp_path, return_periods, chosen, years, flagged):
    catalog = catalog_with(tmp_path, return_periods, chosen)
    models = {"method": "eps", "crest_model": "forristall-3d", "lam": 1}
    rows = catalog.query(**models, return_period=years)
    crests, flags = rows.crest.tolist(), rows["flags"].tolist()
    view = open_view(catalog, None, None)

    assert "too_shallow" in catalog.query(**models, site="shallow", return_period=1e6)["flags"][0]
    assert ("too_shallow" in flags[1]) is flagged
    assert ("too_shallow" in catalog.sites()["flags"][1]) is flagged

    summary = summarise_run(view)
    assert summary.title.startswith(f"{years:,.0f}-year crest in metres (eps, λ = 1, forristall")
    assert [row["crest"] for row in summary.rows] == crests
    assert [row["flags"] for row in summary.rows] == flags

    stormcrest.report(catalog, tmp_path / "report.html")
    page = Page(tmp_path / "report.html")
    assert f"The highest {years:,.0f}-year crest" in page.text
    assert page.data["crest"] == pytest.approx(crests, abs=0.005)
    assert [page.data["flagSets"][number] for number in page.data["flags"]] == flags

    axes = stormcrest.plots.region(catalog, ax=Figure().add_subplot())
    assert axes.get_title("left") == f"{years:,.0f}-year crest"
    low, high = axes.child_axes[0].get_ylim()  # of the colour bar
    assert (low + high) / 2 == pytest.approx(sum(crests) / 2)

    catalog.export(tmp_path / "out.geojson", **models, return_period=years)
    features = json.loads((tmp_path / "out.geojson").read_text())["features"]
    assert [each["properties"]["crest"] for each in features] == crests
    assert [each["properties"]["flags"] for each in features] == flags

    assert headline_wave(view.site("deep")).wave.crest == pytest.approx(crests[0])


@pytest.mark.parametrize("chosen", [None, 50])
def test_the_wave_command_takes_the_headline(tmp_path, cli, chosen):
    catalog_with(tmp_path, [1e6, 1e4], chosen)
    wave = ("wave", tmp_path / "catalog", "--site", "deep", "--out", tmp_path / "wave.nc")
    (row,) = json.loads(cli(*wave, *SMALL_GRID).out)
    assert (row["return_period"], row["lam"]) == (chosen or 1e4, 1)


def test_the_wave_command_does_not_guess_among_other_return_periods(tmp_path, cli):
    catalog_with(tmp_path, [100, 1000])
    wave = ("wave", tmp_path / "catalog", "--site", "deep", "--out", tmp_path / "wave.nc")
    assert "Choose with --return-period from 100, 1000." in cli(*wave, *SMALL_GRID).err
    assert not (tmp_path / "wave.nc").exists()


def test_a_chosen_return_period_takes_its_place_among_the_others():
    assert Analysis(headline_return_period=50).return_periods == (1, 10, 50, 100, 1000, 10000)
    assert Analysis(headline_return_period=1, return_periods=[10, 1]).return_periods == (10, 1)
