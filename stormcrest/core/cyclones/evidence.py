"""What a site's largest storms say of its cyclones.

No storm is labelled. Each large peak a, in calendar month m, came from one of two populations:

    ordinary   n(m) · f(a),    with P(peak > a) = exp(−((a/u)^k − 1)/c) above the threshold u
    cyclones   rate · season(m) · (years that saw m) · (2a/scale²) exp(−(a/scale)²)

Both are Poisson processes, so the likelihood of a scale and a rate, over that with ordinary storms
alone, is

    Π (1 + cyclones/ordinary) × exp(−the number of cyclones expected above u)

The product runs over the storms. The last factor lets a quiet record speak too. The ordinary
population must be fitted without the cyclones, so the two fits take turns (expectation and
maximisation). It serves only to tell the populations apart: the design values take their ordinary
storms from the Weibull tail.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from stormcrest.core.compiled import any_order, compiled
from stormcrest.core.constants import YEAR, Array
from stormcrest.core.cyclones.prior import (
    LOG_RATES,
    LOG_SCALES,
    ORDINARY_PER_YEAR,
    CyclonePrior,
)
from stormcrest.core.elementary import exp, log
from stormcrest.core.storms.calendar import MONTH_SHARES
from stormcrest.core.summary import Storms
from stormcrest.core.tags import stored_as

# k. Real ordinary seas have about 2, and the papers' Weibull climates 1.1 to 1.4. A lower k is
# slower to call a high storm a cyclone.
ORDINARY_SHAPE = 1.5
# c of a usual sea. It counts as so many storms, for sites where all large storms are cyclones.
_USUAL_SPREAD, _USUAL_STORMS = 0.3, 3
# Ordinary seas stay well under this c. A sea in which nearly every storm is a cyclone is far above.
_LARGEST_SPREAD = 0.7
# c comes mostly from the storms outside the cyclone season. Were all to count alike, the ordinary
# population could grow to explain the cyclones too.
_IN_SEASON_WEIGHT = 0.02
# The share of cyclones that are allowed in any month, so that the season alone never decides.
_OUT_OF_SEASON = 0.05
_TURNS = 4
# The turns need only each storm's chance of being a cyclone, for which a sparser grid will do.
_SPARSE = np.s_[::2, ::3]

_SCALES, _RATES = np.exp(LOG_SCALES), np.exp(LOG_RATES)
_SPARSE_RATES = _RATES[_SPARSE[1]].copy()

# A storm that can only be a cyclone has boundless odds. All its odds are divided by one factor, to
# bring the highest down to this logarithm. That leaves them certain, and keeps what they say of the
# scale.
_HIGHEST_LOG_ODDS = 60.0
# Four more factors of 1 + rate × odds cannot make a product under this overflow.
_LARGEST_PRODUCT = 1e190


@stored_as("cyclone-evidence")
@dataclass(frozen=True)
class CycloneEvidence:
    """One site's storms, weighed."""

    storms: Array  # the indices of those that were weighed, over which the other arrays run
    threshold: float  # u, in metres
    peak: Array
    season: Array  # each month's share of the cyclones
    log_ratio: Array  # ln of the likelihood over that of no cyclones, scale × rate
    # A cyclone population of rate 1 over the ordinary one, at each peak and month, if its scale is
    # that peak.
    best_odds: Array
    ordinary_count: float  # ordinary storms a year above u
    ordinary_spread: float  # c

    @cached_property
    def odds(self) -> Array:
        """The odds at every scale, scale × storm."""
        return _against_best(self.peak) * self.best_odds

    def ordinary_peak(self, return_period: float) -> float:
        """The peak Hs in metres that ordinary storms pass once in `return_period` years."""
        excess = self.ordinary_spread * math.log(max(self.ordinary_count * return_period, 1))
        return self.threshold * (1 + excess) ** (1 / ORDINARY_SHAPE)

    def cyclone_chances(self, posterior: Array) -> Array:
        """The chance that each storm was a cyclone, under a belief shaped scale × rate."""
        return _chances(self.odds, _RATES, posterior)


def weigh_storms(storms: Storms, prior: CyclonePrior) -> CycloneEvidence:
    """The evidence of a site's large storms, for the likeliest of the prior's seasons."""
    # Enough storms are weighed to hold ordinary ones beside all the cyclones that are expected.
    places, threshold = storms.above_rate(ORDINARY_PER_YEAR + 1.5 * prior.rate)
    large = _LargeStorms.of(storms, storms.large[places], threshold)
    trials = [_weigh(large, season, prior) for season in prior.seasons]
    if len(trials) == 1:
        return trials[0]
    return max(trials, key=lambda trial: posterior_of(prior.log_belief, trial.log_ratio)[1])


@compiled
@any_order
def posterior_of(log_prior: Array, log_ratio: Array) -> tuple[Array, float]:
    """P(scale, rate) given that cyclones occur, and ln of the Bayes factor that they do."""
    prior, ratio = log_prior.reshape(-1), log_ratio.reshape(-1)
    posterior, highest, total = np.empty(prior.size), -math.inf, 0.0
    for i in range(prior.size):
        posterior[i] = prior[i] + ratio[i]
    for i in range(prior.size):
        highest = max(highest, posterior[i])
    for i in range(prior.size):
        posterior[i] = exp(max(posterior[i] - highest, -100))
        total += posterior[i]
    for i in range(prior.size):
        posterior[i] *= 1 / total
    return posterior.reshape(log_prior.shape), highest + math.log(total)


class _OrdinaryFit(NamedTuple):
    per_year: float
    spread: float  # c
    log_density: Array  # ln(n(m) · f(a)) at each storm
    log_likelihood: float


@dataclass(frozen=True)
class _LargeStorms:
    """The storms that are weighed, and what no season changes."""

    chosen: Array
    threshold: float
    peak: Array
    month: Array
    years_seen: Array  # of each month
    power: Array  # (a/u)^k
    log_slope: Array  # ln of its derivative in a
    against_best: Array

    @classmethod
    def of(cls, storms: Storms, chosen: Array, threshold: float) -> _LargeStorms:
        peak, month = storms.peak[chosen].astype(float), storms.calendar_month[chosen]
        years_seen = storms.observed.sum(axis=0) / (YEAR * MONTH_SHARES)
        power = (peak / threshold) ** ORDINARY_SHAPE
        log_slope = np.log(ORDINARY_SHAPE * power / peak)
        return cls(
            chosen, threshold, peak, month, years_seen, power, log_slope, _against_best(peak)
        )

    def ordinary(self, chances: Array, trust: Array) -> _OrdinaryFit:
        """The ordinary population, given each storm's chance of being a cyclone."""
        arrays = self.power, self.log_slope, self.month, self.years_seen
        return _OrdinaryFit(*_fit_ordinary(*arrays, chances, trust))


def _weigh(large: _LargeStorms, season: Array, prior: CyclonePrior) -> CycloneEvidence:
    peak, month, years_seen = large.peak, large.month, large.years_seen
    trust = ((1 - season / season.max()) ** 2 + _IN_SEASON_WEIGHT)[month]

    # Cyclones at a rate of 1: their density at each storm if their scale is its peak, and their
    # number above the threshold.
    allowed = (1 - _OUT_OF_SEASON) * season + _OUT_OF_SEASON * MONTH_SHARES
    seasons_seen = allowed * np.maximum(years_seen, 0.1)
    log_density = np.log((2 / math.e * seasons_seen)[month] / peak)
    expected = allowed @ years_seen * np.exp(-((large.threshold / _SCALES) ** 2))

    # The first guess goes by the season alone: at its height, four storms in five are cyclones.
    fit = large.ordinary((0.8 / allowed.max() * allowed)[month], trust)
    against_best, some_expected = large.against_best[_SPARSE[0]].copy(), expected[_SPARSE[0]].copy()
    log_belief = prior.log_belief[_SPARSE].copy()
    for _ in range(_TURNS):
        odds = _odds(against_best, log_density - fit.log_density)
        posterior, _ = posterior_of(log_belief, _log_ratio(odds, some_expected, _SPARSE_RATES))
        fit = large.ordinary(_chances(odds, _SPARSE_RATES, posterior), trust)

    log_odds = log_density - fit.log_density
    best_odds = np.exp(np.minimum(log_odds, _HIGHEST_LOG_ODDS))
    set_aside = np.maximum(log_odds - _HIGHEST_LOG_ODDS, 0).sum()
    # The ordinary storms too are fitted otherwise when there are no cyclones.
    alone = large.ordinary(np.zeros(peak.size), np.ones(peak.size))
    log_ratio = _log_ratio(_odds(large.against_best, log_odds), expected, _RATES)
    log_ratio += fit.log_likelihood - alone.log_likelihood + set_aside
    return CycloneEvidence(
        large.chosen,
        large.threshold,
        peak,
        season,
        log_ratio.astype(np.float32),
        best_odds,
        fit.per_year,
        fit.spread,
    )


@compiled
@any_order
def _against_best(peak: Array) -> Array:
    """The cyclones' density at each peak, scale × storm, over that if the scale were the peak.

    With t = (a/scale)², it is t exp(1 − t), which is at most 1.
    """
    ratios = np.empty((_SCALES.size, peak.size))
    for scale in range(_SCALES.size):
        per_square = 1 / (_SCALES[scale] * _SCALES[scale])
        for storm in range(peak.size):
            t = peak[storm] * peak[storm] * per_square
            ratios[scale, storm] = t * exp(1 - t)
    return ratios


@compiled
def _odds(against_best: Array, log_best_odds: Array) -> Array:
    """The odds that each storm is a cyclone if their rate is 1, scale × storm."""
    odds, best_odds = np.empty(against_best.shape), np.empty(log_best_odds.size)
    for storm in range(best_odds.size):
        best_odds[storm] = exp(min(log_best_odds[storm], _HIGHEST_LOG_ODDS))
    for scale in range(len(odds)):
        for storm in range(best_odds.size):
            odds[scale, storm] = against_best[scale, storm] * best_odds[storm]
    return odds


@compiled
@any_order
def _log_ratio(odds: Array, expected: Array, rates: Array) -> Array:
    """Σ ln(1 + rate × odds) − rate × expected, scale × rate. `odds` are scale × storm.

    The sum is taken as the logarithm of a product, which spares nearly all the logarithms.
    """
    scales, storms = odds.shape
    log_ratio, product = np.empty((scales, rates.size)), np.empty(rates.size)
    for scale in range(scales):
        for rate in range(rates.size):
            log_ratio[scale, rate], product[rate] = -rates[rate] * expected[scale], 1
        total = 0.0
        for storm in range(storms):
            total += odds[scale, storm]
        if total < 1e-6:  # at the lowest scales no cyclone reaches the threshold
            continue
        for storm in range(0, storms, 4):
            a = odds[scale, storm]
            b = odds[scale, storm + 1] if storm + 1 < storms else 0.0
            c = odds[scale, storm + 2] if storm + 2 < storms else 0.0
            d = odds[scale, storm + 3] if storm + 3 < storms else 0.0
            for rate in range(rates.size):
                r = rates[rate]
                product[rate] *= (1 + r * a) * (1 + r * b) * (1 + r * c) * (1 + r * d)
            if product[-1] > _LARGEST_PRODUCT or storm + 4 >= storms:
                for rate in range(rates.size):
                    log_ratio[scale, rate] += log(product[rate])
                    product[rate] = 1
    return log_ratio


@compiled
@any_order
def _chances(odds: Array, rates: Array, belief: Array) -> Array:
    """The mean of rate × odds / (1 + rate × odds) under a belief, for each storm."""
    (scales, storms), highest, total = odds.shape, 0.0, 0.0
    for scale in range(scales):
        for rate in range(rates.size):
            highest = max(highest, belief[scale, rate])
    chances = np.zeros(storms)
    for scale in range(scales):
        for rate in range(rates.size):
            weight = belief[scale, rate]
            if weight > 1e-4 * highest:
                total += weight
                for storm in range(storms):
                    with_rate = np.float32(rates[rate] * odds[scale, storm])
                    chances[storm] += weight * (with_rate / (np.float32(1) + with_rate))
    for storm in range(storms):
        chances[storm] = min(chances[storm] / total, 1)
    return chances


@compiled
def _fit_ordinary(
    power: Array, log_slope: Array, month: Array, years_seen: Array, chances: Array, trust: Array
) -> tuple[float, float, Array, float]:
    """Maximum likelihood, with each storm counted by its chance of being ordinary.

    `trust` is how far each storm speaks for the spread c. The result is an `_OrdinaryFit`.
    """
    excess, trusted, counts = _USUAL_STORMS * _USUAL_SPREAD, float(_USUAL_STORMS), np.zeros(12)
    for storm in range(power.size):
        weight = 1 - chances[storm]
        excess += weight * trust[storm] * (power[storm] - 1)
        trusted += weight * trust[storm]
        counts[month[storm]] += weight
    spread = min(excess / trusted, _LARGEST_SPREAD)

    # Each month borrows from its neighbours, and none is taken to be wholly free of storms.
    per_year, log_likelihood, log_factor = 0.0, 0.0, np.empty(12)
    for this in range(12):
        count = seen = 0.0
        for near in (this - 1, this, this, (this + 1) % 12):
            count += counts[near] + 0.25
            seen += max(years_seen[near], 0.1)
        expected = count / seen * max(years_seen[this], 0.1)
        per_year += count / seen
        log_likelihood -= expected
        log_factor[this] = math.log(expected / spread)

    log_density = np.empty(power.size)
    for storm in range(power.size):
        log_density[storm] = (
            log_factor[month[storm]] + log_slope[storm] - (power[storm] - 1) / spread
        )
        log_likelihood += log_density[storm]
    return per_year, spread, log_density, log_likelihood
