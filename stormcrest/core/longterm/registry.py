"""The long-term methods, by the names that a study uses."""

from collections.abc import Callable
from dataclasses import dataclass

from stormcrest.core.constants import Array
from stormcrest.core.longterm.eps import eps_rates
from stormcrest.core.longterm.hazard import Hazard
from stormcrest.core.longterm.sea import EquivalentSea


@dataclass(frozen=True)
class Method:
    """`rates(sea, hazard, λ)` gives exceedances per year, fit × level."""

    rates: Callable[[EquivalentSea, Hazard, float], Array]
    uses_lambda: bool = False


METHODS: dict[str, Method] = {
    "eps": Method(eps_rates, uses_lambda=True),
}
