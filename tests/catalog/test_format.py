"""A catalog of format 1, as make_format_1.py left it, still serves every purpose."""

import json
import zipfile
from pathlib import Path

import fsspec
import intake
import pytest

from stormcrest import open_catalog
from stormcrest.catalog.upkeep.diff import changes, find_pair
from stormcrest.catalog.upkeep.prune import prune_catalog
from tests.catalog.make_format_1 import BUOY, SOURCE
from tests.studies import buoy_text, faults, published, run, snapshot, write_study
from tests.validation.references import computed

HEADLINE = {"method": "eps", "crest_model": "forristall-3d", "lam": 1, "return_period": 10000}


@pytest.fixture
def folder(tmp_path):
    with zipfile.ZipFile(Path(__file__).with_name("format-1.zip")) as archive:
        archive.extractall(tmp_path)
    return tmp_path


def test_it_reads_as_it_did_when_it_was_made(folder):
    seen = json.loads((folder / "seen.json").read_text())
    catalog = open_catalog(folder / "catalog")
    assert faults(folder / "catalog") == []
    assert catalog.query().crest.tolist() == seen["crests"]
    assert catalog.sites().storms.tolist() == seen["storms"]
    assert float(catalog.series("synthetic").hs.mean()) == pytest.approx(seen["mean_hs"])
    assert len(catalog.query(site="synthetic", by="month", return_period=100)) == 12
    assert changes(*find_pair(catalog.root, None, None, None)) == [
        "sources[1].base_hours: 60.0 -> 65.0"
    ]
    design = intake.open_catalog(str(folder / "catalog/catalog.yaml"))["Ålesund_design"].read()
    assert float(design.crest.sel(HEADLINE).sel(site="46002")) == pytest.approx(
        computed.CRESTS_46002["forristall-3d", 10_000].value, rel=0.003
    )


def test_it_takes_new_runs_and_can_be_pruned(folder):
    catalog = open_catalog(folder / "catalog")
    run(write_study(folder, published(), name="Ålesund"))
    prune_catalog(catalog.root, keep=2)
    assert list(catalog.runs().sites) == [2, 1]
    assert faults(folder / "catalog") == []


def test_it_is_migrated_by_a_run_whose_update_shares_its_archive(folder):
    catalog, lines = open_catalog(folder / "catalog"), buoy_text(1100).splitlines(keepends=True)
    old, marker = catalog.manifest(), folder / "catalog/stormcrest.json"
    stored = snapshot(folder / "catalog/archives")
    assert json.loads(marker.read_text()) == {"format": 1}

    added = lines[-1].replace("2004 01 05", "2004 01 06")
    fsspec.filesystem("memory").pipe_file(SOURCE, "".join([*lines, added]).encode())
    new = run(write_study(folder, BUOY, name="Ålesund")).run
    assert json.loads(marker.read_text()) == {"format": 2}
    assert new.stores[1:] == old.stores
    assert stored.items() <= snapshot(folder / "catalog/archives").items()
    assert catalog.series("synthetic", run=old.run).time.size == 8800

    prune_catalog(catalog.root, keep=1)
    assert faults(folder / "catalog") == []
    assert catalog.series("synthetic").time.size == 8801
