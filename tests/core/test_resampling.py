from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from stormcrest.core.fitting import fit_climate
from stormcrest.core.longterm.bases import Bases
from stormcrest.core.longterm.weibull import Weibull
from stormcrest.core.resampling import BOOTSTRAP, interval
from stormcrest.core.results.assessment import Assessment
from stormcrest.core.settings import Analysis, SiteOptions
from stormcrest.core.site import Record, Site
from stormcrest.core.summary import summarise
from tests.climates import results_of_record, synthetic_record

HEADLINE = {"crest_models": "forristall-3d", "lambdas": 1}


def months_of(record):
    return record.time.astype("datetime64[s]").astype("datetime64[M]").astype(int)


def test_intervals_follow_the_seed_and_leave_the_estimate_alone():
    record = synthetic_record(10)
    first, again, other = (results_of_record(record, bootstrap=50, seed=seed) for seed in (1, 1, 2))
    for name in ("crest", "hs", "hmax", "month_crest"):
        np.testing.assert_array_equal(first[f"{name}_upper"], again[f"{name}_upper"])
        assert not np.array_equal(first[f"{name}_upper"], other[f"{name}_upper"], equal_nan=True)
        np.testing.assert_allclose(first[name], results_of_record(record)[name], rtol=1e-6)


def test_a_resample_gives_what_its_own_parameters_would():
    """The short cuts for resampled bases and periods, against the full model of each resample."""
    record = synthetic_record(6)
    noise = np.random.default_rng(0).lognormal(0, 0.12, record.hs.size)
    summary = summarise(replace(record, period=3.6 * np.sqrt(record.hs) * noise))
    site, analysis = Site("synthetic", depth=60), Analysis(bootstrap=10, tail="weibull")
    climate = fit_climate(summary, site, SiteOptions(), analysis)
    together = Assessment(climate, summary, site.depth, analysis)
    crests, model = together.crest_at(together.storm_rates), climate.model

    for row in range(BOOTSTRAP.start, crests.shape[2]):
        tail = Weibull(model.tail.u[[row]], model.tail.w[[row]], model.tail.hl[[row]])
        bases = Bases(
            model.bases.lams, model.bases.k1[[row]], model.bases.k2[[row]], model.bases.highest_peak
        )
        lines = {
            key: getattr(model.periods, key)[[row]]
            for key in ("slope", "intercept", "lowest", "highest")
        }
        own = replace(model, tail=tail, bases=bases, periods=replace(model.periods, **lines))
        alone = Assessment(replace(climate, model=own), None, site.depth, analysis)
        np.testing.assert_allclose(
            crests[:, :, row], alone.crest_at(alone.storm_rates)[:, :, 0], rtol=0.01
        )


def test_intervals_of_a_normal_sample_are_students():
    values = 100 + np.random.default_rng(0).standard_normal((200_005, 1))
    values[0] = 100
    np.testing.assert_allclose(
        np.ravel(interval(values, 0.9, years=10, skew=0)) - 100,
        stats.t.ppf([0.05, 0.95], 9),
        atol=0.02,
    )


def test_two_years_get_a_flag_in_place_of_an_interval():
    found = results_of_record(synthetic_record(1.99), bootstrap=200)
    assert "crest_lower" not in found
    assert {"no_interval", "short_record"} <= set(found["flags"].split())


def test_blanking_ten_years_gives_the_result_of_the_others():
    record = synthetic_record(40, seasonality=0.7)
    kept = (months_of(record) // 12 < 12) | (months_of(record) // 12 >= 24)
    blanked = results_of_record(replace(record, hs=np.where(kept, record.hs, np.nan)), bootstrap=50)
    # The later years moved up to close the gap; twelve years keep the leap days in place.
    closed = results_of_record(Record(record.time[: kept.sum()], record.hs[kept]), bootstrap=50)
    assert blanked["years"] == pytest.approx(28)
    for name in ("crest", "crest_upper"):
        np.testing.assert_allclose(blanked[name], closed[name], rtol=0.001)


def test_blanking_half_of_all_winters_does_not_lower_the_crest():
    moves = []
    for seed in range(25):
        record = synthetic_record(40, seed, seasonality=0.7)
        months = months_of(record) + 2
        blanked = replace(
            record, hs=np.where((months % 12 < 5) & (months // 12 % 2 == 0), np.nan, record.hs)
        )
        whole, half = (
            results_of_record(r, return_periods=[1, 100], **HEADLINE) for r in (record, blanked)
        )
        moves.append(half["crest"].ravel() / whole["crest"].ravel() - 1)
    yearly, centennial = np.abs(np.mean(moves, axis=0))
    assert yearly < 0.01
    assert centennial < 0.02


def test_uneven_passes_do_not_bias_the_tail():
    """Satellites that see winters seldom, and the rougher half of the years ten times as often."""
    record = synthetic_record(400, seasonality=0.7)
    months = months_of(record)
    rough = months // 12 % 2 == 0
    hs = record.hs * np.where(rough, 1.15, 0.85)
    chance = np.where(rough, 0.2, 0.02) * np.where((months + 2) % 12 < 5, 0.3, 1)
    seen = np.random.default_rng(0).random(hs.size) < chance
    passes = results_of_record(Record(record.time[seen], hs[seen], passes=True))
    truth = [np.mean(hs > level) for level in passes["fit_level"][[0, 10]]]
    np.testing.assert_allclose(passes["observed_exceedance"][[0, 10]], truth, rtol=0.08)


@pytest.mark.parametrize("skew", [0.08, -0.08])
def test_a_doubted_bound_goes_out_to_the_percentile_of_all_samples(skew):
    values = np.random.default_rng(0).lognormal(0, 0.1, (3, 205, 4))
    values[:, 155:] *= np.exp(np.sign(skew) * np.array([-0.3, 0, 0.1, 0.3]))
    kept = interval(values[:, :155], 0.9, 30, skew)
    ordered, median = np.sort(values[:, 5:], axis=1), np.sort(values[:, 5:155], axis=1)[:, 75]
    low, high = (values[:, 0] * ordered[:, rank] / median for rank in (9, -10))
    expected = (kept[0], np.fmax(kept[1], high)) if skew > 0 else (np.fmin(kept[0], low), kept[1])
    np.testing.assert_allclose(interval(values, 0.9, 30, skew, doubted=True), expected, rtol=1e-12)
