"""The times and places at which a design wave is given."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from stormcrest.core.arguments import numbers
from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError
from stormcrest.core.groups.design import DesignWave
from stormcrest.core.groups.shapes import LONGEST_LAG

MOST_POINTS = 5_000_000
MOST_ON_AXIS = 10_000


@dataclass(frozen=True)
class Grid:
    """Three rising axes.

    Attributes:
        time: Seconds from the crest.
        z: Metres above the mean water level.
        x: Metres from the crest, in the direction of travel.
    """

    time: Array
    z: Array
    x: Array

    @classmethod
    def of(
        cls,
        wave: DesignWave,
        time: ArrayLike | None = None,
        z: ArrayLike | None = None,
        x: ArrayLike | None = None,
    ) -> Grid:
        """The axes given, or by default two peak periods and a wavelength on either side."""
        tp, depth = float(wave.sea.tp), wave.sea.depth
        longest = LONGEST_LAG * tp
        times = f"seconds from the crest, within ±{longest:.0f}"
        levels = "metres above the mean water level, negative below it, from the sea bed up"
        grid = cls(
            _symmetric_axis(2 * tp, 60)
            if time is None
            else _checked_axis("t", time, -longest, longest, times),
            _default_levels(wave)
            if z is None
            else _checked_axis("z", z, max(-depth, -2e4), 1e3, levels),
            _symmetric_axis(wave.wavelength, 30)
            if x is None
            else _checked_axis("x", x, -1e6, 1e6, "metres"),
        )
        if (points := grid.time.size * grid.z.size * grid.x.size) > MOST_POINTS:
            raise InputError(
                f"The grid has {points:,} points, and {MOST_POINTS:,} is the most. "
                "Give fewer times, levels or positions."
            )
        return grid


def _checked_axis(name: str, given: ArrayLike, low: float, high: float, what: str) -> Array:
    """A caller's values, sorted and each once."""
    values = np.atleast_1d(numbers(name, given, low, high, what))
    if values.ndim > 1 or not 0 < values.size <= MOST_ON_AXIS:
        raise InputError(
            f"{name} has the shape {values.shape}. Give a list of 1 to {MOST_ON_AXIS:,} values."
        )
    return np.unique(values)


def _symmetric_axis(reach: float, steps: int) -> Array:
    """From −`reach` to `reach` or just past, in about `steps` round steps on each side."""
    decade = 10.0 ** math.floor(math.log10(reach / steps))
    round_steps = [factor * decade for factor in (1, 2, 2.5, 5, 10)]
    step = min(round_steps, key=lambda each: abs(math.log(each * steps / reach)))
    count = math.ceil(reach / step)
    return np.round(step * np.arange(-count, count + 1), 10)


def _default_levels(wave: DesignWave) -> Array:
    """From the sea bed, or a wavelength down, to the crest, closer together near the surface.

    The sea bed and the crest are exact, and the other levels are rounded.
    """
    bottom = min(wave.sea.depth, wave.wavelength)
    lowest = -bottom if bottom == wave.sea.depth else _two_digits(-bottom)
    below = -bottom * np.linspace(0, 1, 21)[:-1] ** 1.7
    above = wave.crest * np.linspace(0, 1, 9)[:-1]
    return np.unique([lowest, *map(_two_digits, below), *map(_two_digits, above), wave.crest])


def _two_digits(level: float) -> float:
    return float(f"{level:.2g}") + 0.0  # adding 0.0 turns −0.0 into 0.0
