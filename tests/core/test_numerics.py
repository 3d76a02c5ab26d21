"""The compiled loops of the evaluate stage, each against a plain twin."""

import numpy as np
import pytest
from numpy.polynomial import Polynomial
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import quad
from scipy.optimize import brentq

from stormcrest.core import numerics
from stormcrest.core.return_levels import level_at_rate
from stormcrest.core.seastate.dispersion import wavenumber

LEVELS = 2 * np.exp(0.06 * np.arange(45))
RNG = np.random.default_rng(0)


def test_return_levels_are_the_roots_of_the_curves():
    scales, shapes = RNG.uniform(0.8, 1.5, (2, 3, 1)), RNG.uniform(1, 1.5, (2, 3, 1))
    wanted = np.array([3, 1, 1e-2, 1e-4])
    found = level_at_rate(LEVELS, 900 * np.exp(-((LEVELS / scales) ** shapes)), wanted)
    assert_allclose(found, scales * np.log(900 / wanted) ** (1 / shapes), rtol=1e-5)


def test_a_return_level_in_an_end_step_is_found_and_one_off_the_grid_is_marked():
    levels = np.array([1.9, 2.01, 0.999 * LEVELS[-1], 1.001 * LEVELS[-1]])
    found = level_at_rate(LEVELS, LEVELS**-3.0, levels**-3.0)
    assert_allclose(found, [0, *levels[1:3], np.inf], rtol=1e-12)


@pytest.mark.parametrize("rate", [0.0, -1.0, np.nan])
def test_a_curve_with_no_storms_lies_below_the_grid(rate):
    assert level_at_rate(LEVELS, np.full(45, rate), np.ones(1)) == 0


def test_a_curve_gives_the_same_bits_among_any_others():
    curves, wanted = np.exp(-LEVELS * RNG.uniform(0.5, 2, (37, 1))), np.array([1e-2, 1e-3, 1e-4])
    alone = [level_at_rate(LEVELS, curve, wanted) for curve in curves]
    assert_array_equal(level_at_rate(LEVELS, curves, wanted), alone)


@pytest.mark.parametrize("fall", [-0.5, 0, 1e-9, 3])
def test_the_integral_above_is_exact_for_an_exponential(fall):
    x = 0.25 * np.arange(9)
    expected = [quad(lambda t: np.exp(-fall * t), start, x[-1])[0] for start in x]
    assert_allclose(numerics.integral_above(np.exp(-fall * x), 0.25), expected, rtol=1e-8)


def test_the_peak_of_a_parabola_is_found_and_held_within_the_grid():
    vertices = np.array([[-2, 0.3], [4.6, 11]])
    found = numerics.peak_position(-((np.arange(8) - vertices[..., None]) ** 2))
    assert_allclose(found, np.clip(vertices, 0, 7))
    assert numerics.peak_position(np.arange(8.0) ** 2) == 7


def test_values_between_nodes_are_numpys():
    table, position = RNG.normal(size=(3, 9)), RNG.uniform(0, 8, (3, 6))
    position[0, :3] = 0, 8, np.nan
    expected = [np.interp(x, np.arange(9), row) for x, row in zip(position, table, strict=True)]
    assert_allclose(numerics.value_at(table, position), expected)


def test_cubics_give_a_cubic_back():
    cubic, position = Polynomial(RNG.normal(size=4)), np.append(RNG.uniform(0, 8, 20), [0, 8])
    assert_allclose(numerics.cubics(cubic(np.arange(9))[None], position)[0], cubic(position))


def test_the_wave_number_is_the_root_of_the_dispersion_relation():
    def plain(omega):
        return brentq(lambda k: 9.81 * k * np.tanh(30 * k) - omega**2, 0, 1e3, xtol=1e-30)

    omega = np.geomspace(1e-3, 20, 200)
    assert_allclose(wavenumber(omega, 30), [plain(each) for each in omega], rtol=1e-14)
    assert_allclose(wavenumber(np.array([0, np.nan]), 30), [0, np.nan], atol=1e-100)


def test_single_precision_follows_double_over_thirty_orders_of_magnitude():
    rates = 900 * np.exp(-((LEVELS / RNG.uniform(1, 2, (3, 37, 1))) ** 1.3))
    wanted, position = np.array([2000, 3, 1e-2, 1e-6]), RNG.uniform(0, 44, 13)
    assert rates.min() < 1e-28
    levels = level_at_rate(LEVELS, rates, wanted, single=True)
    assert levels.dtype == np.float32
    assert_allclose(levels, level_at_rate(LEVELS, rates, wanted), rtol=2e-6)
    above = numerics.integral_above(rates, 0.06, single=True)
    assert_allclose(above, numerics.integral_above(rates, 0.06), rtol=1e-5)
    periods = numerics.sample_periods_at(rates, position)
    assert_allclose(periods, numerics.periods_at(rates, position), rtol=5e-5)


def test_return_periods_between_nodes_are_those_of_the_curve():
    position = RNG.uniform(0, 44, 13)
    exact = np.exp((2 * np.exp(0.06 * position) / 1.5) ** 1.2)
    assert_allclose(numerics.periods_at(np.exp(-((LEVELS / 1.5) ** 1.2)), position), exact, 1e-4)
