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

from dataclasses import dataclass, replace

import numpy as np

from stormcrest.core.constants import YEAR, Array
from stormcrest.core.cyclones.prior import (
    LOG_RATES,
    LOG_SCALES,
    ORDINARY_PER_YEAR,
    CyclonePrior,
)
from stormcrest.core.storms.calendar import MONTH_SHARES
from stormcrest.core.summary import Storms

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

# Each month twice, and the one on either side once.
_NEIGHBOURS = 2 * np.eye(12) + np.roll(np.eye(12), 1, axis=0) + np.roll(np.eye(12), -1, axis=0)

_SCALES, _RATES = np.exp(LOG_SCALES), np.exp(LOG_RATES)


@dataclass(frozen=True)
class CycloneEvidence:
    """One site's storms, weighed."""

    storms: Array  # the indices of those that were weighed, over which the other arrays run
    threshold: float  # u, in metres
    peak: Array
    season: Array  # each month's share of the cyclones
    log_ratio: Array  # ln of the likelihood over that of no cyclones, scale × rate
    # A cyclone population of rate 1 over the ordinary one, at each peak and month: scale × storm.
    odds: Array
    ordinary_count: float  # ordinary storms a year above u
    ordinary_spread: float  # c

    def ordinary_peak(self, return_period: float) -> float:
        """The peak Hs in metres that ordinary storms pass once in `return_period` years."""
        excess = self.ordinary_spread * np.log(max(self.ordinary_count * return_period, 1))
        return self.threshold * (1 + excess) ** (1 / ORDINARY_SHAPE)

    def cyclone_chances(self, posterior: Array) -> Array:
        """The chance that each storm was a cyclone, under a belief shaped scale × rate."""
        return _chances(self.odds, _RATES, posterior)


def weigh_storms(storms: Storms, prior: CyclonePrior) -> CycloneEvidence:
    """The evidence of a site's large storms, for the likeliest of the prior's seasons."""
    trials = [_weigh(storms, season, prior) for season in prior.seasons]
    return max(trials, key=lambda trial: posterior_of(prior.log_belief, trial.log_ratio)[1])


def posterior_of(log_prior: Array, log_ratio: Array) -> tuple[Array, float]:
    """P(scale, rate) given that cyclones occur, and ln of the Bayes factor that they do."""
    log_posterior = log_prior + log_ratio
    highest = log_posterior.max()
    posterior = np.exp(np.maximum(log_posterior - highest, -100))
    return posterior / posterior.sum(), float(highest + np.log(posterior.sum()))


def _weigh(storms: Storms, season: Array, prior: CyclonePrior) -> CycloneEvidence:
    # Enough storms are weighed to hold ordinary ones beside all the cyclones that are expected.
    places, threshold = storms.above_rate(ORDINARY_PER_YEAR + 1.5 * prior.rate)
    chosen = storms.large[places]
    peak, month = storms.peak[chosen].astype(float), storms.month[chosen] % 12
    years_seen = storms.observed.sum(axis=0) / (YEAR * MONTH_SHARES)  # of each month
    off_season = np.maximum(1 - season[month] / season.max(), 0) ** 2 + _IN_SEASON_WEIGHT
    ordinary = _OrdinaryStorms(peak, month, threshold, years_seen, off_season)

    # Cyclones at a rate of 1: their density at each storm, and their number above the threshold.
    allowed = (1 - _OUT_OF_SEASON) * season + _OUT_OF_SEASON * MONTH_SHARES
    seasons_seen = allowed * np.maximum(years_seen, 0.1)
    scales = _SCALES[:, None]
    log_density = np.log(2 * seasons_seen[month] * peak) - 2 * np.log(scales) - (peak / scales) ** 2
    expected = allowed @ years_seen * np.exp(-((threshold / _SCALES) ** 2))

    # The first guess goes by the season alone: at its height, four storms in five are cyclones.
    fit = ordinary.fit(1 - 0.8 * allowed[month] / allowed.max())
    some_scales, some_rates = _SPARSE[0], _RATES[_SPARSE[1]]
    for _ in range(_TURNS):
        odds, _ = _odds(log_density[some_scales], fit)
        log_ratio = _log_ratio(odds, expected[some_scales], some_rates)
        posterior, _ = posterior_of(prior.log_belief[_SPARSE], log_ratio)
        fit = ordinary.fit(1 - _chances(odds, some_rates, posterior))

    # The ordinary storms too are fitted otherwise when there are no cyclones.
    refit = (
        fit.log_likelihood
        - replace(ordinary, trust=np.ones(peak.size)).fit(np.ones(peak.size)).log_likelihood
    )
    odds, set_aside = _odds(log_density, fit)
    log_ratio = (_log_ratio(odds, expected, _RATES) + refit + set_aside).astype(np.float32)
    return CycloneEvidence(chosen, threshold, peak, season, log_ratio, odds, fit.count, fit.spread)


def _odds(log_density: Array, ordinary: "_OrdinaryFit") -> tuple[Array, float]:
    """Cyclones over ordinary storms, scale × storm, and the logarithm that was set aside.

    A storm that can only be a cyclone has odds beyond single precision. All its odds are divided by
    one factor, which leaves them certain, and keeps what they say of the scale.
    """
    log_odds = log_density - ordinary.log_density
    excess = np.maximum(log_odds.max(axis=0) - 60, 0)
    return np.exp(np.maximum(log_odds - excess, -40).astype(np.float32)), float(excess.sum())


def _log_ratio(odds: Array, expected: Array, rates: Array) -> Array:
    """Σ ln(1 + rate × odds) − rate × expected, scale × rate. `odds` are scale × storm."""
    log_ratio = -np.outer(expected, rates)
    # At the lowest scales no cyclone reaches the threshold, and the sum is 0.
    possible = odds.max(axis=1) > 1e-6
    terms = rates.astype(np.float32)[:, None] * odds[possible, None, :]
    terms += 1
    log_ratio[possible] += np.log(terms, out=terms).sum(axis=2)
    return log_ratio


def _chances(odds: Array, rates: Array, belief: Array) -> Array:
    """The mean of rate × odds / (1 + rate × odds) under a belief, for each storm."""
    scale, rate = np.nonzero(belief > 1e-4 * belief.max())
    weights = belief[scale, rate] / belief[scale, rate].sum()
    with_rate = rates[rate, None].astype(np.float32) * odds[scale]
    return np.minimum(weights.astype(np.float32) @ (with_rate / (1 + with_rate)), 1).astype(float)


@dataclass(frozen=True)
class _OrdinaryFit:
    count: float  # a year
    spread: float  # c
    log_density: Array  # ln(n(m) · f(a)) at each storm
    log_likelihood: float


@dataclass(frozen=True)
class _OrdinaryStorms:
    peak: Array
    month: Array
    threshold: float
    years_seen: Array
    trust: Array  # how far each storm speaks for the spread c

    def fit(self, weights: Array) -> _OrdinaryFit:
        """Maximum likelihood, with each storm counted by its chance of being ordinary."""
        power = (self.peak / self.threshold) ** ORDINARY_SHAPE
        trusted = weights * self.trust
        spread = (trusted @ (power - 1) + _USUAL_STORMS * _USUAL_SPREAD) / (
            trusted.sum() + _USUAL_STORMS
        )
        spread = min(spread, _LARGEST_SPREAD)

        # Each month borrows from its neighbours, and none is taken to be wholly free of storms.
        seen = np.maximum(self.years_seen, 0.1)
        counts = np.bincount(self.month, weights, 12) + 0.25
        per_year = _with_neighbours(counts) / _with_neighbours(seen)
        expected = per_year * seen

        log_density = np.log(expected[self.month] * ORDINARY_SHAPE * power / (spread * self.peak))
        log_density -= (power - 1) / spread
        log_likelihood = log_density.sum() - expected.sum()
        return _OrdinaryFit(float(per_year.sum()), float(spread), log_density, log_likelihood)


def _with_neighbours(by_month: Array) -> Array:
    return _NEIGHBOURS @ by_month
