import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad

from stormcrest.core.longterm.peak_density import peak_kernels, sample_kernels
from stormcrest.core.longterm.weibull import Weibull
from tests import plain

NDBC_46006 = (1.310, 2.120, 0.80)


@pytest.mark.parametrize("weibull", [NDBC_46006, (0.86, 0.6, 0.26), (2.2, 3.0, 0.0)])
@pytest.mark.parametrize("lam", [0.5, 0.51, 0.6, 0.75, 1, 1.01, 1.5, 2, 3, 5])
def test_the_kernel_solves_the_volterra_equation(lam, weibull):
    """Fedele & Arena (2010), eq. 13, with the quadrature that the results use."""
    tail, nu = Weibull.of(*weibull), 1 / lam

    def integrand(a):
        return a ** (1 - nu) * peak_kernels(tail, np.array([a]), (lam,)).item()

    for h in (4.1, 8.0, 15.0):
        time = quad(integrand, h, h + 60, weight="alg", wvar=(nu, 0), epsabs=0, epsrel=1e-9)[0]
        assert time == pytest.approx(plain.weibull_derivative(h, 0, *weibull), rel=1e-6, abs=0)


@pytest.mark.parametrize("lam", [0.5, 1])
def test_the_kernel_is_continuous_where_one_over_lambda_is_whole(lam):
    tail, peaks = Weibull.of(*NDBC_46006), np.array([5.0, 12.0])
    for near in (lam * (1 - 1e-6), lam * (1 + 1e-6)):
        if near > 0.5:
            assert_allclose(*peak_kernels(tail, peaks, (near, lam)), rtol=1e-4)


@pytest.mark.parametrize("weibull", [NDBC_46006, (0.86, 0.6, 0.26), (1.7, 3.0, 0.0)])
def test_the_bootstrap_samples_shorter_rule_is_near_the_plain_integral(weibull):
    tail, lams = Weibull.of(*weibull), (0.6, 0.75, 1, 2, 5)
    peaks = np.geomspace(tail.level(0.05).item(), tail.level(1e-15).item(), 12)
    expected = [[plain.peak_kernel(a, lam, weibull) for a in peaks] for lam in lams]
    assert_allclose(sample_kernels(tail, peaks, lams)[:, 0], expected, rtol=1e-3)


def test_the_shorter_rule_has_no_storms_far_beyond_a_light_tail():
    kernels = sample_kernels(Weibull.of(10, 1, 0), np.geomspace(1, 1000, 140), (0.75, 2))
    assert (kernels[..., 1:3] > 0).all()
    assert (kernels[..., 20:] == 0).all()
