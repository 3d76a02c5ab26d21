import math
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stormcrest.core.constants import GRAVITY
from stormcrest.core.seastate.dispersion import wavenumber
from stormcrest.core.seastate.spectrum import SECOND_ORDER_BAND, Spectrum
from stormcrest.core.seastate.state import SeaState
from stormcrest.core.shortterm.fedele_arena import phi_and_beta
from stormcrest.core.shortterm.registry import CREST_LAWS
from stormcrest.models import sea_state, spectral_sea

each_law = pytest.mark.parametrize("law", CREST_LAWS.values(), ids=CREST_LAWS)
NONLINEAR = set(CREST_LAWS) - {"rayleigh"}
DEEP_ONLY = {"fedele-arena", "dawson"}


@each_law
@pytest.mark.parametrize("depth", [0.1, 30, math.inf])
@pytest.mark.parametrize("s", [0, 10])
def test_a_law_stays_finite_and_falls_far_outside_its_range(law, depth, s):
    hs, tp = np.geomspace(1e-3, 1e3, 13)[:, None], np.geomspace(0.5, 150, 12)
    sea = SeaState(hs, tp, 0.84 * tp, 0.79 * tp, depth, spreading=s)
    found = law.log_exceedance(np.append(0, np.geomspace(1e-3, 1e5, 600))[:, None, None] * hs, sea)
    assert np.isfinite(found).all()
    assert found.max() <= 0
    assert np.diff(found, axis=0).max() <= 0


@each_law
def test_a_law_broadcasts_over_levels_periods_and_peak_enhancements(law):
    hs, tp = np.array([6.0, 9, 12]), np.array([[[11.0, 12, 14]], [[14.0, 17, 19]]])
    gamma, levels = np.array([[[5, 3.3, 2.1]], [[1.4, 1, 1]]]), np.array([[5.0], [9], [14], [20]])

    def sea(hs, tp, gamma):
        return SeaState(hs, tp, 0.8 * tp, 0.75 * tp, 70.0, gamma)

    together = np.broadcast_to(law.log_exceedance(levels, sea(hs, tp, gamma)), (2, 4, 3))
    for k, n, m in np.ndindex(together.shape):
        alone = law.log_exceedance(levels[n, 0], sea(hs[m], tp[k, 0, m], float(gamma[k, 0, m])))
        assert together[k, n, m] == pytest.approx(alone, rel=1e-12)


@each_law
@settings(max_examples=10)
@given(scale=st.floats(0.02, 4), depth=st.floats(25, 400))
def test_a_law_follows_froude_scaling(law, scale, depth):
    def crest(k):
        return law.level(1e-4, sea_state(8 * k, tp=12 * k**0.5, depth=depth * k)) / k

    assert crest(scale) == pytest.approx(crest(1), rel=1e-8)


@each_law
def test_a_low_swell_is_linear(law):
    # SORM counts the crossings of a spectrum cut at 3 ωp, which are 4% fewer.
    rayleigh = 0.01 * math.sqrt(math.log(1e6) / 8)
    assert law.level(1e-6, sea_state(0.01, tp=15)) == pytest.approx(rayleigh, rel=2e-3)


def test_tayfun_is_equation_47_with_stokes_coefficient():
    k = wavenumber(np.array(2 * np.pi / 13), 50)
    phi = 2.5 * k * np.cosh(50 * k) * (2 + np.cosh(100 * k)) / (4 * np.sinh(50 * k) ** 3)
    beta = (1 + 4 * phi**2) ** -0.5
    printed = -((1 - np.sqrt(1 + 4 * phi * (12 / 2.5) / beta)) ** 2) / (8 * phi**2)
    found = CREST_LAWS["tayfun"].log_exceedance(np.array(12.0), sea_state(10, tp=13, depth=50))
    assert found == pytest.approx(printed)


@pytest.mark.parametrize("gamma", [1, 2, 3.3, 10])
def test_fedele_and_arenas_coefficients_are_their_double_integrals(gamma):
    spectrum = Spectrum.jonswap(10, 12, gamma, band=SECOND_ORDER_BAND)
    k, pairs = spectrum.omega**2 / GRAVITY, np.outer(spectrum.variances, spectrum.variances)
    phi = (pairs * (k[:, None] + k - abs(k[:, None] - k))).sum() / (4 * 2.5**3)
    beta = (1 + (pairs * (k[:, None] ** 2 + k**2)).sum() / (2 * 2.5**2)) ** -0.5
    assert phi_and_beta(spectrum) == pytest.approx((phi, beta), rel=5e-4)
    for sea in (sea_state(10, tp=12, gamma=gamma), spectral_sea(spectrum)):
        crest = CREST_LAWS["fedele-arena"].level(math.exp(-8), sea)
        assert crest == pytest.approx(2.5 * beta * (4 + 16 * phi), rel=2e-4)


def test_dawson_is_the_printed_series_and_starts_as_stokes_wave():
    law, sea, k = CREST_LAWS["dawson"], sea_state(10, tm02=10), (2 * np.pi / 10) ** 2 / GRAVITY
    x, r = 1.2, 10 * k
    printed = -8 * x**2 + 8 * r * x**3 - 4 * r**2 * x**4 + 14 * r**3 * x**5 / 3
    printed -= 117 * r**4 * x**6 / 24
    assert law.log_exceedance(np.array(12.0), sea) == pytest.approx(printed)
    a = 0.1
    stokes = np.array(a + k * a**2 / 2 + 3 / 8 * k**2 * a**3)
    assert law.log_exceedance(stokes, sea) == pytest.approx(-8 * (a / 10) ** 2, rel=1e-6)


@pytest.mark.parametrize(
    ("hs", "tp", "depth", "steep", "shallow"),
    [
        (12, 15, 300, set(), set()),
        (12, 15, 80, set(), DEEP_ONLY),
        (12, 15, 40, set(), DEEP_ONLY | {"tayfun"}),
        (12, 15, 20, set(), NONLINEAR),
        (12, 12.3, 300, {"dawson"}, set()),
        (12, 11, 300, NONLINEAR, set()),
    ],
)
def test_each_law_knows_where_its_range_ends(hs, tp, depth, steep, shallow):
    sea = sea_state(hs, tp=tp, depth=depth)
    crests = {name: (law, law.level(1e-4, sea)) for name, law in CREST_LAWS.items()}
    assert {name for name, (law, crest) in crests.items() if law.too_steep(crest, sea)} == steep
    assert {name for name, (law, crest) in crests.items() if law.too_shallow(crest, sea)} == shallow


def test_forristalls_shape_turns_at_an_ursell_number_of_094_and_is_held_past_1():
    ursell = np.arange(0, 2, 0.01)
    sea = SimpleNamespace(hs=1, steepness=0.04, ursell=ursell)
    at_1, at_e = (CREST_LAWS["forristall-3d"].log_exceedance(z, sea) for z in (1, math.e))
    beta = np.log(at_e / at_1)
    assert ursell[beta.argmin()] == pytest.approx(0.94)
    rare_crest = (math.log(1e-4) / at_1) ** (1 / beta)
    assert (np.diff(rare_crest[:101]) > 0).all() and np.ptp(rare_crest[100:]) == 0
