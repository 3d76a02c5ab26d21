"""Interpolation and integration on even grids, along the last axis of any array.

A "position" is a place on a grid, counted in steps from its first node: 2.5 is halfway between
nodes 2 and 3. The compiled loops take the leading axes as one, and call it the rows.

The bootstrap samples are nearly all the work and need few digits. With `single`, a function works
in single precision, and gives float32.
"""

import math
from math import inf

import numpy as np

from stormcrest.core.compiled import (
    compiled,
    elementwise,
    in_single_precision,
    inlined,
    single_precision,
)
from stormcrest.core.constants import Array
from stormcrest.core.elementary import exp, log

TINY = 1e-300  # stands in for 0 under a logarithm or a division
# Without this floor, a curve that has dropped to nothing would make the cubics through it swing.
LOWEST_RATE = 1e-36
# Added to two factors in single precision, it keeps their product from the slow denormal numbers.
SINGLE_FLOOR = 1e-18
_STEEPEST_FALL = 1e36  # in one step; more would overflow single precision


@elementwise
def safe_log(value: float) -> float:
    """The logarithm, finite even at 0 and below."""
    return log(TINY if value < TINY else value)


def rows_of(values: Array, single: bool = False) -> Array:
    """… × node as row × node, in the type and layout for which the loops are compiled."""
    values = np.ascontiguousarray(values, np.float32 if single else float)
    return values if values.ndim == 2 else values.reshape(-1, values.shape[-1])


def peak_position(values: Array) -> Array:
    """The position of the maximum along the last axis, refined by a parabola.

    Through y₋, y₀ and y₊ around the largest value, the parabola peaks (y₊ − y₋)/(2 (2y₀ − y₋ − y₊))
    steps from y₀.
    """
    return _peaks_of_rows(rows_of(values)).reshape(values.shape[:-1])


@compiled
def _peaks_of_rows(rows: Array) -> Array:
    positions = np.empty(len(rows))
    for row in range(len(rows)):
        positions[row] = peak_of(rows[row])
    return positions


def peak_of(values: Array) -> float:
    """`peak_position` of one row, for compiled loops."""
    best, highest, last = 0, values[0], values.size - 1
    for node in range(values.size):
        if values[node] > highest:
            best, highest = node, values[node]
    centre = min(max(best, 1), last - 1)
    before, middle, after = values[centre - 1], values[centre], values[centre + 1]
    bend = 2 * middle - before - after
    vertex = centre + (after - before) / (2 * bend)
    return float(min(max(vertex, 0), last) if bend > 0 else best)


def integral_above(values: Array, step: float, single: bool = False) -> Array:
    """The integral from each node to the last, of a function that is nearly exponential.

    An exponential from y₀ to y₁ has the mean (y₀ − y₁)/ln(y₀/y₁), which replaces the trapezoid's.
    """
    loop = _single_integrals_above if single else _integrals_above
    return loop(rows_of(values, single), step).reshape(values.shape)


@compiled
def _integrals_above(rows: Array, step: float) -> Array:
    # The mean in each step. Those from one row into the next are not used.
    y, means = rows.reshape(-1), np.empty(rows.size, rows.dtype)
    for i in range(y.size - 1):
        y0, y1 = max(y[i], LOWEST_RATE), max(y[i + 1], LOWEST_RATE)
        fall = log(min(y0 / y1, _STEEPEST_FALL))
        means[i] = (y0 + y1) / 2.0 if abs(fall) < 1e-4 else (y0 - y1) / fall

    above = means.reshape(rows.shape)
    for row in range(len(rows)):
        total = above[row, -1] = 0.0
        for node in range(rows.shape[1] - 2, -1, -1):
            total += above[row, np.uintp(node)]
            above[row, np.uintp(node)] = step * total
    return above


_single_integrals_above = in_single_precision(_integrals_above)


def level_at_rate(levels: Array, rates: Array, wanted: Array, single: bool = False) -> Array:
    """Return levels: where falling curves of `rates`, … × level, pass each `wanted` rate.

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
            first = _first_of_four(np.intp(counts[index]) - 1, size)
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


def _first_of_four(node: int | np.intp, size: int) -> int:
    """The first of the four nodes that lie around the step after `node`, within the grid."""
    return min(max(int(node) - 1, 0), size - 4)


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


def position_on(levels: Array, values: Array) -> Array:
    """The positions of `values` on a geometric grid, held within its ends. NaN goes to the top."""
    return _position(values, levels[0], 1 / math.log(levels[1] / levels[0]), levels.size)


@elementwise
def _position(value: float, lowest: float, steps_per_log: float, size: float) -> float:
    top = size - 1.000001  # just short of the last node, so that each has a node after it
    steps = 0.0 if value <= lowest else log(value / lowest) * steps_per_log
    return steps if steps < top else top


def value_at(table: Array, position: Array) -> Array:
    """Interpolate each row of `table`, … × node, linearly at its own positions, … × value.

    NaN gives NaN.
    """
    return _between_nodes(rows_of(table), rows_of(position)).reshape(position.shape)


@compiled
def _between_nodes(rows: Array, positions: Array) -> Array:
    values = np.empty(positions.shape)
    for row in range(len(rows)):
        for index in range(positions.shape[1]):
            values[row, index] = value_of(rows[row], positions[row, index])
    return values


def value_of(row: Array, position: float) -> float:
    """`value_at` of one row and one position, for compiled loops."""
    node = int(min(position, row.size - 2)) if position > 0 else 0
    return float(row[node] + (position - node) * (row[node + 1] - row[node]))


def log_rates_at(rates: Array, position: Array) -> Array:
    """ln(rate) between the nodes of a grid, by cubics: from … × node to … × position."""
    return _log_cubics(rows_of(rates), position).reshape(*rates.shape[:-1], position.size)


@compiled
def _log_cubics(rows: Array, position: Array) -> Array:
    rates, logs = rows.reshape(-1), np.empty(rows.size)
    for i in range(rates.size):
        logs[i] = log(max(rates[i], LOWEST_RATE))
    return cubics(logs.reshape(rows.shape), position)


def periods_at(rates: Array, position: Array) -> Array:
    """Return periods 1/rate, in the same way."""
    return _periods(rows_of(rates), position).reshape(*rates.shape[:-1], position.size)


@compiled
def _periods(rows: Array, position: Array) -> Array:
    periods = _log_cubics(rows, position)
    every = periods.reshape(-1)
    for i in range(every.size):
        every[i] = exp(-every[i])
    return periods


def sample_periods_at(rates: Array, position: Array) -> Array:
    """`periods_at` in single precision, for `rates` that are … × case × node."""
    by_row = np.ascontiguousarray(rates, np.float32).reshape(-1, *rates.shape[-2:])
    return _periods_of_cases(by_row, position).mT.reshape(*rates.shape[:-1], position.size)


@compiled
@single_precision
def _periods_of_cases(rates: Array, position: Array) -> Array:
    """Row × position × case. With the cases last, each step takes many of them at a time."""
    rows, cases, size = rates.shape
    logs = np.empty((size, cases), np.float32)
    periods = np.empty((rows, position.size, cases), np.float32)
    for row in range(rows):
        for case in range(cases):
            for node in range(size):
                logs[node, case] = rates[row, case, node]
        every = logs.reshape(-1)
        for i in range(every.size):
            every[i] = log(max(every[i], LOWEST_RATE))
        for index in range(position.size):
            first, of_nodes = cubic_at(position[index], size)
            a, b = np.float32(of_nodes[0]), np.float32(of_nodes[1])
            c, d = np.float32(of_nodes[2]), np.float32(of_nodes[3])
            for case in range(cases):
                lower = a * logs[first, case] + b * logs[first + 1, case]
                upper = c * logs[first + 2, case] + d * logs[first + 3, case]
                periods[row, index, case] = -(lower + upper)
    every = periods.reshape(-1)
    for i in range(every.size):
        every[i] = exp(every[i])
    return periods


def cubics(rows: Array, position: Array) -> Array:
    """Interpolate row × node to row × position, for compiled loops."""
    first, weights = np.empty(position.size, np.uintp), np.empty((position.size, 4))
    for index in range(position.size):
        first[index], of_nodes = cubic_at(position[index], rows.shape[1])
        for node in range(4):
            weights[index, node] = of_nodes[node]

    found = np.empty((len(rows), position.size))
    for row in range(len(rows)):
        for index in range(position.size):
            total = 0.0
            for node in range(4):
                total += weights[index, node] * rows[row, first[index] + np.uintp(node)]
            found[row, index] = total
    return found


def cubic_at(position: float, size: int) -> tuple[int, tuple[float, float, float, float]]:
    """The first of the four nodes around a position, and Lagrange's weights. NaN gives NaN."""
    first = _first_of_four(int(position) if position > 0 else 0, size)
    x = position - first
    return first, (
        -(x - 1) * (x - 2) * (x - 3) / 6,
        x * (x - 2) * (x - 3) / 2,
        -x * (x - 1) * (x - 3) / 2,
        x * (x - 1) * (x - 2) / 6,
    )
