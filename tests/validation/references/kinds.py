"""The three kinds of reference value. A bare number is none of them."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from pathlib import Path
from typing import Literal

REAL_DATA = Path(__file__).resolve().parents[4] / "shared" / "data"


@dataclass(frozen=True)
class Printed:
    """A number in a paper. `where` names the table, equation or passage.

    With `bound`, the paper says only that the quantity is below or above it.
    """

    value: float
    where: str
    bound: Literal["<", ">"] | None = None


@dataclass(frozen=True)
class Ideal:
    """What a ratio, a misfit or an order would be in perfect agreement: a whole number."""

    value: int
    against: Literal["simulation", "measurement", "theory"]


@dataclass(frozen=True)
class Computed:
    """A number that `function(*arguments)` makes again, to within `rel` of it.

    The tests remake all but the `slow` ones. One that names `data`, a path in the folder of real
    data, gets its full path as a first argument.
    """

    value: float
    function: Callable[..., float]
    arguments: tuple = ()
    _: KW_ONLY
    rel: float
    slow: bool = False
    data: str | None = None

    @property
    def maker(self) -> str:
        return f"{self.function.__module__.rpartition('.')[2]}.{self.function.__name__}"

    @property
    def call(self) -> str:
        arguments = self.arguments if self.data is None else (self.data, *self.arguments)
        return f"{self.maker}({', '.join(map(repr, arguments))})"

    @property
    def tolerance(self) -> float:
        return self.rel * abs(self.value)

    @property
    def available(self) -> bool:
        return self.data is None or (REAL_DATA / self.data).exists()

    def remake(self) -> float:
        paths = () if self.data is None else (REAL_DATA / self.data,)
        return float(self.function(*paths, *self.arguments))


Reference = Printed | Ideal | Computed
