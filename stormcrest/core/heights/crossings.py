"""Single waves in a record of the surface, and how often they exceed a height."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from stormcrest.core.arguments import number, numbers
from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError

_LARGEST_ELEVATION = 990  # metres; short of the codes for a missing value, such as 999


@dataclass(frozen=True)
class Waves:
    """The whole waves of a record, with one value for each in every array.

    Attributes:
        start: The time of the crossing that begins the wave, in seconds from the first sample.
        period: The time to the next such crossing, in seconds.
        crest: The highest sample, in metres above the record's mean.
        trough: The lowest sample, in metres below the record's mean: positive.
        height: Crest plus trough, in metres.
    """

    start: Array
    period: Array
    crest: Array
    trough: Array
    height: Array

    @property
    def significant_height(self) -> float:
        """H₁/₃, the mean of the highest third of the heights, in metres."""
        return float(np.sort(self.height)[-max(round(self.height.size / 3), 1) :].mean())


@dataclass(frozen=True)
class Exceedance:
    """The observed distribution of a sample of heights or crests.

    Attributes:
        value: The sample from the highest down, in its own unit.
        probability: The estimated probability that one wave exceeds each value.
        error: The standard deviation of that estimate.
    """

    value: Array
    probability: Array
    error: Array


def checked_record(elevation: ArrayLike, step: float) -> tuple[Array, float]:
    """The record less its mean, and its step in seconds. Gaps and missing codes are refused."""
    what = "elevations in metres with no gaps or missing codes; split a record at its gaps"
    record = numbers("elevation", elevation, -_LARGEST_ELEVATION, _LARGEST_ELEVATION, what)
    if record.ndim != 1 or record.size < 4:
        raise InputError(f"elevation has the shape {record.shape}. Give one series in time.")
    step = number("step", step, 1e-4, 10, "the seconds between samples, from 0.0001 to 10")
    return record - record.mean(), step


def zero_crossing_waves(
    elevation: ArrayLike, step: float, crossing: Literal["up", "down"] = "up"
) -> Waves:
    """Split a record of the surface into single waves where it crosses its mean.

    Crossing times are interpolated. Crests and troughs are the samples themselves.

    Args:
        elevation: The surface in metres, positive upward, evenly sampled and with no gaps.
        step: The time between samples, in seconds.
        crossing: Whether a wave begins at an upward or a downward crossing.

    Returns:
        Each whole wave's `start` and `period` in seconds, and its `crest`, `trough` and `height`
        in metres.
    """
    if crossing not in ("up", "down"):
        raise InputError(f"crossing is {crossing!r}. Choose from up, down.")
    record, step = checked_record(elevation, step)
    crossed = record > 0 if crossing == "up" else record < 0
    before = np.flatnonzero(~crossed[:-1] & crossed[1:])  # the last sample before each crossing
    if before.size < 2:
        raise InputError("The record holds no whole wave. Give a longer one, without the tide.")
    times = step * (before + record[before] / (record[before] - record[before + 1]))
    # The extremes from each crossing to the next. What follows the last is no whole wave.
    crest = np.maximum.reduceat(record, before + 1)[:-1]
    trough = -np.minimum.reduceat(record, before + 1)[:-1]
    return Waves(times[:-1], np.diff(times), crest, trough, crest + trough)


def empirical_exceedance(values: ArrayLike) -> Exceedance:
    """Estimate from a sample how often each of its values is exceeded.

    The j-th highest of n gets the probability j/(n + 1), with the standard deviation
    √(j (n − j + 1)/(n + 2)) / (n + 1); Tayfun & Fedele (2006), eqs. 15 and 16. The error of the
    highest is as large as its probability.

    Args:
        values: The heights or crests of independent waves, in any one unit.

    Returns:
        Each `value` from the highest down, its `probability`, and that probability's `error`.
    """
    ranked = np.sort(numbers("values", values, -1e12, 1e12, "finite heights or crests"), axis=None)
    if not (n := ranked.size):
        raise InputError("values is empty. Give one height or crest, or more.")
    j = np.arange(1.0, n + 1)
    return Exceedance(ranked[::-1], j / (n + 1), np.sqrt(j * (n - j + 1) / (n + 2)) / (n + 1))
