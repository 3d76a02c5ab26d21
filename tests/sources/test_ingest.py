import itertools
import os
import pickle
import uuid
from functools import partial

import fsspec
import msgpack
import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from stormcrest.catalog import archive, layout, storage
from stormcrest.catalog.layout import Root
from stormcrest.catalog.upkeep.prune import prune_catalog
from stormcrest.catalog.workspace import Workspace
from stormcrest.core.errors import InputError
from stormcrest.sources import files
from stormcrest.sources.in_memory import sites_in
from stormcrest.sources.ingest import ingest_source
from stormcrest.sources.inspection import inspect_source
from stormcrest.sources.source import Source, SourceUnreachable
from tests.services import SECRET, file_server, moto_bucket
from tests.wave_files import by_site, grid, hours, ingested, ndbc_text, save, swell


def write_year(folder, year, station="46026", hs=None):
    folder.mkdir(exist_ok=True)
    hs = swell(30, seed=year) if hs is None else hs
    path = folder / f"{station}h{year}.txt"
    path.write_text(ndbc_text(hours(f"{year}-01-01", len(hs)), hs))
    return path


def ingest(path, root, *known, force=False, **keys):
    workspace = Workspace(Root(str(root)), force=force)
    return ingest_source(Source(path=path, **keys), workspace, known)


@pytest.fixture
def fetched(monkeypatch):
    """The names of the source files that are read."""
    names, fetch = [], files.fetch
    monkeypatch.setattr(
        files, "fetch", lambda file, *rest: names.append(file.name) or fetch(file, *rest)
    )
    return names


@pytest.fixture
def server(tmp_path):
    (tmp_path / "in").mkdir()
    with file_server(tmp_path / "in") as running:
        yield running


def test_only_new_or_changed_files_are_read(tmp_path, fetched):
    folder, root = tmp_path / "in", tmp_path / "out"
    changing = write_year(folder, 2001)
    write_year(folder, 2002)
    first = ingest(folder, root)
    again = ingest(folder, root)
    assert (len(fetched), again.reused, again.path) == (2, True, first.path)
    assert not ingest(folder, root, first, depth=50).reused and len(fetched) == 2

    write_year(folder, 2003)
    longer = ingest(folder, root, first)
    assert longer.counts["samples"] == 90
    before = changing.stat()
    write_year(folder, 2001, hs=swell(30))
    os.utime(changing, ns=(before.st_atime_ns, before.st_mtime_ns))
    changed = ingest(folder, root, longer)
    assert fetched[2:] == ["46026h2003.txt", "46026h2001.txt"] and not changed.reused
    assert_allclose(archive.site_series(str(root / changed.path), 0).hs[:30], swell(30), rtol=1e-6)

    changing.touch()
    assert ingest(folder, root).reused


def test_a_linked_file_is_watched_through_its_link(tmp_path):
    target = write_year(tmp_path / "store", 2001)
    (tmp_path / "in").mkdir()
    (tmp_path / "in" / target.name).symlink_to(target)
    for pattern in (tmp_path / "in", tmp_path / "in/*.txt", tmp_path / "in" / target.name):
        for count in (30, 31):
            write_year(tmp_path / "store", 2001, hs=swell(count))
            assert ingest(pattern, tmp_path / "out").counts["samples"] == count


def test_force_leaves_the_published_store_alone(tmp_path, fetched):
    path = write_year(tmp_path / "in", 2001)
    first, forced = ingest(path, tmp_path), ingest(path, tmp_path, force=True)
    assert len(fetched) == 2 and forced.key == first.key and forced.path != first.path
    assert ingest(path, tmp_path).path == forced.path


@pytest.mark.parametrize("name", ["index", "summary"])
def test_a_lost_work_file_is_made_again(tmp_path, name):
    path = write_year(tmp_path / "in", 2001)
    first = ingest(path, tmp_path)
    (tmp_path / first.work[0] / name).unlink()
    assert ingest(path, tmp_path, first, depth=10).counts["samples"] == 30


def test_an_ingest_that_the_first_release_left_unfinished_is_redone_and_pruned(tmp_path, fetched):
    """Release f39cc9c had formats of its own for the index, the rows, the plan and the reports."""
    path, root = write_year(tmp_path / "in", 2001), tmp_path / "out"
    layout.create(Root(str(root)))
    done = ingest(path, tmp_path / "other")
    old_work = f"work/ingest/{'0' * 20}"
    for name, content in {
        f"{old_work}/0.rows": bytes(480),
        f"{old_work}/receipt.json": b"{}",
        f"{done.work[0]}/index": msgpack.packb({"slabs": [], "tracks": []}),
        f"{done.path}/unfinished/plan.npz": b"PK",
        f"{done.path}/unfinished/0-1.json": b'{"counts": {}, "findings": []}',
    }.items():
        Root(str(root)).write(name, content)

    again = ingest(path, root)
    assert (again.path, again.counts, len(fetched)) == (done.path, done.counts, 2)
    assert not (root / again.path / "unfinished").exists()
    removed = {each["path"] for each in prune_catalog(Root(str(root))).removed}
    assert {old_work, again.work[0]} <= removed


def test_a_file_and_a_dataset_give_the_same_records(tmp_path):
    whole = grid(hours("2001-01-01", 40))
    whole["swh"][[5, 9, 12], 0, 1] = [9.5, 0, 30]
    whole["mwp"][3] = 99
    whole["mwd"][4] = -60
    shuffled = whole.isel(time=[*range(20, 40), *range(22)])
    done = ingest(save(shuffled, tmp_path / "a.nc"), tmp_path / "out")
    url = str(tmp_path / "out" / done.path)
    renamed = shuffled.rename(swh="hs", mwp="te", mwd="direction")
    given = [(each.site, each.record) for each in sites_in(renamed, None)]

    assert [site.flags for site, _ in given] == [site.flags for site in archive.read_sites(url)]
    for (_, ours), stored in zip(given, archive.read_records(url, 0, 6), strict=True):
        np.testing.assert_equal(vars(ours), vars(stored))
    site, record = given[1]
    assert site.flags == ("large_value_rejected",)
    assert np.flatnonzero(np.isnan(record.hs)).tolist() == [5, 9, 12]


def test_a_kill_at_any_write_shows_no_archive_and_is_made_good(tmp_path, monkeypatch):
    path = save(grid(hours("2001-01-01", 9), lon=[0.0])[["swh"]], tmp_path / "a.nc")
    expected, writers = ingested(path), (storage.write_bytes, storage.write_chunks)
    for allowed in itertools.count():
        root, left = tmp_path / str(allowed), iter(range(allowed))

        def dying(write, *args, left=left, **kwargs):
            if next(left, None) is None:
                raise KeyboardInterrupt
            write(*args, **kwargs)

        with monkeypatch.context() as patch:
            for write in writers:
                patch.setattr(storage, write.__name__, partial(dying, write))
            try:
                ingest(path, root)
                break
            except KeyboardInterrupt:
                assert not list(root.glob("archives/*/zarr.json"))
        xr.testing.assert_identical(xr.open_zarr(root / ingest(path, root).path), expected)
    assert allowed > 10


def test_tasks_share_only_a_remote_store(tmp_path):
    def elsewhere(function, items):
        calls = [pickle.loads(pickle.dumps((function, item))) for item in items]
        return [pickle.loads(pickle.dumps(call(item))) for call, item in calls]

    whole, base = grid(hours("2001-01-01", 9)), f"memory://{uuid.uuid4().hex}"
    fsspec.filesystem("memory").put(str(save(whole, tmp_path / "a.nc")), f"{base}/in/a.nc")
    done = ingest_source(Source(path=f"{base}/in/*.nc"), Workspace(Root(f"{base}/out"), elsewhere))
    url = f"{base}/out/{done.path}"
    records = [
        each for block in archive.site_blocks(url) for each in archive.read_records(url, *block)
    ]
    assert_allclose([each.hs for each in records], by_site(whole.swh), rtol=1e-6)
    assert_allclose(next(archive.read_records(url, 3, 4)).period, by_site(whole.mwp)[3], rtol=1e-6)
    assert records[0].period_kind == "te" and archive.read_sites(url)[5].lon == -9


@pytest.mark.parametrize("name", ["46026h2001.txt", "*.txt"])
def test_a_web_server_and_its_password(tmp_path, server, fetched, name):
    write_year(tmp_path / "in", 2001)
    url, root = f"http://user:hunter2@127.0.0.1:{server.server_port}/{name}", tmp_path / "out"
    done = ingest(url, root)
    assert done.counts["samples"] == 30 and ingest(url, root).reused and len(fetched) == 1
    assert "hunter2" not in repr(done)
    assert not any(b"hunter2" in path.read_bytes() for path in root.rglob("*") if path.is_file())

    (tmp_path / "in/46026h2001.txt").unlink()
    for server.down, error in {True: SourceUnreachable, False: InputError}.items():
        with pytest.raises(error) as raised:
            ingest(url, root)
        assert "hunter2" not in str(raised.value)


@pytest.mark.filterwarnings("ignore:Consolidated metadata")
def test_zarr_on_a_web_server(tmp_path, server):
    whole, url = grid(hours("2001-01-01", 9)), f"http://127.0.0.1:{server.server_port}/a.zarr"
    whole.to_zarr(tmp_path / "in/a.zarr")
    assert_allclose(ingested(url).hs, by_site(whole.swh), rtol=1e-6)
    server.down = True
    with pytest.raises(SourceUnreachable):
        ingested(url)


@pytest.mark.filterwarnings("ignore:Consolidated metadata")
def test_files_stores_and_the_catalog_on_s3(tmp_path, fetched):
    whole = grid(hours("2001-01-01", 9))
    save(whole.isel(time=slice(0, 4)), tmp_path / "a.nc")
    whole.isel(time=slice(4, None)).to_zarr(tmp_path / "b.zarr")
    with moto_bucket() as (bucket, options):
        fs = fsspec.filesystem("s3", use_listings_cache=False, **options)
        fs.put(f"{tmp_path}/", f"{bucket}/in/", recursive=True)
        for path in (
            f"{bucket}/in",
            f"{bucket}/in/*",
            [f"{bucket}/in/a.nc", f"{bucket}/in/b.zarr"],
        ):
            source = Source(path=path, storage_options=options)
            done = ingest_source(source, Workspace(Root(f"{bucket}/out", options)))
        assert done.reused and fetched == ["a.nc"]
        found = xr.open_zarr(f"{bucket}/out/{done.path}", storage_options=options, chunks=None)
        assert_allclose(found.hs, by_site(whole.swh), rtol=1e-6)
        assert not any(SECRET.encode() in data for data in fs.cat(fs.find(bucket)).values())


@pytest.mark.parametrize("name", ["absent.txt", "*.nc", ""])
def test_a_missing_file(tmp_path, name):
    with pytest.raises(InputError, match="Check the path"):
        ingested(tmp_path / name)


def test_a_folder_with_brackets_and_other_files(tmp_path):
    folder = write_year(tmp_path / "waves [2001]", 2001).parent
    for other in ("README.txt", ".DS_Store", "._46026h2001.txt"):
        (folder / other).write_text("not data")
    assert ingested(folder).counts["samples"] == ingested(folder / "*.txt").counts["samples"] == 30


def test_files_of_two_stations_are_never_merged(tmp_path):
    write_year(tmp_path, 2001)
    write_year(tmp_path, 2002, "46022")
    assert ingested(tmp_path).site.to_numpy().tolist() == ["46022", "46026"]
    assert ingested(tmp_path, site="46026", lat=37.75, lon=237.16).lon.item() == pytest.approx(
        -122.84
    )
    with pytest.raises(InputError, match="none is 'bay'"):
        ingested(tmp_path, site="bay")
    with pytest.raises(InputError, match="lat and lon are those of one"):
        ingested(tmp_path, lat=37.75, lon=-122.84)
    write_year(tmp_path, 2003, "unnamed")
    with pytest.raises(InputError, match="do not say which site"):
        ingested(tmp_path)


def test_files_of_one_point_each_are_told_apart_by_position(tmp_path):
    for year, lon in itertools.product((2001, 2002), (0, 1)):
        save(
            grid(hours(f"{year}-01-01", 5)).isel(latitude=0, longitude=lon),
            tmp_path / f"{year}{lon}.nc",
        )
    assert ingested(tmp_path).hs.count("time").to_numpy().tolist() == [10, 10]


def test_files_that_disagree_are_reported(tmp_path):
    write_year(tmp_path, 2001, "a", [1.0, 1.0])
    write_year(tmp_path, 2001, "b", [1.0, 2.0])
    assert "differ by over 0.25 m at 1 shared times" in ingested(tmp_path).notes[0]


def test_start_and_end_are_inclusive(tmp_path):
    write_year(tmp_path, 2001, hs=swell(96))
    (row,) = inspect_source(Source(path=tmp_path, start="2001-01-02", end="2001-01-03"))
    assert (row["start"], row["end"]) == ("2001-01-02T00:00:00Z", "2001-01-03T23:00:00Z")
    with pytest.raises(InputError, match="no record on or after start"):
        ingested(tmp_path, start="2005-01-01")


def test_a_large_rejected_value_is_kept_named_and_flagged(tmp_path):
    hs = swell(30)
    hs[5] = 9.5
    path = write_year(tmp_path / "in", 2001, hs=hs)
    done = ingest(path, tmp_path)
    assert "9.5 m at 2001-01-01T05:00:00Z (a spike)" in done.notes[0]
    assert archive.read_sites(str(tmp_path / done.path))[0].flags == ("large_value_rejected",)
    assert xr.open_zarr(tmp_path / done.path).hs_rejected[0, 5] == 9.5
    assert ingested(path, quality_control=False).hs.max() == 9.5


@settings(max_examples=25)
@given(
    st.lists(
        st.lists(st.tuples(st.integers(0, 7), st.sampled_from([0, 99, 30, 1.0, 1.5])), min_size=1),
        min_size=1,
        max_size=3,
    )
)
def test_the_first_good_copy_wins_and_every_record_is_counted(tmp_path_factory, contents):
    folder, time = tmp_path_factory.mktemp("overlap"), hours("2010-01-01", 9)
    contents = [[(8, 1.2)], *contents]
    expected = {}
    for number, rows in enumerate(contents):
        steps, hs = zip(*rows, strict=True)
        (folder / f"{number}.txt").write_text(ndbc_text(time[list(steps)], hs))
        expected = {time[step]: hs for step, hs in reversed(rows) if 0 < hs < 25} | expected
    found = ingested(folder)
    assert found.hs[0].to_series().dropna().to_dict() == pytest.approx(expected)
    kinds = ("samples", "missing", "zeros", "repeated", "rejected")
    assert sum(found.counts[kind] for kind in kinds) == sum(map(len, contents))


def test_a_sparse_period_gives_way_to_a_full_one(tmp_path):
    whole = grid(hours("2001-01-01", 10), lat=[0.0], lon=[0.0, 1.0])
    whole["mp2"] = whole.mwp.copy()
    whole["mp2"][2:, 0, 1] = np.nan
    done = ingest(save(whole, tmp_path / "a.nc"), tmp_path)
    records = archive.read_records(str(tmp_path / done.path), 0, 2)
    assert [each.period_kind for each in records] == ["tm02", "te"]
