import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad

from stormcrest import InputError, models
from stormcrest.core.heights.battjes_groenendijk import composite_weibull, scales
from stormcrest.core.heights.parameters import Parameters
from stormcrest.core.heights.registry import HEIGHT_LAWS
from tests.validation.references.shallow import foreshore_height

P = Parameters(-0.7, 0.5, 0.75, 0.01, 0.02, 0.26, 0.1, 0.2, 0.272, 0.005)
SEA = models.sea_state(10, tp=13.5)
LINEAR = ("rayleigh", "naess", "boccotti", "tayfun", "tayfun-t1", "tayfun-t2")
EMPIRICAL = ("forristall-1978", "battjes-groenendijk")


def exceedance(name, h, p=P):
    return np.exp(HEIGHT_LAWS[name].formula(np.asarray(h, float), p))


@pytest.mark.parametrize(
    ("name", "expected"),
    {
        "rayleigh": math.exp(-4.5),
        "naess": math.exp(-36 / 6.8),
        "boccotti": 1.5 / 1.7**0.5 * math.exp(-36 / 6.8),
        "tayfun": (1.75 / 1.5) ** 0.5 * (1 + 0.4375 / 108) * math.exp(-36 / 7),
        "tayfun-t1": (1.75 / 1.5) ** 0.5 * math.exp(-36 / 7),
        "tayfun-t2": math.exp(-36 / 7),
        "dawson": math.exp(-72 * 0.26**2 * (1 - 3 * 0.36 / 16 - 107 * 0.36**2 / 3072)),
        "gram-charlier": math.exp(-4.5) * (1 + 0.005 * 45),
        "mer": math.exp(-4.5) * (1 + 0.272 * 720 / 384),
    }.items(),
)
def test_each_law_at_six_sigma(name, expected):
    assert exceedance(name, 6) == pytest.approx(expected)


@pytest.mark.parametrize("name", LINEAR)
def test_a_second_order_form_stretches_the_heights_by_equation_7(name):
    beta = P.beta_r if "tayfun" in name else P.beta
    assert exceedance(f"{name}-second-order", 7 + beta * 49 / 2) == pytest.approx(
        exceedance(name, 7)
    )


@pytest.mark.parametrize("name", [name for name in HEIGHT_LAWS if name not in EMPIRICAL])
def test_every_law_from_theory_is_rayleighs_in_a_narrow_low_sea(name):
    sea = models.spectral_sea(models.Spectrum(np.linspace(0.499, 0.501, 9), np.full(9, 0.01)))
    found = models.height_exceedance(1.5 * sea.hs, sea, name)
    assert found == pytest.approx(math.exp(-4.5), rel=1e-3)


def test_dawsons_law_inverts_the_height_of_a_fifth_order_stokes_wave():
    ka = 0.1  # of the first harmonic
    kh = 2 * (ka + 3 / 8 * ka**3 + 211 / 384 * ka**5)
    found = HEIGHT_LAWS["dawson"].formula(np.array(kh / P.mu_d), replace(P, alpha_d=0.25))
    assert found == pytest.approx(-((ka / P.mu_d) ** 2) / 2, rel=2e-4)


def test_gram_charlier_integrates_the_density_of_equation_25():
    def density(h):
        return h / 4 * math.exp(-(h**2) / 8) * (1 + P.cumulants / 16 * (h**4 - 32 * h**2 + 128))

    assert exceedance("gram-charlier", 7) == pytest.approx(quad(density, 7, 40)[0])


@pytest.mark.parametrize("gamma", [1, 3.3, 7])
def test_parameters_lie_where_the_paper_says(gamma):
    sea = models.sea_state(10, tp=13.5, gamma=gamma)
    p = models.height_parameters(sea)
    assert 0 < p.b < -p.a < p.r < 1
    assert 0.003 < p.beta < 0.022 and p.beta_r == pytest.approx(p.beta, rel=0.1)
    assert models.height_level(1e-3, sea, "tayfun-t2") > models.height_level(1e-3, sea, "naess")


def test_the_expected_maximum_is_the_plain_integral():
    hs, hours = np.array([6.0, 10.0, 9.0]), np.array([5, 1, 2])
    storm = models.sea_state(hs, tm02=3.4 * hs**0.5)

    def above(height):
        single = np.exp(-4 * (height / hs) ** 2 / 1.73)
        return 1 - np.prod((1 - single) ** (3600 * hours / (3.4 * hs**0.5)))

    found = models.expected_maximum_height(storm, 3600 * hours, "naess")
    assert found == pytest.approx(quad(above, 0, 60)[0], rel=1e-6)


def test_levels_invert_exceedances():
    for name in HEIGHT_LAWS:
        level = models.height_level(1e-4, SEA, name)
        assert models.height_exceedance(level, SEA, name) == pytest.approx(1e-4)


def test_battjes_and_groenendijks_law_gives_way_to_boccottis_in_deeper_water():
    sea = models.sea_state(4, tp=9, depth=30)
    assert composite_weibull(np.array(7.35), sea) == pytest.approx(math.log(1e-3), rel=0.003)
    assert models.height_level(1e-3, sea, "battjes-groenendijk") == pytest.approx(6.99, abs=0.005)


def test_battjes_and_groenendijks_table_holds_as_far_as_its_own_mean_square_does():
    first, second = scales(np.array([0.05, 0.5, 1, 1.5, 2, 3]))
    assert first == pytest.approx([12.193, 1.936, 1.182, 1.030, 1.004, 1.000], rel=0.006)
    assert second == pytest.approx([1.060, 1.061, 1.097, 1.217, 1.363, 1.630], rel=0.006)


def test_a_steeper_bed_has_higher_waves():
    sea = models.sea_state(4, tp=9, depth=10, bed_slope=0.025)
    found = models.height_level(1e-3, sea, "battjes-groenendijk")
    assert found == pytest.approx(foreshore_height(4, 10, 0.025, 1e-3), rel=1e-4) and found > 6.4


def test_dawsons_law_warns_past_breaking():
    with pytest.warns(models.ValidityWarning, match="too steep for dawson"):
        models.height_exceedance(28, SEA, "dawson")


def test_an_unknown_law_lists_the_known():
    with pytest.raises(InputError, match="Choose from rayleigh, naess"):
        models.height_level(1e-3, SEA, "forristall-3d")
