"""Interpolation and integration on even grids, along the last axis of any array.

A "position" is a place on a grid, counted in steps from its first node: 2.5 is halfway between
nodes 2 and 3. Here and in `longterm/`, `np.minimum(np.maximum(…))` stands for `np.clip`, which is
slower on small arrays.
"""

import numpy as np

from stormcrest.core.constants import Array

TINY = 1e-300  # stands in for 0 under a logarithm or a division
# Without this floor, a curve that has dropped to nothing would make the cubics through it swing.
LOWEST_RATE = 1e-40

_FOUR_NODES = np.arange(4)[:, None]
# From a function's values at 0, 1, 2 and 3 to the coefficients of the cubic through them.
_CUBIC = np.linalg.inv(np.vander(np.arange(4.0), increasing=True))


def safe_log(values: Array) -> Array:
    """The logarithm, finite even at 0 and below."""
    return np.log(np.maximum(values, TINY))


def floored_log(rates: Array) -> Array:
    """ln(rate), fit for cubics to be laid through it."""
    return np.log(np.maximum(rates, LOWEST_RATE))


def peak_position(values: Array) -> Array:
    """The position of the maximum of each row of a table, refined by a parabola.

    Through y₋, y₀ and y₊ around the largest value, the parabola peaks (y₊ − y₋)/(2 (2y₀ − y₋ − y₊))
    steps from y₀.
    """
    last = values.shape[1] - 1
    best = values.argmax(axis=1)
    centre = np.minimum(np.maximum(best, 1), last - 1)
    rows = np.arange(best.size)
    before, middle, after = (values[rows, centre + shift] for shift in (-1, 0, 1))
    bend = 2 * middle - before - after
    vertex = centre + (after - before) / (2 * np.maximum(bend, TINY ** (1 / 3)))
    return np.where(bend > 0, np.minimum(np.maximum(vertex, 0), last), best)


def integral_above(values: Array, step: float) -> Array:
    """The integral from each node to the last, of a function that is nearly exponential.

    An exponential from y₀ to y₁ has the mean (y₀ − y₁)/ln(y₀/y₁), which replaces the trapezoid's.
    """
    values = np.maximum(values, TINY)
    fall = np.log(values[..., :-1] / values[..., 1:])
    flat = np.abs(fall) < 1e-6
    means = np.where(flat, values[..., 1:], -np.diff(values) / np.where(flat, 1, fall))
    above = np.zeros_like(values)
    above[..., :-1] = step * means[..., ::-1].cumsum(axis=-1)[..., ::-1]
    return above


def level_at_rate(levels: Array, rates: Array, wanted: Array) -> Array:
    """Return levels: where falling curves of `rates`, … × level, pass each `wanted` rate.

    The result is … × wanted. It is 0 below the geometric grid of `levels`, and infinite above it.
    ln(rate) is smooth in ln(level), so the root of a cubic through four nodes replaces a search
    with the full model.
    """
    size = levels.size
    curves = rates.reshape(-1, size)

    # Bracket each crossing, by counting the nodes that lie before it: curve × wanted.
    by_level = np.ascontiguousarray(curves.T)  # NumPy sums far faster over a first axis
    before = (by_level[:, None] >= wanted[:, None]).sum(axis=0, dtype=np.uint16).T.astype(np.intp)

    # Lay a cubic through ln(rate/wanted) at the two nodes on either side.
    first = np.minimum(np.maximum(before - 2, 0), size - 4)
    flat_first = (first + np.arange(0, curves.size, size)[:, None]).ravel()
    log_ratio = safe_log(curves.take(flat_first + _FOUR_NODES).reshape(4, -1, wanted.size) / wanted)
    coefficients = _CUBIC @ log_ratio.reshape(4, -1)

    # Its root is a position on the grid, and so a level.
    root = _root_of_falling_cubic(coefficients, low=(before - 1.0 - first).ravel())
    found = levels[0] * (levels[1] / levels[0]) ** (first + root.reshape(first.shape))
    found[before == 0] = 0
    found[before == size] = np.inf
    return found.reshape(*rates.shape[:-1], wanted.size)


def _root_of_falling_cubic(coefficients: Array, low: Array) -> Array:
    """The x from `low` to `low` + 1 at which c₀ + c₁x + c₂x² + c₃x³ = 0."""
    c0, c1, c2, c3 = coefficients

    def cubic(x: Array) -> Array:
        return c0 + x * (c1 + x * (c2 + x * c3))

    high, at_low = low + 1, cubic(low)
    x = low + at_low / np.maximum(at_low - cubic(high), 1e-9)  # the chord's root
    for _ in range(2):  # Newton's steps
        slope = np.minimum(c1 + x * (2 * c2 + 3 * c3 * x), -1e-9)
        x = np.minimum(np.maximum(x - cubic(x) / slope, low), high)
    return x


def position_on(levels: Array, values: Array) -> Array:
    """The positions of `values` on a geometric grid, held within its ends. NaN goes to the top."""
    steps = safe_log(values / levels[0]) / np.log(levels[1] / levels[0])
    # Just short of the last node, so that every position has a node after it.
    return np.fmin(np.maximum(steps, 0), levels.size - 1.000001)


def value_at(table: Array, position: Array) -> Array:
    """Interpolate each row of `table`, … × node, linearly at its own positions, … × value."""
    size = table.shape[-1]
    node = position.astype(np.intp)
    flat_node = node + np.arange(0, table.size, size).reshape(*table.shape[:-1], 1)
    low = table.take(flat_node)
    return low + (position - node) * (table.take(flat_node + 1) - low)


def cubic_weights(position: Array, size: int) -> Array:
    """The matrix W, node × position, for which `table @ W` interpolates `size` nodes by cubics."""
    first = np.minimum(np.maximum(position.astype(np.intp) - 1, 0), size - 4)
    powers = (position - first) ** _FOUR_NODES  # 1, x, x² and x³
    weights = np.zeros((size, position.size))
    weights[first + _FOUR_NODES, np.arange(position.size)] = _CUBIC.T @ powers
    return weights
