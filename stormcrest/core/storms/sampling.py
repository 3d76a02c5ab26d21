"""How much time each sample stands for, and where the record has gaps."""

from dataclasses import dataclass

import numpy as np

from stormcrest.core.constants import DAY, HOUR, Array
from stormcrest.core.storms.calendar import Calendar, month_edges

# Less unobserved time than this cannot hide a storm's peak.
SHORTEST_GAP = 3 * HOUR

# Samples further apart than this miss the peaks of storms.
LONGEST_STEP = 6.5 * HOUR

LONGEST_PASS = 14 * DAY  # the most time that one altimeter pass may stand for

# The local step is the fifth longest of the 17 nearest intervals. A few holes do not stretch
# it, and a rhythm such as 10, 50, 10, 50 minutes keeps its long beat.
_NEIGHBOURS = np.arange(-8, 9)
_STEP_RANK = -5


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
    intervals = np.empty(time.size - 1, dtype=np.float32)
    np.subtract(time[1:], time[:-1], out=intervals, casting="unsafe")

    # Cut intervals down to the local step. Only those that differ from a neighbour are looked at.
    uneven = _with_next(np.flatnonzero(intervals[1:] != intervals[:-1]))
    step = _local_step(intervals, uneven)
    gaps = uneven[intervals[uneven] - step >= SHORTEST_GAP]
    intervals[uneven] = np.minimum(intervals[uneven], step)

    durations = np.empty(time.size, dtype=np.float32)
    np.add(intervals[1:], intervals[:-1], out=durations[1:-1])
    durations[1:-1] *= 0.5
    durations[0], durations[-1] = intervals[0], intervals[-1]

    # Interval i lies between samples i and i + 1. The time beyond either end counts as a gap too.
    all_gaps = np.concatenate([[-1], gaps, [time.size - 1]])
    return Sampling(durations, beside_gap=_with_next(all_gaps)[1:-1])


def _local_step(intervals: Array, at: Array) -> Array:
    """The sampling step in seconds around the intervals with the indices `at`."""
    centre = np.minimum(np.maximum(at, _NEIGHBOURS[-1]), intervals.size + _NEIGHBOURS[0] - 1)
    nearby = intervals.take(centre[:, None] + _NEIGHBOURS, mode="wrap")  # wraps in a tiny record
    return np.sort(nearby, axis=1)[:, _STEP_RANK]


def _with_next(indices: Array) -> Array:
    """These rising indices and the one after each, without repeats."""
    both = np.column_stack([indices, indices + 1]).ravel()
    return both[np.append(True, both[1:] != both[:-1])[: both.size]]


def pass_durations(time: Array, calendar: Calendar) -> Array:
    """The seconds that each altimeter pass stands for: its year, shared equally.

    So years with many satellites do not outweigh the others. A year with very few passes
    gets less weight, or its chance values would rule the tail.
    """
    passes = np.diff(calendar.starts[::12])  # in each year
    edges = month_edges(calendar.first_year, calendar.first_year + calendar.years - 1)[::12]
    spacing = np.diff(np.clip(edges, time[0], time[-1])) / np.maximum(passes, 1)
    return np.repeat(np.clip(spacing, 1, LONGEST_PASS), passes).astype(np.float32)
