"""What the long-term methods need from a distribution of Hs."""

from collections.abc import Callable
from dataclasses import fields, is_dataclass
from typing import Any, Protocol

import numpy as np

from stormcrest.core.constants import Array


class HsDistribution(Protocol):
    """A law of Hs whose parameters are columns, case × 1 (`core/resampling.py`).

    Write one as a frozen dataclass marked with `stored_as`, so that work files can hold it. It
    need only be right from the storm threshold up. `Weibull` is the shortest example.
    """

    def derivative(self, h: Array, order: int) -> Array:
        """P(Hs > h) for order 0, and its derivatives in h for orders 1 to 3.

        `h` is in metres, and broadcasts against the parameters to give … × case × level. The
        parameters may come spread along the levels, and in single precision (`with_columns`).
        """

    def level(self, exceedance: float) -> Array:
        """An Hs, case × 1, exceeded at most this share of the time, and not far above the least."""

    def parameters(self) -> dict[str, Array]:
        """Each parameter, case × 1, by its name in the table of sites (`catalog/fields.py`)."""


def with_columns(tail: Any, change: Callable[[Array], Array]) -> Any:
    """A tail with each of its parameters, case × 1, changed alike: to pick cases, for example."""
    parts = {field.name: getattr(tail, field.name) for field in fields(tail) if field.init}
    for name, part in parts.items():
        if isinstance(part, np.ndarray) and part.shape[1:] == (1,):
            parts[name] = change(part)
        elif is_dataclass(part):
            parts[name] = with_columns(part, change)
    return type(tail)(**parts)
