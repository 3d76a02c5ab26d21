"""A catalog of format 1, as make_format_1.py left it, still serves every purpose."""

import json
import zipfile
from pathlib import Path

import intake
import pytest

from stormcrest import open_catalog
from stormcrest.catalog.upkeep.diff import changes, find_pair
from stormcrest.catalog.upkeep.prune import prune_catalog
from tests.studies import faults, published, run, write_study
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
