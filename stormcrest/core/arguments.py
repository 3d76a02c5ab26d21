"""Checks on the numbers that callers hand to the public functions."""

import math

import numpy as np
from numpy.typing import ArrayLike

from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError


def numbers(name: str, given: ArrayLike, low: float, high: float, what: str) -> Array:
    """The argument `name` as an array of floats, if all its values lie from `low` to `high`.

    Otherwise the error ends in "Give `what`."
    """
    try:
        values = np.array(given, dtype=float)
    except TypeError, ValueError:
        raise InputError(f"{name} is {given!r}. Give {what}.") from None
    # NumPy would also make floats of None, booleans, text, durations and dates.
    if given is None or np.asarray(given).dtype.kind in "bUSmM":
        raise InputError(f"{name} is {given!r}. Give {what}.")
    if np.ma.is_masked(given):
        raise InputError(f"{name} has masked values. Give {what}.")
    outside = ~((values >= low) & (values <= high))  # true of NaN too
    if outside.any():
        verb = "holds" if values.ndim else "is"
        raise InputError(f"{name} {verb} {values[outside][0]:g}. Give {what}.")
    return values


def number(name: str, given: ArrayLike, low: float, high: float, what: str) -> float:
    """As `numbers`, for a single one."""
    values = numbers(name, given, low, high, what)
    if values.ndim:
        raise InputError(f"{name} is an array. Give one number: {what}.")
    return float(values)


def whole_number(name: str, given: int, low: int) -> int:
    """`given` as an int, if it is an integer of `low` or more."""
    if isinstance(given, bool) or not isinstance(given, int | np.integer) or given < low:
        raise InputError(f"{name} is {given!r}. Give a whole number of {low} or more.")
    return int(given)


def checked_hs(hs: ArrayLike) -> Array:
    return numbers("hs", hs, 1e-3, 50, "the significant wave height in metres, from 0.001 to 50")


def checked_period(name: str, period: ArrayLike) -> Array:
    return numbers(name, period, 0.1, 100, "a period in seconds, from 0.1 to 100")


def checked_gamma(gamma: ArrayLike) -> Array:
    return numbers("gamma", gamma, 1, 10, "JONSWAP's peak enhancement, from 1 to 10")


def checked_depth(depth: float) -> float:
    what = "the water depth in metres as a positive number, or math.inf for deep water"
    return number("depth", depth, 1e-2, math.inf, what)


def checked_spreading(spreading: float) -> float:
    what = "s of the cos-2s spreading up to 200, or 0 for a long-crested sea"
    return number("spreading", spreading, 0, 200, what)
