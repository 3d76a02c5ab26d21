"""The equivalent sea: a climate as a population of power storms.

The storms are so many, and so long, that Hs has the real sea's distribution and each storm has a
real storm's expected largest wave; Fedele & Arena (2010).
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stormcrest.core.compiled import compiled, in_single_precision, single_precision
from stormcrest.core.constants import HOUR, YEAR, Array
from stormcrest.core.cyclones.peaks import Cyclones
from stormcrest.core.longterm.bases import Bases
from stormcrest.core.longterm.distribution import HsDistribution, with_columns
from stormcrest.core.longterm.doubted_weibull import DoubtedWeibull
from stormcrest.core.longterm.grid import PEAK_STEP, Grid
from stormcrest.core.longterm.observed import ObservedStorms
from stormcrest.core.longterm.peak_density import peak_kernels, sample_kernels
from stormcrest.core.numerics import LOWEST_RATE, SINGLE_FLOOR, integral_above
from stormcrest.core.resampling import BOOTSTRAP, ESTIMATE, has_bootstrap
from stormcrest.core.seastate.periods import ChiPeriods, PeriodLaw
from stormcrest.core.tags import stored_as

# Seas that take less than this share of the time add nothing, even once in a million years.
_NEGLIGIBLE = 1e-15
_PAST_TOP = 1.4  # times that Hs: as far as a population's bootstrap samples are followed
_HIGHEST_HS = 1000.0  # metres: bounds the grid under an absurd tail

ALL_LAMBDAS = slice(None)


@stored_as("storm-model")
@dataclass(frozen=True)
class StormModel:
    """A site's fitted or published laws. Bases and periods have the tail's cases, or only one."""

    threshold: float  # the Hs in metres above which there is a storm
    tail: HsDistribution  # of the ordinary storms, which are all storms where there are no cyclones
    bases: Bases
    periods: PeriodLaw
    cyclones: Cyclones | None = None
    # What the depth can carry, in metres. A sea state that the tail puts above it is taken at it.
    highest_hs: float = math.inf

    @cached_property
    def populations(self) -> list[tuple[HsDistribution, Bases]]:
        """The ordinary storms, and then any cyclones."""
        if self.cyclones is None:
            return [(self.tail, self.bases)]
        return [(self.tail, self.bases), (self.cyclones, Bases.mean(self.cyclones.base / HOUR))]

    def derivative(self, h: Array, order: int) -> Array:
        """P(Hs > h) in storms of any kind, or its derivative, as `HsDistribution` has it."""
        return _total([tail.derivative(h, order) for tail, _ in self.populations])

    @cached_property
    def estimated_tails(self) -> list[HsDistribution]:
        """Each population's tail with one case, the estimate."""
        return [_first_cases(tail, ESTIMATE + 1) for tail, _ in self.populations]

    def estimate(self, h: Array, order: int = 0) -> Array:
        """The estimate's `derivative`, in the shape of `h`."""
        each = [tail.derivative(h.ravel(), order) for tail in self.estimated_tails]
        return _total(each).reshape(h.shape)


def _first_cases(tail: HsDistribution, count: int) -> HsDistribution:
    """The first few cases of a tail, none of which is a bootstrap sample."""
    if isinstance(tail, DoubtedWeibull):
        tail = tail.weibull
    first: HsDistribution = with_columns(tail, lambda column: column[:count])
    return first


def _total(of_populations: list[Array]) -> Array:
    return sum(of_populations[1:], of_populations[0])


@dataclass(frozen=True)
class EquivalentSea:
    """A storm model, laid out on its grid of peaks."""

    model: StormModel
    lams: tuple[float, ...]  # always with 1 among them
    observed: ObservedStorms | None = None

    @cached_property
    def triangle(self) -> int:
        """The index of λ = 1."""
        return self.lams.index(1.0)

    @cached_property
    def _tops(self) -> list[Array]:
        """The highest Hs that matters in each population, case × 1."""
        return [tail.level(_NEGLIGIBLE) for tail, _ in self.model.populations]

    @cached_property
    def grid(self) -> Grid:
        """A grid that reaches the highest Hs of any case, and of the record."""
        top = max(float(each.max()) for each in self._tops)
        if self.observed is not None:
            top = max(top, float(self.observed.storms.peak.max()))
        return Grid(self.model.threshold, min(top, _HIGHEST_HS))

    @cached_property
    def exceedance(self) -> Array:
        """The estimate's P(Hs > peak), 1 × peak."""
        return self.model.estimate(self.grid.peaks[None])

    @cached_property
    def seconds_per_year(self) -> Array:
        """The time that Hs spends within each step of the grid of peaks, case × peak."""
        return self.model.derivative(self.grid.peaks, 1) * (-YEAR * self.grid.peak_widths)

    @cached_property
    def estimated_seconds(self) -> Array:
        """The same for the estimate alone."""
        return self.model.estimate(self.grid.peaks, 1) * (-YEAR * self.grid.peak_widths)

    @cached_property
    def has_samples(self) -> bool:
        """Whether the cases go on to bootstrap samples."""
        return has_bootstrap(len(self._tops[0]))

    @cached_property
    def kernels(self) -> list[Array]:
        """Each population's G(λ, a), λ × case × peak. It can be negative, unlike any storms.

        The bootstrap samples are left out.
        """
        tails = (tail for tail, _ in self.model.populations)
        if self.has_samples:
            tails = (_first_cases(tail, BOOTSTRAP.start) for tail in tails)
        return [peak_kernels(tail, self.grid.peaks, self.lams) for tail in tails]

    def _with_samples(self, kernels: Array, tail: HsDistribution, top: Array) -> Array:
        """A population's `kernels` and then those of its bootstrap samples, in single precision."""
        peaks = self.grid.peaks
        reach = max(peaks.searchsorted(_PAST_TOP * top.max()), 2)
        every = np.zeros((len(self.lams), len(top), peaks.size), np.float32)
        every[..., :reach] = sample_kernels(tail, peaks[:reach], self.lams)
        every[:, : BOOTSTRAP.start] = kernels
        return every

    @cached_property
    def _bases(self) -> list[Array]:
        return [bases.at(self.grid.peaks, self.lams) for _, bases in self.model.populations]

    @cached_property
    def storms_by_population(self) -> list[Array]:
        """The yearly number of each population's storms in each step of the grid, λ × case × peak.

        It is a G(λ, a)/b(a) · Δa · 1 year; Fedele & Arena (2010), eq. 14. With bootstrap samples it
        is in single precision, as are the rates that come of it.
        """
        kernels, loop = self.kernels, _storms_per_year
        if self.has_samples:
            tails = (tail for tail, _ in self.model.populations)
            kernels = list(map(self._with_samples, kernels, tails, self._tops, strict=True))
            loop = _single_storms_per_year
        per_kernel = (YEAR * self.grid.peaks * self.grid.peak_widths).astype(kernels[0].dtype)
        return [loop(each, b, per_kernel) for each, b in zip(kernels, self._bases, strict=True)]

    @cached_property
    def storms_per_year(self) -> Array:
        """The same for all storms together."""
        return _total(self.storms_by_population)

    @cached_property
    def estimated_storms(self) -> Array:
        """The estimate's `storms_per_year`, λ × peak, as float64."""
        return self.storms_per_year[:, ESTIMATE].astype(float)

    @cached_property
    def storms_and_changes(self) -> Array:
        """Those storms n, and after them n (b/b₀ − 1), where b₀ is the estimate's base.

        It is λ × case × twice the peaks, in single precision. `eps.py` says what it is for.
        """
        return _with_changes(self.storms_per_year, self.base)

    def storms_above(self, storms: Array) -> Array:
        """From `storms` a year in each step of the grid, … × peak, to those above each peak."""
        per_log = storms * (self.grid.peaks / self.grid.peak_widths).astype(storms.dtype)
        return integral_above(per_log, PEAK_STEP, single=storms.dtype == np.float32)

    @cached_property
    def peak_rates(self) -> Array:
        """The estimate's yearly number of storms above each peak, λ × peak."""
        return self.storms_above(self.estimated_storms)

    @cached_property
    def peak_rates_by_case(self) -> Array:
        """The same for λ × case × peak. The estimate's variants come only with the samples."""
        if not self.has_samples:
            return self.peak_rates[:, None]
        rates = self.storms_above(self.storms_per_year)
        rates[:, ESTIMATE] = self.peak_rates
        return rates

    @cached_property
    def faults(self) -> dict[str, Array]:
        """Each flag that the estimate's ordinary storms raise anywhere, and where: λ × peak."""
        found = {
            "negative_density": self.kernels[0][:, ESTIMATE] < 0,
            "base_floor": self.model.bases.floored(self.grid.peaks, self.lams),
        }
        if self.model.cyclones is not None:
            ordinary = self.cyclone_share[:, ESTIMATE] < 0.5
            found = {name: where & ordinary for name, where in found.items()}
        return {name: where for name, where in found.items() if np.count_nonzero(where)}

    @cached_property
    def cyclone_share(self) -> Array:
        """The share of the storms at each peak that are cyclones, λ × case × peak."""
        ordinary = self.storms_by_population[0]
        return (self.storms_per_year - ordinary) / np.maximum(self.storms_per_year, LOWEST_RATE)

    @cached_property
    def base(self) -> Array:
        """The mean base b(a) in seconds of the storms at each peak, λ × case × peak."""
        if self.model.cyclones is None:
            return self._bases[0]
        ordinary, of_cyclones = self._bases
        return ordinary + self.cyclone_share * (of_cyclones - ordinary)

    @cached_property
    def log_period_ratios(self) -> Array:
        """ln of each case's period over the estimate's, case × peak, where periods were fitted."""
        assert isinstance(self.model.periods, ChiPeriods)
        chi = self.model.periods.chi(self.grid.peaks)
        return np.log((chi / chi[ESTIMATE]).astype(np.float32))

    def in_storms(self, per_second: Array, lams: slice = ALL_LAMBDAS) -> Array:
        """A rate, law × level × Hs, summed over the estimate's storms: law × λ × level × peak."""
        return self.grid.in_power_storms(per_second, self.lams[lams], self.base[lams, ESTIMATE])


@compiled
def _storms_per_year(kernels: Array, bases: Array, per_kernel: Array) -> Array:
    """The bases may have one case that serves all."""
    storms = np.empty(kernels.shape, kernels.dtype)
    for lam in range(len(kernels)):
        for case in range(kernels.shape[1]):
            own = np.uintp(min(case, bases.shape[1] - 1))
            for peak in range(per_kernel.size):
                seconds = per_kernel[peak] * max(kernels[lam, case, peak], 0.0)
                storms[lam, case, peak] = seconds / bases[lam, own, peak]
    return storms


_single_storms_per_year = in_single_precision(_storms_per_year)


@compiled
@single_precision
def _with_changes(storms: Array, bases: Array) -> Array:
    lams, cases, peaks = storms.shape
    both = np.empty((lams, cases, 2, peaks), np.float32)
    for lam in range(lams):
        for case in range(cases):
            own = np.uintp(min(case, bases.shape[1] - 1))
            for peak in range(peaks):
                change = (
                    np.float32(bases[lam, own, peak]) / np.float32(bases[lam, ESTIMATE, peak]) - 1.0
                )
                both[lam, case, 0, peak] = storms[lam, case, peak] + SINGLE_FLOOR
                both[lam, case, 1, peak] = storms[lam, case, peak] * change + SINGLE_FLOOR
    return both.reshape(lams, cases, 2 * peaks)
