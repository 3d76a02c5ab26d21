"""Short-term statistics: how often single waves pass each level in each sea state."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from stormcrest.core.compiled import elementwise
from stormcrest.core.constants import Array
from stormcrest.core.elementary import exp, minus_log_of_rest
from stormcrest.core.seastate.periods import PeriodLaw
from stormcrest.core.seastate.state import SeaState
from stormcrest.core.shortterm.law import Law

# Gauss–Hermite nodes and weights, for a mean over a normal ln(period).
DEVIATES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(9)

# Bounds on ln P of one wave, which keep P above 0 and ln(1 − P) finite.
_LOWEST_LOG, _HIGHEST_LOG = -100.0, -1e-9


@dataclass(frozen=True)
class SeaStates:
    """The sea states at each Hs of a grid: one, or several with different periods."""

    states: SeaState  # its arrays broadcast to period × 1 × Hs
    chances: Array  # of each period; they sum to 1

    @classmethod
    def of(cls, periods: PeriodLaw, hs: Array, depth: float, spreading: float) -> SeaStates:
        if not periods.scattered:
            return cls(periods.sea_states(hs, depth, spreading), np.ones(1))
        states = periods.sea_states(hs, depth, spreading, DEVIATES[:, None, None])
        return cls(states, _WEIGHTS / _WEIGHTS.sum())

    def over_bed(self, slope: float) -> SeaStates:
        if slope == self.states.bed_slope:
            return self
        return SeaStates(replace(self.states, bed_slope=slope), self.chances)

    def with_periods_times(self, factor: float) -> SeaStates:
        sea = self.states
        longer = replace(sea, tp=factor * sea.tp, tm01=factor * sea.tm01, tm02=factor * sea.tm02)
        return SeaStates(longer, self.chances)


def wave_exceedance(laws: tuple[Law, ...], levels: Array, seas: SeaStates) -> Array:
    """P of one wave, law × period × level × Hs, at `levels` that are level × 1 or level × Hs."""
    sea = seas.states
    logs = np.empty((len(laws), seas.chances.size, len(levels), sea.hs.size))
    for index, law in enumerate(laws):
        logs[index] = law.log_exceedance(levels, sea)
    return _bounded_chance(logs)


@elementwise
def _bounded_chance(log_p: float) -> float:
    held = _LOWEST_LOG if log_p < _LOWEST_LOG else log_p
    return exp(_HIGHEST_LOG if held > _HIGHEST_LOG else held)


@dataclass(frozen=True, eq=False)
class ShortTermRates:
    """Rates per second of waves above `levels`, which every λ and every method shares.

    P is the chance that one wave exceeds the level, and Tz is Tm02.
    """

    laws: tuple[Law, ...]
    levels: Array  # crests or heights in metres
    seas: SeaStates

    @cached_property
    def _exceedance(self) -> Array:
        """P, law × period × level × Hs."""
        return wave_exceedance(self.laws, self.levels[:, None], self.seas)

    @cached_property
    def borgman_rate_by_period(self) -> Array:
        """−ln(1 − P)/Tz, law × period × level × Hs."""
        rates: Array = minus_log_of_rest(self._exceedance)
        rates *= 1 / self.seas.states.tm02
        return rates

    @cached_property
    def borgman_rate(self) -> Array:
        """−ln(1 − P)/Tz, law × level × Hs: the integrand of Borgman's integral.

        No wave passes the level in t seconds with the chance (1 − P)^(t/Tz) = exp(−t · this).
        """
        return self.mean_over_periods(self.borgman_rate_by_period)

    @cached_property
    def crossing_rate(self) -> Array:
        """P/Tz, law × level × Hs: the number of waves above the level per second."""
        return self.mean_over_periods(self._exceedance * (1 / self.seas.states.tm02))

    def mean_over_periods(self, values: Array) -> Array:
        """From law × period × level × Hs to law × level × Hs."""
        chances = self.seas.chances
        return values[:, 0] if chances.size == 1 else np.tensordot(chances, values, (0, 1))
