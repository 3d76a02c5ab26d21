"""The periods of return values, against sums over records whose periods scatter by a known law."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from stormcrest.core.heights.registry import HEIGHT_LAWS
from stormcrest.core.results.design_storm import high_wave_period
from stormcrest.core.seastate.jonswap import period_ratios
from stormcrest.core.seastate.periods import LognormalPeriods
from stormcrest.core.seastate.state import SeaState
from stormcrest.core.shortterm.registry import CREST_LAWS
from stormcrest.core.site import Record
from tests.climates import results_of_published, results_of_record, synthetic_record
from tests.papers import ARENA_PAVONE, DNV_NORTH_SEA
from tests.real import sites_of

DEVIATION = 0.15  # of ln Tp
RATIOS = period_ratios(3.3)
PERCENTILES = ("hs_tp_05", "hs_tp", "hs_tp_95")


def median_tp(hs):
    return 4.8 * np.sqrt(hs)


@pytest.fixture(scope="module")
def record():
    record = synthetic_record(1000)
    noise = np.random.default_rng(1).normal(0, DEVIATION, record.hs.size)
    return replace(record, period=median_tp(record.hs) * np.exp(noise), period_kind="tp")


def test_hs_has_the_percentiles_of_its_storms_periods(record):
    found = results_of_record(record)
    for name, deviate in zip(PERCENTILES, norm.ppf([0.05, 0.5, 0.95]), strict=True):
        expected = median_tp(found["hs"]) * np.exp(DEVIATION * deviate)
        np.testing.assert_allclose(found[name], expected, rtol=0.02)
    assert found["tp_source"] == "measured Tp"


def tp_of_waves(record, law, level, hs, depth):
    """The geometric mean of Tp over the waves above a level, in the record's seas near `hs`."""
    near = np.abs(record.hs / hs - 1) < 0.05
    tp = record.period[near]
    seas = SeaState(record.hs[near], tp, RATIOS["tm01"] * tp, RATIOS["tm02"] * tp, depth)
    waves = np.exp(law.log_exceedance(level, seas)) / seas.tm02
    over_median = np.average(np.log(tp / median_tp(seas.hs)), weights=waves)
    return median_tp(hs) * np.exp(over_median)


@pytest.mark.parametrize(
    "settings", [{}, {"period_scatter": True}, {"period_scatter": True, "tail": "weibull"}]
)
def test_the_design_sea_has_the_period_in_which_such_waves_come(record, settings):
    found = results_of_record(record, lambdas=1, return_periods=1, **settings)
    crest, hs = found["crest"][0, 0].item(), found["sea_hs"][0].item()
    expected = tp_of_waves(record, CREST_LAWS["forristall-3d"], crest, hs, 3000)
    assert expected < 0.95 * median_tp(hs)
    assert found["sea_tp"][0].item() == pytest.approx(expected, rel=0.02)

    hmax, hs = found["hmax"].item(), found["hmax_sea_hs"].item()
    expected = high_wave_period(3.3) * tp_of_waves(record, HEIGHT_LAWS["naess"], hmax, hs, 3000)
    assert found["hmax_period"].item() == pytest.approx(expected, rel=0.015)


def test_every_laws_design_period_is_that_of_a_fine_sum():
    found = results_of_published(
        DNV_NORTH_SEA, lambdas=1, return_periods=100, crest_models=list(CREST_LAWS)
    )
    periods, deviates = LognormalPeriods(**DNV_NORTH_SEA["peak_period"]), np.linspace(-6, 6, 121)
    for index, law in enumerate(CREST_LAWS.values()):
        seas = periods.sea_states(np.full(121, found["sea_hs"][index]), 110, 10, deviates)
        waves = np.exp(law.log_exceedance(found["crest"][0, index, 0], seas)) / seas.tm02
        expected = np.exp(np.average(np.log(seas.tp), weights=norm.pdf(deviates) * waves))
        assert found["sea_tp"][index].item() == pytest.approx(expected, rel=0.003)


def test_a_published_distribution_gives_its_own_percentiles():
    found = results_of_published(DNV_NORTH_SEA)
    hs = found["hs"]
    deviation = np.sqrt(0.005 + 0.137 * np.exp(-0.454 * hs))
    for name, deviate in zip(PERCENTILES, (-1.645, 0, 1.645), strict=True):
        expected = np.exp(1.557 + 0.403 * hs**0.408 + deviate * deviation)
        np.testing.assert_allclose(found[name], expected, rtol=1e-4)


def test_periods_with_no_scatter_have_no_percentiles_and_say_why():
    assumed = results_of_record(synthetic_record(10), design_basis=True)
    chosen = results_of_published(ARENA_PAVONE["46002"] | {"period_law": "krogstad"})
    assert "periods_assumed" in assumed["flags"]
    assert assumed["tp_source"].startswith("assumed")
    assert chosen["tp_source"].startswith("a formula")
    for found in (assumed, chosen):
        assert np.isfinite(found["hs_tp"]).all()
        assert not {"hs_tp_05", "hs_tp_95", "contour_tp", "scatter_share"} & set(found)


def test_the_percentiles_hold_the_storms_of_years_that_were_left_out(real_data):
    """Fit on odd years and place the highest storms of even ones, and the reverse."""
    below = []
    for name in ("46026", "44005", "42040"):
        ((site, record),) = sites_of(name)
        odd = record.time // 31_557_600 % 2 == 1
        halves = [replace(record, hs=np.where(odd == each, record.hs, np.nan)) for each in (0, 1)]
        years = np.geomspace(0.25, 1000, 20).tolist()
        fits = [
            results_of_record(half, site.depth, lambdas=1, return_periods=years) for half in halves
        ]
        for fit, other in (fits, fits[::-1]):
            tp = record.tp[np.searchsorted(record.time, other["peak_time"])]
            highest = np.argsort(np.where(tp > 0, other["peak"], 0))[-round(other["years"]) :]
            limits = [
                np.interp(other["peak"][highest], fit["hs"][0], fit[each][0])
                for each in PERCENTILES
            ]
            below.append(tp[highest] < limits)
    low, median, high = np.hstack(below).mean(axis=1)
    assert 0.01 < low < 0.12 and 0.38 < median < 0.62 and 0.88 < high < 0.99


def hourly(record, noise):
    time = np.arange(0, record.time[-1], 3600)
    hs = np.interp(time, record.time, record.hs)
    return Record(time, hs * np.random.default_rng(2).normal(1, noise, time.size))


@pytest.mark.parametrize("noise", [0.02, 0.06])
def test_the_three_hour_hs_is_that_of_the_smoothed_record(noise):
    record = hourly(synthetic_record(60), noise)
    smoothed = replace(record, hs=np.sqrt(np.convolve(record.hs**2, np.ones(3) / 3, "same")))
    settings = {"lambdas": 1, "return_periods": [10, 100], "bootstrap": 20}
    found, of_smoothed = (results_of_record(each, **settings) for each in (record, smoothed))
    assert found["averaging_time"] == 1
    assert (found["hs"] > (1 + noise / 2) * found["hs_3h"]).all()
    np.testing.assert_allclose(found["hs_3h"], of_smoothed["hs"], rtol=0.015)
    assert ((found["hs_3h_lower"] < found["hs_3h"]) & (found["hs_3h"] < found["hs_3h_upper"])).all()


def test_a_three_hourly_record_stands_as_it_is_and_a_coarser_one_has_no_such_value():
    record = synthetic_record(10)
    found = results_of_record(record)
    assert found["averaging_time"] == 3 and (found["hs_3h"] == found["hs"]).all()
    coarse = results_of_record(Record(record.time[::2], record.hs[::2]))
    assert coarse["averaging_time"] == 6 and np.isnan(coarse["hs_3h"]).all()
