"""Whole studies, from files to the catalog, in one process."""

import gzip
import hashlib
import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import stormcrest
from stormcrest import InputError, open_catalog
from stormcrest.catalog.workspace import Workspace
from stormcrest.core.site import Site
from stormcrest.flows import stages
from stormcrest.flows.study import Study, load_study
from stormcrest.tasks import evaluate
from stormcrest.tasks.plan.study_sources import IngestedSource
from tests import studies
from tests.studies import GRID, buoy_text, published, run, write_study
from tests.validation.references import computed

EXAMPLES = Path(__file__).parents[2] / "examples"
HEADLINE = {"method": "eps", "crest_model": "forristall-3d", "lam": 1}

WITHOUT_STORMCREST = """
import json, sys
sys.modules["stormcrest"] = None
import intake
catalog = intake.open_catalog(sys.argv[1])
tables = {name: catalog[name].read().load() for name in catalog.aliases}
models = {"method": "eps", "crest_model": "forristall-3d", "lam": 1}
crest = tables["study_design"].crest.sel(models).sel(site="51.00N_19.00W", return_period=10000)
print(json.dumps([float(crest), crest.units, list(tables)]))
"""


def test_46026_gives_the_figures_of_arena_and_pavone(real_data, tmp_path):
    files = real_data / "buoy/ndbc/stdmet/46026"
    source = f"[[sources]]\npath = '{files}'\nsite = '46026'\ndepth = 52.1\nend = 2003-12-31"
    run(write_study(tmp_path, source, analysis='[analysis]\nperiod_model = "jonswap"'))
    catalog = open_catalog(tmp_path / "catalog")
    site = catalog.sites().iloc[0]
    assert site.mean_hs == pytest.approx(computed.MEAN_HS_46026.value, abs=0.005)
    assert site.storms == pytest.approx(computed.STORMS_46026.value, rel=0.01)
    assert site.base_hours == pytest.approx(59, rel=0.1)
    yearly, century = catalog.query(**HEADLINE, return_period=[1, 100]).crest
    assert yearly == pytest.approx(6.8, rel=0.03)
    assert century == pytest.approx(9.7, rel=0.06)


def test_era5_gives_a_result_in_every_wet_cell(real_data, tmp_path):
    source = f"[[sources]]\npath = '{real_data}/hindcast/era5_portugal_grid/*.nc'\ndepth = 3000"
    manifest = run(write_study(tmp_path, source)).run
    catalog = open_catalog(tmp_path / "catalog")
    assert manifest.statuses == {"ok": 75}
    assert len(manifest.archives[0]["inputs"]) == 25
    assert set(catalog.query().crest.notna()) == {True}
    sites = catalog.sites()
    series = catalog.series(sites.site[sites.max_hs.idxmax()])
    assert float(series.hs.max()) == pytest.approx(
        computed.FILE_FIGURES["ERA5", "highest"].value, abs=0.0005
    )


def test_the_examples_reproduce_their_papers(tmp_path):
    for example in ("arena-pavone-2006", "fedele-arena-2010"):
        run(EXAMPLES / f"{example}.toml", tmp_path)
    catalog = open_catalog(tmp_path)
    crests = catalog.query(site="46002", **HEADLINE, return_period=[1, 100, 10000]).crest
    expected = [computed.CRESTS_46002["forristall-3d", years].value for years in (1, 100, 10000)]
    assert_allclose(crests, expected, rtol=0.003)
    crests = catalog.query(site="46026", **HEADLINE, return_period=[1, 100]).crest
    assert_allclose(crests, [6.8, 9.7], atol=0.12)  # Arena & Pavone (2006), Table 2
    crests = catalog.query(site="46006", return_period=100).crest
    expected = [computed.LEVELS_46006["crest", 100, lam].value for lam in (0.5, 0.75, 1, 2, 3)]
    assert_allclose(crests, expected, rtol=0.003)


def test_plain_intake_opens_a_moved_catalog(finished, tmp_path):
    moved = shutil.copytree(finished / "catalog", tmp_path / "moved here")
    assert str(finished) not in (moved / "catalog.yaml").read_text()
    command = [sys.executable, "-c", WITHOUT_STORMCREST, moved / "catalog.yaml"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.stderr == ""
    crest, units, names = json.loads(done.stdout)
    catalog = open_catalog(moved)
    assert [crest] == list(catalog.query(near=(51, -19), **HEADLINE, return_period=1e4).crest)
    assert units == "m"
    parts = ["design", "curves", "sites", "storms", "archive_0", f"design_{catalog.manifest().run}"]
    assert {f"study_{part}" for part in parts} <= set(names)


def test_a_run_gives_what_analyse_gives_for_the_same_series(finished):
    catalog = open_catalog(finished / "catalog")
    site = catalog.sites().site.iloc[-1]
    hs = catalog.series(site).hs.to_series()
    lat, lon = catalog.sites()[["lat", "lon"]].iloc[-1]
    alone = stormcrest.analyse(
        hs, depth=200, lat=lat, lon=lon, lambdas=[1, 2], return_periods=[100, 10000]
    )
    stored = catalog.table("design").crest.sel(site=site)
    assert_allclose(stored.squeeze(), alone.crest.squeeze(), rtol=1e-9)


def test_results_do_not_depend_on_how_sites_fall_into_chunks(study, monkeypatch):
    write_study(study.parent, published("first"), GRID, published("last"))
    assert run(study, study.parent / "one").run.receipts == 1
    monkeypatch.setattr(evaluate, "_FEWEST_SITES", 3)
    assert run(study, study.parent / "three").run.receipts == 3
    studies.assert_same_results(study.parent / "one", study.parent / "three")


def test_the_manifest_names_inputs_settings_and_versions(finished):
    manifest = open_catalog(finished / "catalog").manifest()
    inputs = {file["url"]: file["sha256"] for file in manifest.archives[0]["inputs"]}
    files = (finished / "grid").iterdir()
    assert inputs == {str(file): hashlib.sha256(file.read_bytes()).hexdigest() for file in files}
    assert manifest.analysis["lambdas"] == [1, 2]
    assert manifest.sources[0]["settings"]["depth"] == 200
    assert manifest.versions["numpy"] == np.__version__


def test_bases_come_from_the_site_named_wherever_it_stands(study):
    def crests(keys, hours):
        run(write_study(study.parent, GRID + keys, published(base_hours=hours)))
        return list(open_catalog(study.parent / "catalog").query(near=(51, -19), lam=1).crest)

    short, long = (crests('bases_from = "paper"', hours) for hours in (10, 400))
    assert short != pytest.approx(long, rel=1e-3)
    assert long == pytest.approx(crests("base_hours = 400", 10))


@pytest.mark.parametrize(
    ("source", "said"),
    [
        (published("51.00N_19.00W"), "both have a site"),
        (published(base_hours=None, bases_from="51N_19W"), "no site of this study"),
    ],
)
def test_names_that_only_the_files_reveal_are_checked_too(study, source, said):
    with pytest.raises(InputError, match=said):
        run(write_study(study.parent, GRID, source))


@pytest.mark.parametrize("file", ["absent.txt", "wind.nc", "cut.txt.gz"])
def test_a_bad_file_is_named_and_leaves_the_last_run_standing(finished, tmp_path, file):
    catalog = shutil.copytree(finished / "catalog", tmp_path / "catalog")
    (tmp_path / "cut.txt.gz").write_bytes(gzip.compress(buoy_text(100).encode())[:-200])
    with xr.open_dataset(finished / "grid" / "2001.nc") as grid:
        grid.rename(hs="wind").drop_attrs().to_netcdf(tmp_path / "wind.nc")
    with pytest.raises(InputError, match=rf"sources\[0\].*{file}"):
        run(write_study(tmp_path, f'[[sources]]\npath = "{file}"'))
    assert len(open_catalog(catalog).runs()) == 1
    assert studies.faults(catalog) == []


def test_a_site_of_three_months_gets_a_status_and_stops_nothing(tmp_path):
    (tmp_path / "short.txt").write_text(buoy_text(90))
    run(write_study(tmp_path, '[[sources]]\npath = "short.txt"\nsite = "short"', published()))
    catalog = open_catalog(tmp_path / "catalog")
    assert list(catalog.sites().status) == ["too_short", "ok"]
    rows = catalog.query(site="short")
    assert rows.crest.isna().all()
    assert rows["flags"][0][0] == "too_short"


def test_the_stages_and_the_workers_code_run_without_prefect(study):
    script = """
import sys
sys.modules["prefect"] = None
import stormcrest.flows.preflight, stormcrest.flows.worker
from tests import studies
print(studies.run(sys.argv[1]).run.statuses)
"""
    command = [sys.executable, "-c", script, study]
    done = subprocess.run(command, capture_output=True, text=True, cwd=EXAMPLES.parent)
    assert done.stdout == "{'ok': 5}\n", done.stderr


def test_prefect_finds_no_site_and_no_setting_in_what_the_stages_hand_on(study):
    from prefect.utilities.collections import visit_collection

    loaded, seen = load_study(str(study)), []
    with stages.lease_study(loaded, Workspace(loaded.root)) as opened:
        storms = stages.storms(opened, stages.ingest(opened))
        tables = stages.evaluate(opened, stages.fit(opened, storms))
    visit_collection([opened, storms, tables], seen.append)
    assert tables.plan in seen
    assert not [each for each in seen if isinstance(each, Site | Study | IngestedSource)]
