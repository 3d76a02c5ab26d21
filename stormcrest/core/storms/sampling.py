"""How much time each sample stands for, and where the record has gaps."""

from dataclasses import dataclass

import numpy as np

from stormcrest.core.compiled import compiled, inlined
from stormcrest.core.constants import DAY, HOUR, Array
from stormcrest.core.storms.calendar import Calendar, month_edges

# Less unobserved time than this cannot hide a storm's peak.
SHORTEST_GAP = 3 * HOUR

# Samples further apart than this miss the peaks of storms.
LONGEST_STEP = 6.5 * HOUR

LONGEST_PASS = 14 * DAY  # the most time that one altimeter pass may stand for

# The local step is the fifth longest of the 17 nearest intervals. A few holes do not stretch
# it, and a rhythm such as 10, 50, 10, 50 minutes keeps its long beat.
_NEIGHBOURS, _STEP_RANK = 17, 5
_LONGEST_INTERVAL = (
    2**31 - 1
)  # seconds: 68 years. The processor converts such numbers eight at a time


@dataclass(frozen=True)
class Sampling:
    """How a series covers time."""

    durations: Array  # seconds that each sample stands for
    beside_gap: Array  # indices of the samples that border a gap or an end of the record


def sampling_of(time: Array) -> Sampling:
    """The sampling of a series with these rising times, in seconds.

    Each sample stands for half the interval on either side, up to half the local step. The step is
    local because buoys change it over the years. Holes are not filled.
    """
    intervals, uneven = _intervals(time)
    nearby = intervals
    if intervals.size < _NEIGHBOURS:  # a tiny record is repeated
        nearby = intervals.take(np.arange(-_NEIGHBOURS, 0), mode="wrap")
    return Sampling(*_durations(intervals, uneven.nonzero()[0], nearby))


@compiled
def _intervals(time: Array) -> tuple[Array, Array]:
    """The seconds from each sample to the next, and whether they differ from a neighbour's."""
    intervals, uneven = np.empty(time.size - 1, np.float32), np.zeros(time.size - 1, np.bool_)
    last = intervals.size - 1
    for i in range(last + 1):
        intervals[i] = np.int32(min(time[i + 1] - time[i], _LONGEST_INTERVAL))
    for i in range(last - 1):
        uneven[i + 1] = (intervals[i + 1] != intervals[i]) | (intervals[i + 1] != intervals[i + 2])
    if last:
        uneven[0], uneven[last] = intervals[0] != intervals[1], intervals[-1] != intervals[-2]
    return intervals, uneven


@compiled
def _durations(intervals: Array, uneven: Array, nearby: Array) -> tuple[Array, Array]:
    """The fields of `Sampling`.

    Only the intervals with the indices `uneven` are cut down to the step of those `nearby`.
    """
    size = intervals.size
    kept = np.empty(size + 2, np.float32)  # from 1 on, and each end repeated
    for i in range(size):
        kept[i + 1] = intervals[i]
    beside_gap, count = np.zeros(2 * uneven.size + 2, np.intp), 1
    for i in uneven:
        first = min(max(i - _NEIGHBOURS // 2, 0), nearby.size - _NEIGHBOURS)
        kept[i + 1] = _up_to_step(intervals[i], nearby, np.uintp(first))
        if intervals[i] - kept[i + 1] >= SHORTEST_GAP:
            count += beside_gap[count - 1] < i
            beside_gap[count - 1], beside_gap[count] = i, i + 1
            count += 1
    count += beside_gap[count - 1] < size
    beside_gap[count - 1], kept[0], kept[size + 1] = size, kept[1], kept[size]

    for i in range(size + 1):
        kept[i] = (kept[i] + kept[i + 1]) * np.float32(0.5)
    return kept[: size + 1], beside_gap[:count]


@inlined
def _up_to_step(interval: np.float32, nearby: Array, first: np.uintp) -> np.float32:
    """An interval, or the step of _NEIGHBOURS intervals `nearby` if that is shorter."""
    step = interval
    while True:  # go down through their lengths, until enough are as long
        as_long, shorter = 0, np.float32(0)
        for i in range(_NEIGHBOURS):
            as_long += nearby[first + np.uintp(i)] >= step
        if as_long >= _STEP_RANK:
            return step
        for i in range(_NEIGHBOURS):
            other = nearby[first + np.uintp(i)]
            shorter = max(shorter, other if other < step else np.float32(0))
        step = shorter


def pass_durations(time: Array, calendar: Calendar) -> Array:
    """The seconds that each altimeter pass stands for: its year, shared equally.

    So years with many satellites do not outweigh the others. A year with very few passes
    gets less weight, or its chance values would rule the tail.
    """
    passes = np.diff(calendar.starts[::12])  # in each year
    edges = month_edges(calendar.first_year, calendar.first_year + calendar.years - 1)[::12]
    spacing = np.diff(np.clip(edges, time[0], time[-1])) / np.maximum(passes, 1)
    return np.repeat(np.clip(spacing, 1, LONGEST_PASS), passes).astype(np.float32)
