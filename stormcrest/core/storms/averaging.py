"""How the peaks of a record's storms depend on the time over which Hs is averaged.

A short sample of the sea is noisy, and a storm's peak is the luckiest of them. So hourly values
peak higher than the 3-hour sea states of a design basis.
"""

import math
from dataclasses import dataclass

import numpy as np

from stormcrest.core.compiled import compiled
from stormcrest.core.constants import SEA_STATE, Array
from stormcrest.core.storms.extraction import StormSpans
from stormcrest.core.tags import stored_as

# The highest storms are smoothed: so many for each year, and no fewer than the second number.
_STORMS_PER_YEAR, _FEWEST_STORMS = 2, 20
_FLANK = 0.5  # of the peak
_JITTER = 1.1  # a step may be this much over 3 hours and still count as that


@stored_as("averaging")
@dataclass(frozen=True)
class Averaging:
    """What the record's highest storms show."""

    step: float  # seconds that a sample at their peaks stands for, as a median
    three_hour_ratio: (
        float  # their peaks in 3-hour means over those seen; NaN if the step is longer
    )


def averaging_of(
    time: Array, hs: Array, durations: Array, spans: StormSpans, by_height: Array, years: float
) -> Averaging:
    """Smooth the highest storms of a series whose samples stand for these `durations`.

    `by_height` lists the storms from the lowest to the highest.
    """
    count = max(round(_STORMS_PER_YEAR * years), _FEWEST_STORMS)
    highest = np.sort(by_height[-count:])
    peaks = spans.peak[highest]
    steps = np.sort(durations[peaks])
    step = float(steps[steps.size // 2])
    if step > _JITTER * SEA_STATE:
        return Averaging(step, math.nan)
    if steps[0] >= SEA_STATE:
        return Averaging(step, 1.0)

    smoothed = _smoothed_peaks(
        time, hs, durations, spans.first[highest], peaks, spans.last[highest]
    )
    return Averaging(step, min(smoothed / float(hs[peaks].sum(dtype=float)), 1.0))


@compiled
def _smoothed_peaks(
    time: Array, hs: Array, durations: Array, first: Array, peak: Array, last: Array
) -> float:
    """The sum of these storms' highest 3-hour Hs."""
    total = 0.0
    for storm in range(first.size):
        span = slice(first[storm], last[storm] + 1)
        flank = _FLANK * hs[peak[storm]]  # a storm's long, low flanks cannot hold a peak
        highest = 0.0
        for smoothed in running_hs(time[span], hs[span], durations[span], flank):
            highest = max(highest, smoothed)
        total += highest
    return total


def running_hs(time: Array, hs: Array, durations: Array, lowest: float) -> Array:
    """The Hs of the three hours about each sample: the root of the mean Hs² over what was seen.

    Samples under `lowest` count as not seen, and get 0.
    """
    starts, ends, end = np.empty(hs.size), np.empty(hs.size), -np.inf
    for i in range(hs.size):
        starts[i] = max(end, time[i] - durations[i] / 2) if hs[i] >= lowest else end
        ends[i] = end = max(end, time[i] + durations[i] / 2) if hs[i] >= lowest else end

    smoothed, earliest = np.zeros(hs.size), 0
    for i in range(hs.size):
        if hs[i] >= lowest:
            opens, closes = time[i] - SEA_STATE / 2, time[i] + SEA_STATE / 2
            while ends[earliest] <= opens:
                earliest += 1
            seconds, energy, other = 0.0, 0.0, earliest
            while other < hs.size and starts[other] < closes:
                inside = min(ends[other], closes) - max(starts[other], opens)
                seconds, energy = seconds + inside, energy + inside * hs[other] * hs[other]
                other += 1
            smoothed[i] = math.sqrt(energy / max(seconds, 1))
    return smoothed
