import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stormcrest.core.flags import BITS
from tests import plain
from tests.climates import results_of_published
from tests.papers import ARENA_PAVONE


@pytest.mark.parametrize(
    ("weibull", "mean_hs", "depth", "lam", "hours"),
    [
        ((1.253, 1.784, 1.02), 2.69, math.inf, 1, 65),
        ((1.378, 1.249, 0.65), 1.79, 30.0, 0.75, 140),
        ((0.86, 0.62, 0.26), 0.94, math.inf, 2, 13),
        ((1.56, 2.4, 0.17), 2.31, math.inf, 0.5, 2300),
        ((2.6, 1.7, 0.1), 1.6, math.inf, 5, 20),
        ((0.5, 0.05, 1.2), 1.0, math.inf, 3, 9),
    ],
)
def test_the_fast_integrals_agree_with_plain_ones(weibull, mean_hs, depth, lam, hours):
    climate = {
        "weibull": dict(zip(("u", "w", "hl"), weibull, strict=True)),
        "mean_hs": mean_hs,
        "depth": None if depth == math.inf else depth,
        "bases": [{"lam": lam, "k1": 0, "k2": hours}],
    }
    periods = [1, 100, 1e4]
    fast = results_of_published(
        climate, lambdas=lam, return_periods=periods, crest_models="forristall-3d"
    )["crest"].ravel()

    def rate(crest):
        law = plain.forristall_3d(depth)
        return plain.storm_rate(crest, law, lam, weibull, lambda _: hours * 3600, 1.5 * mean_hs)

    for crest, period in zip(fast, periods, strict=True):
        assert rate(crest * 0.999) > 1 / period > rate(crest * 1.001)


@given(
    u=st.floats(0.8, 2.2),
    w=st.floats(0.5, 3),
    depth_over_hs=st.floats(1.6, 100),
    hours=st.floats(30, 150),
    lam=st.floats(0.7, 5),
)
def test_crests_rise_with_the_return_period_and_with_nonlinearity(u, w, depth_over_hs, hours, lam):
    # From the least depth that can carry the highest three hours in ten years.
    depth = depth_over_hs * w * (0.2 + np.log(29_220) ** (1 / u))
    climate = {"weibull": {"u": u, "w": w, "hl": 0.2 * w}, "depth": depth, "base_hours": hours}
    found = results_of_published(climate, lambdas=lam)
    nonlinear, linear = found["crest"][0, :, 0]
    assert (np.diff(nonlinear) >= 0).all()
    assert (nonlinear >= linear).all()
    # Crests meet only at the highest that can stand.
    free = (found["flag_mask"][0, 0, 0] & BITS["breaking_limited"]) == 0
    assert (np.diff(nonlinear[free]) > 0).all()
    assert (nonlinear > linear)[free].all()


@given(scale=st.floats(0.3, 3))
def test_crests_follow_froude_scaling(scale):
    """Lengths times k and times times √k give the same waves, k times as high."""

    def crest(k):
        climate = {
            "weibull": {"u": 1.3, "w": 1.5 * k, "hl": 0.5 * k},
            "depth": 60 * k,
            "base_hours": 60 * k**0.5,
        }
        return results_of_published(climate, return_periods=100 * k**0.5)["crest"] / k

    np.testing.assert_allclose(crest(scale), crest(1.0), rtol=1e-4)


def test_unrealistic_shapes_are_flagged_and_no_others():
    mask = results_of_published(ARENA_PAVONE["46002"], lambdas=[0.6, 0.7])["flag_mask"]
    flagged = np.broadcast_to(mask & BITS["unrealistic_bases"] > 0, (1, 2, 2, 5))
    assert flagged[:, :, 0].all()
    assert not flagged[:, :, 1].any()
