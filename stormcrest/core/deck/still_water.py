"""The still water level in a storm: a tide that is independent of it, and a surge that is not."""

import math
from dataclasses import dataclass

import numpy as np

from stormcrest.core.constants import HOUR, Array
from stormcrest.core.tags import stored_as

TIDAL_PERIOD = 12.42 * HOUR  # of M2

_TIDE_LEVELS = 16
_PHASES = 6  # over half a cycle: a storm that is symmetric in time meets the other half alike
_RANGES = 4


@stored_as("tide")
@dataclass(frozen=True)
class Tide:
    """The distribution of the tide, on days of equally likely ranges from neaps to springs."""

    levels: Array  # metres above mean sea level, falling
    chances: Array  # the share of time at each, range × level

    @classmethod
    def sine(cls, amplitude: float) -> Tide:
        """A sine of this amplitude in metres, at evenly spaced phases."""
        if amplitude == 0:
            return cls(np.zeros(1), np.ones((1, 1)))
        phases = np.pi * (np.arange(_TIDE_LEVELS) + 0.5) / _TIDE_LEVELS
        return cls(amplitude * np.cos(phases), np.full((1, _TIDE_LEVELS), 1 / _TIDE_LEVELS))

    @classmethod
    def of_series(cls, time: Array, heights: Array) -> Tide:
        """The distribution of a tide in metres, at rising times in seconds."""
        # The classes of level narrow toward the extremes, where the highest waters are decided.
        middle, half_range = (heights.max() + heights.min()) / 2, np.ptp(heights) / 2
        edges = middle + half_range * np.cos(np.linspace(0, np.pi, 2 * _TIDE_LEVELS + 1)[1:-1])
        _, level = np.unique(np.digitize(heights, edges), return_inverse=True)
        levels = np.bincount(level, heights) / np.bincount(level)

        # A lunar day's range is judged by its mean square.
        _, day = np.unique(time // (2 * TIDAL_PERIOD), return_inverse=True)
        power = np.bincount(day, heights**2) / np.bincount(day)
        by_range = np.array_split(level[np.argsort(power[day], kind="stable")], _RANGES)
        chances = [np.bincount(each, minlength=levels.size) / each.size for each in by_range]
        return cls(levels, np.array(chances))

    @property
    def highest(self) -> float:
        return float(self.levels[0])

    @property
    def deviation(self) -> float:
        """The standard deviation in metres."""
        chances = self.chances.mean(axis=0)
        return math.sqrt(chances @ (self.levels - chances @ self.levels) ** 2)

    def chances_in_storms(self, fading_time: float) -> Array:
        """The share of a storm's highest waves that meets each level, draw × level.

        A draw is a range, and a phase of the tide at the storm's peak. All are equally likely. The
        tide runs on from there, down through its levels and up again, while the rate of high waves
        falls by e in each `fading_time`, in seconds. The mean over a range's phases is `chances`.
        """
        if self.levels.size == 1:
            return np.ones((1, 1))
        at_peak = np.pi * (np.arange(_PHASES)[:, None, None] + 0.5) / _PHASES
        at_level = np.pi * (np.cumsum(self.chances, axis=1) - self.chances / 2)
        scale = 2 * np.pi * fading_time / TIDAL_PERIOD

        def wrapped(lag: Array) -> Array:
            """Σ exp(−|lag + 2πn|/scale) over all cycles n, but for a constant factor."""
            return np.exp(-lag / scale) + np.exp((lag - 2 * np.pi) / scale)

        # A level is met on the ebb and again on the flood.
        density = wrapped(np.abs(at_level - at_peak)) + wrapped(at_level + at_peak)
        return (self.chances * density / density.mean(axis=0)).reshape(-1, self.levels.size)


@stored_as("still-water")
@dataclass(frozen=True)
class StillWater:
    """tide + surge_offset + surge_slope · Hs + surge_deviation · ε, in metres above mean sea level.

    ε is standard normal, and holds for a whole storm.
    """

    tide: Tide
    surge_slope: float = 0.0
    surge_offset: float = 0.0
    surge_deviation: float = 0.0
    surge_storms: int = 0  # to which the surge was fitted; 0 if it was given

    def mean_surge(self, hs: float) -> float:
        return self.surge_offset + self.surge_slope * hs
