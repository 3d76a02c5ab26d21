"""The tails of Hs and the long-term methods, by the names that a study uses."""

from collections.abc import Callable
from dataclasses import dataclass

from stormcrest.core.constants import Array
from stormcrest.core.longterm.all_seas import krogstad_rates, rice_rates, three_hour_rates
from stormcrest.core.longterm.distribution import HsDistribution
from stormcrest.core.longterm.doubted_weibull import fit_doubted_weibull
from stormcrest.core.longterm.eps import actual_bases_rates, boccotti_rates, eps_rates
from stormcrest.core.longterm.lognormal import fit_lognormal
from stormcrest.core.longterm.model import LongTermModel
from stormcrest.core.longterm.storm_pot import storm_pot_rates
from stormcrest.core.longterm.tails import TailData
from stormcrest.core.longterm.two_population import fit_two_populations
from stormcrest.core.longterm.weibull import fit_weibull


@dataclass(frozen=True)
class Tail:
    """A way to fit a distribution of Hs to a record, for all cases at once."""

    fit: Callable[[TailData], HsDistribution]
    uses_threshold: bool = True  # if not, no crests are reported for other thresholds
    # The fit stage parts cyclones from ordinary storms, allows for round peaks, and holds Hs to
    # what the depth can carry. `fit` is then given the ordinary storms alone.
    adapts: bool = False


TAILS: dict[str, Tail] = {
    "auto": Tail(fit_doubted_weibull, adapts=True),
    "weibull": Tail(fit_weibull),
    "two-population": Tail(fit_two_populations),
    "lognormal": Tail(fit_lognormal, uses_threshold=False),
}


@dataclass(frozen=True)
class Method:
    """A way from a site's long-term model to the return period R of each level.

    `rates` gives 1/R per year, law × λ × case × level. A method that has no storm shape gives a
    λ axis of length 1.
    """

    rates: Callable[[LongTermModel], Array]
    uses_lambda: bool = False
    uses_bases: bool = False  # and so carries the flags on them
    needs_storms: bool = False  # observed ones, which altimeters and published climates lack
    uses_tail: bool = True  # if not, it knows nothing of a population of cyclones


METHODS: dict[str, Method] = {
    "eps": Method(eps_rates, uses_lambda=True, uses_bases=True),
    "ets-bases": Method(actual_bases_rates, uses_bases=True, needs_storms=True),
    "boccotti": Method(boccotti_rates, uses_bases=True),
    "rice": Method(rice_rates),
    "krogstad": Method(krogstad_rates),
    "three-hour": Method(three_hour_rates),
    "storm-pot": Method(storm_pot_rates, needs_storms=True, uses_tail=False),
}
