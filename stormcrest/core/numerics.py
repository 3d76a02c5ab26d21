"""Interpolation and integration on even grids, along the last axis of any array.

A "position" is a place on a grid, counted in steps from its first node: 2.5 is halfway between
nodes 2 and 3. The compiled loops take the leading axes as one, and call it the rows.

The bootstrap samples are nearly all the work and need few digits. With `single`, a function works
in single precision, and gives float32.
"""

import math

import numpy as np

from stormcrest.core.compiled import (
    compiled,
    elementwise,
    in_single_precision,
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


def first_of_four(node: int | np.intp, size: int) -> int:
    """The first of the four nodes that lie around the step after `node`, within the grid."""
    return min(max(int(node) - 1, 0), size - 4)


def cubic_at(position: float, size: int) -> tuple[int, tuple[float, float, float, float]]:
    """The first of the four nodes around a position, and Lagrange's weights. NaN gives NaN."""
    first = first_of_four(int(position) if position > 0 else 0, size)
    x = position - first
    return first, (
        -(x - 1) * (x - 2) * (x - 3) / 6,
        x * (x - 2) * (x - 3) / 2,
        -x * (x - 1) * (x - 3) / 2,
        x * (x - 1) * (x - 2) / 6,
    )
