"""Whether values can be what their name says: a wave height, a period or a direction.

A reader with several candidates for a role may ask these of each. It need not otherwise, as every
series is checked after it is read. Arrays have any shape, and are NaN where missing.
"""

import math
import re

import numpy as np

from stormcrest.core import quality
from stormcrest.core.constants import DAY, GRAVITY, HOUR, Array

# No sea has a median Hs near this; the roughest, in the Southern Ocean, has about 4 m.
HIGHEST_MEDIAN = 8.0  # m
# A record of no more values than this may be of one storm, and then its median can be higher.
ONE_STORM_VALUES = 200
# Ripples on a pond have longer periods than this.
SHORTEST_MEDIAN_PERIOD = 0.8  # s
# Twice the steepness at which one wave breaks, so that Hs in feet does not lose its periods.
IMPOSSIBLE_STEEPNESS = 0.3
# Fewer directions than this can all lie just east of north by chance.
FEWEST_DIRECTIONS = 12

_TIME_MEAN = re.compile(r"\b\w*time\w*\s*:(?:\s*\w+\s*:)*\s*(?:mean|average|median)\b", re.I)
_NAMED_MEAN = re.compile(
    r"\b(daily|weekly|monthly|yearly|annual)[ _-]*(?:mean|averag|avg)"
    r"|\b(\d+)[ _-]*h(?:our(?:ly)?|r)?s?[ _-]*(?:running |moving )?(?:mean|averag|avg)",
    re.I,
)
_DAYS = {"daily": 1, "weekly": 7, "monthly": 30, "yearly": 365, "annual": 365}


def steepness(hs: Array, period: Array) -> Array:
    """2π Hs / (g T²), for Hs in m and a period T in s."""
    return 2 * np.pi * hs / (GRAVITY * period**2)


def without_code(values: Array, limit: float) -> Array:
    """These (n,) values less one beyond ±`limit` that is so common that it must mean "missing"."""
    beyond = values[np.abs(values) > limit]
    if not beyond.size:
        return values
    distinct, counts = np.unique(beyond, return_counts=True)
    return values[values != distinct[counts.argmax()]] if 2 * counts.max() > beyond.size else values


def why_not_hs(metres: Array) -> str | None:
    """Why these cannot be significant wave heights in m, or None if they can."""
    measured = metres[quality.is_measured(metres) & (metres > 0)]
    if not measured.size:
        return None
    median = float(np.median(measured))
    limit = HIGHEST_MEDIAN if measured.size > ONE_STORM_VALUES else quality.MAX_HS
    return f"the median Hs would be {median:.3g} m" if median > limit else None


def why_not_period(seconds: Array, hs: Array | None = None) -> str | None:
    """Why these cannot be wave periods in s, or None if they can.

    `hs`, in m and of the same shape, are the heights that they must fit.
    """
    known = quality.is_measured(seconds) | ((seconds > 0) & (seconds < quality.MIN_HS))
    known &= seconds > 0
    if not known.any():
        return None
    values = without_code(seconds[known], quality.MAX_PERIOD)
    if not values.size:
        return None
    if values.max() < SHORTEST_MEDIAN_PERIOD:
        return f"its values are all under {_rounded_up(float(values.max())):g}"
    median = float(np.median(values))
    if not SHORTEST_MEDIAN_PERIOD <= median <= quality.MAX_PERIOD:
        return f"its median would be {median:.3g} s"
    if hs is None:
        return None
    both = known & (seconds <= quality.MAX_PERIOD) & (hs > 0) & (hs <= quality.MAX_HS)
    if both.any() and np.median(steepness(hs[both], seconds[both])) > IMPOSSIBLE_STEEPNESS:
        height = np.median(hs[both])
        return f"waves of {height:.2g} m and {median:.2g} s would be too steep to stand"
    return None


def why_not_direction(degrees: Array) -> str | None:
    """Why these cannot be directions in degrees, or None if they can."""
    known = without_code(degrees[quality.is_measured(degrees)], 360)
    if known.size and np.mean((known < -180) | (known > 541)) > 0.5:
        return "most of its values are outside -180 to 360"
    return None


def looks_like_radians(direction: Array) -> bool:
    """Whether directions that are said to be in degrees vary, but never beyond 2π."""
    known = direction[np.abs(direction) <= 541]
    if known.size < FEWEST_DIRECTIONS:
        return False
    # Radians run from 0 to 2π or from −π to π, give or take their rounding.
    if np.abs(known).max() > (np.pi if known.min() < -0.02 else 2 * np.pi) + 0.02:
        return False
    return bool(np.ptp(known) > 0 and (known != np.round(known)).any())


def averaging_seconds(description: str, time: Array, bounds: Array | None = None) -> float:
    """The time over which each Hs is a mean, for `Series.averaging_seconds`. 0 if none is stated.

    `description` is any text on Hs: its `cell_methods`, long name or heading. `time` is (time,)
    and `bounds`, if the file has them, (time, 2), both in seconds.
    """
    if named := _NAMED_MEAN.search(description):
        return _DAYS[named[1].lower()] * DAY if named[1] else int(named[2]) * HOUR
    if not _TIME_MEAN.search(description):
        return 0.0
    widths = np.diff(np.unique(time)) if bounds is None else np.abs(np.diff(bounds, axis=-1))
    return float(np.median(widths)) if widths.size else 0.0


def _rounded_up(value: float) -> float:
    """To one significant figure."""
    unit = 10.0 ** math.floor(math.log10(value))
    return (math.floor(value / unit) + 1) * unit
