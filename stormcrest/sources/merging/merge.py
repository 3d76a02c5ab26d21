"""Merge the series of many files into one, for a few sites.

The first good value of each site and time is kept. A series of a worse rank only fills the gaps.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from stormcrest.core import quality
from stormcrest.core.constants import Array
from stormcrest.core.series import REASON, Series

# Products stamp one record at its start, middle or end, so within this they are the same record.
SAME_RECORD_SECONDS = 1800


@dataclass(frozen=True)
class Target:
    """Where a series goes in the merged one."""

    sites: Array | slice
    steps: Array | slice
    overlaps: bool  # whether an earlier series may have values there

    @property
    def index(self) -> tuple[Array | slice, Array | slice]:
        """Into an array on (site, time)."""
        if isinstance(self.sites, slice) or isinstance(self.steps, slice):
            return self.sites, self.steps
        return self.sites[:, None], self.steps


def merge(
    inputs: Iterable[tuple[Series, Target]], time: Array, out: Mapping[str, Array]
) -> tuple[Series, Counter[str]]:
    """The merged series, and how many values of Hs were `read`, `repeated` and `conflicting`.

    `inputs` are in order of preference. `out` has a float32 array on (site, time) for each
    variable, which is overwritten and becomes part of the result.
    """
    merged = dict(out)
    for values in merged.values():
        values.fill(np.nan)
    counts: Counter[str] = Counter()
    rank = None
    covered: Array | None = None  # where series of a better rank have a record
    for series, target in inputs:
        if rank is not None and series.rank != rank:
            covered = _near_a_record(time, merged["hs"])
        rank = series.rank
        if "hs" in series.values:
            counts["read"] += series.packed("hs").raw.size
        if covered is not None or (target.overlaps and _meets_values(merged, series, target)):
            _fill_gaps(merged, series, target, covered, counts)
        else:
            _copy_in(merged, series, target)
    return Series(time, merged, stations=()), counts


def only_copies(inputs: Sequence[tuple[Series, Target]]) -> bool:
    """Whether `merge` is sure to take every value of these series as it is."""
    ranks = {series.rank for series, _ in inputs}
    return len(ranks) <= 1 and not any(target.overlaps for _, target in inputs)


def _reasons(merged: dict[str, Array]) -> Array:
    """The merged reasons for rejection. Most sources have none, so they are made on demand."""
    if REASON not in merged:
        merged[REASON] = np.zeros(merged["hs"].shape, np.uint8)
    return merged[REASON]


def _meets_values(merged: dict[str, Array], series: Series, target: Target) -> bool:
    """Whether the target holds any value yet. Files that only interleave can just be copied."""
    names = (name for name in series.values if name != REASON)
    return not all(np.isnan(merged[name][target.index]).all() for name in names)


def _copy_in(merged: dict[str, Array], series: Series, target: Target) -> None:
    """Unpack a series into an empty target."""
    where = target.index
    is_view = all(isinstance(axis, slice) for axis in where)
    for name in series.values:
        packed = series.packed(name)
        if name == REASON:
            _reasons(merged)[where] = packed.raw
        elif is_view:
            packed.unpack(out=merged[name][where])
        else:
            merged[name][where] = packed.unpack()


def _fill_gaps(
    merged: dict[str, Array],
    series: Series,
    target: Target,
    covered: Array | None,
    counts: Counter[str],
) -> None:
    """Take a series' values only where those before it left none, or only a bad one."""
    taken: Array | bool = False
    same_record: Array | bool = True
    if "hs" in series.values:
        taken, same_record = _fill_hs(merged, series, target, covered, counts)

    # A period or direction goes with its Hs, or completes another copy of the same record.
    for name in series.values.keys() - {"hs", REASON}:
        old, new = merged[name][target.index], series.array(name)
        use_new = (taken & ~np.isnan(new)) | (same_record & np.isnan(old))
        merged[name][target.index] = np.where(use_new, new, old)


def _fill_hs(
    merged: dict[str, Array],
    series: Series,
    target: Target,
    covered: Array | None,
    counts: Counter[str],
) -> tuple[Array, Array]:
    """Returns where the series' Hs was taken, and where it is a copy of a record already there."""
    where = target.index
    old, old_reason = merged["hs"][where], _reasons(merged)[where]
    new = series.array("hs")
    new_reason = series.packed(REASON).raw if REASON in series.values else np.uint8(0)
    has_old, has_new = quality.is_measured(old), quality.is_measured(new)
    old_is_bad = (old_reason > 0) | (old > quality.MAX_HS)
    new_is_good = (new_reason == 0) & (new <= quality.MAX_HS)

    taken = has_new & (~has_old | (old_is_bad & new_is_good))
    if covered is not None:
        taken &= ~covered[where]

    far_apart = np.abs(old - new) > quality.CONFLICT_METRES
    differs = has_new & has_old & ~taken & ~old_is_bad & far_apart
    counts["repeated"] += int((has_new & (has_old | ~taken)).sum())
    if covered is None:  # data of a worse rank is expected to differ
        counts["conflicting"] += int((differs & (new_reason == 0)).sum())

    # A zero or a missing code fills a gap too, so that quality control can count it.
    merged["hs"][where] = np.where(taken | (np.isnan(old) & ~has_new), new, old)
    merged[REASON][where] = np.where(taken, new_reason, old_reason)
    return taken, has_old & ~differs


def _near_a_record(time: Array, hs: Array) -> Array:
    """On (site, time): whether there is a record, good or flagged, within SAME_RECORD_SECONDS."""
    records_so_far = np.cumsum(quality.is_measured(hs), axis=1, dtype=np.int32)
    records_before = np.pad(records_so_far, ((0, 0), (1, 0)))
    start = np.searchsorted(time, time - SAME_RECORD_SECONDS, side="left")
    stop = np.searchsorted(time, time + SAME_RECORD_SECONDS, side="right")
    return records_before[:, stop] > records_before[:, start]
