"""What a long-term method starts from: a site's sea, and the waves within its sea states."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.longterm.hazard import Hazard
from stormcrest.core.longterm.sea import EquivalentSea
from stormcrest.core.numerics import TINY
from stormcrest.core.resampling import ESTIMATE, RESAMPLES
from stormcrest.core.seastate.periods import ChiPeriods

_LONGER = 1.02


def _chance_of_any(exposure: Array) -> Array:
    """1 − exp(−exposure), in one new array: these are the largest of a site."""
    chance = -exposure
    return np.negative(np.expm1(chance, out=chance), out=chance)


@dataclass(frozen=True)
class Problem:
    """It holds what several methods and results share, so that each is worked out once."""

    sea: EquivalentSea
    hazard: Hazard

    @cached_property
    def exposure(self) -> Array:
        """−ln P(no wave of a power storm passes the level), law × λ × level × peak.

        Fedele & Arena (2010), eq. 5, with the estimate's bases.
        """
        return self.sea.in_storms(self.hazard.intensity)

    @cached_property
    def exceeding(self) -> Array:
        """The chance that a power storm has a wave above the level, shaped like `exposure`."""
        return _chance_of_any(self.exposure)

    @cached_property
    def observed_exposure(self) -> Array:
        """The exposure of the real storms, law × storm × level."""
        assert self.sea.observed is not None
        return self.sea.observed.exposure(self.sea.lattice, self.hazard.intensity)

    @cached_property
    def observed_exceeding(self) -> Array:
        """The chance that a real storm had a wave above the level, law × storm × level."""
        return _chance_of_any(self.observed_exposure)

    @cached_property
    def observed_rates(self) -> Array:
        """The record's own 1/R, law × level. It needs no fit of Hs."""
        observed = self.sea.observed
        assert observed is not None
        weights = observed.weights(slice(ESTIMATE + 1))[ESTIMATE]
        return weights @ self.observed_exceeding / observed.years[ESTIMATE]

    @cached_property
    def waves_per_year(self) -> Array:
        """The estimate's waves above each level, by the Hs that they come in; law × level × Hs."""
        crossings = self.sea.lattice.at_peaks(self.hazard.crossings)
        return crossings * self.sea.seconds_per_year[ESTIMATE]

    @cached_property
    def period_factor(self) -> Array | float:
        """What each resample's own period regression does to a rate, law × 1 × fit × level.

        Resampled periods differ by a percent or so. The response of Rice's integral to that is
        linear, and stands in for a new table of the crest law in every resample.
        """
        periods, lattice = self.sea.model.periods, self.sea.lattice
        if not isinstance(periods, ChiPeriods) or len(periods.slope) <= RESAMPLES.start:
            return 1.0
        chi = periods.chi(lattice.peaks)
        longer = replace(self.hazard, seas=self.hazard.seas.with_periods_times(_LONGER))
        change = np.log(lattice.at_peaks(longer.crossings / self.hazard.crossings))
        total = self.waves_per_year.sum(axis=-1, keepdims=True)
        response = change * self.waves_per_year / np.maximum(total, TINY) / np.log(_LONGER)
        return np.exp(np.clip(np.log(chi / chi[ESTIMATE]) @ response.mT, -3, 3))[:, None]
