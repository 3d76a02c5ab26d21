"""Return levels: where a falling curve of yearly rates, on a geometric grid, passes a given rate.

`numerics.py` explains the rows of the compiled loops, and `single`.
"""

import math
from math import inf

import numpy as np

from stormcrest.core.compiled import compiled, elementwise, in_single_precision, inlined
from stormcrest.core.constants import Array
from stormcrest.core.elementary import exp, log
from stormcrest.core.numerics import TINY, first_of_four, rows_of


def level_at_rate(levels: Array, rates: Array, wanted: Array, single: bool = False) -> Array:
    """The levels at which falling curves of `rates`, … × level, pass each `wanted` rate.

    The result is … × wanted. It is 0 below the geometric grid of `levels`, and infinite above it.
    ln(rate) is smooth in ln(level), so the root of a cubic through four nodes replaces a search
    with the full model.
    """
    curves = rows_of(rates, single)
    loop = _single_levels_at_rates if single else _levels_at_rates
    lowest, step = levels.item(0), math.log(levels.item(1) / levels.item(0))
    found = loop(curves, np.asarray(wanted, curves.dtype), lowest, step, float(levels.size))
    return found.reshape(*rates.shape[:-1], wanted.size)


@elementwise
def nan_off_grid(level: float) -> float:
    """NaN in place of the 0 or infinity that `level_at_rate` gives for a level off the grid."""
    return level if 0 < level < inf else math.nan


@compiled
def _levels_at_rates(
    curves: Array, wanted: Array, lowest: float, step: float, nodes: float
) -> Array:
    # The number of nodes before each crossing, and rate/wanted at the four nodes around it.
    size, crossings = curves.shape[1], len(curves) * wanted.size
    found, y = np.empty(crossings, curves.dtype), np.empty((4, crossings), curves.dtype)
    counts = np.empty(wanted.size, np.uintp)
    for curve in range(len(curves)):
        _count_nodes_reaching(curves, curve, wanted, counts)
        for index in range(wanted.size):
            crossing = np.uintp(curve * wanted.size + index)
            first = first_of_four(np.intp(counts[index]) - 1, size)
            found[crossing] = np.int32(counts[index])
            inverse = 1.0 / wanted[index]
            for node in range(4):
                y[node, crossing] = curves[curve, np.uintp(first + node)] * inverse

    every = y.reshape(-1)
    for i in range(every.size):
        every[i] = log(max(every[i], TINY))

    for i in range(crossings):
        node = found[i] - 1.0
        start = min(max(node - 1.0, 0.0), nodes - 4.0)
        root = _root_of_falling_cubic(y[0, i], y[1, i], y[2, i], y[3, i], node - start)
        on_grid = lowest * exp(step * (start + root))
        found[i] = 0.0 if node < 0.0 else inf if node + 1.0 == nodes else on_grid
    return found


_single_levels_at_rates = in_single_precision(_levels_at_rates)


@inlined
def _count_nodes_reaching(curves: Array, curve: int, wanted: Array, counts: Array) -> None:
    """Set `counts` to how many nodes of a falling curve are at least each rate, by bisection."""
    left = curves.shape[1] + 1  # the counts that are still possible
    for index in range(wanted.size):
        counts[index] = 0
    while left > 1:
        half = left // 2
        for index in range(wanted.size):
            reaches = curves[curve, counts[index] + np.uintp(half - 1)] >= wanted[index]
            counts[index] += np.uintp(half * reaches)
        left -= half


@inlined
def _root_of_falling_cubic(y0: float, y1: float, y2: float, y3: float, low: float) -> float:
    """The x from `low` to `low` + 1 at which the cubic through y at 0, 1, 2 and 3 is 0."""
    c3 = (y3 - y0) * (1 / 6) + (y1 - y2) / 2.0
    c2 = (y0 + y2) / 2.0 - y1 - 3.0 * c3
    c1 = y1 - y0 - c2 - c3
    high = low + 1.0
    at_low, at_high = _cubic(y0, c1, c2, c3, low), _cubic(y0, c1, c2, c3, high)
    x = low + at_low / max(at_low - at_high, 1e-9)  # the chord's root
    for _ in range(2):  # Newton's steps
        slope = min(c1 + x * (2.0 * c2 + 3.0 * c3 * x), -1e-9)
        x = min(max(x - _cubic(y0, c1, c2, c3, x) / slope, low), high)
    return x


@inlined
def _cubic(c0: float, c1: float, c2: float, c3: float, x: float) -> float:
    return c0 + x * (c1 + x * (c2 + x * c3))
