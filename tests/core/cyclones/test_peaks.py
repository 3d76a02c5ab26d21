import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import gamma, gammaincc

from stormcrest.core.constants import HOUR, YEAR
from stormcrest.core.cyclones.peaks import Cyclones, _upper_gamma
from stormcrest.core.longterm.doubted_weibull import LognormalTail
from stormcrest.core.longterm.peak_density import peak_kernels

RATE, SCALE, BASE = 1.3, 6.0, 50 * HOUR
LEVELS = np.array([2.0, 7.0, 15.0, 24.0])


def cyclones(shape):
    return Cyclones(*(np.array([[x]]) for x in (RATE, SCALE, shape)), BASE)


def peak_density(a, shape):
    return RATE * shape * (a / SCALE) ** shape / a * np.exp(-((a / SCALE) ** shape))


@pytest.mark.parametrize("shape", [1.3, 2.0, 3.0])
def test_the_time_above_a_level_is_the_sum_over_triangles(shape):
    def plain(h):
        return quad(lambda a: peak_density(a, shape) * (1 - h / a), h, 200, epsabs=0)[0]

    expected = [plain(h) * BASE / YEAR for h in LEVELS]
    np.testing.assert_allclose(cyclones(shape).derivative(LEVELS, 0)[0], expected, rtol=1e-6)


@pytest.mark.parametrize("order", [1, 2, 3])
@pytest.mark.parametrize(
    "tail", [cyclones(1.6), cyclones(2.0), LognormalTail(np.array([[0.8]]), np.array([[0.45]]))]
)
def test_each_derivative_is_the_slope_of_the_one_before(tail, order):
    above, below = (tail.derivative(LEVELS + step, order - 1) for step in (1e-5, -1e-5))
    np.testing.assert_allclose(tail.derivative(LEVELS, order), (above - below) / 2e-5, rtol=1e-5)


def test_the_equivalent_sea_has_the_peaks_that_were_put_in():
    kernel = peak_kernels(cyclones(2.0), LEVELS, (1.0,))[0, 0]
    np.testing.assert_allclose(LEVELS * kernel * YEAR / BASE, peak_density(LEVELS, 2), rtol=1e-9)


def test_the_incomplete_gamma_function_is_scipys():
    a = np.linspace(0.05, 0.95, 19)[:, None]
    t = np.append(np.geomspace(1e-8, 600, 200), [2.999, 3]) + 0 * a
    np.testing.assert_allclose(_upper_gamma(a, t[None])[0], gammaincc(a, t) * gamma(a), rtol=1e-11)
