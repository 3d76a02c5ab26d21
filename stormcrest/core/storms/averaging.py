"""How the peaks of a record's storms depend on the time over which Hs is averaged.

A short sample of the sea is noisy, and a storm's peak is the luckiest of them. So hourly values
peak higher than the 3-hour sea states of a design basis.
"""

import math
from dataclasses import dataclass

import numpy as np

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

    # Lay those storms end to end. They lie further apart than a window is long.
    first, lengths = spans.first[highest], (spans.last - spans.first + 1)[highest]
    offsets = np.cumsum(lengths) - lengths
    samples = np.arange(lengths.sum()) + np.repeat(first - offsets, lengths)
    # Their long, low flanks cannot hold a peak.
    samples = samples[hs[samples] >= _FLANK * np.repeat(hs[peaks], lengths)]
    smoothed = running_hs(time[samples], hs[samples], durations[samples])
    ratio = np.maximum.reduceat(smoothed, np.searchsorted(samples, first)).sum() / hs[peaks].sum(
        dtype=float
    )
    return Averaging(step, min(float(ratio), 1.0))


def running_hs(time: Array, hs: Array, durations: Array) -> Array:
    """The Hs of the three hours about each sample: the root of the mean Hs² over what was seen."""
    edges = np.column_stack([time - durations / 2, time + durations / 2]).ravel()
    edges = np.maximum.accumulate(edges)  # the start and the end of each sample
    seconds = edges[1::2] - edges[::2]
    ends = np.add.outer([-SEA_STATE / 2, SEA_STATE / 2], time)

    def in_window(of_samples: Array) -> Array:
        up_to_edges = np.append(0, np.cumsum(of_samples)).repeat(2)[1:-1]
        before, through = np.interp(ends, edges, up_to_edges)
        return through - before

    return np.sqrt(in_window(seconds * hs**2) / np.maximum(in_window(seconds), 1))
