"""All that each source file gave, kept in work files so that the file is never read again.

A source file has a folder in the cache, with the index of its series and a short summary that is
written last. The series themselves wait in a folder of rows only until an archive holds them.
"""

import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from stormcrest.catalog import layout, work_files
from stormcrest.catalog.layout import Root, digest
from stormcrest.core import quality
from stormcrest.core.constants import Array
from stormcrest.core.series import Series
from stormcrest.core.tags import stored_as
from stormcrest.sources import layouts, reading
from stormcrest.sources.checks.as_read import check_meaning
from stormcrest.sources.files import ListedFile
from stormcrest.sources.intake import admit
from stormcrest.sources.merging import passes
from stormcrest.sources.merging.regroup import regroup
from stormcrest.sources.merging.stored_series import SeriesEntry, store_series
from stormcrest.sources.ndbc.keys import NdbcKeys
from stormcrest.sources.readers.base import NotOfWaves, Track
from stormcrest.sources.source import Place, Source, SourceUnreachable

# Raise it when a reader would give another result for the same file.
VERSION = 4

FOLDER, _ROWS = f"{layout.WORK}/ingest", f"{layout.WORK}/rows"
PASSED_OVER = "This file was passed over: "
_INDEX, _SUMMARY = "index", "summary"
_SET_UNITS = 'Give its true unit, as in hs_units = "cm", or name another in hs_variable.'

# Keys that only say which files there are, or that take effect after the files are read.
_NOT_FOR_READING = {"path", "entry", "storage_options", "depth", "bathymetry", "quality_control"}
_NOT_FOR_READING |= set(NdbcKeys.model_fields)


@stored_as("cached-file")
@dataclass(frozen=True)
class CachedFile:
    """The summary of a source file that has been read."""

    folder: str  # in the cache, relative to the catalog
    size: int  # bytes
    sha256: str
    counts: dict[str, int]  # of the records that were dropped, by cause
    notes: list[str]
    formats: list[str]  # as `readers.keys` names them
    layouts: list[layouts.Layout]


def find_cached(root: Root, source: Source, file: ListedFile) -> CachedFile | None:
    """An earlier reading of the file as it is now, with the same settings."""
    if file.fingerprint is None:
        return None
    return work_files.finished_value(root, f"{_folder_of(file, source)}/{_SUMMARY}")


def cache_file(root: Root, source: Source, file: ListedFile) -> CachedFile:
    """Read one source file into the cache. One of its series is in memory at a time."""
    folder = _folder_of(file, source)
    root.remove(f"{folder}/{_SUMMARY}")
    counts: Counter[str] = Counter()
    notes: list[str] = []
    formats: set[str] = set()
    entries: list[SeriesEntry] = []
    track_samples: list[Array] = []
    usages: list[layouts.Layout] = []
    unit_remedy = None if source.hs_units else _SET_UNITS
    with tempfile.TemporaryDirectory(prefix="stormcrest-") as name:
        scratch = Path(name)
        opened, sha256 = reading.open_file(file, source, scratch)
        found = reading.contents(opened, source, scratch, notes, formats, own_units=file.own_units)
        for item in regroup(_unless_unrelated(found, formats, notes), scratch):
            if isinstance(item, Track):
                track_samples.append(passes.samples_near(item, source, file.label))
                notes += item.notes
                usages.append(item.usage)
                continue
            item = check_meaning(item, file.label, unit_remedy)
            notes += item.notes
            usages.append(item.usage)
            if not item.values:
                continue
            series = admit(_at_place(item, file.place), source)
            counts["repeated"] += int(series.repeated)
            if len(series.stations) == 1 and "hs" in series.values and not series.gridded:
                series = _times_with_hs(series, counts)
            entry = store_series(root, f"{rows_folder(folder)}/series-{len(entries)}", series)
            content = digest(_how_read(file, source), file.name, sha256, len(entries))
            entries.append(replace(entry, content=content))
            del item, series  # before the next is read

    work_files.write_value(root, f"{folder}/{_INDEX}", (entries, track_samples))
    distinct_notes = list(dict.fromkeys(notes))
    cached = CachedFile(
        folder,
        opened.size,
        sha256,
        dict(counts),
        distinct_notes,
        sorted(formats),
        layouts.distinct(usages),
    )
    work_files.write_value(root, f"{folder}/{_SUMMARY}", cached)
    return cached


def _unless_unrelated(
    items: Iterator[Series | Track], formats: set[str], notes: list[str]
) -> Iterator[Series | Track]:
    """What a file holds. One of wind or rain gives only a note, and counts as of no format."""
    try:
        yield from items
    except NotOfWaves as refusal:
        formats.clear()
        notes[:] = [f"{PASSED_OVER}{refusal}"]


def restore_index(root: Root, source: Source, pair: tuple[ListedFile, CachedFile]) -> None:
    """Read a cached file again if its index has been lost."""
    if not work_files.finished_value(root, f"{pair[1].folder}/{_INDEX}"):
        read_again(root, source, pair)


def read_again(root: Root, source: Source, pair: tuple[ListedFile, CachedFile]) -> None:
    """Remake the work files of a cached file, whose checksum has already named an archive."""
    file, cached = pair
    if cache_file(root, source, file).sha256 != cached.sha256:
        raise SourceUnreachable(f"{file.label} changed while it was being read. Run again.")


def rows_folder(folder: str) -> str:
    """Where the series lie of the file that has this folder in the cache."""
    return f"{_ROWS}/{folder.rpartition('/')[2]}"


def drop_rows(root: Root, folders: Iterable[str]) -> None:
    """Delete the series of the files that have these folders, as an archive now holds them."""
    waiting = {f"{_ROWS}/{name}" for name in root.names(_ROWS)}
    for path in waiting.intersection(map(rows_folder, folders)):
        root.remove(path)


def read_index(root: Root, cached: CachedFile) -> tuple[list[SeriesEntry], list[Array]]:
    """The entries of a file's series, and its altimeter measurements as `passes.SAMPLE`."""
    entries, track_samples = work_files.read_value(root, f"{cached.folder}/{_INDEX}")
    return entries, [samples.view(passes.SAMPLE) for samples in track_samples]


def reading_settings(source: Source) -> dict[str, Any]:
    """The keys that decide what a file gives. Sources that agree in them share the cache."""
    return source.model_dump(mode="json", exclude=_NOT_FOR_READING, exclude_defaults=True)


def _how_read(file: ListedFile, source: Source) -> tuple[Any, ...]:
    # With the format in the key, a release that shares the catalog never meets these work files.
    place = file.place and file.place.model_dump()
    return VERSION, work_files.FORMAT, place, file.own_units, reading_settings(source)


def _folder_of(file: ListedFile, source: Source) -> str:
    return f"{FOLDER}/{digest(_how_read(file, source), file.label, file.fingerprint)}"


def _at_place(series: Series, place: Place | None) -> Series:
    """A lone station's series, with what is known of the station from outside its file."""
    if place is None or len(series.stations) != 1:
        return series
    known = {key: value for key, value in place.model_dump().items() if value is not None}
    if "site" in known:
        known["name"] = known.pop("site")
    return replace(series, stations=(replace(series.stations[0], **known),))


def _times_with_hs(series: Series, counts: Counter[str]) -> Series:
    """A buoy's records that have Hs, with the rest counted. Five in six may be only weather."""
    hs = series.array("hs")[0]
    measured, zero = quality.is_measured(hs), np.abs(hs) < quality.MIN_HS
    counts["zeros"] += int(zero.sum())
    counts["missing"] += int((~measured & ~zero).sum())
    return series.at_times(measured)
