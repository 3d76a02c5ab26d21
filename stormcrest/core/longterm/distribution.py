"""What the long-term methods need from a distribution of Hs."""

from collections.abc import Callable
from dataclasses import fields, is_dataclass
from typing import Any, Protocol

import numpy as np

from stormcrest.core.compiled import any_formula, in_single_precision, with_formula
from stormcrest.core.constants import Array

type Formula = Callable[..., float]


class HsDistribution(Protocol):
    """A law of Hs whose parameters are columns, case × 1 (`core/resampling.py`).

    Write one as a frozen dataclass marked with `stored_as`, so that work files can hold it. It
    need only be right from the storm threshold up. `Weibull` is the shortest example.
    """

    def derivative(self, h: Array, order: int) -> Array:
        """P(Hs > h) for order 0, and its derivatives in h for orders 1 to 3.

        `h` is in metres, and broadcasts against the parameters to give … × case × level.
        If it is float32, single precision will do.
        """

    def level(self, exceedance: float) -> Array:
        """An Hs, case × 1, exceeded at most this share of the time, and not far above the least."""

    def parameters(self) -> dict[str, Array]:
        """Each parameter, case × 1, by its name in the table of sites (`catalog/fields.py`)."""


def over_cases(variate: Formula, formula: Formula) -> Callable[..., Array]:
    """Compile a law of three parameters a, b and c, to broadcast as `derivative`.

    The result is `formula(h, t, order, a, b, c)`, where t is `variate(h, a, b, c)`. Two short steps
    are quicker than a long one, as the processor overlaps more of them.
    """
    double = with_formula(_over_cases, _variate=variate, _formula=formula)
    single = in_single_precision(double)

    def broadcast(h: Array, order: int, *columns: Array) -> Array:
        is_single = getattr(h, "dtype", None) == np.float32
        h = np.array(h, np.float32 if is_single else float, copy=None, order="C", ndmin=2)
        loop = single if is_single else double
        found: Array = loop(h.reshape(-1, *h.shape[-2:]), order, *columns)
        return found.reshape(h.shape[:-2] + found.shape[1:])

    return broadcast


_variate = _formula = any_formula


def _over_cases(h: Array, order: float, first: Array, second: Array, third: Array) -> Array:
    # A whole `order` would make the formula's choice a jump, and the loop slow.
    blocks, rows, levels = h.shape
    cases = rows if len(first) == 1 else len(first)

    # All cases and levels lie end to end, so that the loops are long ones.
    a, b = _repeated(first, cases, levels, h), _repeated(second, cases, levels, h)
    c, at = _repeated(third, cases, levels, h), np.empty((cases, levels), h.dtype)
    found, x = np.empty((blocks, cases * levels), h.dtype), at.reshape(-1)
    for block in range(blocks):
        for case in range(cases):
            row = np.uintp(min(case, rows - 1))
            for level in range(levels):
                at[case, level] = h[block, row, level]
        for i in range(x.size):
            found[block, i] = _variate(x[i], a[i], b[i], c[i])
        for i in range(x.size):
            found[block, i] = _formula(x[i], found[block, i], order, a[i], b[i], c[i])
    return found.reshape(blocks, cases, levels)


def _repeated(column: Array, cases: int, levels: int, like: Array) -> Array:
    values = np.empty((cases, levels), like.dtype)
    for case in range(cases):
        value = column[min(case, len(column) - 1), 0]
        for level in range(levels):
            values[case, level] = value
    return values.reshape(-1)


def with_columns(tail: Any, change: Callable[[Array], Array]) -> Any:
    """A tail with each of its parameters, case × 1, changed alike: to pick cases, for example."""
    parts = {field.name: getattr(tail, field.name) for field in fields(tail) if field.init}
    for name, part in parts.items():
        if isinstance(part, np.ndarray) and part.shape[1:] == (1,):
            parts[name] = change(part)
        elif is_dataclass(part):
            parts[name] = with_columns(part, change)
    return type(tail)(**parts)
