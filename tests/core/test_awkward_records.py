"""Records that once gave a plausible wrong number, or none."""

from dataclasses import replace

import numpy as np
import pytest

from stormcrest.core.flags import BITS
from stormcrest.core.results.months_sectors import Reason
from stormcrest.core.site import Record
from tests.climates import results_of_published, results_of_record, synthetic_record
from tests.papers import ARENA_PAVONE

RECORD = synthetic_record(30, seasonality=0.7)
MONTH = RECORD.time.astype("datetime64[s]").astype("datetime64[M]").astype(int) % 12
YEAR = RECORD.time / (365.25 * 86400)


def only(kept, **changes):
    return replace(RECORD, hs=np.where(kept, RECORD.hs, np.nan), **changes)


@pytest.mark.parametrize("step", [1, 3, 6])
def test_one_hurricane_in_a_mild_record_is_noticed_at_any_step(step):
    mild = synthetic_record(30, u=1.378, w=1.249, hl=0.65)
    time = np.arange(0, mild.time[-1], 3600 * step)
    hurricane = 16 * np.exp(-np.abs(time - 4.32e8) / (14 * 3600))
    hs = np.maximum(np.interp(time, mild.time, mild.hs), hurricane)
    assert "tail_misfit" in results_of_record(Record(time, hs), tail="weibull")["flags"]
    found = results_of_record(Record(time, hs))
    assert {"cyclones_govern", "dominant_storms"} <= set(found["flags"].split())
    assert found["hs"][1, -1] > 16


def test_daily_stretches_count_toward_the_tail_but_give_no_storms():
    mixed = results_of_record(only((YEAR < 8) | (np.arange(YEAR.size) % 8 == 0)))
    fine = results_of_record(only(YEAR < 8))
    assert mixed["years"] == pytest.approx(30, rel=0.001)
    assert mixed["base_hours"] == pytest.approx(fine["base_hours"], rel=0.05)
    assert mixed["record_crest"][0, 0] == pytest.approx(fine["record_crest"][0, 0], rel=0.01)
    assert "sparse_samples" in mixed["flags"]


def test_a_few_days_are_not_a_year_to_resample():
    assert "no_interval" in results_of_record(only(YEAR < 2.01), bootstrap=200)["flags"]
    whole, with_stub = (results_of_record(only(end > YEAR), bootstrap=200) for end in (5, 5.002))
    np.testing.assert_allclose(with_stub["crest_upper"], whole["crest_upper"], rtol=0.01)


@pytest.mark.parametrize("resamples", [20, 200])
def test_a_higher_confidence_always_widens_the_interval(resamples):
    found = [
        results_of_record(only(YEAR < 6), bootstrap=resamples, confidence=confidence)
        for confidence in (0.6, 0.9, 0.99, 0.999)
    ]
    assert (np.diff([each["crest_upper"] for each in found], axis=0) > 0).all()
    assert (np.diff([each["crest_lower"] for each in found], axis=0) < 0).all()


def test_ice_in_winter_leaves_the_other_months_as_they_were():
    iced, open_sea = (results_of_record(r, return_periods=2) for r in (only(MONTH > 2), RECORD))
    assert (iced["month_reason"][:3] == Reason.NO_DATA).all()
    np.testing.assert_allclose(
        iced["month_crest"][[3, 10, 11]], open_sea["month_crest"][[3, 10, 11]], rtol=0.03
    )


@pytest.mark.parametrize(
    ("known", "enough"),
    [(YEAR > 20, True), (YEAR > 28.5, False), ((MONTH > 3) & (MONTH < 9), False)],
)
def test_sectors_need_directions_through_the_seasons_of_several_years(known, enough):
    found = results_of_record(replace(RECORD, direction=np.where(known, 270.0, np.nan)))
    assert ("sector_crest" in found) == enough
    assert np.isfinite(found.get("sector_crest", np.nan)).any() == enough


def test_values_rounded_to_a_few_steps_give_no_fit():
    fjord = synthetic_record(30, u=1.1, w=0.25, hl=0.02)
    assert results_of_record(replace(fjord, hs=np.round(fjord.hs * 2) / 2))["status"] == "no_fit"


def test_feet_taken_for_metres_are_flagged():
    ponza = synthetic_record(30, u=1.057, w=0.74, hl=0.08)
    assert "implausible" in results_of_record(replace(ponza, hs=ponza.hs / 0.3048))["flags"]


def test_a_wave_that_would_have_broken_is_flagged():
    found = results_of_published(
        ARENA_PAVONE["46002"] | {"depth": 42}, return_periods=[10, 1e4], lambdas=1
    )
    assert found["sea_hs"][0, 1] < 0.45 * 42
    for mask in (found["flag_mask"][0, 0, 0], found["hmax_flag_mask"][0, 0]):
        assert (mask & BITS["too_shallow"] > 0).tolist() == [False, True]


def test_a_lognormal_tail_claims_no_stability_against_thresholds():
    assert "eps_by_threshold" not in results_of_record(RECORD, tail="lognormal")


def test_a_published_tail_below_its_own_threshold_is_no_fit():
    climate = {"weibull": {"u": 3, "w": 1, "hl": -4}, "mean_hs": 2}
    assert results_of_published(climate)["status"] == "no_fit"


def test_a_lender_with_no_result_leaves_the_sites_own_bases_and_a_flag():
    found = results_of_record(RECORD, options={"bases_from": "too short"})
    np.testing.assert_array_equal(found["crest"], results_of_record(RECORD)["crest"])
    assert "bases_not_lent" in found["flags"]
