"""What a long-term method starts from: a site's sea, and the waves within its sea states."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.longterm.sea import EquivalentSea
from stormcrest.core.longterm.short_term import ShortTermRates
from stormcrest.core.numerics import TINY
from stormcrest.core.resampling import BOOTSTRAP, ESTIMATE
from stormcrest.core.seastate.periods import ChiPeriods

_LONGER = 1.02


def _chance_of_any(waves_above: Array) -> Array:
    """1 − exp(−exposure), in one new array: these are the largest of a site."""
    chance = -waves_above
    return np.negative(np.expm1(chance, out=chance), out=chance)


@dataclass(frozen=True)
class LongTermModel:
    """It holds what several methods and results share, so that each is worked out once."""

    sea: EquivalentSea
    short_term: ShortTermRates

    @cached_property
    def waves_above(self) -> Array:
        """−ln P(no wave of a power storm passes the level), law × λ × level × peak.

        Fedele & Arena (2010), eq. 5, with the estimate's bases.
        """
        return self.sea.in_storms(self.short_term.borgman_rate)

    @cached_property
    def storm_exceedance(self) -> Array:
        """The chance that a power storm has a wave above the level, shaped like `exposure`."""
        return _chance_of_any(self.waves_above)

    @cached_property
    def observed_waves_above(self) -> Array:
        """The exposure of the real storms, law × storm × level."""
        assert self.sea.observed is not None
        return self.sea.observed.waves_above(self.sea.grid, self.short_term.borgman_rate)

    @cached_property
    def observed_storm_exceedance(self) -> Array:
        """The chance that a real storm had a wave above the level, law × storm × level."""
        return _chance_of_any(self.observed_waves_above)

    @cached_property
    def observed_rates(self) -> Array:
        """The record's own 1/R, law × level. It needs no fit of Hs."""
        observed = self.sea.observed
        assert observed is not None
        weights = observed.weights(slice(ESTIMATE + 1))[ESTIMATE]
        return weights @ self.observed_storm_exceedance / observed.years[ESTIMATE]

    @cached_property
    def waves_per_year(self) -> Array:
        """The estimate's waves above each level, by the Hs that they come in; law × level × Hs."""
        crossing_rate = self.sea.grid.at_peaks(self.short_term.crossing_rate)
        return crossing_rate * self.sea.seconds_per_year[ESTIMATE]

    @cached_property
    def period_factor(self) -> Array | float:
        """What each resample's own period regression does to a rate, law × 1 × fit × level.

        Resampled periods differ by a percent or so. The response of Rice's integral to that is
        linear, and stands in for a new table of the crest law in every resample.
        """
        periods, grid = self.sea.model.periods, self.sea.grid
        if not isinstance(periods, ChiPeriods) or len(periods.slope) <= BOOTSTRAP.start:
            return 1.0
        chi = periods.chi(grid.peaks)
        longer = replace(self.short_term, seas=self.short_term.seas.with_periods_times(_LONGER))
        change = np.log(grid.at_peaks(longer.crossing_rate / self.short_term.crossing_rate))
        total = self.waves_per_year.sum(axis=-1, keepdims=True)
        response = change * self.waves_per_year / np.maximum(total, TINY) / np.log(_LONGER)
        return np.exp(np.clip(np.log(chi / chi[ESTIMATE]) @ response.mT, -3, 3))[:, None]
