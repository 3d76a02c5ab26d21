"""An update reads and stores only what is new, and has the very values of a first ingest."""

import shutil
import zlib

import numpy as np
import pytest
import xarray as xr

from stormcrest.catalog import archive_format
from stormcrest.catalog.archive import Archive, read_records, site_series
from stormcrest.catalog.layout import Root
from stormcrest.catalog.workspace import Workspace, map_here
from stormcrest.core.series import REASON
from stormcrest.sources import files
from stormcrest.sources.ingest import ingest_source
from stormcrest.sources.merging import assemble, residuals, sharing
from stormcrest.sources.source import Source
from tests.wave_files import save

START, SHAPE, MONTH = np.datetime64("2001-01-01T00", "h"), (2, 5), 60


def write(folder, name, first, count, seed=0, faults=False, **attrs):
    """A synthetic grid from step `first` on, 3-hourly. Its first cell is land."""
    rng = np.random.default_rng([seed, first])
    steps = first + np.arange(count)
    hs = 2 + np.sin(steps / 9)[:, None, None] + rng.uniform(0, 0.3, (count, *SHAPE))
    period, flag = 4.6 * np.sqrt(hs), np.ones(hs.shape, "i1")
    towards = rng.uniform(0, 360, hs.shape)
    if faults:
        for values, codes in [(hs, [0, 12, 30, 99, np.nan]), (period, [99, 0]), (towards, [999])]:
            for code in codes:
                values[rng.random(hs.shape) < 0.01] = code
        flag[rng.random(hs.shape) < 0.02] = 4
    hs[:, 0, 0] = np.nan
    dims = ("time", "latitude", "longitude")
    to = {"standard_name": "sea_surface_wave_to_direction", "units": "degree"}
    meanings = {"flag_values": np.array([1, 4], "i1"), "flag_meanings": "good_data bad_data"}
    dataset = xr.Dataset(
        {
            "swh": (dims, hs.astype("f4"), {"units": "m", "ancillary_variables": "swh_qc"}),
            "swh_qc": (dims, flag, meanings),
            "mwp": (dims, period.astype("f4"), {"units": "s"}),
            "heading": (dims, towards.astype("f4"), to),
        },
        {
            "time": (START + 3 * steps).astype("datetime64[s]"),
            "latitude": 50.0 + np.arange(SHAPE[0]),
            "longitude": -20.0 + np.arange(SHAPE[1]),
        },
        attrs,
    )
    folder.mkdir(exist_ok=True)
    return save(dataset, folder / f"{name}.nc")


class Updated:
    """A folder of files, and a catalog that is given the last archive at every ingest."""

    def __init__(self, folder):
        self.files, self.root = folder / "in", Root(str(folder / "out"))
        self.archives, self.said = [], []
        write(self.files, "00", 0, 10 * MONTH, faults=True)

    def ingest(self, map_tasks=map_here, **keys):
        workspace = Workspace(self.root, map_tasks, say=self.said.append)
        source = Source(path=self.files, **keys)
        self.archives.append(ingest_source(source, workspace, self.archives[-1:]))
        return self.archives[-1]

    def open(self, ingested):
        return Archive(self.root.at(ingested.path))

    def assert_as_first_ingest(self, **keys):
        root = Root(str(self.files.parent / "clean"))
        root.remove("")
        first = ingest_source(Source(path=self.files, **keys), Workspace(root))
        last = self.archives[-1]
        assert (last.key, last.counts, last.notes) == (first.key, first.counts, first.notes)
        assert content(self.open(last)) == content(Archive(root.at(first.path)))


def content(archive):
    rows = slice(0, archive.attrs["sites"])
    names = archive_format.series_names(archive.attrs["variables"])
    per_site = ("lat", "depth", "period_kind", "rejections", "large_rejections", "flag_mask")
    arrays = [archive.time, *(archive.values(name, rows) for name in names)]
    return [each.tobytes() for each in [*arrays, *map(archive.per_site, per_site)]]


@pytest.fixture
def updated(tmp_path):
    catalog = Updated(tmp_path)
    catalog.ingest()
    return catalog


@pytest.fixture
def fetched(updated, monkeypatch):
    """The names of the source files that are read after the first ingest."""
    names, fetch = [], files.fetch
    monkeypatch.setattr(
        files, "fetch", lambda file, *rest: names.append(file.name) or fetch(file, *rest)
    )
    return names


def test_a_new_month_is_all_that_is_read_and_stored(updated, fetched):
    first = updated.archives[0]
    assert first.counts["rejected_provider_flag"] and first.counts["zeros"]
    assert updated.open(first).attrs["variables"] == ["hs", "te", "direction"]
    write(updated.files, "10", 10 * MONTH, MONTH)
    update = updated.ingest()
    assert (fetched, update.revised) == (["10.nc"], None)
    assert update.stores == [f"{update.path}/update", first.path]
    assert [time.size for time in updated.open(update).store_times] == [MONTH, 10 * MONTH]
    assert not updated.root.files("work/rows")
    updated.assert_as_first_ingest()

    # Every way of reading gives the whole series, and the update alone gives none.
    url, hs = updated.root.at(update.path), updated.open(update).values("hs", slice(0, 9))
    np.testing.assert_array_equal([each.hs for each in read_records(url, 2, 9)], hs[2:])
    np.testing.assert_array_equal(site_series(url, 7).hs, hs[7])
    assert not xr.open_zarr(url).variables


def test_the_residuals_of_an_earlier_release_still_serve(tmp_path, monkeypatch):
    def crc32(archived, variables):
        return zlib.crc32(b"".join(archived[name].tobytes() for name in [*variables, REASON]))

    updated = Updated(tmp_path)
    with monkeypatch.context() as earlier_release:
        earlier_release.setattr(residuals, "crc_of", crc32)
        updated.ingest()
    write(updated.files, "01", 10 * MONTH, MONTH)
    fetched, fetch = [], files.fetch
    monkeypatch.setattr(files, "fetch", lambda *given: fetched.append(given[0]) or fetch(*given))
    updated.ingest()
    assert [file.name for file in fetched] == ["01.nc"]
    updated.assert_as_first_ingest()


def test_files_that_do_not_overlap_have_the_residuals_of_a_full_comparison(tmp_path, monkeypatch):
    def stored(catalog):
        ingest_source(Source(path=tmp_path / "in"), Workspace(Root(str(tmp_path / catalog))))
        return sorted(path.read_bytes() for path in tmp_path.glob(f"{catalog}/work/*/*/block-*"))

    for month in range(4):
        write(tmp_path / "in", month, month * MONTH, MONTH, faults=month % 2)
    quick = stored("quick")
    monkeypatch.setattr(assemble, "only_copies", lambda inputs: False)
    assert quick and quick == stored("full")


def test_a_corrected_old_value_is_noticed_and_the_earlier_archive_stays(updated, fetched):
    path = write(updated.files, "10", 10 * MONTH, 12 * MONTH)
    before = updated.ingest()
    held = content(updated.open(before))
    corrected = xr.load_dataset(path)
    corrected.swh[8, 1, 1] += 0.01
    save(corrected, path)
    after = updated.ingest()
    assert fetched == ["10.nc", "10.nc"]
    assert "at 2001-03-18 00:00" in after.revised.replace("T", " ")
    assert updated.open(after).store_times[0].size == 1
    assert content(updated.open(before)) == held
    updated.assert_as_first_ingest()


def test_another_depth_stores_no_series_again(updated, fetched):
    for depth in (50, 60):
        update = updated.ingest(depth=depth)
    assert not fetched
    assert [time.size for time in updated.open(update).store_times] == [0, 10 * MONTH]
    assert site_series(updated.root.at(update.path), 3).depth == 60
    updated.assert_as_first_ingest(depth=60)


@pytest.mark.parametrize("seed", range(3))
def test_any_history_of_files_ends_as_a_first_ingest(updated, fetched, seed):
    """Files come, overlap, outrank, change and go. What one hid must come back without it."""
    rng, end = np.random.default_rng(seed), 10 * MONTH
    shared = 0
    for turn in range(7):
        others = sorted(updated.files.glob("*.nc"))
        others.remove(updated.files / "00.nc")
        if others and rng.random() < 0.25:
            others[rng.integers(len(others))].unlink()
            written = []
        else:
            first = int(rng.choice([end, end - 5, rng.integers(end)]))
            name = rng.choice([f"0-{turn}", f"1{turn}", *(each.stem for each in others)])
            mode = rng.choice(["D", "R"], p=[0.7, 0.3])
            path = write(updated.files, name, first, MONTH, turn + 1, True, data_mode=mode)
            written, end = [path.name], max(end, first + MONTH)
        fetched.clear()
        shared += len(updated.ingest().stores) > 1
        assert fetched == written
        updated.assert_as_first_ingest()
    assert shared and not updated.said


@pytest.mark.parametrize("damage", ["chunk lost", "chunk spoilt", "residuals lost", "work lost"])
def test_damage_to_what_an_update_starts_from_has_all_read_again(updated, fetched, damage):
    first, root = updated.archives[0], updated.root
    chunk = f"{first.path}/hs/c.1.0"
    if damage == "chunk lost":
        root.remove(chunk)
    elif damage == "chunk spoilt":
        root.write(chunk, root.read(chunk)[:-200] + bytes(200))
    else:
        root.remove("work" if damage == "work lost" else f"{first.work[-1]}/block-0-6")
    write(updated.files, "10", 10 * MONTH, MONTH)
    update = updated.ingest()
    assert sorted(fetched) == ["00.nc", "10.nc"]
    is_sound = damage == "work lost"
    assert (first.path in update.stores, not updated.said) == (is_sound, is_sound)
    updated.assert_as_first_ingest()


def test_an_update_whose_shared_store_is_gone_is_written_anew(updated):
    write(updated.files, "10", 10 * MONTH, MONTH)
    update = updated.ingest()
    shutil.rmtree(updated.root.at(update.stores[-1]))
    assert updated.ingest().path != update.path
    updated.assert_as_first_ingest()


def test_a_new_site_has_the_archive_written_whole(updated):
    path = write(updated.files, "10", 10 * MONTH, MONTH)
    thawed = xr.load_dataset(path)
    thawed.swh[:, 0, 0] = thawed.swh[:, 0, 1]
    save(thawed, path)
    assert len(updated.ingest().stores) == 1
    updated.assert_as_first_ingest()


@pytest.mark.parametrize("blocks_done", range(4))
@pytest.mark.parametrize("keeps_earlier", [True, False])
def test_an_update_that_is_cut_short_can_be_finished_either_way(
    updated, blocks_done, keeps_earlier
):
    """A revision takes two passes of two blocks. The next try may have to write it whole."""
    write(updated.files, "0-late", 9 * MONTH, 2 * MONTH, seed=1)
    allowed = iter(range(blocks_done))

    def cut_short(function, items):
        if getattr(function, "func", None) is not assemble.write_block:
            return map_here(function, items)
        return [(next(allowed), function(item))[1] for item in items]

    with pytest.raises(StopIteration):
        updated.ingest(cut_short)
    if not keeps_earlier:
        updated.archives.clear()
    update = updated.ingest()
    assert len(update.stores) == 1 + keeps_earlier
    assert ("update" in updated.root.names(update.path)) == keeps_earlier
    updated.assert_as_first_ingest()


def test_a_thousand_updates_leave_few_stores_and_write_each_time_a_few_times():
    times, written = [np.arange(2000)], 0
    for end in range(2001, 3001):
        earlier = sharing.Earlier("", [""] * len(times), times, 0)
        update = sharing.plan_update(np.arange(end), earlier, np.zeros(end, bool))
        times = [np.flatnonzero(update.written), *times[len(times) - len(update.shared) :]]
        written += times[0].size
        assert len(times) <= 12
    assert written < 10 * 1000
