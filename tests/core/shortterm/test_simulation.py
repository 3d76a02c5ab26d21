import math

import numpy as np
import pytest

from stormcrest.core.constants import GRAVITY
from stormcrest.core.seastate.spectrum import Spectrum
from stormcrest.core.shortterm.kernels import sharma_dean
from stormcrest.core.shortterm.simulation import simulate

SPECTRUM = Spectrum.jonswap(8, 12, band=(0.6, 2.9))


def simulated(samples=1200, step=0.3, spectrum=SPECTRUM, **options):
    return simulate(spectrum, samples, step, np.random.default_rng(1), **options)


def test_a_linear_sea_is_gaussian_with_the_spectrums_covariance_and_crossing_rate():
    eta = simulated(records=2000, linear=True)
    lags = np.arange(0, 60, 5)
    covariance = [np.mean(eta * np.roll(eta, lag, axis=1)) for lag in lags]
    np.testing.assert_allclose(covariance, SPECTRUM.autocovariance(0.3 * lags), atol=0.08)
    assert np.mean(eta**4) / eta.var() ** 2 == pytest.approx(3, rel=0.02)
    upcrossings = np.mean((eta > 0) & (np.roll(eta, 1, axis=1) <= 0))
    assert 0.3 / upcrossings == pytest.approx(SPECTRUM.tm02, rel=0.02)


def test_the_deep_long_crested_sea_is_the_double_sum_of_its_own_linear_waves():
    """Arena & Fedele (2005), eq. 9."""
    linear = simulated(linear=True)[0]
    waves = np.fft.rfft(linear)[:100] / 600
    omega = 2 * np.pi / 360 * np.arange(100)
    k = omega**2 / GRAVITY
    expected = []
    for time in 0.3 * np.arange(0, 1200, 50):
        now = waves * np.exp(1j * omega * time)
        sums, differences = now @ (k[:, None] + k) @ now, now @ abs(k[:, None] - k) @ now.conj()
        expected.append((sums - differences).real / 4)
    np.testing.assert_allclose((simulated()[0] - linear)[::50], expected, atol=1e-10)


@pytest.mark.parametrize(("depth", "s"), [(math.inf, 2), (25, 0), (25, 10)])
def test_the_third_moment_is_the_integral_of_the_kernels(depth, s):
    options = {"records": 500, "depth": depth, "spreading": s, "samples": 1500, "step": 0.8}
    linear = simulated(linear=True, **options)
    bound = simulated(**options) - linear
    assert np.abs(bound.mean(axis=1)).max() < 1e-12

    theta = np.linspace(-np.pi, np.pi, 120, endpoint=False)
    fan = np.cos(theta / 2) ** (2 * s) if s else 1.0 * np.isclose(theta, 0)
    between = np.array([fan @ np.roll(fan, shift) for shift in range(120)]) / fan.sum() ** 2
    omega, variances = SPECTRUM.omega, SPECTRUM.variances
    kernels = sum(sharma_dean(omega[:, None, None], omega[:, None], theta + np.pi, depth))
    expected = 2 * variances @ (kernels @ between) @ variances
    # The set-down of each of a record's 30 or so main waves with itself is left out.
    assert np.mean(linear**2 * bound) == pytest.approx(expected, rel=0.08)


def test_a_coarse_step_samples_the_same_sea():
    fine, coarse = simulated(depth=30, spreading=5), simulated(60, 6.0, depth=30, spreading=5)
    np.testing.assert_allclose(coarse, fine[:, ::20], atol=1e-10)


def test_waves_outside_the_second_order_band_stay_linear():
    omega = np.linspace(0.01, 3, 300)
    swell = np.interp(omega, SPECTRUM.omega, SPECTRUM.density, 0, 0)
    noise = 0.02 * ((omega < 0.15) | (omega > 1.8))

    def bound(density):
        options = {"spectrum": Spectrum(omega, density), "depth": 20}
        return simulated(**options) - simulated(linear=True, **options)

    np.testing.assert_allclose(bound(swell + noise), bound(swell), atol=1e-6)
