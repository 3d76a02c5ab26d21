import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from stormcrest.core.flags import BITS, names_in
from stormcrest.core.longterm.registry import METHODS
from stormcrest.core.results.design_storm import high_wave_period
from stormcrest.core.shortterm.registry import CREST_LAWS
from tests import plain
from tests.climates import STEP, results_of_published, results_of_record, synthetic_record
from tests.papers import AMERICAN_SITE, ARENA_PAVONE

NDBC_46002 = ARENA_PAVONE["46002"]
WEIBULL = tuple(NDBC_46002["weibull"].values())
LAW = plain.forristall_3d()
HEADLINE = {"crest_models": "forristall-3d", "lambdas": 1}

PER_SECOND = {
    "rice": lambda crest, h: LAW(crest, h) / plain.tz(h),
    "krogstad": lambda crest, h: -plain.log_survival_rate(LAW, crest, h),
    "three-hour": lambda crest, h: (1 - (1 - LAW(crest, h)) ** (10800 / plain.tz(h))) / 10800,
}


@pytest.mark.parametrize("method", PER_SECOND)
def test_sums_over_all_seas_agree_with_plain_integrals(method):
    def rate(crest):
        def integrand(h):
            return -plain.weibull_derivative(h, 1, *WEIBULL) * PER_SECOND[method](crest, h)

        return plain.YEAR * quad(integrand, WEIBULL[2], 45, epsabs=0, points=[10, 20])[0]

    fast = results_of_published(NDBC_46002, methods=method, return_periods=[1, 1e4], **HEADLINE)
    slow = [plain.level_at(rate, years, 5, 30) for years in (1, 1e4)]
    np.testing.assert_allclose(fast["crest"].ravel(), slow, rtol=0.001)


def test_boccottis_form_is_the_triangular_storm_model():
    eps, boccotti = results_of_published(NDBC_46002, methods=["eps", "boccotti"], **HEADLINE)[
        "crest"
    ]
    np.testing.assert_allclose(boccotti, eps, rtol=0.001)


def test_actual_bases_agree_with_a_plain_mean_over_them():
    found = results_of_record(
        synthetic_record(2), methods="ets-bases", base_model="mean", return_periods=10, **HEADLINE
    )
    weibull, bases = (
        [found[f"weibull_{key}"] for key in ("u", "w", "hl")],
        3600 * found["base"].ravel(),
    )

    def rate(crest):
        def integrand(a):
            exceeds = -np.expm1(bases * plain.power_storm_log_survival(LAW, crest, a, 1, 1))
            return a / bases.mean() * plain.peak_kernel(a, 1, weibull) * exceeds.mean()

        return plain.YEAR * quad(integrand, found["threshold"], 45, epsabs=0, epsrel=1e-5)[0]

    assert found["crest"].item() == pytest.approx(plain.level_at(rate, 10, 5, 30), rel=0.001)


@given(u=st.floats(0.8, 2), w=st.floats(0.5, 3), hours=st.floats(20, 200), lam=st.floats(0.5, 5))
def test_krogstads_probability_is_never_below_the_storm_models(u, w, hours, lam):
    climate = {"weibull": {"u": u, "w": w, "hl": 0.3 * w}, "depth": 200, "base_hours": hours}
    found = results_of_published(
        climate, methods=["eps", "krogstad"], lambdas=lam, lifetimes=[1, 50]
    )
    storms, krogstad = np.nan_to_num(found["lifetime_probability"])
    # Far beyond any design, a storm has one such crest at most: the two integrals are then equal,
    # and their order is that of their errors.
    apart = found["curve"][0][..., None, :] < 1e6
    assert apart.any()
    assert (krogstad >= storms)[np.broadcast_to(apart, storms.shape)].all()
    assert (found["crests_per_storm"] >= 1).all()


def test_the_records_own_rate_is_a_plain_sum_over_its_storms():
    record = synthetic_record(8)
    found = results_of_record(record, return_periods=[0.5, 4], **HEADLINE)
    storms = plain.find_storms(record.hs.tolist(), STEP)

    def rate(crest):
        return sum(plain.record_exceedance(LAW, crest, storm, STEP) for storm in storms) / 8

    slow = [plain.level_at(rate, years, 5, 25) for years in (0.5, 4)]
    np.testing.assert_allclose(found["record_crest"][0], slow, rtol=0.001)


def test_storm_pot_finds_the_crests_of_a_known_climate():
    found = results_of_record(
        synthetic_record(400), methods="storm-pot", return_periods=[1, 100, 1000], **HEADLINE
    )
    truth = results_of_published(
        NDBC_46002 | {"base_hours": found["base_hours"]}, return_periods=[1, 100, 1000], **HEADLINE
    )
    np.testing.assert_allclose(found["crest"], truth["crest"], rtol=0.03)
    np.testing.assert_array_equal(found["pot_by_threshold"][0], found["crest"].ravel())
    assert np.unique(found["pot_by_threshold"][:, -1]).size == 4


def test_every_crest_model_combines_with_every_method():
    found = results_of_record(
        synthetic_record(10),
        300.0,
        methods=list(METHODS),
        crest_models=list(CREST_LAWS),
        bootstrap=20,
    )
    assert (np.diff(found["crest"]) > 0).all()
    assert (found["crest_lower"] < found["crest"]).all()
    assert (found["crest_upper"] > found["crest"]).all()
    assert (found["crest"][:, 1:] > found["crest"][:, :1]).all(), "none is below Rayleigh's"


def test_a_method_that_needs_storms_says_so_at_a_published_site():
    found = results_of_published(AMERICAN_SITE, methods=["rice", "storm-pot"])
    assert np.isfinite(found["crest"][0]).all()
    for name in ("crest", "curve", "expected_maximum"):
        assert np.isnan(found[name][1]).all()
    assert (found["flag_mask"] & BITS["needs_storms"] > 0).all(axis=(1, 2, 3)).tolist() == [
        False,
        True,
    ]


def test_the_curve_passes_through_the_design_crests():
    found = results_of_published(NDBC_46002, **HEADLINE)
    crests = np.interp(
        np.log([1, 10, 100, 1e3, 1e4]), np.log(found["curve"].ravel()[:-1]), found["eta"][:-1]
    )
    np.testing.assert_allclose(crests, found["crest"].ravel(), rtol=0.001)


def test_persistence_has_boccottis_closed_form_for_triangular_storms():
    found = results_of_published(NDBC_46002, **HEADLINE)
    (u, w, hl), h = WEIBULL, found["hs"]
    np.testing.assert_allclose(
        found["persistence"], 65 / (1 + u * h / w * ((h - hl) / w) ** (u - 1)), rtol=0.015
    )


def test_the_design_sea_state_is_where_the_crest_most_often_comes():
    found = results_of_published(NDBC_46002, return_periods=1e4, **HEADLINE)
    crest, hs = found["crest"].item(), np.arange(10, 30, 0.01)
    rates = [-plain.weibull_derivative(h, 1, *WEIBULL) * PER_SECOND["rice"](crest, h) for h in hs]
    assert found["sea_hs"].item() == pytest.approx(hs[np.argmax(rates)], rel=0.003)
    assert found["sea_tp"].item() == pytest.approx(
        plain.tz(found["sea_hs"].item()) / 0.79, rel=0.01
    )


def test_a_high_wave_has_the_period_of_its_covariance_shape():
    from stormcrest.models import Spectrum

    spectrum, t = Spectrum.jonswap(4, 10), np.linspace(-6, 12, 3601)
    wave = spectrum.autocovariance(t) - spectrum.autocovariance(t - spectrum.t_star)
    rises = t[1:][(wave[:-1] < 0) & (wave[1:] >= 0)]
    assert 10 * high_wave_period(3.3) == pytest.approx(rises[1] - rises[0], abs=0.05)


@pytest.mark.parametrize(
    ("change", "settings", "flag"),
    [
        ({"depth": 25}, {}, "too_shallow"),
        ({"chi": {"c1": 0, "c2": 0.7}}, {}, "too_steep"),
        ({"base_hours": None}, {}, "bases_assumed"),
        ({"base_hours": None, "bases": [{"k1": -50, "k2": 130}]}, {}, "base_floor"),
        ({"weibull": {"u": 5, "w": 3, "hl": 0}, "mean_hs": None}, {}, "out_of_range"),
        (
            {"weibull": {"u": 6, "w": 6, "hl": 0}, "mean_hs": 1},
            {"lambdas": 0.5},
            "negative_density",
        ),
    ],
)
def test_a_model_outside_its_range_is_flagged(change, settings, flag):
    def flags(climate):
        return names_in(
            np.bitwise_or.reduce(results_of_published(climate, **settings)["flag_mask"], axis=None)
        )

    assert flag in flags(NDBC_46002 | change)
    assert flag not in flags(NDBC_46002)


def test_a_deck_at_the_deck_level_has_that_return_period():
    deck = {"tide": 1.2, "surge": 0.8, "area_factor": 1.1}
    found = results_of_published(NDBC_46002 | {"deck": deck}, return_periods=1e4, **HEADLINE)
    level = found["deck_level"].item()
    assert math.isclose(level, 1.1 * found["crest"].item() + 2)
    found = results_of_published(NDBC_46002 | {"deck": deck | {"height": level}}, **HEADLINE)
    assert found["deck_return_period"].item() == pytest.approx(1e4, rel=1e-3)
