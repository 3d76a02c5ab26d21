"""Interpolation and integration on even grids, along the last axis of any array."""

import numpy as np

from stormcrest.core.constants import Array

TINY = 1e-300

_FOUR_NODES = np.arange(4)[:, None]
# From a function's values at 0, 1, 2 and 3 to the coefficients of the cubic through them.
_CUBIC = np.linalg.inv(np.vander(np.arange(4.0), increasing=True))


def safe_log(values: Array) -> Array:
    return np.log(np.maximum(values, TINY))


def peak_position(values: Array) -> Array:
    """Where each row of a table peaks, in steps, from a parabola through its best three."""
    last = values.shape[1] - 1
    best = values.argmax(axis=1)
    centre = np.minimum(np.maximum(best, 1), last - 1)
    rows = np.arange(best.size)
    before, middle, after = (values[rows, centre + shift] for shift in (-1, 0, 1))
    bend = 2 * middle - before - after
    vertex = centre + (after - before) / (2 * np.maximum(bend, TINY ** (1 / 3)))
    return np.where(bend > 0, np.minimum(np.maximum(vertex, 0), last), best)


def integral_above(values: Array, step: float) -> Array:
    """The integral from each node to the last, of a function that is nearly exponential."""
    values = np.maximum(values, TINY)
    fall = np.log(values[..., :-1] / values[..., 1:])
    flat = np.abs(fall) < 1e-6
    means = np.where(flat, values[..., 1:], -np.diff(values) / np.where(flat, 1, fall))
    above = np.zeros_like(values)
    above[..., :-1] = step * means[..., ::-1].cumsum(axis=-1)[..., ::-1]
    return above


def level_at_rate(levels: Array, rates: Array, wanted: Array) -> Array:
    """The levels at which falling `rates` pass each of `wanted`; 0 or infinity if off the grid.

    `levels` are geometric. ln(rate) is smooth in ln(level), so a cubic through four nodes
    replaces a search with the full model.
    """
    size = levels.size
    curves = rates.reshape(-1, size)
    by_level = np.ascontiguousarray(curves.T)  # NumPy sums far faster over a first axis
    passed = (by_level[:, None] >= wanted[:, None]).sum(axis=0, dtype=np.uint16).T.astype(np.intp)
    first = np.minimum(np.maximum(passed - 2, 0), size - 4)
    start = (first + np.arange(0, curves.size, size)[:, None]).ravel()
    excess = safe_log(curves.take(start + _FOUR_NODES).reshape(4, -1, wanted.size) / wanted)
    c0, c1, c2, c3 = _CUBIC @ excess.reshape(4, -1)

    def cubic(x: Array) -> Array:
        """ln(rate / wanted) at x steps from the first of the four nodes."""
        return c0 + x * (c1 + x * (c2 + x * c3))

    low = (passed - 1.0 - first).ravel()
    high, above = low + 1, cubic(low)
    x = low + above / np.maximum(above - cubic(high), 1e-9)
    for _ in range(2):  # Newton's steps, from the straight line
        slope = np.minimum(c1 + x * (2 * c2 + 3 * c3 * x), -1e-9)
        x = np.minimum(np.maximum(x - cubic(x) / slope, low), high)
    found = levels[0] * (levels[1] / levels[0]) ** (first + x.reshape(first.shape))
    found[passed == 0] = 0
    found[passed == size] = np.inf
    return found.reshape(*rates.shape[:-1], wanted.size)


def position_on(levels: Array, values: Array) -> Array:
    """Where values lie on a geometric grid, in steps, held within its ends."""
    steps = safe_log(values / levels[0]) / np.log(levels[1] / levels[0])
    return np.fmin(np.maximum(steps, 0), levels.size - 1.000001)


def value_at(table: Array, position: Array) -> Array:
    """Each row of a smooth table at that row's positions, by straight lines."""
    size = table.shape[-1]
    node = position.astype(np.intp)
    start = node + np.arange(0, table.size, size).reshape(*table.shape[:-1], 1)
    low = table.take(start)
    return low + (position - node) * (table.take(start + 1) - low)


def cubic_weights(position: Array, size: int) -> Array:
    """The matrix, node × position, that interpolates a table by cubics."""
    first = np.minimum(np.maximum(position.astype(np.intp) - 1, 0), size - 4)
    weights = np.zeros((size, position.size))
    weights[first + _FOUR_NODES, np.arange(position.size)] = (
        _CUBIC.T @ (position - first) ** _FOUR_NODES
    )
    return weights
