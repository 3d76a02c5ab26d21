"""The plan of an archive: its time axis, and where in it each stored series goes."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from hashlib import sha256

import numpy as np

from stormcrest.catalog.layout import digest
from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError
from stormcrest.core.flags import BITS
from stormcrest.core.series import VARIABLES, Rank, as_slice, union_of
from stormcrest.core.tags import stored_as
from stormcrest.sources import limits
from stormcrest.sources.merging.site_table import SiteTable
from stormcrest.sources.merging.stored_series import Encoding, SeriesEntry

# The share of a site's records from which a flag of their files is the site's.
FLAGGED_SHARE = 0.05


@stored_as("series-placement")
@dataclass(frozen=True)
class Placement:
    """Where one stored series lies, and the archive's sites and times that it gives."""

    path: str
    encodings: tuple[Encoding, ...]
    rank: int
    steps: Array | slice  # on the archive's time axis
    first_site: int
    rows: Array  # from `first_site` on, each site's row in the work file, or -1
    overlaps: bool  # whether an earlier placement may have values for the same sites and times
    key: str  # the same wherever the same values go to the same sites; "" for altimeter passes
    archived: bool = False  # whether an earlier archive gives the series, and not its work file

    def rows_of(self, sites: slice) -> tuple[Array, Array]:
        """Which of the sites the series has, counted from the first of them, and their rows."""
        start = max(sites.start - self.first_site, 0)
        rows = self.rows[start : max(sites.stop - self.first_site, 0)]
        present = np.flatnonzero(rows >= 0)
        return present + (start + self.first_site - sites.start), rows[present]


@stored_as("archive-plan")
@dataclass(frozen=True)
class ArchivePlan:
    """All that a worker needs to write any block of an archive."""

    time: Array  # (time,) seconds since 1970
    variables: list[str]
    placements: list[Placement]  # in order of preference

    def with_archived(self, keys: set[str]) -> ArchivePlan:
        """The plan in which an earlier archive gives the placements that have these keys."""
        placements = [replace(each, archived=each.key in keys) for each in self.placements]
        return replace(self, placements=placements)


def make_plan(entries: Sequence[SeriesEntry], table: SiteTable, label: str) -> ArchivePlan:
    """Place each stored series that has a value at one of the table's sites."""
    used = _with_rows_of_sites(entries, table)
    # Series of only periods come last, so that they find the Hs that they go with.
    used.sort(key=lambda each: (not each[0].has_hs, each[0].rank))
    time = _time_axis([entry for entry, _, _ in used], label)

    placements = []
    last_step = np.full(len(table.names), -1)  # that each site has been given so far
    for entry, first_site, rows in used:
        steps = np.searchsorted(time, entry.time)
        sites = first_site + np.flatnonzero(rows >= 0)
        overlaps = bool((last_step[sites] >= steps[0]).any())
        last_step[sites] = np.maximum(last_step[sites], steps[-1])
        when = as_slice(steps.astype(np.int32))
        key = entry.content and digest(entry.content, first_site, sha256(rows.data).hexdigest())
        placements.append(
            Placement(
                entry.path, entry.encodings, entry.rank, when, first_site, rows, overlaps, key
            )
        )
    present = {encoding.name for each in placements for encoding in each.encodings}
    return ArchivePlan(time, [name for name in VARIABLES if name in present], placements)


def stated_flags(entries: Sequence[SeriesEntry], table: SiteTable) -> Array:
    """For each site, the mask of the flags that reading gave to a good share of its records.

    Only its best rank counts, as the others just fill gaps.
    """
    masks = np.zeros(len(table.names), np.int64)
    if not any(entry.flags for entry in entries):
        return masks
    best_rank = np.full(masks.size, max(Rank))
    records: dict[str | None, Array] = defaultdict(lambda: np.zeros(masks.size, np.int64))
    used = [each for each in _with_rows_of_sites(entries, table) if each[0].has_hs]
    for entry, first_site, rows in sorted(used, key=lambda each: each[0].rank):
        sites = first_site + np.flatnonzero(rows >= 0)
        sites = sites[best_rank[sites] >= entry.rank]
        best_rank[sites] = entry.rank
        for flag in (None, *entry.flags):
            records[flag][sites] += entry.time.size
    # Daily means have few records for the time that they cover.
    for flag in filter(None, list(records)):
        share = 0 if flag == "averaged" else FLAGGED_SHARE
        masks[records[flag] > share * records[None]] |= BITS[flag]
    return masks


def _with_rows_of_sites(
    entries: Sequence[SeriesEntry], table: SiteTable
) -> list[tuple[SeriesEntry, int, Array]]:
    """The entries that have some of the sites, each with the result of `_rows_of_sites`."""
    # A hindcast's files have the same points. They share one array, in memory and in the plan.
    known: dict[tuple[int, bytes], tuple[int, Array]] = {}
    used = []
    for entry, stations in zip(entries, table.stations_of_entry, strict=True):
        key = id(stations), entry.wet.tobytes()
        if key not in known:
            known[key] = _rows_of_sites(stations[entry.wet], table.station)
        first_site, rows = known[key]
        if rows.size:
            used.append((entry, first_site, rows))
    return used


def _rows_of_sites(station_of_row: Array, station_of_site: Array) -> tuple[int, Array]:
    """The first site that a stored series has, and the row of each from there to its last.

    A point that a file holds twice, as at 0° and 360°, takes its first row.
    """
    size = max(station_of_row.max(initial=0), station_of_site.max()) + 1
    row_of_station = np.full(size, -1, np.int32)
    stations, first = np.unique(station_of_row, return_index=True)
    row_of_station[stations] = first
    rows = row_of_station[station_of_site]
    if not (present := np.flatnonzero(rows >= 0)).size:
        return 0, np.empty(0, np.int32)
    return int(present[0]), rows[present[0] : present[-1] + 1].copy()


def _time_axis(entries: Sequence[SeriesEntry], label: str) -> Array:
    """Every time that any of the series has, rising."""
    axes = {entry.time.tobytes(): entry.time for entry in entries}
    time = union_of(axes.values())
    if time.size > limits.TIME_STEPS:
        raise InputError(
            f"{label} has {time.size:,} distinct times, and the limit is {limits.TIME_STEPS:,}. "
            "Split it into several sources, or set start and end."
        )
    return time
