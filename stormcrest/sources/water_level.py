"""A measured water level, checked and split into tide and surge."""

from typing import Any

import numpy as np
import pandas as pd

from stormcrest.core.constants import DAY, HOUR, YEAR, Array
from stormcrest.core.deck.gauge import LONGEST_STEP, Gauge
from stormcrest.core.deck.still_water import Tide
from stormcrest.core.errors import InputError
from stormcrest.core.fitting import FEWEST_YEARS
from stormcrest.sources.readers import extras

_FARTHEST_FROM_MEDIAN = 12.0  # metres: beyond any tide with its surge
# The seasons' levels come with the seasons' storms, so they are left in the surge.
_SEASONAL = ("SA", "SSA")
# It only scales a few minor terms of the nodal corrections, for a fit that spans a year.
_LATITUDE = 45.0


def gauge_of_series(series: Any) -> Gauge:
    """`split_levels` of a pandas Series in metres, whose times are UTC unless they have a zone."""
    if not isinstance(series.index, pd.DatetimeIndex) or series.dtype.kind not in "fiu":
        raise InputError("it is not numbers by time. Give a Series in metres with a DatetimeIndex.")
    series = series[series.index.notna()]
    return split_levels(series.index.as_unit("s").asi8, series.to_numpy(float, na_value=np.nan))


def split_levels(time: Array, level: Array) -> Gauge:
    """The tide's distribution and the surge, from levels in metres above any one datum."""
    known = np.isfinite(level)
    time, first = np.unique(time[known], return_index=True)
    level = level[known][first]
    years = _observed_years(time)
    _check_range(level)

    # Year by year, the memory stays small and a slow change of the tide is followed.
    pieces = np.array_split(np.arange(time.size), max(int(years), 1))
    tide = np.concatenate([_harmonic_tide(time[piece], level[piece]) for piece in pieces])
    surge = level - level.mean() - tide
    return Gauge(Tide.of_series(time, tide), time, surge.astype(np.float32))


def _observed_years(time: Array) -> float:
    """The time that the samples cover, once it is known to be enough for a tide."""
    steps = np.diff(time)
    if steps.size and (step := np.median(steps)) > LONGEST_STEP:
        raise InputError(
            f"its levels are {step / HOUR:g} h apart, which cannot resolve a tide. Give one at "
            f"least every {LONGEST_STEP / HOUR:g} h."
        )
    years = float(steps[steps <= LONGEST_STEP].sum() / YEAR)
    if years < FEWEST_YEARS:
        raise InputError(
            f"its levels cover {years * YEAR / DAY:.0f} days, too short for the tide and the "
            "seasons' surges. Give a year or more."
        )
    return years


def _check_range(level: Array) -> None:
    distance = np.abs(level - np.median(level))
    if distance.max() > _FARTHEST_FROM_MEDIAN:
        raise InputError(
            f"its level {level[distance.argmax()]:g} lies {distance.max():.0f} m from the median, "
            "beyond any tide. Check that the unit is right, and list any code in missing_values, "
            "or in a Series make it NaN."
        )
    if not distance.any():
        raise InputError(f"every level is {level[0]:g}. Give a series that was measured.")


def _harmonic_tide(time: Array, level: Array) -> Array:
    """The tide at these times in metres about 0, by least squares on hourly samples or fewer."""
    utide = extras.load("utide", "tide", "a measured level is split by utide")
    dates = time.astype("datetime64[s]")
    _, hourly = np.unique(time // int(HOUR), return_index=True)
    fit = utide.solve(
        dates[hourly], level[hourly], lat=_LATITUDE, trend=False, conf_int="none", verbose=False
    )
    names = [name for name in fit.name if name not in _SEASONAL]
    return utide.reconstruct(dates, fit, constit=names, verbose=False).h - fit.mean
