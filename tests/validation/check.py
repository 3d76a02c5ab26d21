"""One value to reproduce, and the search for all of them."""

import importlib
import pkgutil
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from pathlib import Path
from types import ModuleType

from tests.validation.references.kinds import REAL_DATA, Reference


@dataclass(frozen=True)
class Check:
    """`compute()` should give `reference`, within `rel` of it or within `abs` in its unit.

    With neither, the value is only reported. A check that names `data`, a path in the folder of
    real data, is skipped without it, and `compute` is given its full path.
    """

    source: str
    quantity: str
    reference: Reference
    compute: Callable[..., float]
    _: KW_ONLY
    rel: float | None = None
    abs: float | None = None
    data: str | None = None

    @property
    def tolerance(self) -> float | None:
        return self.abs if self.rel is None else self.rel * abs(self.reference.value)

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
