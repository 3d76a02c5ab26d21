"""A catalog of format 2, as make_format_2.py left it, still serves every purpose."""

import io
import json
import zipfile
from pathlib import Path

import fsspec
import intake
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from stormcrest import open_catalog
from stormcrest.catalog.upkeep.prune import prune_catalog
from tests.catalog.make_format_2 import BUOY, FOLDER, editions
from tests.studies import assert_same_results, attempts, events, faults, run, write_study


@pytest.fixture
def folder(tmp_path):
    with zipfile.ZipFile(Path(__file__).with_name("format-2.zip")) as archive:
        archive.extractall(tmp_path)
    return tmp_path


def hs_in(text):
    return pd.read_csv(io.StringIO(text), sep=r"\s+").WVHT


def test_each_run_reads_as_it_did_and_has_its_own_series(folder):
    seen = json.loads((folder / "seen.json").read_text())
    catalog = open_catalog(folder / "catalog")
    assert faults(folder / "catalog") == []
    for (name, crests), text in zip(seen.items(), editions(), strict=True):
        assert catalog.query(run=name).crest.tolist() == crests
        assert_allclose(catalog.series("synthetic", run=name).hs, hs_in(text), rtol=1e-6)
    assert len(catalog.manifest().stores) == 2

    archive = intake.open_catalog(str(folder / "catalog/catalog.yaml"))["Ålesund_archive_0"].read()
    assert_allclose(archive.hs[0], hs_in(editions()[1]), rtol=1e-6)
    logged = attempts(folder / "catalog", "Ålesund")
    assert [each.run for each in logged] == list(seen)
    assert "revised" in events(logged[1])


def test_it_takes_a_further_update_and_can_be_pruned(folder):
    text = editions()[1]
    text += text.splitlines(keepends=True)[-1].replace("2004 01 06", "2004 01 07")
    fsspec.filesystem("memory").pipe_file(f"{FOLDER}/buoy.txt", text.encode())
    study = write_study(folder, BUOY, name="Ålesund")
    run(study)
    run(study, folder / "clean")
    prune_catalog(open_catalog(folder / "catalog").root, keep=1)
    assert faults(folder / "catalog") == []
    assert_same_results(folder / "catalog", folder / "clean")
