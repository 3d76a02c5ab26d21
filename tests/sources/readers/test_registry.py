"""A new format is one module and one line in the registry. This module is such a format."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import stormcrest
from stormcrest.core.errors import InputError
from stormcrest.core.series import Series, Station
from stormcrest.sources.readers import registry
from stormcrest.sources.readers.base import Reader
from stormcrest.sources.source import Source
from tests import studies
from tests.climates import synthetic_record
from tests.tables import table
from tests.wave_files import ingested


def read_toy(file, source):
    content = json.loads(file.content().removeprefix(b"TOY"))
    metres = 0.01 if source.hs_units == "cm" else 1.0
    hs = metres * np.array(content["hs"])
    yield Series(np.array(content["seconds"]), {"hs": hs}, (Station("toy", depth=80.0),))


TOY = Reader(
    name="toy",
    description="toy files",
    recognises=lambda file, source: file.head.startswith(b"TOY"),
    read=read_toy,
    keys=("hs_units", "sheet"),
)
RECORD = synthetic_record(6)


@pytest.fixture
def toy_file(tmp_path, monkeypatch):
    monkeypatch.setattr(registry, "READERS", (TOY, *registry.READERS))
    content = {"seconds": RECORD.time.tolist(), "hs": (100.0 * RECORD.hs).tolist()}
    (tmp_path / "waves.toy").write_text("TOY" + json.dumps(content))
    return tmp_path / "waves.toy"


def test_a_new_format_reaches_the_design_crest(tmp_path, toy_file):
    source = '[[sources]]\npath = "waves.toy"\nhs_units = "cm"\n'
    study = studies.write_study(tmp_path, source, analysis="[analysis]\nbootstrap = 0\n")
    studies.run(study, tmp_path / "catalog")
    crests = stormcrest.open_catalog(tmp_path / "catalog").table("design").crest

    hs = pd.Series(RECORD.hs, pd.to_datetime(RECORD.time, unit="s"))
    expected = stormcrest.analyse(hs, depth=80, bootstrap=0).crest
    assert np.isfinite(crests).any()
    assert_allclose(crests.squeeze(), expected.squeeze(), rtol=1e-4)


def test_a_key_that_it_does_not_declare_is_refused(toy_file):
    with pytest.raises(
        InputError, match=r"date_order applies only to .*Excel workbooks and to CSV"
    ):
        ingested(toy_file, hs_units="cm", date_order="dmy")


def test_a_refusal_names_it_among_the_users_of_a_key(tmp_path, toy_file):
    (tmp_path / "waves.csv").write_text(table())
    with pytest.raises(InputError, match="sheet applies only to toy files and to Excel workbooks"):
        ingested(tmp_path / "waves.csv", sheet="Waves")


def test_readers_have_names_of_their_own_and_declare_real_keys():
    assert len({reader.name for reader in registry.READERS}) == len(registry.READERS)
    assert {key for reader in registry.READERS for key in reader.keys} <= set(Source.model_fields)


def read_as(series, toy_file, monkeypatch):
    reader = replace(TOY, read=lambda file, source: iter([series]))
    monkeypatch.setattr(registry, "READERS", (reader,))
    return stormcrest.read(toy_file)


TIMES, HS = np.datetime64("2020-01-01T00") + np.arange(3), np.array([1.0, 1.2, 1.1])


@pytest.mark.parametrize("unit", ["h", "s", "ns"])
def test_a_reader_may_give_datetime64(toy_file, monkeypatch, unit):
    series = Series(TIMES.astype(f"datetime64[{unit}]"), {"hs": HS})
    assert (read_as(series, toy_file, monkeypatch).time == TIMES).all()


@pytest.mark.parametrize(
    ("time", "values", "words"),
    [
        (TIMES, {"Hs": HS}, "the variable 'Hs'. Name each one of hs, tp"),
        (TIMES, {"hs": HS, "Tp": 8 * HS}, "the variable 'Tp'"),
        (TIMES, {"hs": HS[:, None]}, r"hs the shape \(3, 1\), for 1 stations and 3 times"),
        (TIMES.astype(str), {"hs": HS}, "Give one axis of datetime64, or of seconds"),
        (np.append(TIMES[:2], np.datetime64("NaT", "h")), {"hs": HS}, "none missing"),
    ],
)
def test_a_readers_mistake_is_named(toy_file, monkeypatch, time, values, words):
    with pytest.raises(ValueError, match=words):
        read_as(Series(time, values), toy_file, monkeypatch)
