"""The climate of a site that a paper or a report describes by its parameters."""

import math

import numpy as np

from stormcrest.core.climate import Climate, bases_from_flags, given_bases
from stormcrest.core.longterm.bases import Bases
from stormcrest.core.longterm.depth_limit import highest_possible_hs
from stormcrest.core.longterm.distribution import HsDistribution
from stormcrest.core.longterm.lognormal import SeasonalLognormal
from stormcrest.core.longterm.sea import StormModel
from stormcrest.core.longterm.weibull import Weibull
from stormcrest.core.seastate.periods import ChiPeriods, LognormalPeriods, PeriodLaw, named_periods
from stormcrest.core.settings import PublishedClimate
from stormcrest.core.storms.extraction import THRESHOLD_OVER_MEAN

VERSION = 7

_STORMLESS = 1e-5  # share of the time above the storm threshold: minutes a year
_SEEN_IN_A_RECORD = 3 / 87_660  # share of the time: three hours in ten years

# No record says how far a published line of χ holds. Few reach more than this times their mean Hs.
_CHI_REACH = 5


def published_climate(published: PublishedClimate, reference: Climate | None = None) -> Climate:
    """The climate with these parameters. `reference` is that of the site in `bases_from`."""
    tail, own_mean = _distribution(published)
    mean = published.mean_hs or own_mean
    threshold = THRESHOLD_OVER_MEAN * mean
    if mean <= 0 or tail.derivative(np.array([threshold]), 0).item() < _STORMLESS:
        return Climate("no_fit")
    possible = highest_possible_hs(published.depth or math.nan, published)
    if tail.level(_SEEN_IN_A_RECORD).item() > possible:
        return Climate("hs_exceeds_depth", mean_hs=mean)
    bases, flags = _bases(published, reference)
    model = StormModel(threshold, tail, bases, _periods(published, mean), highest_hs=possible)
    if not (published.peak_period or published.chi or published.period_law):
        flags += ("periods_assumed",)
    return Climate("ok", model, mean, flags)


def _bases(published: PublishedClimate, reference: Climate | None) -> tuple[Bases, tuple[str, ...]]:
    """The storms' bases, and the flags that go with them."""
    if lines := published.bases:
        k1, k2 = np.array([[line.k1 for line in lines]]), np.array([[line.k2 for line in lines]])
        return Bases(tuple(line.lam for line in lines), k1, k2), ()
    bases, flags = given_bases(published, reference)
    return bases, flags + bases_from_flags(published, reference)


def _distribution(published: PublishedClimate) -> tuple[HsDistribution, float]:
    """The distribution of Hs, and its mean."""
    if given := published.weibull:
        mean = given.hl + given.w * math.gamma(1 + 1 / given.u)
        return Weibull.of(given.u, given.w, given.hl), mean
    assert published.lognormal
    lognormal = SeasonalLognormal.of(**published.lognormal.model_dump())
    return lognormal, lognormal.mean()


def _periods(published: PublishedClimate, mean_hs: float) -> PeriodLaw:
    if given := published.peak_period:
        return LognormalPeriods(given.mean, given.variance)
    if chi := published.chi:
        # χ = C₁ ln(Hs / mean Hs) + C₂, as a line in ln Hs.
        slope, intercept = np.array([[chi.c1]]), np.array([[chi.c2 - chi.c1 * math.log(mean_hs)]])
        return ChiPeriods.through(
            slope, intercept, (mean_hs, _CHI_REACH * mean_hs), published.gamma
        )
    return named_periods(published.period_law, published.gamma)
