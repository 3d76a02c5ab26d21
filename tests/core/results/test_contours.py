from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from stormcrest.core.flags import BITS
from stormcrest.core.results.contours import ANGLES
from stormcrest.core.site import Record
from tests.climates import results_of_record, synthetic_record

BASIS = {"design_basis": True, "lambdas": 1}


def log_tp(hs, deviate):
    """DNV's North Sea law, with half its variance so that no sea is too steep or too long."""
    return 1.557 + 0.403 * hs**0.408 + deviate * np.sqrt((0.005 + 0.137 * np.exp(-0.454 * hs)) / 2)


@pytest.fixture(scope="module")
def record():
    record = synthetic_record(300)
    deviate = np.random.default_rng(4).standard_normal(record.hs.size)
    return replace(record, period=np.exp(log_tp(record.hs, deviate)), period_kind="tp")


def test_a_records_contour_is_that_of_the_law_that_made_it(record):
    found = results_of_record(record, return_periods=1, **BASIS)
    beta, angles = norm.isf(1 / 2922), np.radians(ANGLES)
    hs = np.quantile(record.hs, norm.cdf(beta * np.cos(angles)))
    upper = np.cos(angles) > -0.2
    assert found["contour_hours"] == 3 and found["contour_beta"] == pytest.approx([beta])
    np.testing.assert_allclose(found["contour_hs"][0, upper], hs[upper], rtol=0.03)
    tp = np.exp(log_tp(hs, beta * np.sin(angles)))
    np.testing.assert_allclose(found["contour_tp"][0, upper], tp[upper], rtol=0.06)
    assert found["contour_hs"][0, 0] > found["hs"].item()


def test_the_depth_holds_a_contour_down_and_flags_it(record):
    found = results_of_record(record, 28, return_periods=[1, 1e6], **BASIS)
    assert found["contour_hs"][1].max() == found["hs_limit"] > found["contour_hs"][0].max()
    assert found["contour_flag_mask"][1] & BITS["depth_limited"]


def test_the_scatter_table_weighs_each_sea_state_by_its_time():
    # Hourly sea states on the edges of a class, as many 3-hourly ones, and some with no period.
    time = 3600 * np.concatenate([np.arange(20), 100 + 3 * np.arange(40)])
    hs = np.repeat(np.float32([1.5, 25, 3]), 20)
    tp = np.repeat(np.float32([8, 35, np.nan]), 20)
    found = results_of_record(Record(time, hs, tp, "tp"), **BASIS)
    assert found["status"] == "too_short" and found["scatter_period"] == "tp"
    share = found["scatter_share"]
    assert np.count_nonzero(share) == 2
    assert (share[3, 8], share[-1, -1]) == pytest.approx((25, 75), abs=1.5)


@pytest.mark.parametrize(("known", "kind"), [(1.0, "tp"), (0.2, "tm02")])
def test_the_scatter_table_is_the_histogram_of_tp_or_else_of_the_records_period(known, kind):
    record, rng = synthetic_record(30), np.random.default_rng(0)
    tz = rng.uniform(4, 12, record.hs.size)
    tp = np.where(rng.random(tz.size) < known, 1.4 * tz, np.nan)
    found = results_of_record(replace(record, period=tz, tp=tp), **BASIS)
    edges = np.arange(41) / 2, np.arange(31)
    counts, *_ = np.histogram2d(record.hs, tp if kind == "tp" else tz, edges)
    assert found["scatter_period"] == kind
    assert found["scatter_years"] == pytest.approx(30)
    np.testing.assert_allclose(found["scatter_share"], 100 * counts / counts.sum(), atol=0.01)
