"""Finding the storms in a series of Hs."""

from dataclasses import dataclass

import numpy as np

from stormcrest.core.constants import HOUR, Array
from stormcrest.core.storms.profiles import storm_profiles
from stormcrest.core.storms.sampling import Sampling

# Boccotti's definition, as in Arena & Pavone (2006), section 3.
THRESHOLD_OVER_MEAN = 1.5
LONGEST_DIP = 12 * HOUR


@dataclass(frozen=True)
class StormSpans:
    """Where the storms lie in a series, as sample indices, and what they held."""

    first: Array
    peak: Array
    last: Array
    profile: Array  # storm × node; see `profiles`
    hs_at_gap: Array  # the highest Hs beside a gap, 0 for a storm seen whole


def find_storms(time: Array, hs: Array, sampling: Sampling, above: Array) -> StormSpans:
    """The storms of a series whose samples `above` (indices, at least one) pass the threshold."""
    stamps, durations = time[above], sampling.durations[above]
    dip = (stamps[1:] - stamps[:-1]) - (durations[1:] + durations[:-1]) / 2
    ends = np.flatnonzero(dip > LONGEST_DIP)
    first, last = above[np.append(0, ends + 1)], above[np.append(ends, above.size - 1)]

    # Every sample from a storm's first to its last belongs to it, the dips too.
    lengths = last - first + 1
    offsets = np.cumsum(lengths) - lengths
    storm = np.repeat(np.arange(first.size), lengths)
    members = np.arange(storm.size) + (first - offsets)[storm]
    heights = hs[members]
    relative = heights / np.maximum.reduceat(heights, offsets)[storm]

    at_peak = np.flatnonzero(relative == 1)
    peak = members[at_peak[np.searchsorted(at_peak, offsets)]]
    profile = storm_profiles(storm, relative, sampling.durations[members])
    return StormSpans(first, peak, last, profile, _hs_at_gap(hs, sampling, first, last))


def _hs_at_gap(hs: Array, sampling: Sampling, first: Array, last: Array) -> Array:
    edges = sampling.beside_gap
    storm = np.searchsorted(first, edges, side="right") - 1
    inside = (storm >= 0) & (edges <= last[storm])
    highest = np.zeros(first.size, dtype=hs.dtype)
    np.maximum.at(highest, storm[inside], hs[edges[inside]])
    return highest
