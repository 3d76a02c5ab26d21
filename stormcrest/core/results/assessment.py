"""One site's climate, set up for all of its results."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from stormcrest.core.climate import Climate
from stormcrest.core.constants import Array
from stormcrest.core.heights.registry import HEIGHT_LAWS
from stormcrest.core.longterm.eps import eps_rates
from stormcrest.core.longterm.model import LongTermModel
from stormcrest.core.longterm.observed import ObservedStorms
from stormcrest.core.longterm.registry import METHODS
from stormcrest.core.longterm.sea import EquivalentSea
from stormcrest.core.longterm.short_term import SeaStates, ShortTermRates
from stormcrest.core.longterm.storm_pot import PotFit, fit_storm_pot
from stormcrest.core.numerics import cubic_weights, level_at_rate, position_on
from stormcrest.core.resampling import BOOTSTRAP, ESTIMATE, INTERVAL_SKEW, interval
from stormcrest.core.seastate.state import SeaState
from stormcrest.core.settings import Analysis
from stormcrest.core.shortterm.registry import CREST_LAWS
from stormcrest.core.storms.change import Change, find_change
from stormcrest.core.storms.equivalent import equivalent_bases
from stormcrest.core.summary import Summary

Fields: TypeAlias = dict[str, Any]

# The lattice ends where longer return periods would need it to go on.
LONGEST_RETURN_PERIOD = 1e8

_HEIGHT_OVER_HS = 1.75


def nan_off_grid(levels: Array) -> Array:
    """NaN in place of the 0 or infinity of a level that lies off the lattice."""
    return np.where((levels > 0) & (levels < np.inf), levels, np.nan)


@dataclass(frozen=True)
class Assessment:
    """Whatever two results share is a cached property here, worked out when first needed."""

    climate: Climate
    summary: Summary | None
    given_depth: float
    analysis: Analysis

    @cached_property
    def sea(self) -> EquivalentSea:
        model, record_fit, summary = self.climate.model, self.climate.record_fit, self.summary
        assert model is not None
        observed = None
        if record_fit and summary and summary.storms:
            observed = ObservedStorms(summary.storms, record_fit.resampling)
        return EquivalentSea(model, self.analysis.shapes, observed)

    @cached_property
    def observed_bases(self) -> Array:
        """Seconds, storm × λ."""
        assert self.sea.observed is not None
        storms = self.sea.observed.storms
        return equivalent_bases(storms.peak, storms.maximum, self.sea.lams)

    @cached_property
    def change(self) -> Change | None:
        if self.summary is None or self.summary.time_above is None:
            return None
        return find_change(self.summary.time_above, self.summary.first_year)

    @property
    def depth(self) -> float:
        return math.inf if math.isnan(self.given_depth) else self.given_depth

    @property
    def requested_lams(self) -> slice:
        """The λ that the user asked for, among the sea's."""
        return slice(len(self.analysis.lambdas))

    @property
    def headline_law(self) -> int:
        return self.analysis.crest_models.index(self.analysis.headline.crest_model)

    @property
    def headline_index(self) -> tuple[int, int, int, int]:
        """Where the headline lies in an array shaped method × law × λ × return period."""
        analysis, headline = self.analysis, self.analysis.headline
        return (
            analysis.methods.index(headline.method),
            self.headline_law,
            analysis.lambdas.index(headline.lam),
            analysis.return_periods.index(headline.return_period),
        )

    @cached_property
    def design_rates(self) -> Array:
        return 1 / np.array(self.analysis.return_periods)

    @cached_property
    def seas(self) -> SeaStates:
        periods, hs = self.sea.model.periods, self.sea.grid.hs
        return SeaStates.of(periods, hs, self.depth, self.analysis.spreading)

    @cached_property
    def crests(self) -> LongTermModel:
        laws = tuple(CREST_LAWS[name] for name in self.analysis.crest_models)
        return LongTermModel(self.sea, ShortTermRates(laws, self.sea.grid.levels(1), self.seas))

    @cached_property
    def heights(self) -> LongTermModel:
        laws = tuple(HEIGHT_LAWS[name] for name in self.analysis.height_models)
        return LongTermModel(
            self.sea, ShortTermRates(laws, self.sea.grid.levels(_HEIGHT_OVER_HS), self.seas)
        )

    @cached_property
    def storm_rates(self) -> Array:
        """The rates of `eps`, law × λ × fit × level. The checks use them whatever the methods."""
        return eps_rates(self.crests) * self.crests.period_factor

    @cached_property
    def method_applies(self) -> Array:
        """1 for each method that the site's data allow, else NaN, shaped to multiply results."""
        lacking = [
            METHODS[name].needs_storms and not self.sea.observed for name in self.analysis.methods
        ]
        return np.where(lacking, np.nan, 1.0)[:, None, None, None]

    @cached_property
    def method_rates(self) -> Array:
        """1/R per year, method × law × λ asked for × fit × level; 0 where not `possible`."""
        requested_lams = self.storm_rates[:, self.requested_lams]
        rates = np.zeros((len(self.analysis.methods), *requested_lams.shape))
        for row, name, method_applies in zip(
            rates, self.analysis.methods, self.method_applies.flat, strict=True
        ):
            if name == "eps":
                row[...] = requested_lams
            elif method_applies == 1:
                row[...] = METHODS[name].rates(self.crests) * self.crests.period_factor
        return rates

    @property
    def headline_rates(self) -> Array:
        return self.storm_rates[self.headline_law, self.sea.triangle]

    @cached_property
    def storm_pot_fit(self) -> PotFit:
        return fit_storm_pot(self.crests, self.headline_law, cases=slice(BOOTSTRAP.start))

    def crest_at(self, rates: Array, wanted: Array | None = None) -> Array:
        wanted = self.design_rates if wanted is None else wanted
        return level_at_rate(self.crests.short_term.levels, rates, wanted)

    def return_periods_at(self, rates: Array, crests: Array) -> Array:
        levels = self.crests.short_term.levels
        weights = cubic_weights(position_on(levels, crests), levels.size)
        # Without the floor, a curve that has dropped to nothing would make the cubics swing.
        return np.exp(-np.log(np.maximum(rates, 1e-40)) @ weights)

    def typical_sea(self, hs: Array) -> SeaState:
        return self.sea.model.periods.sea_states(hs, self.depth, self.analysis.spreading)

    def with_interval(self, name: str, values: Array, skew: float = INTERVAL_SKEW) -> Fields:
        """The estimate of … × fit × value, and its interval where there are resamples."""
        fields = {name: nan_off_grid(values[..., ESTIMATE, :])}
        if self.climate.record_fit is not None and values.shape[-2] > BOOTSTRAP.start:
            years = self.climate.record_fit.resampling.years
            lower, upper = interval(values, self.analysis.confidence, years, skew)
            fields |= {
                f"{name}_lower": nan_off_grid(lower),
                f"{name}_upper": nan_off_grid(upper),
            }
        return fields
