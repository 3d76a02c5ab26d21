import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq

from stormcrest.core.constants import GRAVITY
from stormcrest.core.seastate.spectrum import SECOND_ORDER_BAND, Spectrum
from stormcrest.core.shortterm import froude_table
from stormcrest.core.shortterm.kernels import sharma_dean
from stormcrest.core.shortterm.quadratic import design_curve
from stormcrest.core.shortterm.reliability import FORM, SORM
from stormcrest.models import sea_state, spectral_sea

PROBABILITIES = np.array([0.1, 1e-3, 1e-6, 1e-10])


def plain_beta_and_rate(spectrum, depth, s, level, frequencies, directions):
    """Eqs. 28 and 35 of Baxevani et al. (2009) on their own even grid, with full matrices."""
    edges = np.linspace(*spectrum.omega[[0, -1]], frequencies + 1)
    angles = 2 * np.pi * (np.arange(directions) / directions) if s else np.zeros(1)
    fan = np.abs(np.cos(angles / 2)) ** (2 * s)
    sigma = np.sqrt(np.outer(np.diff(spectrum.variance_below(edges)), fan / fan.sum())).ravel()
    omega = np.repeat((edges[1:] + edges[:-1]) / 2, angles.size)
    theta = np.tile(angles, frequencies)
    plus, minus = sharma_dean(omega[:, None], omega, theta[:, None] - theta, depth)
    np.fill_diagonal(minus, 0)
    zero, identity = np.zeros_like(plus), np.eye(2 * omega.size)
    weights = np.outer(sigma, sigma)
    quadratic = np.block([[weights * (minus + plus), zero], [zero, weights * (minus - plus)]])
    b = np.append(sigma, 0 * sigma)

    def point(multiplier):
        return np.linalg.solve(identity / multiplier - 2 * quadratic, b)

    def excess(multiplier):
        x = point(multiplier)
        return b @ x + x @ quadratic @ x - level

    linear = level / (b @ b)
    multiplier = brentq(excess, linear / 3, linear, rtol=1e-6)
    x = point(multiplier)
    beta = np.linalg.norm(x)
    g, projection = -2 * multiplier * quadratic, identity - np.outer(x, x) / beta**2
    turn = np.block([[zero, -np.diag(omega)], [np.diag(omega), zero]])
    numerator = x @ (turn @ turn.T - turn @ g @ turn) @ x / beta**2
    c = math.sqrt(numerator / np.linalg.det(identity + projection @ g @ projection))
    return beta, c / (2 * np.pi) * math.exp(-(beta**2) / 2)


@pytest.mark.parametrize(
    ("depth", "s", "grid"), [(math.inf, 0, (100, 1)), (40, 0, (400, 1)), (math.inf, 3, (30, 12))]
)
def test_form_and_sorm_agree_with_the_papers_full_matrices(depth, s, grid):
    spectrum = Spectrum.jonswap(10, 13, 2, band=SECOND_ORDER_BAND)
    sea = spectral_sea(spectrum, depth=depth, spreading=s)
    beta, rate = plain_beta_and_rate(spectrum, depth, s, 14, *grid)
    assert FORM.level(math.exp(-(beta**2) / 2), sea) == pytest.approx(14, rel=2e-3)
    assert SORM.level(rate * spectrum.tm02, sea) == pytest.approx(14, rel=2e-3)


def test_a_narrow_band_sea_crosses_a_level_once_for_each_stokes_wave_that_reaches_it():
    """The exact rate. With eq. 32's sign in the numerator SORM would be 20% below it."""
    sea = spectral_sea(Spectrum(np.array([0.499, 0.5, 0.501]), np.array([0, 6e3, 0])), spreading=0)
    amplitude = 10.0
    crest = np.array(amplitude + 0.5**2 / GRAVITY * amplitude**2 / 2)
    for law in (FORM, SORM):
        assert law.log_exceedance(crest, sea) == pytest.approx(-(amplitude**2) / 12, abs=0.005)


@pytest.mark.parametrize(("depth", "s"), [(math.inf, 1), (20, 10), (20, 200), (30, 0)])
def test_a_finer_grid_changes_nothing(depth, s):
    spectrum, level = Spectrum.jonswap(7, 13), np.array([5.0, 12.0])
    usual, fine = design_curve(spectrum, depth, s), design_curve(spectrum, depth, s, 56, 13)
    np.testing.assert_allclose(usual.decay_at(level), fine.decay_at(level), rtol=5e-4)
    np.testing.assert_allclose(
        usual.log_frequency_at(level), fine.log_frequency_at(level), atol=3e-3
    )


@settings(max_examples=30)
@given(
    tp=st.floats(5, 20),
    steepness=st.floats(0.003, 0.055),
    wavelengths=st.floats(-4, 1).map(math.exp),
    gamma=st.floats(1, 10),
    s=st.sampled_from([0, 1, 10, 100]),
)
def test_the_table_gives_the_untabulated_crests(tp, steepness, wavelengths, gamma, s):
    hs, depth = steepness * 1.56 * tp**2, wavelengths * 1.56 * tp**2
    sea = sea_state(hs, tp=tp, gamma=gamma, depth=depth, spreading=s)
    assume(sea.ursell < 0.5)
    spectrum = Spectrum.jonswap(hs, tp, gamma, band=SECOND_ORDER_BAND)
    own = replace(spectral_sea(spectrum, depth=depth, spreading=s), tm02=sea.tm02)
    for law in (FORM, SORM):
        np.testing.assert_allclose(
            law.level(PROBABILITIES, sea), law.level(PROBABILITIES, own), rtol=1e-3
        )


def test_a_result_does_not_depend_on_the_seas_before_it():
    def crests(depths):
        froude_table._tabulated_curve.cache_clear()
        seas = {depth: sea_state(9, tp=13, depth=depth) for depth in depths}
        return {depth: SORM.log_exceedance(np.array(12.0), sea) for depth, sea in seas.items()}

    assert crests([30, 31, 900]) == crests([900, 31, 30])


def test_the_upcrossing_rate_does_not_depend_on_the_stated_mean_period():
    sea = sea_state(9, tp=13, depth=60)
    other = replace(sea, tm02=1.1 * sea.tm02)
    first, second = (np.exp(SORM.log_exceedance(np.array(10.0), s)) / s.tm02 for s in (sea, other))
    assert first == pytest.approx(second)


def test_drift_in_a_measured_spectrum_adds_only_its_variance():
    omega, waves = np.linspace(0, 3, 601), Spectrum.jonswap(8, 13)
    clean = np.interp(omega, waves.omega, waves.density, 0, 0)
    spectra = [Spectrum(omega, clean + share * clean.max() * (omega < 0.15)) for share in (0, 0.02)]
    first, second = (SORM.level(1e-4, spectral_sea(s, depth=30)) / s.hs for s in spectra)
    assert second == pytest.approx(first, rel=0.01)
