"""All that each source file gave, kept in work files so that the file is never read again.

A source file has a folder in the cache. It holds the file's series, their index, and a short
summary that is written last.
"""

import tempfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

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
from stormcrest.sources.source import Place, Source

# Raise it when a reader would give another result for the same file.
VERSION = 3

FOLDER = f"{layout.WORK}/ingest"
PASSED_OVER = "This file was passed over: "
_INDEX, _SUMMARY = "index", "summary"
_SET_UNITS = 'Give its true unit, as in hs_units = "cm", or name another in hs_variable.'

# Keys that only say which files there are, or that take effect after the files are read.
_NOT_FOR_READING = {"path", "storage_options", "depth", "bathymetry", "quality_control"}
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
            entries.append(store_series(root, f"{folder}/series-{len(entries)}", series))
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


def restore(root: Root, source: Source, pair: tuple[ListedFile, CachedFile]) -> CachedFile:
    """Read a cached file again if any of its work files has been lost."""
    file, cached = pair
    if index := work_files.finished_value(root, f"{cached.folder}/{_INDEX}"):
        entries, _ = index
        present = {f"{cached.folder}/{name}" for name in root.names(cached.folder)}
        if all(entry.path in present for entry in entries if entry.wet.any()):
            return cached
    return cache_file(root, source, file)


def read_index(root: Root, cached: CachedFile) -> tuple[list[SeriesEntry], list[Array]]:
    """The entries of a file's series, and its altimeter measurements as `passes.SAMPLE`."""
    entries, track_samples = work_files.read_value(root, f"{cached.folder}/{_INDEX}")
    return entries, [samples.view(passes.SAMPLE) for samples in track_samples]


def _folder_of(file: ListedFile, source: Source) -> str:
    # With the format in the key, a release that shares the catalog never meets these work files.
    versions = VERSION, work_files.FORMAT
    settings = source.model_dump(mode="json", exclude=_NOT_FOR_READING, exclude_defaults=True)
    place = file.place and file.place.model_dump()
    key = digest(versions, file.label, file.fingerprint, place, file.own_units, settings)
    return f"{FOLDER}/{key}"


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
