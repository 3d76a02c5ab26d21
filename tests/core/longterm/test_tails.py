import numpy as np
import pytest
from numpy.testing import assert_allclose

from stormcrest.core.longterm.lognormal import SeasonalLognormal
from stormcrest.core.longterm.tails import TailCurves, TailData
from stormcrest.core.longterm.two_population import TwoPopulations, fit_two_populations
from stormcrest.core.longterm.weibull import Weibull, fit_weibull
from stormcrest.core.site import Record
from stormcrest.core.synthetic import storm_weather
from tests.climates import STEP, results_of_record

HURRICANES = TwoPopulations(Weibull.of(1.2, 0.85, 0.3), Weibull.of(2, 7, 0), np.array([[0.002]]))
TAILS = [Weibull.of(1.3, 2.1, 0.8), SeasonalLognormal.of(0.87, 0.38, 0.06, 0.15), HURRICANES]


def exact_data(tail, levels):
    exceedance = tail.derivative(levels, 0)
    curves = TailCurves(levels, -np.log(exceedance), exceedance**0.25, 10**6, np.zeros(1))
    return TailData(curves, time_above=None, storms=None, resampling=None)


@pytest.mark.parametrize("tail", TAILS)
@pytest.mark.parametrize("order", [1, 2, 3])
def test_each_derivative_is_the_slope_of_the_one_before(tail, order):
    h = np.array([3.0, 7.0, 15.0])
    slope = (tail.derivative(h + 1e-5, order - 1) - tail.derivative(h - 1e-5, order - 1)) / 2e-5
    assert_allclose(tail.derivative(h, order), slope, rtol=1e-6)


@pytest.mark.parametrize("tail", TAILS)
def test_a_level_is_exceeded_no_more_often_than_asked(tail):
    assert 1e-13 < tail.derivative(tail.level(1e-9), 0).item() < 1.001e-9


@pytest.mark.parametrize("truth", [(1.253, 1.784, 1.02), (0.8, 0.5, 2.0), (1.8, 4.0, -0.5)])
def test_an_exact_weibull_is_recovered(truth):
    tail = Weibull.of(*truth)
    fitted = fit_weibull(exact_data(tail, np.linspace(4, 12, 40)))
    assert_allclose(fitted.level(1e-8), tail.level(1e-8), rtol=0.002)


def test_exact_two_populations_are_recovered():
    fitted = fit_two_populations(exact_data(HURRICANES, np.linspace(1.5, 12, 40)))
    assert_allclose([fitted.share, fitted.rare.w], [HURRICANES.share, HURRICANES.rare.w], rtol=0.01)


@pytest.mark.parametrize("passes", [False, True])
def test_a_seasonal_lognormal_is_recovered(passes):
    rng = np.random.default_rng(0)
    time = STEP * np.arange(200 * 2922)
    phase = 2 * np.pi * time / (365.2425 * 86400)
    hs = np.exp(
        0.87 + 0.38 * np.cos(phase) - 0.2 * np.sin(phase) + 0.4 * storm_weather(rng, time.size)
    )
    # Satellites that pass three times as often in summer.
    seen = rng.random(time.size) < 0.04 * (2 - np.cos(phase)) if passes else slice(None)
    found = results_of_record(Record(time[seen], hs[seen], passes=passes), tail="lognormal")
    fitted = [found[f"lognormal_{name}"] for name in ("b0", "b1", "b2", "variance")]
    assert_allclose(fitted, [0.87, 0.38, -0.2, 0.16], atol=0.01)
