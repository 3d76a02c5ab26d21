"""The `auto` tail on synthetic seas."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks import cyclone_sea, known_truth, truths
from stormcrest.core.cyclones.evidence import weigh_storms
from stormcrest.core.cyclones.prior import LOG_RATES, LOG_SCALES, cyclone_prior
from stormcrest.core.flags import BITS
from stormcrest.core.site import Record
from stormcrest.core.summary import summarise
from tests.climates import results_of_record, synthetic_record

GULF, NORTH_SEA = {"lat": 26.0, "lon": -90.0}, {"lat": 56.0, "lon": 3.0}
ONE_CURVE = {"lambdas": 1, "crest_models": "forristall-3d", "return_periods": [100, 1e4]}
WINTERS = synthetic_record(30, seed=2, **cyclone_sea.WINTER)


def with_cyclones(record, peaks, day=250):
    """A triangular storm of each peak, in turn in each year, a few days apart."""
    hs, years = record.hs.copy(), record.hs.size // 2922
    steps = np.arange(-8, 9)
    for number, peak in enumerate(peaks):
        at = 2922 * (number % years) + 8 * day + 80 * (number // years) + steps
        hs[at] = np.maximum(hs[at], peak * (1 - abs(steps) / 9))
    return replace(record, hs=hs)


def design_crest(record, **settings):
    return results_of_record(record, **ONE_CURVE | settings)["crest"].flat[-1]


@pytest.fixture(scope="module")
def hit():
    (hs,) = cyclone_sea.GULF.series(np.random.default_rng(0), 40, [(0, 0)])
    return Record(truths.STEP * np.arange(hs.size), hs)


def test_a_place_of_rare_cyclones_is_not_called_a_basin(hit):
    rare, usual = (results_of_record(hit, lat=lat, lon=lon) for lat, lon in [(39, -10), (26, -90)])
    assert "rare here: the best tracks give one in about 10 years" in rare["tail_reason"]
    assert "cyclone basin" in usual["tail_reason"] and "basin" not in rare["tail_reason"]


def test_an_ordinary_sea_keeps_the_papers_weibull():
    auto, weibull = (results_of_record(WINTERS, tail=t, **NORTH_SEA) for t in ("auto", "weibull"))
    assert auto["tail_model"] == "weibull"
    assert "No cyclone's track" in auto["tail_reason"]
    assert [auto[f"weibull_{p}"] for p in "uw"] == [weibull[f"weibull_{p}"] for p in "uw"]
    np.testing.assert_allclose(auto["crest"][..., -1], weibull["crest"][..., -1], rtol=0.003)


def test_a_known_population_is_found_again():
    quantiles = (np.arange(45) + 0.5) / 45
    record = with_cyclones(WINTERS, 7.0 * np.sqrt(-np.log(quantiles)))
    found = results_of_record(record, **GULF)
    assert found["rare_scale"] == pytest.approx(7.0, rel=0.07)
    assert found["cyclone_rate"] == pytest.approx(1.5, rel=0.2)
    september = (
        found["peak_time"].astype("datetime64[s]").astype("datetime64[M]").astype(int) % 12 == 8
    )
    high = found["peak"] > 8
    assert found["cyclone_chance"][high & september].min() > 0.9
    assert found["cyclone_chance"][(found["peak"] > 5) & ~september].mean() < 0.2
    ordinary = results_of_record(WINTERS, tail="weibull")
    assert found["weibull_u"] == pytest.approx(ordinary["weibull_u"], rel=0.1)


def test_the_likelihood_falls_with_the_cyclones_that_a_quiet_record_did_not_have():
    """With no storm in the season, it is exp(−rate × years × exp(−(u/scale)²))."""
    storms = summarise(synthetic_record(20, **cyclone_sea.WINTER | {"seasonality": 3})).storms
    evidence = weigh_storms(storms, cyclone_prior(26, -90, 4.0, False))
    expected = 20 * np.exp(LOG_RATES[-1] - (evidence.threshold / np.exp(LOG_SCALES[-1])) ** 2)
    assert evidence.log_ratio[-1, -1] == pytest.approx(-expected, rel=0.05)


def test_a_short_record_that_was_missed_gets_the_basins_cyclones():
    short = Record(WINTERS.time[: 2 * 2922], WINTERS.hs[: 2 * 2922])
    assert design_crest(short, **GULF) > 1.3 * design_crest(short, **NORTH_SEA)
    assert design_crest(short, options={"cyclones": True}) > 1.15 * design_crest(short)


def test_the_record_alone_can_show_cyclones_in_either_hemisphere(hit):
    half_a_year_on = replace(hit, time=hit.time + 182 * 86400)
    for record in (hit, half_a_year_on):
        found = results_of_record(record, **ONE_CURVE)
        assert found["tail_model"] == "weibull+cyclones"
        assert "second population" in found["tail_reason"]
        assert found["crest"].flat[-1] == pytest.approx(design_crest(hit, **GULF), rel=0.1)


def test_the_user_can_rule_cyclones_out_and_is_warned_in_a_basin():
    found = results_of_record(WINTERS, options={"cyclones": False}, **GULF)
    assert found["tail_model"] == "weibull"
    assert "cyclones_left_out" in found["flags"]
    assert found["grade"] == "do not design"
    assert "cyclones_weak" in results_of_record(WINTERS, **GULF)["flags"]


def test_a_stray_track_flags_no_site():
    sheltered = replace(WINTERS, hs=0.4 * WINTERS.hs)
    assert "cyclones" not in results_of_record(sheltered, tail="weibull", lat=37, lon=-8)["flags"]


def test_a_growing_storm_moves_the_crest_without_a_jump():
    peaks = np.arange(6, 16, 0.2)
    crests = np.array([design_crest(with_cyclones(WINTERS, [p]), **NORTH_SEA) for p in peaks])
    assert crests[-1] > 1.8 * crests[0]
    assert np.diff(np.log(crests)).min() > -0.005
    assert np.diff(np.log(crests)).max() < 0.08


def test_a_site_moved_out_of_a_basin_changes_without_a_jump():
    short = Record(WINTERS.time[: 3 * 2922], WINTERS.hs[: 3 * 2922])
    crests = np.array([design_crest(short, lat=lat, lon=135.0) for lat in np.arange(-2, 12, 0.125)])
    assert crests[-1] > 1.2 * crests[0]
    # A jump would not shrink with the step.
    fine, coarse = (np.abs(np.diff(np.log(crests[::every]))).max() for every in (1, 2))
    assert fine < 0.65 * coarse


def test_cyclones_fall_in_their_own_months_and_the_months_still_add_up(hit):
    found = results_of_record(hit, **ONE_CURVE, **GULF)
    months = found["month_crest"][:, -1]
    assert np.nanargmax(months) in (7, 8)
    assert 0.9 * found["crest"].flat[-1] < np.nanmax(months) < found["crest"].flat[-1]
    assert months[1] < 0.6 * np.nanmax(months)


def test_every_method_and_shape_agrees_at_the_design_crest(hit):
    methods = ["eps", "ets-bases", "boccotti", "three-hour", "storm-pot"]
    found = results_of_record(hit, methods=methods, lambdas=[0.75, 1, 2], bootstrap=20, **GULF)
    crests = found["crest"][:-1, 0, :, -1]
    np.testing.assert_allclose(crests, crests[0, 1], rtol=0.04)
    assert (found["crest_lower"] < found["crest"]).all()
    left_out = found["flag_mask"][:, 0, 0, -1] & BITS["cyclones_left_out"]
    assert [bool(bit) for bit in left_out] == [method == "storm-pot" for method in methods]


def test_altimeter_passes_in_a_basin_take_the_prior():
    passes = Record(WINTERS.time[::37], WINTERS.hs[::37], passes=True)
    found = results_of_record(passes, **ONE_CURVE, **GULF)
    assert "prior's alone" in found["tail_reason"]
    assert found["crest"].flat[-1] > 1.3 * design_crest(passes, **NORTH_SEA)


def test_the_cyclone_truth_is_met_and_covered():
    results = known_truth.cyclone_results(cyclone_sea.GULF, 30)
    error, lower, upper = (
        known_truth.errors(cyclone_sea.GULF, results, f"crest{end}")
        for end in ("", "_lower", "_upper")
    )
    assert abs(error[:, 0].mean()) < 0.05
    assert 0 < error[:, 1].mean() < 0.12
    assert np.mean((lower < 0) & (upper > 0)) >= 0.8


@pytest.mark.parametrize(
    ("ordinary", "per_year", "place"),
    [
        ({"u": 1.6, "w": 0.6, "hl": 0.2}, 8, {"lat": 20, "lon": 130}),
        ({"u": 3, "w": 0.8, "hl": 1.2}, 1.5, {}),
        ({"u": 3, "w": 0.8, "hl": 1.2}, 1.5, GULF),
    ],
    ids=["typhoons on a calm sea", "a trade wind with no position", "a trade wind in a basin"],
)
def test_the_ordinary_storms_do_not_grow_to_explain_the_cyclones(ordinary, per_year, place):
    count = int(30 * per_year)
    peaks = 6.0 * np.sqrt(-np.log((np.arange(count) + 0.5) / count))
    record = with_cyclones(synthetic_record(30, **ordinary), peaks, day=220)
    found = results_of_record(record, **ONE_CURVE, **place)
    true_hs = 6.0 * np.sqrt(np.log(per_year * np.array([100, 1e4])))
    np.testing.assert_allclose(found["hs"][0], true_hs, rtol=0.08)
    assert found["cyclone_share"] > 0.95


def test_a_site_with_no_position_says_what_was_assumed():
    assert "position_unknown" in results_of_record(WINTERS)["flags"]
    assert "position_unknown" not in results_of_record(WINTERS, **NORTH_SEA)["flags"]
    assert (
        "position_unknown" not in results_of_record(WINTERS, options={"cyclones": False})["flags"]
    )
