import numpy as np
import pytest

from stormcrest.core.resampling import ByYear
from stormcrest.core.seastate.jonswap import period_ratios
from stormcrest.core.seastate.periods import RegionalPeriods, fit_periods, wind_sea_period
from tests.climates import results_of_published
from tests.papers import ARENA_PAVONE

PEAKS = np.linspace(3, 10, 400)
ONE_YEAR = ByYear(np.zeros(PEAKS.size, int), np.ones((1, 1)))


def fitted(chi, kind="tm02", scatter=False):
    ratios = period_ratios(3.3)
    period = chi * wind_sea_period(PEAKS) * ratios[kind] / ratios["tm02"]
    return fit_periods(PEAKS, period, kind, 3.3, ONE_YEAR, scatter)


@pytest.mark.parametrize("kind", ["tm02", "tm01", "te", "tp"])
def test_the_line_is_recovered_from_any_kind_of_period(kind):
    chi = 1.6 - 0.2 * np.log(PEAKS)
    np.testing.assert_allclose(fitted(chi, kind).chi(PEAKS)[0], chi)


@pytest.mark.parametrize(
    ("slope", "intercept", "far_out"),
    [(-0.2, 1.6, 1.0), (-0.2, 1.35, 1.35 - 0.2 * np.log(10)), (0.2, 1.0, 1 + 0.2 * np.log(10))],
)
def test_past_the_record_the_sea_stays_physical(slope, intercept, far_out):
    periods = fitted(intercept + slope * np.log(PEAKS))
    assert periods.chi(np.array([60.0])).item() == pytest.approx(far_out)


def test_no_fit_gives_a_sea_steeper_than_one_in_ten():
    sea = fitted(np.full(PEAKS.size, 0.6)).sea_states(PEAKS, 100, 10)
    np.testing.assert_allclose(2 * np.pi * PEAKS / (9.81 * sea.tm02**2), 0.1)


def test_the_scatter_about_the_line_is_recovered():
    chi = 1.2 * np.exp(0.07 * np.random.default_rng(0).standard_normal(PEAKS.size))
    assert fitted(chi, scatter=True).scatter == pytest.approx(0.07, rel=0.15)


def test_missing_periods_give_no_fit():
    assert fitted(np.full(PEAKS.size, np.nan)) is None


def test_regional_laws_give_the_papers_peak_periods():
    """Baxevani, Hagberg & Rychlik (2009), section 3.1."""
    labeyrie = RegionalPeriods("labeyrie", 3.3).sea_states(PEAKS, 500, 10)
    krogstad = RegionalPeriods("krogstad", 1).sea_states(PEAKS, 500, 10)
    np.testing.assert_allclose(labeyrie.tp, 1.2836 * np.sqrt(8 * PEAKS + 21), rtol=1e-4)
    np.testing.assert_allclose(krogstad.tp, 6.008 * PEAKS**0.37, rtol=1e-4)


def test_the_published_regression_hardly_moves_the_crest():
    """Arena & Pavone (2006), section 5.2."""
    climates = (ARENA_PAVONE["46002"] | chi for chi in ({}, {"chi": {"c1": -0.181, "c2": 1.258}}))
    theory, regression = (results_of_published(climate)["crest"] for climate in climates)
    np.testing.assert_allclose(regression, theory, rtol=0.01)
    assert (regression != theory).all()
