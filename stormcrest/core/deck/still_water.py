"""The still water level in a storm: a tide that is independent of it, and a surge that is not."""

import math
from dataclasses import dataclass

import numpy as np

from stormcrest.core.constants import HOUR, Array
from stormcrest.core.tags import stored_as

TIDAL_PERIOD = 12.42 * HOUR  # of M2

_TIDE_LEVELS = 16
_PHASES = 6  # over half a cycle: a storm that is symmetric in time meets the other half alike
_ARCS = 720  # over that half, to share out a storm's waves among the tide's levels


@stored_as("tide")
@dataclass(frozen=True)
class Tide:
    """The distribution of the tide, which is passed through from top to bottom and back."""

    levels: Array  # metres above mean sea level, falling
    chances: Array  # the share of time at each

    @classmethod
    def sine(cls, amplitude: float) -> "Tide":
        """A sine of this amplitude in metres, at evenly spaced phases."""
        if amplitude == 0:
            return cls(np.zeros(1), np.ones(1))
        phases = np.pi * (np.arange(_TIDE_LEVELS) + 0.5) / _TIDE_LEVELS
        return cls(amplitude * np.cos(phases), np.full(_TIDE_LEVELS, 1 / _TIDE_LEVELS))

    @classmethod
    def of_series(cls, heights: Array) -> "Tide":
        """The distribution of a series in metres, in classes that narrow toward its extremes."""
        middle, half_range = (heights.max() + heights.min()) / 2, np.ptp(heights) / 2
        edges = middle + half_range * np.cos(np.linspace(0, np.pi, 2 * _TIDE_LEVELS + 1)[1:-1])
        classes = np.digitize(heights, edges)
        counts, sums = np.bincount(classes), np.bincount(classes, heights)
        return cls(sums[counts > 0] / counts[counts > 0], counts[counts > 0] / heights.size)

    @property
    def highest(self) -> float:
        return float(self.levels[0])

    @property
    def deviation(self) -> float:
        """The standard deviation in metres."""
        return math.sqrt(self.chances @ (self.levels - self.chances @ self.levels) ** 2)

    def chances_in_storms(self, fading_time: float) -> Array:
        """The share of a storm's highest waves that meets each level, phase × level.

        The phases are those of the tide at the storm's peak, all equally likely. The tide runs on
        from there, while the rate of high waves falls by e in each `fading_time`, in seconds.
        The mean over the phases is `chances`.
        """
        if self.levels.size == 1:
            return np.ones((1, 1))
        at_peak = np.pi * (np.arange(_PHASES)[:, None] + 0.5) / _PHASES
        arcs = np.pi * (np.arange(_ARCS) + 0.5) / _ARCS
        scale = 2 * np.pi * fading_time / TIDAL_PERIOD

        def wrapped(lag: Array) -> Array:
            """Σ exp(−|lag + 2πn|/scale) over all cycles n, but for a constant factor."""
            return np.exp(-lag / scale) + np.exp((lag - 2 * np.pi) / scale)

        # A level is met on the ebb and again on the flood.
        density = wrapped(np.abs(arcs - at_peak)) + wrapped(arcs + at_peak)
        middles = np.pi * (np.cumsum(self.chances) - self.chances / 2)
        shares = np.array([np.interp(middles, arcs, each) for each in density])
        return self.chances * shares / shares.mean(axis=0)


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
