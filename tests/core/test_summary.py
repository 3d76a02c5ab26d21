from dataclasses import asdict

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from stormcrest.core.site import Record
from stormcrest.core.summary import summarise, summarise_each
from tests import plain
from tests.climates import STEP, results_of_record, synthetic_record


@given(st.integers(0, 10**6))
def test_storms_are_those_of_a_plain_loop(seed):
    record = synthetic_record(0.5, seed)
    peaks = [max(storm) for storm in plain.find_storms(record.hs.tolist(), STEP)]
    storms = summarise(record).storms
    assume(storms is not None)
    np.testing.assert_allclose(storms.peak, peaks, rtol=1e-6)
    np.testing.assert_allclose(record.hs[storms.peak_time // STEP], peaks, rtol=1e-6)


@pytest.mark.parametrize(("dip_hours", "storms"), [(12, 1), (13, 2)])
def test_a_dip_of_twelve_hours_does_not_end_a_storm(dip_hours, storms):
    rise = np.linspace(4, 6, 30)
    hs = np.concatenate([np.ones(300), rise, np.ones(dip_hours), rise, np.ones(300)])
    assert summarise(Record(3600 * np.arange(hs.size), hs)).storm_count == storms


def test_time_above_levels_is_counted_in_the_right_month():
    record = synthetic_record(3)
    time_above = summarise(record).time_above
    march_1971 = record.time.astype("datetime64[s]").astype("datetime64[M]") == np.datetime64(
        "1971-03"
    )
    assert time_above.observed[1, 2] == 31 * 86400
    counted = STEP * (record.hs[march_1971, None] > time_above.levels).sum(axis=0)
    np.testing.assert_array_equal(time_above.above[1, 2], counted)


def test_samples_weigh_by_the_time_they_stand_for():
    """Nine years sampled every three hours, and a calmer one every ten minutes."""
    coarse = synthetic_record(9)
    fine_time = coarse.time[-1] + 600 * np.arange(1, 52_597)
    record = Record(
        np.append(coarse.time, fine_time), np.append(coarse.hs, np.ones(fine_time.size))
    )
    summary = summarise(record)
    assert summary.years == pytest.approx(10, rel=1e-3)
    assert summary.mean_hs == pytest.approx(0.9 * coarse.hs.mean() + 0.1, rel=1e-3)


@pytest.mark.parametrize(
    ("hs", "status"),
    [
        (np.full(9000, np.nan), "no_data"),
        (np.array([]), "no_data"),
        (np.array([2.0]), "too_short"),
        (synthetic_record(0.25).hs, "too_short"),
        (np.full(9000, 2.0), "too_few_storms"),
    ],
)
def test_a_site_with_no_result_says_why(hs, status):
    results = results_of_record(Record(STEP * np.arange(hs.size), hs))
    assert results["status"] == status
    assert "crest" not in results


def test_sites_that_share_their_times_are_summarised_as_if_alone():
    whole = synthetic_record(3)
    gappy = np.where(np.arange(whole.hs.size) % 500 < 40, np.nan, whole.hs)
    series = (whole.hs, whole.hs[::-1], gappy, np.nan * gappy, 2 * whole.hs)
    records = [Record(whole.time, hs) for hs in series]
    together = [asdict(summary) for summary in summarise_each(records)]
    assert together[0]["storms"]["peak"].max() > 0
    np.testing.assert_equal(together, [asdict(summarise(record)) for record in records])
