"""Single waves in a record of the surface, and how often they exceed a height."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from stormcrest.core.arguments import number, numbers
from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError


@dataclass(frozen=True)
class Waves:
    """One value for each whole wave, in seconds and in metres from the record's mean."""

    start: Array
    period: Array
    crest: Array
    trough: Array  # the depth of the trough: positive
    height: Array

    @property
    def significant_height(self) -> float:
        """H₁/₃, the mean of the highest third."""
        return float(np.sort(self.height)[-max(round(self.height.size / 3), 1) :].mean())


@dataclass(frozen=True)
class Exceedance:
    """Values from the highest down, each with the probability of exceeding it."""

    value: Array
    probability: Array
    error: Array  # the standard deviation of that probability


def checked_record(elevation: ArrayLike, step: float) -> tuple[Array, float]:
    """The record about its mean, and its step."""
    what = "elevations in metres with no gaps or missing codes; split a record at its gaps"
    record = numbers("elevation", elevation, -990, 990, what)
    if record.ndim != 1 or record.size < 4:
        raise InputError(f"elevation has the shape {record.shape}. Give one series in time.")
    step = number("step", step, 1e-4, 10, "the seconds between samples, from 0.0001 to 10")
    return record - record.mean(), step


def zero_crossing_waves(
    elevation: ArrayLike, step: float, crossing: Literal["up", "down"] = "up"
) -> Waves:
    """Split a record, `step` seconds a sample, where it crosses its mean upward or downward.

    Crossing times are interpolated. Crests and troughs are the samples themselves.
    """
    if crossing not in ("up", "down"):
        raise InputError(f"crossing is {crossing!r}. Choose from up, down.")
    record, step = checked_record(elevation, step)
    past = record > 0 if crossing == "up" else record < 0
    before = np.flatnonzero(~past[:-1] & past[1:])
    if before.size < 2:
        raise InputError("The record holds no whole wave. Give a longer one, without the tide.")
    times = step * (before + record[before] / (record[before] - record[before + 1]))
    crest = np.maximum.reduceat(record, before + 1)[:-1]
    trough = -np.minimum.reduceat(record, before + 1)[:-1]
    return Waves(times[:-1], np.diff(times), crest, trough, crest + trough)


def empirical_exceedance(values: ArrayLike) -> Exceedance:
    """The j-th highest of n independent values is exceeded with a probability of j/(n + 1).

    Tayfun & Fedele (2006), eqs. 15 and 16. The error of the highest is as large as its probability.
    """
    ranked = np.sort(numbers("values", values, -1e12, 1e12, "finite heights or crests"), axis=None)
    if not (n := ranked.size):
        raise InputError("values is empty. Give one height or crest, or more.")
    j = np.arange(1.0, n + 1)
    return Exceedance(ranked[::-1], j / (n + 1), np.sqrt(j * (n - j + 1) / (n + 2)) / (n + 1))
