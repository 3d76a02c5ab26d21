"""How often single waves pass each level in each sea state."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.seastate.periods import PeriodLaw
from stormcrest.core.seastate.state import SeaState
from stormcrest.core.shortterm.law import Law

_DEVIATES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(9)


@dataclass(frozen=True)
class SeaStates:
    """The sea states at each Hs of a lattice: one, or several periods with their chances."""

    states: SeaState
    chances: Array

    @classmethod
    def of(cls, periods: PeriodLaw, hs: Array, depth: float, spreading: float) -> "SeaStates":
        if not periods.scattered:
            return cls(periods.sea_states(hs, depth, spreading), np.ones(1))
        states = periods.sea_states(hs, depth, spreading, _DEVIATES[:, None, None])
        return cls(states, _WEIGHTS / _WEIGHTS.sum())

    def with_periods_times(self, factor: float) -> "SeaStates":
        sea = self.states
        longer = replace(sea, tp=factor * sea.tp, tm01=factor * sea.tm01, tm02=factor * sea.tm02)
        return SeaStates(longer, self.chances)


@dataclass(frozen=True, eq=False)
class ShortTermRates:
    """Rates per second, law × level × Hs. Every λ and every method shares them."""

    laws: tuple[Law, ...]
    levels: Array
    seas: SeaStates

    @cached_property
    def _exceedance(self) -> Array:
        """For one wave, law × period × level × Hs."""
        sea, levels = self.seas.states, self.levels[:, None]
        logs = np.empty((len(self.laws), self.seas.chances.size, levels.size, sea.hs.size))
        for row, law in zip(logs, self.laws, strict=True):
            row[...] = law.log_exceedance(levels, sea)
        return np.exp(np.clip(logs, -100, -1e-9, out=logs), out=logs)

    @cached_property
    def borgman_rate_by_period(self) -> Array:
        return np.log1p(-self._exceedance) / -self.seas.states.tm02

    @cached_property
    def borgman_rate(self) -> Array:
        """−ln(1 − P)/Tz, the integrand of Borgman's integral."""
        return self.over_periods(self.borgman_rate_by_period)

    @cached_property
    def crossing_rate(self) -> Array:
        """P/Tz, the rate of waves above the level."""
        return self.over_periods(self._exceedance / self.seas.states.tm02)

    def over_periods(self, values: Array) -> Array:
        chances = self.seas.chances
        return values[:, 0] if chances.size == 1 else np.tensordot(chances, values, (0, 1))
