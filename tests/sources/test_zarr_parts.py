"""A Zarr source is read by its own chunks: in parts, each once, and only where needed."""

import os
import re
from collections import Counter
from contextlib import contextmanager

import numpy as np
import pytest
import xarray as xr
import zarr

from stormcrest.catalog.archive import Archive
from stormcrest.catalog.layout import Root
from stormcrest.catalog.workspace import Workspace, map_here
from stormcrest.core.errors import InputError
from stormcrest.sources import zarr_parts
from stormcrest.sources.ingest import ingest_source
from stormcrest.sources.merging import file_cache
from stormcrest.sources.source import Source
from tests.services import file_server, moto_bucket
from tests.sources.test_updates import content
from tests.studies import listening
from tests.wave_files import grid, hours, save

pytestmark = pytest.mark.filterwarnings("ignore:Consolidated metadata")

CHUNK = 20  # time steps
WHOLE = grid(hours("2001-01-01", 9 * CHUNK), lat=(42.0, 41.5, 41.0, 40.5)).drop_vars("mwd")
WHOLE["wind"] = WHOLE.swh.copy(data=WHOLE.swh.values * 5).assign_attrs(units="m s-1")


@pytest.fixture(autouse=True)
def short_parts(monkeypatch):
    monkeypatch.setattr(zarr_parts, "PART_STEPS", 3 * CHUNK)
    monkeypatch.setattr(zarr_parts, "PART_VALUES", 1)


def publish(url, steps, dataset=WHOLE, chunks=(CHUNK, 2, 3), time_chunk=CHUNK, **options):
    encoding = {name: {"chunks": chunks} for name in dataset.data_vars}
    encoding["time"] = {"chunks": (time_chunk,)}
    dataset.isel(time=slice(steps)).to_zarr(url, encoding=encoding, **options)
    return url


def append(url, start, stop, **options):
    added = WHOLE.isel(time=slice(start, stop)).assign_attrs(time_coverage_end=str(stop))
    added.to_zarr(url, append_dim="time", **options)


@contextmanager
def chunks_read(store):
    """How often each chunk of the variables on (time, latitude, longitude) is opened."""
    opened = Counter()

    def note(event, args):
        found = event == "open" and re.fullmatch(
            rf"{store}/(swh|mwp|wind)/(?:c/)?([\d./]+)", str(args[0])
        )
        if found:
            opened[found[1], *map(int, re.split(r"[./]", found[2]))] += 1

    with listening(note):
        yield opened


def ingest(url, folder, *known, map_tasks=map_here, **keys):
    workspace = Workspace(Root(str(folder / "out")), map_tasks)
    return ingest_source(Source(path=url, **keys), workspace, known)


def assert_holds(ingested, folder, dataset, **keys):
    expected = ingest(save(dataset, folder / "plain.nc"), folder / "plain", **keys)
    assert ingested.counts == expected.counts
    assert content(Archive(str(folder / "out" / ingested.path))) == content(
        Archive(str(folder / "plain/out" / expected.path))
    )


def once(times, rows=(0, 1)):
    return {(name, time, row, 0): 1 for name in ("swh", "mwp") for time in times for row in rows}


@pytest.mark.parametrize(("zarr_format", "time_chunk"), [(3, CHUNK), (2, 1000)])
def test_each_chunk_is_read_once_and_an_addition_reads_its_own(tmp_path, zarr_format, time_chunk):
    store = tmp_path / "w.zarr"
    publish(store, 7 * CHUNK, time_chunk=time_chunk, zarr_format=zarr_format)
    tasks = []

    def counting(function, items):
        if getattr(function, "func", None) is file_cache.cache_file:
            tasks.extend(items)
        return map_here(function, items)

    with chunks_read(store) as opened:
        last = ingest(store, tmp_path, map_tasks=counting)
    assert (opened, len(tasks), last.usage[0]["files"]) == (once(range(7)), 3, 1)

    # A whole chunk is added, then half of one, then its rest.
    for start, stop, chunk in [(140, 160, 7), (160, 170, 8), (170, 180, 8)]:
        append(store, start, stop)
        with chunks_read(store) as opened:
            last = ingest(store, tmp_path, last)
        assert (opened, last.revised) == (once([chunk]), None)
    assert_holds(last, tmp_path, WHOLE)
    assert last.key == ingest(store, tmp_path / "first").key


def test_only_a_change_to_what_is_read_counts(tmp_path):
    store = publish(tmp_path / "w.zarr", 9 * CHUNK)
    first, group = ingest(store, tmp_path), zarr.open_group(store, use_consolidated=False)
    group["wind"][5] = 0
    assert ingest(store, tmp_path, first).reused

    corrected = WHOLE.copy(deep=True)
    group["swh"][70, 0, 0] = corrected.swh[70, 0, 0] = 2.5
    with chunks_read(store) as opened:
        second = ingest(store, tmp_path, first)
    assert opened == once([3, 4, 5]) and "at 2001-01-03T22:00:00Z." in second.revised
    assert_holds(second, tmp_path, corrected)

    group["swh"].attrs["units"] = "ft"
    zarr.consolidate_metadata(store)
    corrected.swh.attrs["units"] = "ft"
    assert_holds(ingest(store, tmp_path, second), tmp_path, corrected)


def test_only_the_chunks_of_the_box_and_the_dates_are_read(tmp_path):
    store = publish(tmp_path / "w.zarr", 9 * CHUNK)
    keys = {"bbox": (-10, 40, -9, 41.1), "start": "2001-01-03", "end": "2001-01-04"}
    with chunks_read(store) as opened:
        found = ingest(store, tmp_path, **keys)
    assert opened == once([2, 3, 4], rows=[1])
    assert_holds(found, tmp_path, WHOLE, **keys)


def test_the_chunks_between_distant_points_are_not_read(tmp_path):
    strip = grid(hours("2001-01-01", CHUNK), lat=60 - 0.1 * np.arange(150)).drop_vars("mwd")
    store = publish(tmp_path / "w.zarr", CHUNK, strip, (CHUNK, 30, 3))
    points = [{"site": f"at {lat}", "lat": lat, "lon": -9.5} for lat in (59, 46)]
    with chunks_read(store) as opened:
        found = ingest(store, tmp_path, points=points)
    assert opened == once([0], rows=[0, 4])
    assert_holds(found, tmp_path, strip, points=points)


def test_a_store_of_one_site_in_shards(tmp_path):
    site = WHOLE.isel(latitude=0, longitude=0)
    encoding = {name: {"chunks": (10,), "shards": (40,)} for name in site.data_vars}
    site.isel(time=slice(130)).to_zarr(tmp_path / "w.zarr", encoding=encoding)
    first = ingest(tmp_path / "w.zarr", tmp_path)
    site.isel(time=slice(130, None)).to_zarr(tmp_path / "w.zarr", append_dim="time")
    with chunks_read(tmp_path / "w.zarr") as opened:
        second = ingest(tmp_path / "w.zarr", tmp_path, first)
    assert {shard for _, shard in opened} == {3, 4}
    assert_holds(second, tmp_path, site)


def test_a_correction_on_a_web_server_is_noticed(tmp_path):
    store = publish(tmp_path / "w.zarr", 4 * CHUNK)
    corrected = WHOLE.isel(time=slice(4 * CHUNK)).copy(deep=True)
    with file_server(tmp_path) as server:
        url = f"http://127.0.0.1:{server.server_port}/w.zarr"
        first = ingest(url, tmp_path)
        zarr.open_array(store / "swh")[70, 0, 0] = corrected.swh[70, 0, 0] = 2.5
        os.utime(store / "swh/c/3/0/0", (0, 0))  # HTTP tells the time only to the second
        with chunks_read(store) as opened:
            second = ingest(url, tmp_path, first)
    assert_holds(second, tmp_path, corrected)
    # The server opens a file to describe it, too.
    assert {time for (_, time, *_), count in opened.items() if count > 1} == {3}


def test_an_addition_on_s3(tmp_path):
    with moto_bucket() as (bucket, options):
        url = publish(f"{bucket}/w.zarr", 3 * CHUNK, storage_options=options)
        first = ingest(url, tmp_path, storage_options=options)
        append(url, 3 * CHUNK, 4 * CHUNK, storage_options=options)
        second = ingest(url, tmp_path, first, storage_options=options)
    assert len(set(second.work) - set(first.work)) == 2  # one part, and the residuals
    assert_holds(second, tmp_path, WHOLE.isel(time=slice(4 * CHUNK)))


def test_a_spoilt_chunk_is_refused_by_name(tmp_path):
    store = publish(tmp_path / "w.zarr", 4 * CHUNK)
    (store / "swh/c/1/0/0").write_bytes(b"spoilt")
    with pytest.raises(InputError, match=r"w\.zarr is damaged"):
        ingest(store, tmp_path)


def test_a_forecast_store_is_one_part(tmp_path):
    runs = hours("2001-01-01", 6, 12)
    steps = np.arange(0, 12, 3).astype("timedelta64[h]").astype("timedelta64[ns]")
    hs = WHOLE.swh.values[:24].reshape(6, 4, 4, 3)
    forecast = xr.Dataset(
        {"swh": (("time", "step", "latitude", "longitude"), hs, {"units": "m"})},
        {"time": runs, "step": steps, "latitude": WHOLE.latitude, "longitude": WHOLE.longitude},
    )
    forecast.to_zarr(tmp_path / "w.zarr")
    found = ingest(tmp_path / "w.zarr", tmp_path)
    assert found.counts["samples"] == hs.size
    assert_holds(found, tmp_path, forecast)
