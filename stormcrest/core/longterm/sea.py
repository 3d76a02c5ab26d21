"""The equivalent sea: a climate as a population of power storms on the lattice."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stormcrest.core.constants import YEAR, Array
from stormcrest.core.longterm.bases import Bases
from stormcrest.core.longterm.distribution import HsDistribution
from stormcrest.core.longterm.grid import Grid
from stormcrest.core.longterm.observed import ObservedStorms
from stormcrest.core.longterm.peak_density import peak_kernels
from stormcrest.core.resampling import ESTIMATE
from stormcrest.core.seastate.periods import PeriodLaw
from stormcrest.core.tags import stored_as

# Seas that take less than this share of the time add nothing, even once in a million years.
_NEGLIGIBLE = 1e-15
_HIGHEST_HS = 1000.0


@stored_as("storm-model")
@dataclass(frozen=True)
class StormModel:
    """The tail has a row for each fit of `resampling`. Bases and periods have as many, or one."""

    threshold: float
    tail: HsDistribution
    bases: Bases
    periods: PeriodLaw


@dataclass(frozen=True)
class EquivalentSea:
    """Arrays are λ × fit × peak unless they say otherwise. `lams` always holds 1."""

    model: StormModel
    lams: tuple[float, ...]
    observed: ObservedStorms | None = None

    @property
    def triangle(self) -> int:
        return self.lams.index(1.0)

    @cached_property
    def grid(self) -> Grid:
        top = float(self.model.tail.level(_NEGLIGIBLE).max())
        if self.observed is not None:
            top = max(top, float(self.observed.storms.peak.max()))
        return Grid(self.model.threshold, min(top, _HIGHEST_HS))

    @cached_property
    def exceedance(self) -> Array:
        """P(Hs > peak), fit × peak."""
        return self.model.tail.derivative(self.grid.peaks, 0)

    @cached_property
    def density(self) -> Array:
        """The density of Hs, fit × peak."""
        return -self.model.tail.derivative(self.grid.peaks, 1)

    @cached_property
    def seconds_per_year(self) -> Array:
        """The time that Hs spends at each peak's level, fit × peak."""
        return YEAR * self.density * self.grid.peak_widths

    @cached_property
    def kernel(self) -> Array:
        """G(λ, a). It can be negative at low a, which no storms can be."""
        return peak_kernels(self.model.tail, self.grid.peaks, self.lams)

    @cached_property
    def base(self) -> Array:
        """In seconds."""
        return self.model.bases.at(self.grid.peaks, self.lams)

    @cached_property
    def storms_per_year(self) -> Array:
        """Fedele & Arena (2010), eq. 14, times each peak's width."""
        peaks = self.grid.peaks
        return np.maximum(self.kernel, 0) * (YEAR * peaks * self.grid.peak_widths) / self.base

    def in_storms(self, per_second: Array, shapes: slice = slice(None)) -> Array:
        """The integral over the estimate's storms of law × level × Hs, law × λ × level × peak."""
        lams, bases = self.lams[shapes], self.base[shapes, ESTIMATE]
        waves_above = self.grid.in_power_storms(per_second, lams, bases)
        return np.maximum(waves_above, 0, out=waves_above)
