import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from stormcrest.core.errors import InputError
from stormcrest.core.seastate.jonswap import period_ratios
from stormcrest.core.seastate.spectrum import Spectrum

COARSE = Spectrum.measured([0.05, 0.08, 0.1, 0.17, 0.3], [0, 30, 12, 4, 1])


@given(hs=st.floats(0.1, 30), tp=st.floats(2, 25), gamma=st.floats(1, 10))
def test_jonswap_has_the_height_and_periods_asked_for(hs, tp, gamma):
    spectrum, ratios = Spectrum.jonswap(hs, tp, gamma, widths=(0.08, 0.08)), period_ratios(gamma)
    assert spectrum.hs == pytest.approx(hs)
    for kind, ratio in ratios.items():
        assert getattr(spectrum, kind) == pytest.approx(tp * ratio, rel=1e-4)


@pytest.mark.parametrize(("period", "order"), [("te", -1), ("tm01", 1), ("tm02", 2)])
def test_pierson_moskowitz_has_its_closed_form_periods(period, order):
    mean_frequency = (1.25 ** (order / 4) * math.gamma(1 - order / 4)) ** (1 / order)
    spectrum = Spectrum.pierson_moskowitz(4, 10, band=(0.3, 100))
    assert getattr(spectrum, period) == pytest.approx(10 / mean_frequency, rel=1e-4)


def test_a_measured_spectrum_is_in_hertz():
    flat = Spectrum.measured(np.linspace(0.1, 0.2, 101), np.full(101, 10))
    assert flat.hs == pytest.approx(4)
    assert flat.tm01 == pytest.approx(1 / 0.15)
    assert flat.bandwidth == pytest.approx(0.1 / 12**0.5 / 0.15, rel=1e-3)


@pytest.mark.parametrize("lag", [0, 1e-5, 3.7, -9, 100, 628.3])
def test_the_autocovariance_and_its_envelope_are_plain_integrals(lag):
    def transform(wave):
        def integrand(omega):
            return np.interp(omega, COARSE.omega, COARSE.density) * wave(omega * lag)

        return quad(integrand, *COARSE.omega[[0, -1]], points=COARSE.omega, limit=999)[0]

    cosine, sine = transform(math.cos), transform(math.sin)
    assert COARSE.autocovariance(lag) == pytest.approx(cosine, abs=1e-8)
    assert COARSE.envelope(lag) == pytest.approx(math.hypot(cosine, sine), abs=1e-8)


@pytest.mark.parametrize("swell", [0, 0.5, 0.9, 2])
def test_psi_star_is_the_absolute_minimum_even_with_a_swell(swell):
    f = np.linspace(0.02, 0.4, 200)
    peaks = swell * np.exp(-(((f - 0.055) / 0.006) ** 2)) + np.exp(-(((f - 0.2) / 0.03) ** 2))
    spectrum = Spectrum.measured(f, peaks)
    lowest = spectrum.autocovariance(np.arange(0, 60, 0.01)).min()
    assert spectrum.psi_star == pytest.approx(-lowest / spectrum.moment(0), abs=1e-4)


def test_the_variance_below_a_frequency_is_the_integral_of_the_density():
    omega = np.linspace(COARSE.omega[0], 0.9, 20_001)
    plain = np.trapezoid(np.interp(omega, COARSE.omega, COARSE.density), omega)
    found = COARSE.variance_below(np.array([0, 0.9, 99]))
    np.testing.assert_allclose(found, [0, plain, COARSE.moment(0)], rtol=1e-7)


def test_the_mean_level_is_no_wave_and_the_callers_arrays_are_left_alone():
    omega, density = np.array([0, 0.1, 0.5, 1.0]), np.array([99, 0, 2, 0.0])
    spectrum = Spectrum(omega, density)
    assert density[0] == 99
    density[2] = 7
    assert spectrum.moment(0) == pytest.approx(0.9)
    assert spectrum.te == pytest.approx(4 * math.pi)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Spectrum.measured([0.1, 0.3, 0.2], [1, 1, 1]), "do not rise"),
        (lambda: Spectrum.measured([0.1, 0.2, 0.3], [1, np.nan, 1]), "density holds nan"),
        (lambda: Spectrum.measured([0.1, 0.2, 0.3], [1, -999, 1]), "density holds -999"),
        (lambda: Spectrum.measured([1, 2, 3], np.ma.masked_equal([1, 9, 1], 9)), "masked"),
        (lambda: Spectrum.measured([0.1, 0.2, 0.3], [1, 1]), "one density for each"),
        (lambda: Spectrum.measured([0.1, 0.2, 0.3], [0, 0, 0]), "no energy"),
        (lambda: Spectrum.jonswap(-1, 10), "hs is -1"),
        (lambda: Spectrum.jonswap([1, 2], 10), "one sea state"),
        (lambda: Spectrum.jonswap(1, "10"), "tp is '10'"),
        (lambda: Spectrum.jonswap(1, 10, 0.5), "gamma is 0.5"),
        (lambda: Spectrum.jonswap(1, 10, band=(2, 3)), "either side of 1"),
    ],
)
def test_a_bad_spectrum_is_refused_with_its_cause(make, message):
    with pytest.raises(InputError, match=message):
        make()
