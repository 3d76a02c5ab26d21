"""Sort files into the sources of a study, by what they hold and where."""

import re
import tempfile
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from itertools import product, takewhile
from pathlib import Path
from typing import Literal

import numpy as np

from stormcrest.core import geography
from stormcrest.core.errors import InputError
from stormcrest.core.series import Series, Station
from stormcrest.sources import files, reading
from stormcrest.sources.merging.site_table import SAME_SITE_KM
from stormcrest.sources.readers import keys
from stormcrest.sources.readers.base import NoWaveHeight, Track
from stormcrest.sources.source import Source

Kind = Literal["tracks", "grid", "stations", "series"]

_TRACK_SAMPLES = 2_000  # kept of each file, to suggest a point


@dataclass
class Group:
    """Files that make one source."""

    kind: Kind
    files: list[files.ListedFile]
    stations: list[Station] = field(default_factory=list)  # of a grid, only the first few
    spans: list[tuple[int, int]] = field(default_factory=list)  # first and last second of each file
    samples: list[tuple[float, float]] = field(default_factory=list)  # positions along tracks
    has_hs: bool = True
    joined_by_name: bool = False  # whether only their names say that the files are of one site
    formats: set[str] = field(default_factory=set)

    @property
    def names(self) -> list[str]:
        return sorted({station.name for station in self.stations if station.name})

    @property
    def stem(self) -> str:
        """What the files' names share, without a date at its end."""
        stems = [file.name.partition(".")[0] for file in self.files]
        shared = shared_start(stems)
        ending = r"[\W_]*\d*$" if len(set(stems)) > 1 else r"[\W_]+$"
        return re.sub(ending, "", shared) or stems[0]

    def can_use(self, key: str, beside: list[Group]) -> bool:
        """Whether a key given for all groups is for this one."""
        formats = {name for group in beside for name in group.formats}
        return keys.is_meant_for(key, self.formats, formats)

    def busiest_point(self) -> tuple[float, float]:
        """The middle of the half-degree cell with the most altimeter measurements."""
        samples = np.array(self.samples)
        _, cell, counts = np.unique(samples // 0.5, axis=0, return_inverse=True, return_counts=True)
        within = samples[cell.ravel() == counts.argmax()]
        lat, lon = within[np.abs(within - np.median(within, axis=0)).sum(axis=1).argmin()]
        return round(float(lat), 2), round(float(lon), 2)


def survey(source: Source, on_note: Callable[[str], object]) -> list[Group]:
    """The source's files in groups. One without waves is left out, and `on_note` is told."""
    groups: list[Group] = []
    refusals = []
    for file in files.list_files(source.path, source):
        try:
            group = _group_of_file(file, source)
        except NoWaveHeight as refusal:
            refusals.append(refusal)
            continue
        # A file of two stations can join two groups.
        for other in [other for other in groups if _belong_together(other, group)]:
            groups.remove(other)
            group = _joined(other, group)
        groups.append(group)
    for group in [group for group in groups if not group.has_hs]:
        groups.remove(group)
        refusals += [NoWaveHeight(f"{file.label} has no usable Hs.") for file in group.files]
    if not groups:
        raise InputError(str(refusals[0]))
    formats = {name for group in groups for name in group.formats}
    keys.require_usable(source, formats, "these files")
    for reason in refusals:
        on_note(f"Left out: {reason}")
    return sorted(groups, key=lambda group: min(file.url for file in group.files))


def shared_start(texts: list[str]) -> str:
    """The longest text with which all of them start."""
    letters = takewhile(lambda each: len(set(each)) == 1, zip(*texts, strict=False))
    return "".join(each[0] for each in letters)


def _group_of_file(file: files.ListedFile, source: Source) -> Group:
    """Read a file just far enough to describe it, as a group of its own."""
    group = Group("series", [file], has_hs=False)
    with tempfile.TemporaryDirectory(prefix="stormcrest-") as scratch:
        opened, _ = reading.open_file(file, source, Path(scratch))
        contents = reading.contents(opened, source, Path(scratch), [], group.formats)
        with closing(contents):  # a grid is left part-read
            times = _add_contents(group, contents)
    if times:
        group.spans.append((min(times), max(times)))
    if group.kind == "series" and (
        group.names or len({_position_text(s) for s in group.stations}) > 1
    ):
        group.kind = "stations"
    return group


def _add_contents(group: Group, contents: Iterator[Series | Track]) -> list[int]:
    """Add what a file holds to its group. Returns the first and last time of each part."""
    times = []
    for item in contents:
        if item.time.size:
            times += [int(item.time.min()), int(item.time.max())]
        if isinstance(item, Track):
            _add_track(group, item)
            continue
        group.has_hs |= _has_hs(item)
        if item.gridded:  # its first part tells a grid from others, however large it is
            group.kind, group.stations = "grid", list(item.stations[:2])
            break
        group.stations += item.stations
    return times


def _add_track(group: Group, track: Track) -> None:
    """Keep the positions of an even sample of the track's good measurements."""
    good = np.flatnonzero((track.reason == 0) & (track.hs > 0) & ~np.isnan(track.lat + track.lon))
    good = good[:: good.size // _TRACK_SAMPLES + 1]
    group.kind = "tracks"
    group.has_hs |= bool(good.size)
    group.samples += zip(track.lat[good], geography.wrap(track.lon[good]), strict=True)


def _has_hs(series: Series) -> bool:
    """Whether there is any good Hs. A grid's first part may be all land, so it need have none."""
    if "hs" not in series.values:
        return False
    if series.gridded:
        return True
    usable = series.array("hs") > 0
    if series.flagged is not None:
        usable = usable & (series.flagged == 0)
    return bool(usable.any())


def _position_text(station: Station) -> str:
    return f"{station.lat:.3f} {station.lon % 360:.3f}"


def _belong_together(one: Group, other: Group) -> bool:
    """Whether two groups are one source: the same stations, the same grid or the same site."""
    if one.kind != other.kind:
        return False
    if one.kind == "tracks":
        return True
    if one.names or other.names:
        return bool({*map(str.casefold, one.names)} & {*map(str.casefold, other.names)})
    if one.kind != "series":
        return [*map(_position_text, one.stations[:2])] == [
            *map(_position_text, other.stations[:2])
        ]
    if not (one.stations and other.stations):
        return False
    a, b = one.stations[0], other.stations[0]
    alike, in_turn = _named_alike(one.files[0], other.files[0]), _follow_in_time(one, other)
    if np.isnan(a.lat) and np.isnan(b.lat):
        return alike and in_turn
    # A buoy and a hindcast of the same place and years are two sources.
    is_near = geography.distance_km(np.array(a.lat), np.array(a.lon), b.lat, b.lon) <= SAME_SITE_KM
    return bool(is_near) and (alike or in_turn or not (one.has_hs and other.has_hs))


def _named_alike(one: files.ListedFile, other: files.ListedFile) -> bool:
    """In one folder, with names that differ only in digits or by a short ending."""
    a, b = (re.sub(r"[\W\d_]", "", file.name.partition(".")[0]).casefold() for file in (one, other))
    same_folder = one.url.rpartition("/")[0] == other.url.rpartition("/")[0]
    short, long = sorted((a, b), key=len)
    adds_an_ending = bool(short) and long.startswith(short) and len(long) - len(short) <= 3
    return same_folder and (a == b or adds_an_ending)


def _follow_in_time(one: Group, other: Group) -> bool:
    """Whether the files overlap by little, as those of one record do and those of two do not."""
    return all(
        min(a[1], b[1]) - max(a[0], b[0]) < 0.1 * min(a[1] - a[0], b[1] - b[0])
        for a, b in product(one.spans, other.spans)
    )


def _joined(one: Group, other: Group) -> Group:
    return Group(
        kind=one.kind,
        files=one.files + other.files,
        stations=one.stations if one.kind == "grid" else one.stations + other.stations,
        spans=one.spans + other.spans,
        samples=one.samples + other.samples,
        has_hs=one.has_hs or other.has_hs,
        joined_by_name=one.kind == "series" and bool(np.isnan(one.stations[0].lat)),
        formats=one.formats | other.formats,
    )
