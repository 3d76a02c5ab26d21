"""Parquet files, as pandas and pyarrow write them."""

import sys

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from stormcrest.core.errors import InputError
from stormcrest.sources import limits
from tests.wave_files import hours, ingested, read_series, swell

pa = pytest.importorskip("pyarrow")
pq = pytest.importorskip("pyarrow.parquet")

TIME = hours("2020-03-20", 400)  # over a change of the clocks
HS = swell(400)
FRAME = pd.DataFrame({"hs": HS, "tp": 6 * HS}, TIME)
OSLO = FRAME.tz_localize("UTC").tz_convert("Europe/Oslo")


def saved(frame, path, **options):
    frame.to_parquet(path / "waves.parquet", **options)
    return path / "waves.parquet"


def assert_record(archive):
    assert_array_equal(archive.time, TIME)
    assert_allclose(archive.hs, [HS], rtol=1e-6)
    assert_allclose(archive.tp, [6 * HS], rtol=1e-6)


@pytest.mark.parametrize(
    "frame",
    [
        FRAME,
        OSLO,
        OSLO.rename_axis("when").reset_index(),
        FRAME.rename_axis("time").reset_index().astype({"time": str}),
        FRAME.astype("float32").iloc[::-1],
        FRAME.assign(spectrum=[[1.0, 2.0]] * 400, blob=b"\xff", extra=[{"hs": 9.0}] * 400),
    ],
    ids=["index", "zone", "column", "text", "backwards", "nested"],
)
def test_the_time_is_an_index_or_a_column(tmp_path, frame):
    assert_record(ingested(saved(frame, tmp_path, row_group_size=7)))


def test_a_clock_with_no_zone_is_noted_or_set(tmp_path):
    path = saved(OSLO.tz_localize(None), tmp_path)
    assert_record(ingested(path, time_zone="Europe/Oslo"))
    assert "time_zone" in " ".join(read_series(saved(FRAME, tmp_path))[0].notes)
    assert "time_zone" not in " ".join(read_series(saved(OSLO, tmp_path))[0].notes)


@pytest.mark.parametrize("partitioned", [False, True])
def test_several_stations(tmp_path, partitioned):
    both = pd.concat({"North Bank": OSLO, "South": OSLO * 1.5}, names=["station", "time"])
    both = both.reset_index().astype({"station": "category"})
    path = saved(both, tmp_path, partition_cols=["station"] if partitioned else None)
    archive = ingested(path)
    assert list(archive.site.to_numpy()) == ["North Bank", "South"]
    assert_allclose(archive.hs, [HS, 1.5 * HS], rtol=1e-6)


def test_units_and_position_from_the_metadata(tmp_path):
    columns = [pa.field("time", pa.timestamp("ms", "UTC")), pa.field("tp", pa.float64())]
    columns.append(pa.field("hs", pa.int16(), metadata={"units": "cm"}))
    schema = pa.schema(columns, {"latitude": "54.5", "longitude": "-3.25"})
    table = pa.table(
        [TIME.tz_localize("UTC"), 6 * HS, np.rint(100 * HS).astype("i2")], schema=schema
    )
    pq.write_table(table, tmp_path / "waves.pq")
    archive = ingested(tmp_path / "waves.pq")
    assert_record(archive)
    assert (archive.lat, archive.lon) == (54.5, -3.25)


def test_the_study_names_the_columns_and_each_is_accounted_for(tmp_path):
    path = saved(OSLO.set_axis(["a", "b"], axis=1).assign(c=1), tmp_path)
    keys = {"hs_variable": "a", "columns": {"tp": "b"}}
    assert_record(ingested(path, **keys))
    roles = {use.name: use.role for use in read_series(path, **keys)[0].usage}
    assert roles == {"a": "hs", "b": "tp", "c": None, "__index_level_0__": "time"}


def test_a_null_is_missing(tmp_path):
    frame = OSLO.astype("Float64")
    frame.iloc[350, 0] = pd.NA
    (series,) = read_series(saved(frame, tmp_path))
    assert_array_equal(np.flatnonzero(np.isnan(series.values["hs"])), [350])


def test_refusals(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="no rows"):
        ingested(saved(FRAME[:0], tmp_path))
    path = saved(FRAME, tmp_path)
    whole = path.read_bytes()
    for damaged in (whole[:4], whole[:-1], whole[:2000], whole[:4] + bytes(200) + whole[204:]):
        path.write_bytes(damaged)
        with pytest.raises(InputError, match="damaged or cut short"):
            ingested(path)
    path.write_bytes(whole)
    monkeypatch.setattr(limits, "TEXT_BYTES", 1000)
    with pytest.raises(InputError, match="unpacks to over"):
        read_series(path)
    monkeypatch.setattr(limits, "TABLE_ROWS", 399)
    with pytest.raises(InputError, match="400 rows"):
        ingested(path)
    monkeypatch.setitem(sys.modules, "pyarrow.parquet", None)
    with pytest.raises(InputError, match=r'pip install "pyarrow'):
        read_series(path)
