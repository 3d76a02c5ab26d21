"""The equivalent sea: a climate as a population of power storms.

The storms are so many, and so long, that Hs has the real sea's distribution and each storm has a
real storm's expected largest wave; Fedele & Arena (2010).
"""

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
_HIGHEST_HS = 1000.0  # metres: bounds the grid under an absurd tail

ALL_LAMBDAS = slice(None)


@stored_as("storm-model")
@dataclass(frozen=True)
class StormModel:
    """A site's fitted or published laws. Bases and periods have the tail's cases, or only one."""

    threshold: float  # the Hs in metres above which there is a storm
    tail: HsDistribution
    bases: Bases
    periods: PeriodLaw


@dataclass(frozen=True)
class EquivalentSea:
    """A storm model, laid out on its grid of peaks."""

    model: StormModel
    lams: tuple[float, ...]  # always with 1 among them
    observed: ObservedStorms | None = None

    @property
    def triangle(self) -> int:
        """The index of λ = 1."""
        return self.lams.index(1.0)

    @cached_property
    def grid(self) -> Grid:
        """A grid that reaches the highest Hs of any case, and of the record."""
        top = float(self.model.tail.level(_NEGLIGIBLE).max())
        if self.observed is not None:
            top = max(top, float(self.observed.storms.peak.max()))
        return Grid(self.model.threshold, min(top, _HIGHEST_HS))

    @cached_property
    def exceedance(self) -> Array:
        """P(Hs > peak), case × peak."""
        return self.model.tail.derivative(self.grid.peaks, 0)

    @cached_property
    def density(self) -> Array:
        """The density of Hs per metre, case × peak."""
        return -self.model.tail.derivative(self.grid.peaks, 1)

    @cached_property
    def seconds_per_year(self) -> Array:
        """The time that Hs spends within each step of the grid of peaks, case × peak."""
        return YEAR * self.density * self.grid.peak_widths

    @cached_property
    def kernel(self) -> Array:
        """G(λ, a), λ × case × peak. It can be negative at low a, which no storms can be."""
        return peak_kernels(self.model.tail, self.grid.peaks, self.lams)

    @cached_property
    def base(self) -> Array:
        """The mean base b(a) in seconds, λ × case × peak."""
        return self.model.bases.at(self.grid.peaks, self.lams)

    @cached_property
    def storms_per_year(self) -> Array:
        """The yearly number of storms within each step of the grid, λ × case × peak.

        It is a G(λ, a)/b(a) · Δa · 1 year; Fedele & Arena (2010), eq. 14.
        """
        peaks = self.grid.peaks
        return np.maximum(self.kernel, 0) * (YEAR * peaks * self.grid.peak_widths) / self.base

    def in_storms(self, per_second: Array, lams: slice = ALL_LAMBDAS) -> Array:
        """A rate, law × level × Hs, summed over the estimate's storms: law × λ × level × peak."""
        total = self.grid.in_power_storms(per_second, self.lams[lams], self.base[lams, ESTIMATE])
        return np.maximum(total, 0, out=total)  # the cubics can dip below 0
