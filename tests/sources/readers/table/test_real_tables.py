"""Providers' files, under names that give nothing away, against independent counts."""

import shutil

import pytest

from stormcrest.catalog import archive
from stormcrest.catalog.layout import Root
from stormcrest.catalog.workspace import Workspace
from stormcrest.sources.ingest import ingest_source
from stormcrest.sources.inspection import inspect_source
from stormcrest.sources.source import Source
from tests.validation.references.computed import figures


@pytest.mark.parametrize(
    ("pattern", "rejected", "samples", "mean", "largest"),
    [
        ("buoy/canada-meds/*.csv", 5, *figures("MEDS")),
        ("buoy/uk-cco/Bdf*", 1531, *figures("Bideford")),
        ("buoy/nsw-mhl/*.zip", 0, *figures("Sydney")),
        ("buoy/ec-benchmark/A*", 0, *figures("benchmark A")),
        ("hindcast/met_norway/NORAC*", 0, *figures("NORAC")),
    ],
)
def test_figures(real_data, tmp_path, pattern, samples, rejected, mean, largest):
    for number, path in enumerate(real_data.glob(pattern)):
        shutil.copy(path, tmp_path / str(number))
    (row,) = inspect_source(Source(path=str(tmp_path), quality_control=False))
    assert (row["samples"], row["rejected"], row["max_hs"]) == (samples, rejected, largest)
    assert row["mean_hs"] == pytest.approx(mean, abs=5e-4)


def test_bidefords_flagged_value_is_reported_by_name(real_data):
    notes = []
    inspect_source(Source(path=str(real_data / "buoy/uk-cco/Bdf_waves2016.txt.gz")), notes.append)
    assert any("26.53 m at 2016-02-08T10:00" in note for note in notes)


def test_erddap_has_five_stations(real_data):
    rows = inspect_source(Source(path=str(real_data / "buoy/ireland-erddap")))
    assert {row["site"]: (row["samples"], row["max_hs"]) for row in rows} == {
        station: figures(station) for station in ("M2", "M3", "M4", "M5", "M6")
    }


def test_meds_lies_west_of_greenwich(real_data, tmp_path):
    source = Source(path=str(real_data / "buoy/canada-meds"))
    ingested = ingest_source(source, Workspace(Root(str(tmp_path))))
    (site,) = archive.read_sites(str(tmp_path / ingested.path))
    assert (site.name, site.lat, site.lon, site.depth) == ("MEDS210", 44.38, -58.03, 55)
