import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stormcrest.core.heights.parameters import spectral_parameters
from stormcrest.core.heights.registry import HEIGHT_LAWS
from stormcrest.core.seastate.jonswap import period_ratios
from stormcrest.core.seastate.spectrum import Spectrum
from stormcrest.core.seastate.state import SeaState


def sea(hs, tp, depth=math.inf, gamma=3.3):
    hs, tp = np.asarray(hs, float), np.asarray(tp, float)
    ratios = period_ratios(float(np.mean(gamma)))
    return SeaState(hs, tp, tp * ratios["tm01"], tp * ratios["tm02"], depth, gamma)


def test_naess_is_fedele_and_arenas_equation_2():
    heights, hs = np.linspace(0, 40, 9)[:, None], np.array([2.0, 9.0, 15.0])
    found = HEIGHT_LAWS["naess"].log_exceedance(heights, sea(hs, [6, 13, 17], 80))
    np.testing.assert_allclose(found, -4 * heights**2 / (hs**2 * 1.73), rtol=1e-12)


@pytest.mark.parametrize("name", [name for name, law in HEIGHT_LAWS.items() if law.formula])
@pytest.mark.parametrize(("depth", "gamma"), [(math.inf, 1.0), (70, 2.4), (28, 6.0)])
def test_tables_agree_with_the_seas_own_spectrum(name, depth, gamma):
    hs, tp, heights = 9.0, 13.0, np.array([10.0, 15.0, 20.0])
    direct = spectral_parameters(Spectrum.jonswap(hs, tp, gamma), depth)
    expected = HEIGHT_LAWS[name].formula(4 * heights / hs, direct)
    for given_gamma in (gamma, np.array([gamma])):
        state = sea([hs], [tp], depth, given_gamma)
        found = HEIGHT_LAWS[name].log_exceedance(heights[:, None], state)[:, 0]
        np.testing.assert_allclose(found, expected, rtol=3e-3)


@given(
    hs=st.floats(0.01, 60),
    tp=st.floats(1, 40),
    depth=st.one_of(st.floats(1, 5000), st.just(math.inf)),
    gamma=st.sampled_from([1.0, 3.3, 10.0]),
)
def test_every_law_is_a_finite_falling_logarithm_in_any_sea(hs, tp, depth, gamma):
    heights = np.append(0, np.geomspace(1e-3, 500, 400))[:, None]
    for name, law in HEIGHT_LAWS.items():
        found = law.log_exceedance(heights, sea([hs], [tp], depth, gamma))[:, 0]
        assert np.isfinite(found).all(), name
        assert found[0] == 0, name
        assert (np.diff(found) <= 1e-12).all(), name


@pytest.mark.parametrize("name", HEIGHT_LAWS)
def test_laws_broadcast_over_periods_and_gammas(name):
    heights, hs = np.linspace(1, 20, 5)[:, None], np.array([4.0, 6.0, 8.0])
    tp, gamma = np.array([11.0, 14.0])[:, None, None] + hs / 4, np.linspace(1, 5, 6)
    gamma = gamma.reshape(2, 1, 3)
    law = HEIGHT_LAWS[name].log_exceedance
    together = law(heights, SeaState(hs, tp, 0.8 * tp, 0.75 * tp, 60, gamma))
    together = np.broadcast_to(together, (2, 5, 3))
    for k in range(2):
        alone = law(heights, SeaState(hs, tp[k], 0.8 * tp[k], 0.75 * tp[k], 60, gamma[k]))
        np.testing.assert_allclose(together[k], alone)


def test_breaking_waves_are_marked():
    law, height = HEIGHT_LAWS["boccotti"], np.array(20.0)
    assert not law.too_steep(height, sea(10, 13.5)) and not law.too_shallow(height, sea(10, 13.5))
    assert law.too_steep(height, sea(10, 9))
    assert law.too_shallow(height, sea(10, 13.5, depth=24))
