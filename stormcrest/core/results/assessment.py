"""One site's climate, set up for all of its results."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from stormcrest.core.climate import Evidence
from stormcrest.core.constants import Array
from stormcrest.core.heights.registry import HEIGHT_LAWS
from stormcrest.core.longterm.eps import eps_rates
from stormcrest.core.longterm.hazard import Hazard, SeaStates
from stormcrest.core.longterm.problem import Problem
from stormcrest.core.longterm.sea import EquivalentSea
from stormcrest.core.longterm.storm_pot import PotFit, fit_storm_pot
from stormcrest.core.numerics import level_at_rate
from stormcrest.core.resampling import ESTIMATE, LEAN, RESAMPLES, interval
from stormcrest.core.seastate.state import SeaState
from stormcrest.core.settings import Analysis
from stormcrest.core.shortterm.registry import CREST_LAWS

Fields: TypeAlias = dict[str, Any]

_HEIGHT_OVER_HS = 1.75


def known(levels: Array) -> Array:
    """NaN in place of the 0 or infinity of a level that lies off the lattice."""
    return np.where((levels > 0) & (levels < np.inf), levels, np.nan)


@dataclass(frozen=True)
class Assessment:
    sea: EquivalentSea
    evidence: Evidence | None
    given_depth: float
    analysis: Analysis

    @property
    def depth(self) -> float:
        return math.inf if math.isnan(self.given_depth) else self.given_depth

    @property
    def asked(self) -> slice:
        """The λ that the user asked for, among the sea's."""
        return slice(len(self.analysis.lambdas))

    @property
    def headline_law(self) -> int:
        return self.analysis.crest_models.index(self.analysis.headline_model)

    @cached_property
    def design_rates(self) -> Array:
        return 1 / np.array(self.analysis.return_periods)

    @cached_property
    def seas(self) -> SeaStates:
        periods, hs = self.sea.model.periods, self.sea.lattice.hs
        return SeaStates.of(periods, hs, self.depth, self.analysis.spreading)

    @cached_property
    def crests(self) -> Problem:
        laws = tuple(CREST_LAWS[name] for name in self.analysis.crest_models)
        return Problem(self.sea, Hazard(laws, self.sea.lattice.levels(1), self.seas))

    @cached_property
    def heights(self) -> Problem:
        laws = tuple(HEIGHT_LAWS[name] for name in self.analysis.height_models)
        return Problem(self.sea, Hazard(laws, self.sea.lattice.levels(_HEIGHT_OVER_HS), self.seas))

    @cached_property
    def storm_rates(self) -> Array:
        """The rates of `eps`, law × λ × fit × level. The checks use them whatever the methods."""
        return eps_rates(self.crests) * self.crests.period_factor

    @property
    def headline_rates(self) -> Array:
        return self.storm_rates[self.headline_law, self.sea.triangle]

    @cached_property
    def second_opinion(self) -> PotFit:
        return fit_storm_pot(self.crests, self.headline_law)

    def crest_at(self, rates: Array, wanted: Array | None = None) -> Array:
        wanted = self.design_rates if wanted is None else wanted
        return level_at_rate(self.crests.hazard.levels, rates, wanted)

    def typical_sea(self, hs: Array) -> SeaState:
        return self.sea.model.periods.sea_states(hs, self.depth, self.analysis.spreading)

    def with_interval(self, name: str, values: Array, lean: float = LEAN) -> Fields:
        """The estimate of … × fit × value, and its interval where there are resamples."""
        fields = {name: known(values[..., ESTIMATE, :])}
        if self.evidence is not None and values.shape[-2] > RESAMPLES.start:
            years = self.evidence.resampling.years
            lower, upper = interval(values, self.analysis.confidence, years, lean)
            fields |= {
                f"{name}_lower": known(lower),
                f"{name}_upper": known(upper),
            }
        return fields
