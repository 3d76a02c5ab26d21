"""The compiled sums of the cyclones' likelihood and of pools, against their plain twins."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import logsumexp, softmax

from benchmarks import cyclone_sea
from stormcrest.core.cyclones import pooling
from stormcrest.core.cyclones.evidence import weigh_storms
from stormcrest.core.cyclones.fit import _inverse_cdf, pool_member
from stormcrest.core.cyclones.ordinary import without_cyclones
from stormcrest.core.cyclones.prior import LOG_RATES, LOG_SCALES, cyclone_prior
from stormcrest.core.geography import distance_km
from stormcrest.core.site import Record, Site
from stormcrest.core.storms.calendar import MONTH_SHARES
from stormcrest.core.summary import summarise
from tests.climates import STEP, synthetic_record

SCALES, RATES = np.exp(LOG_SCALES)[:, None, None], np.exp(LOG_RATES)[:, None]


@pytest.fixture(scope="module")
def hit():
    (hs,) = cyclone_sea.GULF.series(np.random.default_rng(3), 30, [(0, 0)])
    return summarise(Record(STEP * np.arange(hs.size), hs))


def plain_evidence(storms, chosen, u, prior):
    """The module's formulas, in logarithms: ln(ratio), scale × rate, and each storm's chance."""
    a, month, (season,) = (
        storms.peak[chosen].astype(float),
        storms.month[chosen] % 12,
        prior.seasons,
    )
    years = storms.observed.sum(axis=0) / (365.25 * 86400 * MONTH_SHARES)
    allowed = 0.95 * season + 0.05 * MONTH_SHARES
    cyclones = np.log(RATES * (allowed * years)[month] * 2 * a / SCALES**2) - (a / SCALES) ** 2
    expected = (RATES * (allowed @ years) * np.exp(-((u / SCALES) ** 2)))[..., 0]

    def ordinary(weights, trust):
        c = min((weights * trust @ ((a / u) ** 1.5 - 1) + 0.9) / ((weights * trust).sum() + 3), 0.7)
        both = np.array([np.bincount(month, weights, 12) + 0.25, years])
        count, seen = 2 * both + np.roll(both, 1, axis=1) + np.roll(both, -1, axis=1)
        n = count / seen * years
        density = np.log(n[month] * 1.5 * a**0.5 / u**1.5 / c) - ((a / u) ** 1.5 - 1) / c
        return density, density.sum() - n.sum()

    def weighed(density, cells):
        either = np.logaddexp(cyclones[cells], density)
        log_ratio = (either - density).sum(axis=2) - expected[cells]
        belief = softmax(prior.log_belief[cells] + log_ratio)
        belief *= belief > 1e-4 * belief.max()
        return log_ratio, np.tensordot(belief / belief.sum(), np.exp(cyclones[cells] - either))

    trust = (1 - season[month] / season.max()) ** 2 + 0.02
    chances = 0.8 * allowed[month] / allowed.max()
    for _ in range(4):
        _, chances = weighed(ordinary(1 - chances, trust)[0], np.s_[::2, ::3])
    density, likelihood = ordinary(1 - chances, trust)
    log_ratio, chances = weighed(density, np.s_[:, :])
    return log_ratio + likelihood - ordinary(np.ones(a.size), 1)[1], chances


@pytest.mark.parametrize("cyclones", [True, False])
def test_the_evidence_is_that_of_the_plain_formulas(hit, cyclones):
    storms = (hit if cyclones else summarise(synthetic_record(11))).storms
    prior = cyclone_prior(26, -90, 4.0, False)
    evidence = weigh_storms(storms, prior)
    log_ratio, chances = plain_evidence(storms, evidence.storms, evidence.threshold, prior)
    assert (logsumexp(prior.log_belief + log_ratio) > 5) == cyclones
    np.testing.assert_allclose(evidence.log_ratio, log_ratio, rtol=1e-5, atol=1e-4)
    found = evidence.cyclone_chances(softmax(prior.log_belief + log_ratio))
    np.testing.assert_allclose(found, chances, atol=1e-6)


def test_a_quantile_of_a_belief_is_an_interpolation_of_its_sum():
    weights, levels = np.random.default_rng(0).random((5, 9)), np.linspace(0.01, 0.99, 5)
    upto = np.cumsum(np.c_[np.zeros(5), weights], axis=1) / weights.sum(axis=1, keepdims=True)
    plain = [
        np.interp(level, row, np.arange(10) - 0.5) for level, row in zip(levels, upto, strict=True)
    ]
    np.testing.assert_allclose(_inverse_cdf(weights, np.arange(9.0), levels), plain)


def test_a_storm_that_is_taken_out_leaves_only_its_own_month():
    summary = summarise(synthetic_record(6))
    storms, above = summary.storms, summary.time_above.above
    place = storms.peak[storms.large].argmin()
    chances = np.zeros(storms.peak.size)
    chances[storms.large[place]] = 0.5
    expected = above.astype(float)
    seconds = storms.large_above[slice(*storms.large_starts[place : place + 2])]
    expected[divmod(storms.month[storms.large[place]], 12)][: seconds.size] -= seconds / 2
    np.testing.assert_allclose(
        without_cyclones(summary.time_above, storms, chances)[0].above, expected
    )


def test_pools_are_plain_sums_whatever_the_batches(hit, monkeypatch):
    rng, one = np.random.default_rng(0), pool_member(hit, Site("a", 26, -90), None)
    members = [
        replace(
            one,
            lat=26 + number / 4,
            evidence=replace(one.evidence, log_ratio=rng.normal(size=(64, 42)).astype("f4")),
            first_year=1970 + number % 3,
            energy_anomaly=rng.normal(1, 1, 20 + number),
        )
        for number in range(9)
    ]
    pool = pooling.gather_pools(members, members, 60)[4]
    near = [each for each in members if distance_km(each.lat, -90, 27, -90) < 60]
    total = np.zeros(40)
    for each in near:
        anomaly = each.energy_anomaly
        total[each.first_year - 1970 :][: anomaly.size] += anomaly / np.linalg.norm(anomaly)
    effect = (one.cyclones_seen * (total @ total) / 5 + 15) / (one.cyclones_seen + 3)
    assert pool.sites == len(near) == 5
    assert math.isclose(pool.design_effect, effect)
    summed = sum(each.evidence.log_ratio.astype(float) for each in near)
    np.testing.assert_allclose(pool.log_ratio, summed / effect)

    monkeypatch.setattr(pooling, "_BATCH", 2)
    _, again = pooling.gather_pools([None, members[4]], members[1:], 60)
    np.testing.assert_array_equal(again.log_ratio, pool.log_ratio)
