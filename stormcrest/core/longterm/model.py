"""What a long-term method starts from: a site's storms, and the waves within its sea states."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from stormcrest.core.compiled import compiled, single_precision
from stormcrest.core.constants import Array
from stormcrest.core.elementary import chance_of_any, exp, log
from stormcrest.core.longterm.ceiling import NO_CEILING, Ceiling
from stormcrest.core.longterm.observed import RecordParts
from stormcrest.core.longterm.sea import EquivalentSea
from stormcrest.core.longterm.short_term import ShortTermRates
from stormcrest.core.numerics import SINGLE_FLOOR, TINY, position_on
from stormcrest.core.resampling import has_bootstrap
from stormcrest.core.return_levels import level_at_rate, nan_off_grid
from stormcrest.core.seastate.periods import ChiPeriods

_LONGER_PERIODS = 1.02  # the factor of a finite difference
_LARGEST_LOG_FACTOR = 3.0  # on a rate, from a bootstrap sample's periods


@dataclass(frozen=True)
class DesignLevels:
    """The estimate's return levels by `eps`, law × λ × return period. Off the grid they are NaN."""

    free: Array  # metres
    held: Array
    position: Array  # on the grid, of the held ones


@dataclass(frozen=True)
class LongTermModel:
    """A site's equivalent sea, joined to the laws of its crests or of its wave heights.

    What several methods and results share is a cached property, worked out once. The levels of
    the grid are free of breaking: `level_at` and `position_of` lead to and from the real ones.
    """

    sea: EquivalentSea
    short_term: ShortTermRates
    ceiling: Ceiling = NO_CEILING

    @property
    def levels(self) -> Array:
        """The grid of crests or heights, in metres."""
        return self.short_term.levels

    def free_level_at(self, rates: Array, wanted: Array) -> Array:
        """Where `rates`, … × level, pass each `wanted` rate, as if no wave broke: … × wanted."""
        return level_at_rate(self.short_term.levels, rates, wanted)

    def level_at(self, rates: Array, wanted: Array) -> Array:
        """The same, held under breaking."""
        return self.ceiling.hold(self.free_level_at(rates, wanted))

    def level_or_nan(self, rates: Array, wanted: Array) -> Array:
        """The same, and NaN off the grid."""
        return self.ceiling.hold_or_nan(self.free_level_at(rates, wanted))

    def position_of(self, levels: Array) -> Array:
        """The positions on the grid of levels that are held under breaking."""
        return position_on(self.short_term.levels, self.ceiling.free(levels))

    def design_levels(self, wanted: Array) -> DesignLevels:
        """The levels at which `estimate_rates` pass each `wanted` rate."""
        free = self.free_level_at(self.estimate_rates, wanted)
        held = self.ceiling.hold_or_nan(free)
        return DesignLevels(nan_off_grid(free), held, self.position_of(held) + 0 * held)

    @cached_property
    def waves_above(self) -> Array:
        """N = ∫ −ln(1 − P)/Tz dt over a power storm, law × λ × level × peak.

        No wave of the storm passes the level with the chance exp(−N); Fedele & Arena (2010),
        eq. 5. For a high level, N is the expected number of waves above it. The bases are the
        estimate's.
        """
        return self.sea.in_storms(self.short_term.borgman_rate)

    @cached_property
    def storm_exceedance(self) -> Array:
        """The chance that a power storm has a wave above the level, law × λ × level × peak."""
        return chance_of_any(self.waves_above)

    @cached_property
    def estimate_rates(self) -> Array:
        """1/R of power storms with no bootstrap, law × λ × level; Fedele & Arena (2010), eq. 24."""
        return (self.storm_exceedance @ self.sea.estimated_storms[..., None])[..., 0]

    @cached_property
    def observed_parts(self) -> list[RecordParts]:
        """The record's own 1/R under each law, in parts."""
        assert self.sea.observed is not None
        observed, grid = self.sea.observed, self.sea.grid
        return [observed.parts(grid, per_second) for per_second in self.short_term.borgman_rate]

    @cached_property
    def observed_rates(self) -> Array:
        """The record's own 1/R, law × level."""
        return np.array([parts.total for parts in self.observed_parts])

    @cached_property
    def waves_per_year(self) -> Array:
        """The estimate's waves above each level, by the Hs that they come in; law × level × peak.

        These are the terms of Rice's integral.
        """
        crossing_rate = self.sea.grid.at_peaks(self.short_term.crossing_rate)
        return crossing_rate * self.sea.estimated_seconds

    def with_own_periods(self, rates: Array) -> Array:
        """`rates`, law × λ × case × level, with each case's periods in place of the estimate's."""
        return rates if self._period_factor is None else rates * self._period_factor

    @cached_property
    def _period_factor(self) -> Array | None:
        """The factor on a rate from each case's own periods, law × 1 × case × level.

        The short-term rates hold for the estimate's periods. A bootstrap sample's differ by a
        percent or so, and a new table of the law for each would cost far more than all the rest.
        So the factor is the first-order change in Rice's integral,

            ln factor = Σ w(h) (∂ ln r/∂ ln T) ln(χ(h)/χ₀(h)),

        with r the crossing rate, w each Hs's share of the waves above the level, and χ/χ₀ the
        case's period over the estimate's.
        """
        periods, grid, short_term = self.sea.model.periods, self.sea.grid, self.short_term
        if not (isinstance(periods, ChiPeriods) and has_bootstrap(len(periods.slope))):
            return None
        longer = replace(short_term, seas=short_term.seas.with_periods_times(_LONGER_PERIODS))
        log_change = log(
            grid.at_peaks(longer.crossing_rate) / grid.at_peaks(short_term.crossing_rate)
        )
        all_waves = np.maximum(self.waves_per_year.sum(axis=-1, keepdims=True), TINY)
        weighted_slope = log_change * self.waves_per_year / (all_waves * math.log(_LONGER_PERIODS))

        log_factor = (
            self.sea.log_period_ratios @ (weighted_slope + SINGLE_FLOOR).astype(np.float32).mT
        )
        return _bounded_factors(log_factor)[:, None]


@compiled
@single_precision
def _bounded_factors(log_factors: Array) -> Array:
    logs, factors = log_factors.reshape(-1), np.empty(log_factors.size, np.float32)
    for i in range(logs.size):
        factors[i] = exp(min(max(logs[i], -_LARGEST_LOG_FACTOR), _LARGEST_LOG_FACTOR))
    return factors.reshape(log_factors.shape)
