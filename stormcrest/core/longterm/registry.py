"""The long-term methods, by the names that a study uses."""

from collections.abc import Callable
from dataclasses import dataclass

from stormcrest.core.constants import Array
from stormcrest.core.longterm.all_seas import krogstad_rates, rice_rates, three_hour_rates
from stormcrest.core.longterm.eps import actual_bases_rates, boccotti_rates, eps_rates
from stormcrest.core.longterm.model import LongTermModel
from stormcrest.core.longterm.storm_pot import storm_pot_rates


@dataclass(frozen=True)
class Method:
    """`rates` gives 1/R per year, law × λ × fit × level, with one λ for a method that has none."""

    rates: Callable[[LongTermModel], Array]
    uses_lambda: bool = False
    uses_bases: bool = False
    needs_storms: bool = False  # observed ones, which altimeters and published climates lack


METHODS: dict[str, Method] = {
    "eps": Method(eps_rates, uses_lambda=True, uses_bases=True),
    "ets-bases": Method(actual_bases_rates, uses_bases=True, needs_storms=True),
    "boccotti": Method(boccotti_rates, uses_bases=True),
    "rice": Method(rice_rates),
    "krogstad": Method(krogstad_rates),
    "three-hour": Method(three_hour_rates),
    "storm-pot": Method(storm_pot_rates, needs_storms=True),
}
