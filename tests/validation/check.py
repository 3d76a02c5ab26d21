"""One value to reproduce, and the search for all of them."""

import importlib
import pkgutil
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from pathlib import Path
from types import ModuleType

from tests.validation.references.kinds import REAL_DATA, Printed, Reference


@dataclass(frozen=True)
class Cause:
    """Why stormcrest does not give some printed values, as far as that is known."""

    name: str
    explanation: str


@dataclass(frozen=True)
class Check:
    """`compute()` should give `reference`, within `rel` of it or within `abs` in its unit.

    With neither, the value is only reported, unless the reference is a printed bound. A printed
    value that is missed names its `cause`, and `with_cause()` is the value with that cause put in.
    A check that names `data`, a path in the folder of real data, is skipped without it, and
    `compute` is given its full path.
    """

    source: str
    quantity: str
    reference: Reference
    compute: Callable[..., float]
    _: KW_ONLY
    rel: float | None = None
    abs: float | None = None
    data: str | None = None
    cause: Cause | None = None
    with_cause: Callable[[], float] | None = None

    @property
    def tolerance(self) -> float | None:
        return self.abs if self.rel is None else self.rel * abs(self.reference.value)

    @property
    def bound(self) -> str | None:
        return self.reference.bound if isinstance(self.reference, Printed) else None

    @property
    def is_judged(self) -> bool:
        return self.tolerance is not None or self.bound is not None

    def agrees(self, value: float) -> bool:
        """Whether `value` is within the tolerance or the bound. With neither it is not."""
        excess = value - self.reference.value
        if self.bound:
            return excess < 0 if self.bound == "<" else excess > 0
        return self.tolerance is not None and abs(excess) <= self.tolerance

    @property
    def available(self) -> bool:
        return self.data is None or (REAL_DATA / self.data).exists()

    def value(self) -> float:
        return float(self.compute() if self.data is None else self.compute(REAL_DATA / self.data))


def subjects() -> list[ModuleType]:
    """The modules of this folder that hold checks, in the order of their names."""
    names = [found.name for found in pkgutil.iter_modules([str(Path(__file__).parent)])]
    modules = [
        importlib.import_module(f"tests.validation.{name}")
        for name in sorted(names)
        if not name.startswith("test_")
    ]
    return [module for module in modules if hasattr(module, "CHECKS")]
