"""Merge the slabs of all files into the series of a few sites, and check them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from stormcrest.core import quality
from stormcrest.core.constants import Array
from stormcrest.core.site import PERIOD_PREFERENCE, preferred_period
from stormcrest.sources.merging.slabs import REASON, Column

# Products stamp one record at its start, middle or end, so within this they are the same record.
SAME_RECORD_SECONDS = 1800


@dataclass(frozen=True)
class Part:
    """The rows that one slab has for the sites of a chunk."""

    columns: tuple[Column, ...]
    rows: Array
    sites: Array | slice  # where they go in the chunk
    steps: Array | slice  # and on the archive's time axis
    rank: int
    overlaps: bool  # whether an earlier part may have values for the same sites and times


@dataclass
class Chunk:
    """Series on (site, time), and what was found in making them."""

    values: dict[str, Array]
    reason: Array | None = None
    counts: Counter[str] = field(default_factory=Counter)

    def reasons(self) -> Array:
        if self.reason is None:
            self.reason = np.zeros(self.values["hs"].shape, np.uint8)
        return self.reason


@dataclass(frozen=True)
class Findings:
    """What quality control made of one site."""

    samples: int
    period_kind: int
    rejections: int
    large_rejections: int
    largest: list[tuple[int, float, int]]  # time, Hs and reason of the first few of those


def merge(parts: Sequence[Part], time: Array, values: dict[str, Array]) -> Chunk:
    """Fill `values`, which start as NaN, from parts in order of preference."""
    chunk = Chunk(values)
    better: Array | None = None
    for at, part in enumerate(parts):
        if at and part.rank != parts[at - 1].rank:
            better = _near_a_value(time, values["hs"])
        if better is not None or (part.overlaps and _meets_values(chunk, part)):
            _fill_gaps(chunk, part, better)
        else:
            _place(chunk, part)
    return chunk


def check(chunk: Chunk, time: Array, sites: int, *, neighbours: bool) -> list[Findings]:
    """Run quality control on the first `sites` rows, moving rejected Hs to `hs_rejected`."""
    for name, values in chunk.values.items():
        if name == "direction":
            quality.tidy_direction(values)
        elif name != "hs":
            quality.tidy_period(values)
    return [_check_site(chunk, time, row, neighbours) for row in range(sites)]


def _where(part: Part) -> tuple[Array | slice, Array | slice]:
    if isinstance(part.sites, slice) or isinstance(part.steps, slice):
        return part.sites, part.steps
    return part.sites[:, None], part.steps


def _meets_values(chunk: Chunk, part: Part) -> bool:
    """Files that are out of order, or that interleave, still take the quick path."""
    targets = (chunk.values[column.name] for column in part.columns if column.name != REASON)
    return not all(np.isnan(values[_where(part)]).all() for values in targets)


def _place(chunk: Chunk, part: Part) -> None:
    where = _where(part)
    is_view = all(isinstance(axis, slice) for axis in where)
    for column in part.columns:
        raw = part.rows[column.name]
        if column.name == REASON:
            chunk.reasons()[where] = raw
        elif is_view:
            column.packed(raw).unpack(out=chunk.values[column.name][where])
        else:
            chunk.values[column.name][where] = column.packed(raw).unpack()
        if column.name == "hs":
            chunk.counts["read"] += raw.size


def _fill_gaps(chunk: Chunk, part: Part, better: Array | None) -> None:
    """Take a part's values only where those before it left none, or only a bad one."""
    where = _where(part)
    new = {column.name: column.packed(part.rows[column.name]).unpack() for column in part.columns}
    reason = new.pop(REASON, np.zeros(1)).astype(np.uint8)
    take: Array | bool = False
    same_record: Array | bool = True
    if (hs := new.pop("hs", None)) is not None:
        old, old_reason = chunk.values["hs"][where], chunk.reasons()[where]
        had, has = _is_value(old), _is_value(hs)
        was_bad = (old_reason > 0) | (old > quality.MAX_HS)
        take = has & (~had | (was_bad & (reason == 0) & (hs <= quality.MAX_HS)))
        if better is not None:
            take &= ~better[where]
        differs = has & had & ~take & ~was_bad & (np.abs(old - hs) > quality.CONFLICT_METRES)
        chunk.counts["read"] += hs.size
        chunk.counts["repeated"] += int((has & (had | ~take)).sum())
        if better is None:  # data of a lower rank is expected to differ
            chunk.counts["conflicting"] += int((differs & (reason == 0)).sum())
        same_record = had & ~differs
        chunk.values["hs"][where] = np.where(take | (np.isnan(old) & ~has), hs, old)
        chunk.reasons()[where] = np.where(take, reason, old_reason)
    for name, values in new.items():
        old = chunk.values[name][where]
        fits = (take & ~np.isnan(values)) | (same_record & np.isnan(old))
        chunk.values[name][where] = np.where(fits, values, old)


def _is_value(hs: Array) -> Array:
    return ~np.isnan(hs) & ~quality.is_placeholder(hs)


def _near_a_value(time: Array, hs: Array) -> Array:
    """Where each site already has a record, good or flagged, at about that time."""
    so_far = np.pad(np.cumsum(_is_value(hs), axis=1, dtype=np.int32), ((0, 0), (1, 0)))
    first = np.searchsorted(time, time - SAME_RECORD_SECONDS, side="left")
    last = np.searchsorted(time, time + SAME_RECORD_SECONDS, side="right")
    return so_far[:, last] > so_far[:, first]


def _check_site(chunk: Chunk, time: Array, row: int, neighbours: bool) -> Findings:
    hs = chunk.values["hs"][row]
    flagged = np.empty(0, np.intp)
    if chunk.reason is not None:
        chunk.reason[row, ~_is_value(hs)] = 0
        flagged = np.flatnonzero(chunk.reason[row])
    flagged_hs = hs[flagged]
    hs[flagged] = np.nan

    clean, index, reason = quality.screen(time, hs, neighbours=neighbours)
    rejected = np.concatenate([flagged_hs, hs[index]])
    if clean is not hs:
        chunk.counts["zeros"] += int(np.count_nonzero(np.abs(hs) < quality.MIN_HS))
        hs[:] = clean
    largest, large = [], np.empty(0, np.intp)
    if rejected.size:
        chunk.reasons()[row, index] = reason
        index = np.concatenate([flagged, index])
        if "hs_rejected" not in chunk.values:
            chunk.values["hs_rejected"] = np.full_like(chunk.values["hs"], np.nan)
        chunk.values["hs_rejected"][row, index] = rejected
        large = np.flatnonzero(quality.large_rejections(hs, rejected))
        for at in large[np.argsort(-rejected[large], kind="stable")][:3]:
            step = index[at]
            largest.append((int(time[step]), float(rejected[at]), int(chunk.reasons()[row, step])))

    present = hs == hs
    filled = {
        kind: int(np.count_nonzero(present & (chunk.values[kind][row] > 0)))
        for kind in PERIOD_PREFERENCE
        if kind in chunk.values
    }
    samples = int(np.count_nonzero(present))
    return Findings(samples, preferred_period(filled), rejected.size, large.size, largest)
