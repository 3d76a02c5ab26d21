"""What the long-term methods need from a distribution of Hs."""

from collections.abc import Callable
from dataclasses import fields, is_dataclass
from typing import Any, Protocol

import numpy as np

from stormcrest.core.compiled import any_formula, with_formula
from stormcrest.core.constants import Array


class HsDistribution(Protocol):
    """A law of Hs whose parameters are columns, case × 1 (`core/resampling.py`).

    Write one as a frozen dataclass marked with `stored_as`, so that work files can hold it. It
    need only be right from the storm threshold up. `Weibull` is the shortest example.
    """

    def derivative(self, h: Array, order: int) -> Array:
        """P(Hs > h) for order 0, and its derivatives in h for orders 1 to 3.

        `h` is in metres, and broadcasts against the parameters to give … × case × level.
        """

    def level(self, exceedance: float) -> Array:
        """An Hs, case × 1, exceeded at most this share of the time, and not far above the least."""

    def parameters(self) -> dict[str, Array]:
        """Each parameter, case × 1, by its name in the table of sites (`catalog/fields.py`)."""


def over_cases(formula: Callable[[float, int, float, float, float], float]) -> Callable[..., Array]:
    """Compile a formula in one Hs, an order and three parameters, to broadcast as `derivative`."""
    loop = with_formula(_over_cases, formula)

    def broadcast(h: Array, order: int, *columns: Array) -> Array:
        h = np.array(h, float, copy=None, order="C", ndmin=2)
        found: Array = loop(h.reshape(-1, *h.shape[-2:]), order, *columns)
        return found.reshape(h.shape[:-2] + found.shape[1:])

    return broadcast


def _over_cases(h: Array, order: float, first: Array, second: Array, third: Array) -> Array:
    # A whole `order` would make the formula's choice a jump, and the loop slow.
    blocks, rows, levels = h.shape
    found = np.empty((blocks, max(rows, len(first)), levels))
    for block in range(blocks):
        for case in range(found.shape[1]):
            row, own = min(case, rows - 1), min(case, len(first) - 1)
            a, b, c = first[own, 0], second[own, 0], third[own, 0]
            for level in range(levels):
                found[block, case, level] = any_formula(h[block, row, level], order, a, b, c)
    return found


def with_columns(tail: Any, change: Callable[[Array], Array]) -> Any:
    """A tail with each of its parameters, case × 1, changed alike: to pick cases, for example."""
    parts = {field.name: getattr(tail, field.name) for field in fields(tail) if field.init}
    for name, part in parts.items():
        if isinstance(part, np.ndarray) and part.shape[1:] == (1,):
            parts[name] = change(part)
        elif is_dataclass(part):
            parts[name] = with_columns(part, change)
    return type(tail)(**parts)
