"""What the `auto` tail does in seas with no cyclones."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d

from benchmarks import known_truth, truths
from stormcrest.core.flags import FLAGS, GRADES, grade_of
from stormcrest.core.longterm.grid import Grid
from stormcrest.core.longterm.observed import ObservedStorms
from stormcrest.core.longterm.round_peaks import _record_crest
from stormcrest.core.resampling import Resampling
from stormcrest.core.site import Record
from stormcrest.core.summary import summarise
from tests.climates import STEP, months_flagged, results_of_record, synthetic_record
from tests.plain import find_storms, rayleigh, record_exceedance

ONE_CURVE = {"lambdas": 1, "crest_models": "forristall-3d", "return_periods": [1, 100, 1e4]}


def coverage(truth, **settings):
    results = known_truth.results_on(truth, 30, **settings)
    lower, upper = (known_truth.errors(truth, results, f"crest_{e}") for e in ("lower", "upper"))
    return np.mean((lower[:, 1] < 0) & (upper[:, 1] > 0)), np.median(upper[:, 1] - lower[:, 1])


def test_intervals_widen_where_a_lognormal_fits_and_not_where_it_does_not():
    assert coverage(truths.LOGNORMAL)[0] >= 0.7 > coverage(truths.LOGNORMAL, tail="weibull")[0]
    auto, plain = (coverage(truths.NDBC_46002, tail=tail)[1] for tail in ("auto", "weibull"))
    assert auto == pytest.approx(plain, rel=0.15)


def test_the_predictive_crest_has_the_mean_rate_of_the_bootstrap():
    """For rates exp(−(η − c)/θ) with c normal, it lies σ²/2θ above the median."""
    found = results_of_record(synthetic_record(30), tail="weibull", bootstrap=2000, **ONE_CURVE)
    crest, lower, upper = (found[f"crest{end}"].ravel() for end in ("", "_lower", "_upper"))
    theta, sigma = (crest[2] - crest[1]) / np.log(100), (upper[2] - lower[2]) / (2 * 1.7)
    excess = found["predictive_crest"].flat[2] - crest[2]
    assert excess == pytest.approx(sigma**2 / (2 * theta), rel=0.4)
    assert "predictive_crest" not in results_of_record(synthetic_record(30), **ONE_CURVE)


def test_round_peaks_no_longer_lower_the_one_year_crest_and_the_design_crest_stays():
    record = synthetic_record(60)
    smooth = replace(record, hs=gaussian_filter1d(record.hs, 2))
    auto, plain = (results_of_record(smooth, tail=t, **ONE_CURVE) for t in ("auto", "weibull"))
    own = auto["record_crest"][0, 0]
    assert plain["crest"].flat[0] < 0.98 * own
    assert auto["crest"].flat[0] == pytest.approx(own, rel=0.005)
    assert auto["crest"].flat[2] == pytest.approx(plain["crest"].flat[2], rel=0.001)


@pytest.mark.parametrize("truth", [truths.BREAKING, truths.SATURATING])
def test_hs_stays_within_what_the_depth_can_carry(truth, monkeypatch):
    # The known crests are those of waves that never break.
    monkeypatch.setattr("stormcrest.core.results.assessment.breaking_depth", lambda *_: np.inf)
    hs = truth.series(np.random.default_rng(0), 40)
    record = Record(truths.STEP * np.arange(hs.size), hs)
    auto, plain = (
        results_of_record(record, truth.depth, tail=tail, bootstrap=20, **ONE_CURVE)
        for tail in ("auto", "weibull")
    )
    assert hs.max() <= auto["hs_limit"] <= 0.6 * truth.depth
    assert auto["hs_limit"] < plain["hs"][0, -1]
    for name in ("hs", "hs_upper", "sea_hs", "storm_peak", "hmax_sea_hs"):
        assert auto[name].max() <= auto["hs_limit"] * (1 + 1e-9)
    assert truth.crest(1e4) < auto["crest"].flat[-1] < plain["crest"].flat[-1]
    assert "depth_limited" in auto["flags"]


def test_the_limit_rises_with_the_tide_and_never_cuts_the_record():
    record = synthetic_record(10)
    highest = record.hs.max()
    assert results_of_record(record, highest / 0.63)["hs_limit"] == pytest.approx(highest)
    deck = {"deck": {"tide": 2, "surge": 1}}
    assert results_of_record(record, 100, deck)["hs_limit"] == pytest.approx(0.6 * 103)


def test_a_month_that_the_model_puts_too_low_is_flagged():
    record = synthetic_record(30)
    assert not months_flagged(results_of_record(record, tail="weibull")).any()
    hs = record.hs.copy()
    for year in range(0, 30, 4):  # brief, high squalls in July
        hs[2922 * year + 8 * 195 + np.arange(3)] = 8, 12, 8
    found = results_of_record(replace(record, hs=hs), tail="weibull")
    assert np.flatnonzero(months_flagged(found)).tolist() == [6]
    assert found["month_record_crest"][6, 1] > 1.1 * found["month_crest"][6, 1]


def test_the_gravest_flag_gives_the_grade():
    assert {grade_of([flag]) for flag in FLAGS} == set(GRADES)
    assert grade_of([]) == ""
    assert grade_of(["trend", "storm_cut"]) == "caution"
    assert grade_of(["trend", "tail_misfit"]) == grade_of(["too_short"]) == "do not design"


@pytest.mark.parametrize("left_out", [0, 400])  # the highest storms, as if they were cyclones
def test_the_crest_that_is_matched_is_the_records_own(left_out):
    record = synthetic_record(20)
    storms, grid = summarise(record).storms, Grid(1.5 * record.hs.mean(), 30)
    observed = ObservedStorms(storms, Resampling.of(storms.observed, 0, 0))
    each = find_storms(record.hs.tolist(), STEP)
    ordinary = storms.peak < np.append(np.sort(storms.peak), np.inf)[-1 - left_out]
    crest = _record_crest(grid, observed, ordinary.astype(float), 1)
    chances = [record_exceedance(rayleigh, crest, storm, STEP) for storm in each]
    assert ordinary @ chances / 20 == pytest.approx(1, rel=0.005)
