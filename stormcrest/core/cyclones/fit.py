"""From the prior and the evidence to a site's population of cyclones, for every case.

The population is blended in by a weight from 0 to 1, so that neighbouring sites do not jump from
one model to the other. The weight multiplies both the cyclones' rate and each storm's chance of
being one. It is the chance that the site has cyclones, faded out where they could not matter.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import expit, logit, ndtri

from stormcrest.core.compiled import compiled
from stormcrest.core.constants import HOUR, YEAR, Array
from stormcrest.core.cyclones.evidence import CycloneEvidence, posterior_of, weigh_storms
from stormcrest.core.cyclones.peaks import Cyclones
from stormcrest.core.cyclones.pooling import Pool, PoolMember
from stormcrest.core.cyclones.prior import (
    LOG_RATES,
    LOG_SCALES,
    ORDINARY_PER_YEAR,
    cyclone_prior,
)
from stormcrest.core.resampling import BOOTSTRAP, WITHOUT_LARGEST
from stormcrest.core.site import Site
from stormcrest.core.storms.equivalent import equivalent_base
from stormcrest.core.storms.time_above import SECTORS
from stormcrest.core.summary import Storms, Summary
from stormcrest.core.tags import stored_as

# No record can give the shape of its cyclones' tail. Rayleigh's is light, as their strength is
# bounded, and it has the 100- to 1,000-year growth of the Gulf of Mexico's published criteria.
SHAPE = 2.0
_SHAPE_SPREAD = 0.15  # in its logarithm, for the intervals

_LEAST_CHANCE = 0.02  # below it the weight is 0, and the site is a plain Weibull
# The weight fades in as the cyclones' 10,000-year peak goes from the first of these shares of the
# ordinary storms' to the second.
_FADE = (0.7, 0.9)
DESIGN_YEARS = 1e4
# The estimate has the posterior's mean rate at the peak of this return period.
_MATCHED_YEARS = 100
_PEAKS = np.geomspace(0.3, 45, 80)  # metres
_RATES, _LOG_PEAKS = np.exp(LOG_RATES), np.log(_PEAKS)
_SHARE_ABOVE = np.exp(-np.minimum((_PEAKS / np.exp(LOG_SCALES)[:, None]) ** SHAPE, 100))

# The base of a cyclone's equivalent triangle, which counts as this many cyclones seen.
_USUAL_BASE, _USUAL_BASE_STORMS = 50 * HOUR, 3
# The climatology's season, and an even spread over directions, count as this many cyclones seen.
_SEASON_STORMS, _SECTOR_STORMS = 20, 3
# With no storms to count, the Hs exceeded for this share of the time stands for the peak that
# ORDINARY_PER_YEAR storms pass: a storm stays above such a level for about ten hours.
_LARGE_STORMS_TIME = ORDINARY_PER_YEAR * 10 * HOUR / YEAR


@stored_as("cyclone-fit")
@dataclass(frozen=True)
class CycloneFit:
    """A site's cyclones, and what they rest on."""

    cyclones: Cyclones
    weight: float
    prior_chance: float  # that the site has cyclones, before its record is looked at
    chances: Array  # that each of the site's storms was a cyclone; empty where it shows none
    months: Array  # each month's share of the cyclones
    sectors: Array  # and each direction sector's
    pooled_sites: int  # itself included
    pooled_records: float  # the number of independent records that they are worth


def pool_member(summary: Summary, site: Site, cyclones: bool | None) -> PoolMember | None:
    """What a site brings to pools. None if it has no storms or no position."""
    if (storms := summary.storms) is None or math.isnan(site.lat + site.lon):
        return None
    prior = cyclone_prior(
        site.lat, site.lon, storms.above_rate(ORDINARY_PER_YEAR)[1], bool(cyclones)
    )
    evidence = weigh_storms(storms, prior)
    chances = evidence.cyclone_chances(posterior_of(prior.log_belief, evidence.log_ratio)[0])
    observed = storms.observed.sum(axis=1)
    year = storms.month[evidence.storms] // 12
    energy = np.bincount(year, chances * evidence.peak**2, observed.size)
    return PoolMember(
        lat=site.lat,
        lon=site.lon,
        depth=site.depth,
        mean_hs=summary.mean_hs,
        evidence=evidence,
        cyclones_seen=float(chances.sum()),
        first_year=summary.first_year,
        energy_anomaly=energy - energy.sum() * observed / observed.sum(),
    )


def fit_cyclones(
    summary: Summary, site: Site, certain: bool, pool: Pool | None, cases: int, seed: int
) -> CycloneFit | None:
    """The site's cyclones, or None if their weight is 0.

    With `certain`, the user has said that they occur. A `pool` holds the site's own evidence too.
    """
    if (storms := summary.storms) is None:
        return _from_the_prior(summary, site, certain, cases, seed)

    prior = cyclone_prior(site.lat, site.lon, storms.above_rate(ORDINARY_PER_YEAR)[1], certain)
    evidence = pool.own_evidence if pool else weigh_storms(storms, prior)
    log_ratio = pool.log_ratio if pool else evidence.log_ratio
    posterior, log_bayes_factor = posterior_of(prior.log_belief, log_ratio)
    chance = float(expit(logit(prior.chance) + log_bayes_factor))
    weight = 1.0 if certain else _weight(chance, posterior, evidence.ordinary_peak(DESIGN_YEARS))
    if weight == 0:
        return None

    design_effect = pool.design_effect if pool else 1.0
    lesser = posterior_of(prior.log_belief, log_ratio - _of_largest(evidence) / design_effect)[0]
    chances = np.zeros(storms.peak.size)
    chances[evidence.storms] = weight * evidence.cyclone_chances(posterior)
    rate, scale, shape = _parameters(posterior, lesser, summary.years, cases, seed)
    pooled_sites = pool.sites if pool else 1
    return CycloneFit(
        Cyclones(weight * rate, scale, shape, _base(storms, chances)),
        weight,
        prior.chance,
        chances,
        months=_month_shares(storms, chances, evidence.season),
        sectors=_sector_shares(storms, chances),
        pooled_sites=pooled_sites,
        pooled_records=pooled_sites / design_effect,
    )


def _from_the_prior(
    summary: Summary, site: Site, certain: bool, cases: int, seed: int
) -> CycloneFit | None:
    """For altimeter passes, which seldom meet a cyclone and cannot tell one from another storm."""
    assert summary.time_above is not None
    levels, above = summary.time_above.levels, summary.time_above.above.sum(axis=(0, 1))
    large_peak = float(np.interp(-_LARGE_STORMS_TIME * summary.years * YEAR, -above, levels))
    prior = cyclone_prior(site.lat, site.lon, large_peak, certain)
    belief = np.exp(prior.log_belief)
    # In ordinary seas the 10,000-year peak is about twice that which a few storms a year pass.
    weight = 1.0 if certain else _weight(prior.chance, belief, 2 * large_peak)
    if weight == 0:
        return None
    rate, scale, shape = _parameters(belief, belief, summary.years, cases, seed)
    months = np.mean(prior.seasons, axis=0)
    cyclones = Cyclones(weight * rate, scale, shape, _USUAL_BASE)
    sectors = np.full(SECTORS, 1 / SECTORS)
    return CycloneFit(cyclones, weight, prior.chance, np.empty(0), months, sectors, 1, 1.0)


def _estimate(belief: Array) -> tuple[float, float]:
    """The one rate and scale that stand for a belief, shaped scale × rate.

    The likeliest scale would be passed too often: a scale that is too low costs more storms than
    one too high saves. So the rate is the mean, and the scale is that which gives the belief's mean
    number of storms at the 100-year peak. Beyond that peak the tail is Rayleigh's, and light.
    """
    rate_by_scale = belief @ _RATES
    rate = float(rate_by_scale.sum())
    t = max(math.log(rate * _MATCHED_YEARS), 3)  # where cyclones are rare, their top 5%
    peak = math.exp(np.interp(t, -np.log(rate_by_scale @ _SHARE_ABOVE / rate), _LOG_PEAKS))
    return rate, peak / t ** (1 / SHAPE)


def design_peak(rate: float, scale: float) -> float:
    """The 10,000-year peak Hs in metres of cyclones with this yearly rate and this scale."""
    return scale * math.log(max(rate * DESIGN_YEARS, 1)) ** (1 / SHAPE)


def _weight(chance: float, belief: Array, ordinary_peak: float) -> float:
    if chance <= _LEAST_CHANCE:
        return 0.0
    matters = np.interp(design_peak(*_estimate(belief)) / ordinary_peak, _FADE, (0, 1))
    return float(np.interp(chance, (_LEAST_CHANCE, 1), (0, 1)) * matters)


def _of_largest(evidence: CycloneEvidence) -> Array:
    """The two largest storms' terms of the log-likelihood, scale × rate."""
    first, second = evidence.odds.T[evidence.peak.argsort()[-2:], :, None]
    return np.log((1 + first * _RATES) * (1 + second * _RATES))


def _parameters(
    posterior: Array, without_largest: Array, years: float, cases: int, seed: int
) -> tuple[Array, Array, Array]:
    """The rate, scale and shape, each case × 1.

    The bootstrap's cases are draws from the posterior, as resampled years could never bring a
    cyclone that the record missed.
    """
    rate, scale, shape = (np.full(cases, value) for value in (*_estimate(posterior), SHAPE))
    rate[WITHOUT_LARGEST], scale[WITHOUT_LARGEST] = _estimate(without_largest)
    if samples := cases - BOOTSTRAP.start:
        levels = _latin_hypercube(samples, seed)
        rate[BOOTSTRAP], scale[BOOTSTRAP] = _quantiles(posterior, levels[0], levels[1])
        shape[BOOTSTRAP] *= np.exp(_SHAPE_SPREAD * ndtri(levels[2]))

    # Another shape turns the tail about the peak that comes once in the record's length.
    pivot = np.maximum(np.log(rate * years), 1)
    scale *= pivot ** (1 / SHAPE - 1 / shape)
    return rate[:, None], scale[:, None], shape[:, None]


@lru_cache(maxsize=8)
def _latin_hypercube(samples: int, seed: int) -> list[Array]:
    rng = np.random.default_rng([seed, 1])
    return [(rng.permutation(samples) + 0.5) / samples for _ in range(3)]


def _quantiles(belief: Array, of_scale: Array, of_rate: Array) -> tuple[Array, Array]:
    """Rates and scales: quantiles of the scale, and for each a quantile of the rate given it."""
    log_scale = _inverse_cdf(belief.sum(axis=1)[None], LOG_SCALES, of_scale)
    position = np.interp(log_scale, LOG_SCALES, np.arange(LOG_SCALES.size))
    below = np.minimum(position.astype(np.intp), LOG_SCALES.size - 2)
    part = (position - below)[:, None]
    given_scale = (1 - part) * belief[below] + part * belief[below + 1]
    return np.exp(_inverse_cdf(given_scale, LOG_RATES, of_rate)), np.exp(log_scale)


@compiled
def _inverse_cdf(weights: Array, nodes: Array, levels: Array) -> Array:
    """Where each row of `weights`, spread evenly about even `nodes`, sums to its level.

    A single row serves all the levels.
    """
    found = np.empty(levels.size)
    for index in range(levels.size):
        row, total = min(index, len(weights) - 1), 0.0
        for node in range(nodes.size):
            total += weights[row, node]
        node, rest = 0, levels[index] * total
        while node < nodes.size - 1 and rest > weights[row, node]:
            node, rest = node + 1, rest - weights[row, node]
        found[index] = nodes[node] + (rest / weights[row, node] - 0.5) * (nodes[1] - nodes[0])
    return found


def _base(storms: Storms, chances: Array) -> float:
    """The geometric mean of the cyclones' bases in seconds, weighted toward the highest."""
    peak, chances = storms.peak[storms.large], chances[storms.large]
    bases = equivalent_base(peak, storms.maximum[storms.large], 1.0)
    weights = chances * peak**2
    weights *= chances.sum() / max(weights.sum(), 1e-30)
    total = weights @ np.log(bases) + _USUAL_BASE_STORMS * math.log(_USUAL_BASE)
    return math.exp(total / (weights.sum() + _USUAL_BASE_STORMS))


def _month_shares(storms: Storms, chances: Array, season: Array) -> Array:
    # A high winter storm has some small chance of being a cyclone. It must not give its month any.
    month = storms.calendar_month
    in_season = season[month] > 0.01 * season.max()
    return _shares(month, chances * in_season, _SEASON_STORMS * season)


def _sector_shares(storms: Storms, chances: Array) -> Array:
    sector = storms.sector
    known = sector < SECTORS
    return _shares(sector[known], chances[known], np.full(SECTORS, _SECTOR_STORMS / SECTORS))


def _shares(subset: Array, chances: Array, prior_counts: Array) -> Array:
    counts = prior_counts + np.bincount(subset, chances, prior_counts.size)
    return counts / counts.sum()
