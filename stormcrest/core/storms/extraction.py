"""Finding the storms in a series of Hs.

A storm is a spell of Hs above 1.5 times its mean, which a dip or a gap of up to 12 h does not end.
This is Boccotti's definition, as in Arena & Pavone (2006), section 3.
"""

from dataclasses import dataclass

import numpy as np

from stormcrest.core.compiled import compiled
from stormcrest.core.constants import HOUR, Array
from stormcrest.core.storms.sampling import Sampling

THRESHOLD_OVER_MEAN = 1.5
LONGEST_DIP = 12 * HOUR


@dataclass(frozen=True)
class StormSpans:
    """Where the storms lie in a series, and what they held. Each array runs over the storms."""

    first: Array  # the index of the storm's first sample
    peak: Array  # of its highest
    last: Array  # and of its last
    hs_at_gap: Array  # the highest Hs beside a gap in metres, 0 for a storm seen whole


def find_storms(time: Array, hs: Array, sampling: Sampling, above: Array) -> StormSpans:
    """The storms of a series. `above` indexes its samples over the threshold, at least one."""
    first, peak, last = _first_peak_and_last(time, hs, sampling.durations, above)
    return StormSpans(first, peak, last, _hs_at_gap(hs, sampling.beside_gap, first, last))


@compiled
def _first_peak_and_last(
    time: Array, hs: Array, durations: Array, above: Array
) -> tuple[Array, Array, Array]:
    """The indices of each storm's first sample, of the first at its maximum, and of its last."""
    # A dip is the time between two high samples that neither of them stands for.
    ends = np.empty(above.size, np.intp)
    storms = 0
    for index in range(above.size - 1):
        this, following = np.uintp(above[index]), np.uintp(above[index + 1])
        dip = time[following] - time[this] - (durations[this] + durations[following]) / 2
        ends[storms] = index  # it stays only if the count goes on, which spares a branch
        storms += dip > LONGEST_DIP
    ends[storms] = above.size - 1

    spans = np.empty((3, storms + 1), np.intp)
    for storm in range(storms + 1):
        first, last = above[ends[storm - 1] + 1 if storm else 0], above[ends[storm]]
        peak, highest = np.uintp(first), hs[first]
        for sample in range(np.uintp(first), np.uintp(last + 1)):
            peak = np.uintp(sample) if hs[sample] > highest else peak
            highest = max(highest, hs[sample])
        spans[0, storm], spans[1, storm], spans[2, storm] = first, peak, last
    return spans[0], spans[1], spans[2]


@compiled
def _hs_at_gap(hs: Array, beside_gap: Array, first: Array, last: Array) -> Array:
    """Each storm's highest Hs among its samples that border a gap, or 0."""
    highest = np.zeros(first.size, np.float32)
    storm = 0
    for sample in beside_gap:
        while storm < first.size - 1 and last[storm] < sample:
            storm += 1
        if first[storm] <= sample <= last[storm]:
            highest[storm] = max(highest[storm], hs[sample])
    return highest
