"""Interpolation and integration on even grids, along the last axis of any array.

A "position" is a place on a grid, counted in steps from its first node: 2.5 is halfway between
nodes 2 and 3. Here and in `longterm/`, `np.minimum(np.maximum(…))` stands for `np.clip`, which is
slower on small arrays.
"""

import math
from typing import Any

import numpy as np

from stormcrest.core.compiled import compiled
from stormcrest.core.constants import Array

TINY = 1e-300  # stands in for 0 under a logarithm or a division
# Without this floor, a curve that has dropped to nothing would make the cubics through it swing.
LOWEST_RATE = 1e-40


def safe_log(values: Array) -> Array:
    """The logarithm, finite even at 0 and below."""
    return np.log(np.maximum(values, TINY))


def floored_log(rates: Array) -> Array:
    """ln(rate), fit for cubics to be laid through it."""
    floored = np.maximum(rates, LOWEST_RATE, dtype=float)
    return np.log(floored, out=floored)


def rows_of(values: Array) -> Array:
    """… × node as row × node, in the one type and layout for which the loops are compiled."""
    return np.ascontiguousarray(values, float).reshape(-1, values.shape[-1])


def peak_position(values: Array) -> Array:
    """The position of the maximum along the last axis, refined by a parabola.

    Through y₋, y₀ and y₊ around the largest value, the parabola peaks (y₊ − y₋)/(2 (2y₀ − y₋ − y₊))
    steps from y₀.
    """
    rows = rows_of(values)
    return _vertices(rows, rows.argmax(axis=1)).reshape(values.shape[:-1])


@compiled
def _vertices(rows: Array, best: Array) -> Array:
    last, positions = rows.shape[1] - 1, np.empty(len(rows))
    for row in range(len(rows)):
        centre = min(max(best[row], 1), last - 1)
        before, middle, after = rows[row, centre - 1], rows[row, centre], rows[row, centre + 1]
        bend = 2 * middle - before - after
        vertex = centre + (after - before) / (2 * bend)
        positions[row] = min(max(vertex, 0), last) if bend > 0 else best[row]
    return positions


def integral_above(values: Array, step: float) -> Array:
    """The integral from each node to the last, of a function that is nearly exponential.

    An exponential from y₀ to y₁ has the mean (y₀ − y₁)/ln(y₀/y₁), which replaces the trapezoid's.
    """
    rows = np.maximum(rows_of(values), TINY)
    return _sums_from_top(rows, np.log(rows), step).reshape(values.shape)


@compiled
def _sums_from_top(rows: Array, logs: Array, step: float) -> Array:
    above = np.empty(rows.shape)
    for row in range(len(rows)):
        total = above[row, -1] = 0.0
        for node in range(rows.shape[1] - 1, 0, -1):
            y0, y1 = rows[row, node - 1], rows[row, node]
            fall = logs[row, node - 1] - logs[row, node]
            total += y1 if abs(fall) < 1e-6 else (y0 - y1) / fall
            above[row, node - 1] = step * total
    return above


def level_at_rate(levels: Array, rates: Array, wanted: Array) -> Array:
    """Return levels: where falling curves of `rates`, … × level, pass each `wanted` rate.

    The result is … × wanted. It is 0 below the geometric grid of `levels`, and infinite above it.
    ln(rate) is smooth in ln(level), so the root of a cubic through four nodes replaces a search
    with the full model.
    """
    before, ratios = _bracket(rows_of(rates), np.asarray(wanted, float))
    log_levels = _log_levels_of_roots(levels, before, np.log(ratios, out=ratios))
    return np.exp(log_levels).reshape(*rates.shape[:-1], wanted.size)


@compiled
def _bracket(curves: Array, wanted: Array) -> tuple[Array, Array]:
    """The number of nodes before each crossing, and rate/wanted at the four nodes around it."""
    size, crossings = curves.shape[1], len(curves) * wanted.size
    before, ratios = np.empty(crossings), np.empty((4, crossings))
    for curve in range(len(curves)):
        for index in range(wanted.size):
            count, rate = 0, wanted[index]
            for node in range(size):
                count += curves[curve, node] >= rate
            crossing, first = curve * wanted.size + index, _first_of_four(count - 1, size)
            before[crossing] = count
            for node in range(4):
                ratios[node, crossing] = max(curves[curve, first + node] * (1 / rate), TINY)
    return before, ratios


@compiled
def _log_levels_of_roots(levels: Array, before: Array, log_ratios: Array) -> Array:
    """ln(level) where the cubic through each column of `log_ratios` is 0."""
    lowest, step = math.log(levels[0]), math.log(levels[1] / levels[0])
    found, y = np.empty(before.size), log_ratios
    for i in range(before.size):
        first = _first_of_four(before[i] - 1, levels.size)
        root = _root_of_falling_cubic(y[0, i], y[1, i], y[2, i], y[3, i], before[i] - 1 - first)
        on_grid = lowest + step * (first + root)
        found[i] = -np.inf if before[i] == 0 else np.inf if before[i] == levels.size else on_grid
    return found


def _first_of_four(node: Any, size: int) -> Any:
    """The first of the four nodes that lie around the step after `node`, within the grid."""
    return min(max(node - 1, 0), size - 4)


def _root_of_falling_cubic(y0: float, y1: float, y2: float, y3: float, low: float) -> float:
    """The x from `low` to `low` + 1 at which the cubic through y at 0, 1, 2 and 3 is 0."""
    c3 = (y3 - y0) * (1 / 6) + (y1 - y2) / 2
    c2 = (y0 + y2) / 2 - y1 - 3 * c3
    c1 = y1 - y0 - c2 - c3
    high = low + 1
    at_low, at_high = _cubic(y0, c1, c2, c3, low), _cubic(y0, c1, c2, c3, high)
    x = low + at_low / max(at_low - at_high, 1e-9)  # the chord's root
    for _ in range(2):  # Newton's steps
        slope = min(c1 + x * (2 * c2 + 3 * c3 * x), -1e-9)
        x = min(max(x - _cubic(y0, c1, c2, c3, x) / slope, low), high)
    return x


def _cubic(c0: float, c1: float, c2: float, c3: float, x: float) -> float:
    return c0 + x * (c1 + x * (c2 + x * c3))


def position_on(levels: Array, values: Array) -> Array:
    """The positions of `values` on a geometric grid, held within its ends. NaN goes to the top."""
    return _positions(levels, np.asarray(values, float).ravel()).reshape(values.shape)


@compiled
def _positions(levels: Array, values: Array) -> Array:
    step, positions = math.log(levels[1] / levels[0]), np.empty(values.size)
    top = levels.size - 1.000001  # just short of the last node, so that each has a node after it
    for index in range(values.size):
        steps = 0.0 if values[index] <= levels[0] else math.log(values[index] / levels[0]) / step
        positions[index] = steps if steps < top else top
    return positions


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
            position = positions[row, index]
            node = int(min(position, rows.shape[1] - 2)) if position > 0 else 0
            low, high = rows[row, node], rows[row, node + 1]
            values[row, index] = low + (position - node) * (high - low)
    return values


@compiled
def cubic_weights(position: Array, size: int) -> Array:
    """The matrix W, node × position, for which `table @ W` interpolates `size` nodes by cubics."""
    weights = np.zeros((size, position.size))
    for index in range(position.size):
        first = _first_of_four(int(position[index]), size)
        x = position[index] - first
        weights[first, index] = -(x - 1) * (x - 2) * (x - 3) / 6
        weights[first + 1, index] = x * (x - 2) * (x - 3) / 2
        weights[first + 2, index] = -x * (x - 1) * (x - 3) / 2
        weights[first + 3, index] = x * (x - 1) * (x - 2) / 6
    return weights
