"""Finding the storms in a series of Hs.

A storm is a spell of Hs above 1.5 times its mean, which a dip or a gap of up to 12 h does not end.
This is Boccotti's definition, as in Arena & Pavone (2006), section 3.
"""

from dataclasses import dataclass

import numpy as np

from stormcrest.core.constants import HOUR, Array
from stormcrest.core.storms.profiles import storm_profiles
from stormcrest.core.storms.sampling import Sampling

THRESHOLD_OVER_MEAN = 1.5
LONGEST_DIP = 12 * HOUR


@dataclass(frozen=True)
class StormSpans:
    """Where the storms lie in a series, and what they held. Each array runs over the storms."""

    first: Array  # the index of the storm's first sample
    peak: Array  # of its highest
    last: Array  # and of its last
    profile: Array  # seconds, storm × fraction of the peak; see `profiles.py`
    hs_at_gap: Array  # the highest Hs beside a gap in metres, 0 for a storm seen whole


def find_storms(time: Array, hs: Array, sampling: Sampling, above: Array) -> StormSpans:
    """The storms of a series. `above` indexes its samples over the threshold, at least one."""
    first, last = _first_and_last(time, sampling, above)

    # Lay the storms end to end. Every sample from first to last belongs to one, the dips too.
    lengths = last - first + 1
    offsets = np.cumsum(lengths) - lengths  # where each storm starts in that line
    storm = np.repeat(np.arange(first.size), lengths)  # the storm of each sample in the line
    samples = np.arange(storm.size) + (first - offsets)[storm]  # and its index in the series

    # A storm's peak is the first sample that reaches its maximum.
    storm_hs = hs[samples]
    fraction_of_peak = storm_hs / np.maximum.reduceat(storm_hs, offsets)[storm]
    at_maximum = np.flatnonzero(fraction_of_peak == 1)
    peak = samples[at_maximum[np.searchsorted(at_maximum, offsets)]]

    profile = storm_profiles(storm, fraction_of_peak, sampling.durations[samples])
    return StormSpans(first, peak, last, profile, _hs_at_gap(hs, sampling, first, last))


def _first_and_last(time: Array, sampling: Sampling, above: Array) -> tuple[Array, Array]:
    """The indices of each storm's first and last samples."""
    stamps, durations = time[above], sampling.durations[above]
    # A dip is the time between two high samples that neither of them stands for.
    dip = (stamps[1:] - stamps[:-1]) - (durations[1:] + durations[:-1]) / 2
    ends = np.flatnonzero(dip > LONGEST_DIP)
    return above[np.append(0, ends + 1)], above[np.append(ends, above.size - 1)]


def _hs_at_gap(hs: Array, sampling: Sampling, first: Array, last: Array) -> Array:
    """Each storm's highest Hs among its samples that border a gap, or 0."""
    edges = sampling.beside_gap
    storm = np.searchsorted(first, edges, side="right") - 1
    inside = (storm >= 0) & (edges <= last[storm])
    highest = np.zeros(first.size, dtype=hs.dtype)
    np.maximum.at(highest, storm[inside], hs[edges[inside]])
    return highest
