"""One site's climate, set up for all of its results.

Axes are named as in `core/longterm/`. A "rate" is 1/R per year, at each level of the grid.
"""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from stormcrest.core.climate import Climate
from stormcrest.core.constants import Array
from stormcrest.core.heights.registry import HEIGHT_LAWS
from stormcrest.core.longterm.ceiling import NO_CEILING, Ceiling
from stormcrest.core.longterm.depth_limit import breaking_depth
from stormcrest.core.longterm.eps import eps_rates
from stormcrest.core.longterm.model import DesignLevels, LongTermModel
from stormcrest.core.longterm.observed import ObservedStorms
from stormcrest.core.longterm.registry import METHODS, TAILS
from stormcrest.core.longterm.sea import EquivalentSea
from stormcrest.core.longterm.short_term import SeaStates, ShortTermRates
from stormcrest.core.longterm.storm_pot import PotFit, fit_storm_pot
from stormcrest.core.numerics import LOWEST_RATE, periods_at, sample_periods_at
from stormcrest.core.resampling import BOOTSTRAP, ESTIMATE, INTERVAL_SKEW, has_bootstrap, interval
from stormcrest.core.return_levels import level_at_rate, nan_off_grid
from stormcrest.core.seastate.breaking import breaking_height, crest_share
from stormcrest.core.seastate.state import SeaState
from stormcrest.core.settings import Analysis, SiteOptions
from stormcrest.core.shortterm.registry import CREST_LAWS
from stormcrest.core.storms.change import Change, find_change
from stormcrest.core.storms.equivalent import equivalent_bases
from stormcrest.core.summary import Summary

# Results by their names in the tables. `catalog/fields.py` has each one's axes and unit.
type Fields = dict[str, Any]

# In years. The grid ends where longer return periods would need it to go on.
LONGEST_RETURN_PERIOD = 1e8

# A storm's largest crest and largest wave height are about these times its peak Hs.
_OVER_HS = np.array([[1], [1.75]])
# Those of a design wave are about these times the Hs of its own sea state.
_DESIGN_OVER_HS = np.array([[1.25], [2]])


@dataclass(frozen=True)
class Assessment:
    """A site under an analysis. Whatever two results share is worked out when first needed."""

    climate: Climate
    summary: Summary | None  # None for a published climate
    given_depth: float  # metres, NaN if unknown
    analysis: Analysis
    options: SiteOptions = field(default_factory=SiteOptions)

    @cached_property
    def sea(self) -> EquivalentSea:
        """The site's power storms, with its observed storms if it has any."""
        model, record_fit, summary = self.climate.model, self.climate.record_fit, self.summary
        assert model is not None
        observed = None
        if record_fit and summary and summary.storms:
            observed = ObservedStorms(summary.storms, record_fit.resampling)
        return EquivalentSea(model, self.analysis.shapes, observed)

    @cached_property
    def observed_bases(self) -> Array:
        """The base of each observed storm's equivalent in seconds, storm × λ."""
        assert self.sea.observed is not None
        storms = self.sea.observed.storms
        return equivalent_bases(storms.peak, storms.maximum, self.sea.lams)

    @cached_property
    def change(self) -> Change | None:
        """The trend or step in the record's Hs."""
        if self.summary is None or self.summary.time_above is None:
            return None
        return find_change(self.summary.time_above, self.summary.first_year)

    @property
    def depth(self) -> float:
        """In metres. An unknown depth is taken as deep water."""
        return math.inf if math.isnan(self.given_depth) else self.given_depth

    @cached_property
    def requested_lams(self) -> slice:
        """The analysis's λ among the sea's, which may have λ = 1 added after them."""
        return slice(len(self.analysis.lambdas))

    @property
    def headline_law(self) -> int:
        """The index of the headline's crest model."""
        return self.headline_index[1]

    @cached_property
    def headline_index(self) -> tuple[int, int, int, int]:
        """Where the headline lies in an array shaped method × law × λ × return period."""
        analysis, headline = self.analysis, self.analysis.headline
        return (
            analysis.methods.index(headline.method),
            analysis.crest_models.index(headline.crest_model),
            analysis.lambdas.index(headline.lam),
            analysis.return_periods.index(headline.return_period),
        )

    @cached_property
    def design_rates(self) -> Array:
        """1/R of the analysis's return periods."""
        return 1 / np.array(self.analysis.return_periods)

    @cached_property
    def seas(self) -> SeaStates:
        """The sea states at each Hs of the grid."""
        periods, hs = self.sea.model.periods, self.within_depth(self.sea.grid.hs)
        seas = SeaStates.of(periods, hs, self.depth, self.analysis.spreading)
        return seas.over_bed(self.options.bed_slope)

    @cached_property
    def crests(self) -> LongTermModel:
        """The long-term model of crests."""
        laws = tuple(CREST_LAWS[name] for name in self.analysis.crest_models)
        levels, ceiling = self._levels_and_ceilings[0]
        return LongTermModel(self.sea, ShortTermRates(laws, levels, self.seas), ceiling)

    @cached_property
    def heights(self) -> LongTermModel:
        """The long-term model of wave heights."""
        laws = tuple(HEIGHT_LAWS[name] for name in self.analysis.height_models)
        levels, ceiling = self._levels_and_ceilings[1]
        return LongTermModel(self.sea, ShortTermRates(laws, levels, self.seas), ceiling)

    @cached_property
    def _levels_and_ceilings(self) -> list[tuple[Array, Ceiling]]:
        """The grids of crests and of heights, each with its limit.

        That is Miche's, or its crest, at the peak period of the sea that brings each level. Few of
        the highest waves are longer than the peak period, so few could stand higher.
        """
        levels = self.sea.grid.levels(_OVER_HS)
        depth = breaking_depth(self.given_depth, self.options, self.climate.measured_water)
        if math.isinf(depth):
            return [(each, NO_CEILING) for each in levels]
        tp = self.typical_sea(levels / _DESIGN_OVER_HS).tp
        limits = breaking_height(tp, depth)
        limits[0] *= crest_share(tp[0], depth)
        limits = np.maximum.accumulate(limits, axis=1)
        return [(each, Ceiling(each, limit)) for each, limit in zip(levels, limits, strict=True)]

    @cached_property
    def storm_rates(self) -> Array:
        """The rates of `eps`, law × λ × case × level. The checks use them whatever the methods."""
        return self.crests.with_own_periods(eps_rates(self.crests))

    @cached_property
    def height_rates(self) -> Array:
        """The same for wave heights."""
        return self.heights.with_own_periods(eps_rates(self.heights))

    @cached_property
    def design_crests(self) -> DesignLevels:
        return self.crests.design_levels(self.design_rates)

    @cached_property
    def design_heights(self) -> DesignLevels:
        return self.heights.design_levels(self.design_rates)

    @cached_property
    def triangle_rates(self) -> Array:
        """Those of the headline's crest model at λ = 1, case × level."""
        return self.storm_rates[self.headline_law, self.sea.triangle]

    @cached_property
    def method_applies(self) -> Array:
        """Whether the site has the data for each of the analysis's methods."""
        needs_storms = np.array([METHODS[name].needs_storms for name in self.analysis.methods])
        return ~needs_storms | (self.sea.observed is not None)

    @cached_property
    def method_rates(self) -> Array:
        """The rates, method × law × requested λ × case × level; 0 if a method does not apply."""
        return self.rates_of(self.crests)

    def rates_of(self, model: LongTermModel) -> Array:
        """`method_rates` for any model of this site's storms."""
        if self.analysis.methods == ("eps",) and model is self.crests:
            return self.storm_rates[None, :, self.requested_lams]  # the usual, with no copy
        laws, levels = len(model.short_term.laws), model.short_term.levels.size
        shape = laws, len(self.analysis.lambdas), self.storm_rates.shape[-2], levels
        rates = np.zeros((len(self.analysis.methods), *shape))
        for index, name in enumerate(self.analysis.methods):
            if name == "eps" and model is self.crests:
                rates[index] = self.storm_rates[:, self.requested_lams]
            elif self.method_applies[index]:
                of_method = METHODS[name].rates(model)[:, self.requested_lams]
                rates[index] = model.with_own_periods(of_method)
        return rates

    @cached_property
    def storm_pot_fit(self) -> PotFit:
        """`storm-pot` for the headline's crest model, with no bootstrap: a check on `eps`."""
        return fit_storm_pot(self.crests, self.headline_law, cases=slice(BOOTSTRAP.start))

    @cached_property
    def cyclone_share(self) -> float:
        """The share of the storms that pass the 10,000-year crest that are cyclones."""
        sea = self.sea
        if sea.model.cyclones is None:
            return 0.0
        chances = self.crests.storm_exceedance[self.headline_law, sea.triangle]  # level × peak
        ordinary = chances @ sea.storms_by_population[0][sea.triangle, ESTIMATE]
        rates = np.maximum(self.triangle_rates[ESTIMATE], LOWEST_RATE)
        return min(
            max(1 - float(np.interp(math.log(1e4), -np.log(rates), ordinary / rates)), 0), 1.0
        )

    @property
    def cyclones_govern(self) -> bool:
        """Whether cyclones bring most of the 10,000-year crests."""
        return self.cyclone_share > 0.5

    def within_depth(self, hs: Array) -> Array:
        """These Hs, held to what the depth can carry."""
        return np.minimum(hs, self.sea.model.highest_hs)

    def nan_unless_applies(self, values: Array) -> Array:
        """`values`, method × …, with NaN for the methods that do not apply at this site."""
        if self.sea.observed is not None:
            return values
        values = values.copy()
        values[~self.method_applies] = np.nan
        return values

    def crest_at(self, rates: Array) -> Array:
        """The crests in metres at the design rates, … × return period, or NaN off the grid."""
        return self.crests.level_or_nan(rates, self.design_rates)

    def return_periods_at(self, rates: Array, crests: Array) -> Array:
        """The inverse of `crest_at`: R in years, … × crest."""
        return periods_at(rates, self.crests.position_of(crests))

    def typical_sea(self, hs: Array) -> SeaState:
        """The sea states with these Hs, each at its median period."""
        hs = self.within_depth(hs)
        return self.sea.model.periods.sea_states(hs, self.depth, self.analysis.spreading)

    def return_levels(
        self, name: str, levels: Array, rates: Array, ceiling: Ceiling = NO_CEILING
    ) -> Fields:
        """The `levels` at the design rates with their bounds, from `rates`, … × case × level.

        The bounds are found before they are held, or their widening could carry them past breaking.
        """
        fields = {name: level_at_rate(levels, rates[..., ESTIMATE, :], self.design_rates)}
        if has_bootstrap(rates.shape[-2]):
            of_cases = level_at_rate(levels, rates, self.design_rates, single=True)
            fields |= self._bounds(name, of_cases, INTERVAL_SKEW)
        return {key: ceiling.hold_or_nan(found) for key, found in fields.items()}

    def return_periods(self, name: str, rates: Array, position: Array) -> Fields:
        """R in years at positions on the grid of `rates`, … × case × level, with its bounds."""
        fields = {name: periods_at(rates[..., ESTIMATE, :], position)}
        if has_bootstrap(rates.shape[-2]):
            # A return period falls where a crest rises, so it takes the opposite skew.
            bounds = self._bounds(name, sample_periods_at(rates, position), -INTERVAL_SKEW)
            fields |= {key: nan_off_grid(found) for key, found in bounds.items()}
        return fields

    def _bounds(self, name: str, values: Array, skew: float) -> Fields:
        """The confidence bounds of `values`, … × case × value."""
        if (record_fit := self.climate.record_fit) is None:
            return {}
        years, doubted = record_fit.resampling.years, TAILS[record_fit.tail].adapts
        lower, upper = interval(values, self.analysis.confidence, years, skew, doubted)
        return {f"{name}_lower": lower, f"{name}_upper": upper}
