"""Runs whose archives share their data each stay whole, for every reader and through a prune."""

import shutil

import intake
import pytest
import xarray as xr

from stormcrest import open_catalog
from stormcrest.catalog.upkeep import prune
from stormcrest.catalog.upkeep.prune import prune_catalog
from tests import studies
from tests.studies import run, write_grid, write_study

NO_INTERVALS = "[analysis]\nreturn_periods = [10000]\nbootstrap = 0\n"


@pytest.fixture(scope="module")
def history(tmp_path_factory):
    """Three runs: of six years, of two more, and of those with one revised. Then a clean run."""
    folder, said = tmp_path_factory.mktemp("history"), []
    study = write_study(folder, analysis=NO_INTERVALS)
    series = []
    for years, seed in [(studies.YEARS, 0), ([2007, 2008], 0), ([2002], 1)]:
        write_grid(folder, years, seed=seed)
        run(study, say=said.append)
        catalog = open_catalog(folder / "catalog")
        series.append(catalog.series(catalog.sites().site[1]).load())
    run(study, folder / "clean")
    return folder, series, said


@pytest.fixture
def catalog(history, tmp_path):
    return open_catalog(shutil.copytree(history[0] / "catalog", tmp_path / "moved"))


def test_an_update_equals_a_clean_run_and_earlier_runs_stay(history, catalog):
    folder, series, said = history
    studies.assert_same_results(catalog, folder / "clean")
    assert len(catalog.manifest().stores) == 3
    for name, as_it_was in zip(sorted(catalog.runs().run), series, strict=True):
        xr.testing.assert_identical(catalog.series(as_it_was.site.item(), run=name), as_it_was)
    (revised,) = (line for line in said if "revised" in line)
    assert "2,920 times, from 2002-01-01" in revised


def test_plain_intake_and_xarray_open_the_whole_series(history, catalog):
    clean = open_catalog(history[0] / "clean")
    whole = xr.open_zarr(clean.root.at(clean.manifest().archives[0]["path"]))
    entries = intake.open_catalog(catalog.root.at("catalog.yaml"))
    assert not [name for name in entries if "." in name]
    series = entries["study_archive_0"].read()
    assert series.hs.chunks and series.attrs["counts"] == whole.attrs["counts"]
    xr.testing.assert_equal(series, whole)
    xr.testing.assert_equal(catalog.series(whole.site.values[3]), whole.isel(site=3))


def test_damage_to_a_shared_store_is_a_fault_of_every_run(catalog):
    catalog.root.remove(f"{catalog.manifest().stores[-1]}/hs/c.0.0")
    assert len({fault["run"] for fault in studies.faults(catalog.root.url)}) == 3


def test_a_prune_keeps_what_the_kept_run_shares(history, catalog):
    catalog.root.write("ingested/notes.json", b"[]")
    prune_catalog(catalog.root, keep=1)
    assert len(catalog.runs()) == 1 and studies.faults(catalog.root.url) == []
    xr.testing.assert_identical(catalog.series(history[1][-1].site.item()), history[1][-1])


def test_a_prune_deletes_an_update_before_what_it_shares(catalog, monkeypatch):
    """Else a kill in between would leave an archive that seems whole."""
    newest_first = [store.removesuffix("/update") for store in catalog.manifest().stores]
    for folder in ("runs", "ingested"):
        catalog.root.remove(folder)
    removed = []
    monkeypatch.setattr(prune, "_remove", lambda root, path: removed.append(path))
    monkeypatch.setattr(prune, "chosen_folders", lambda root, study: [])
    prune_catalog(catalog.root)
    assert [path for path in removed if path.startswith("archives")] == newest_first


def test_work_holds_no_series_and_nothing_of_earlier_runs(history, catalog):
    def work_of(catalog):
        return {path.rpartition("/")[0].replace("work/", "") for path in catalog.root.files("work")}

    kinds = [path.partition("/")[0] for path in sorted(work_of(catalog))]
    assert kinds == ["fit", *["ingest"] * 9, "storms"]  # eight files, and the residuals
    source_bytes = sum(file.stat().st_size for file in (history[0] / "grid").iterdir())
    assert sum(catalog.root.files("work/ingest").values()) < source_bytes / 2
