"""The compiled regressions of the fit, against their plain twins."""

import numpy as np
import pytest
from scipy.optimize import brentq

from stormcrest.core.longterm.shares import fit_shares
from stormcrest.core.resampling import ByYear


def test_each_case_is_a_weighted_line_through_the_storms_of_its_years():
    rng = np.random.default_rng(0)
    year = np.sort(rng.choice([0, 1, 3, 4], 150))
    x, y, weights = rng.random(150), rng.random((150, 3)), rng.random(150)
    year_weights = np.array([[1, 1, 1, 1, 1], [0, 2, 1, 0, 1], [0, 0, 4, 0, 0.0]])
    slopes, intercepts = ByYear(year, year_weights).regress(x, y, weights)
    # The last case drew only a year with no storms.
    for case, like in enumerate([0, 1, 0]):
        plain = np.polyfit(x, y, 1, w=np.sqrt(weights * year_weights[like, year]))
        np.testing.assert_allclose([slopes[case], intercepts[case]], plain)


def test_the_shares_are_at_the_peak_of_their_posterior():
    rng, minus_log_p = np.random.default_rng(0), np.linspace(2, 9, 10)
    t = np.append(minus_log_p[:-1] + 7 / 18, 10)
    in_band = 1e8 * np.exp(-t) * rng.lognormal(0, 0.3, (7, 4, 10))
    events = np.array([5, 40, 300, 0])
    shares = fit_shares(in_band[..., ::-1].cumsum(axis=2)[..., ::-1], minus_log_p, events)
    for case, subset in np.ndindex(7, 4):
        whole, own = in_band[case].sum(axis=0), in_band[case, subset]

        def gradient(s, whole=whole, own=own, n=events[subset]):
            modelled = np.average(t, weights=whole * np.exp(s * t))
            return n * (np.average(t, weights=own) - modelled) - s / 0.3**2

        slope = brentq(gradient, -2, 0.9)
        assert shares.slope[case, subset] == pytest.approx(slope, abs=1e-6)
        time = whole @ np.exp(shares.offset[case, subset] + slope * t)
        assert time == pytest.approx(own.sum(), rel=1e-5)
