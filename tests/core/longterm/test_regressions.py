"""The compiled regressions of the fit, against their plain twins."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.stats import linregress

from stormcrest.core.longterm.shares import fit_shares
from stormcrest.core.longterm.tails import TailData, observed_exceedance
from stormcrest.core.longterm.weibull import fit_weibull
from stormcrest.core.resampling import ByYear, Resampling
from stormcrest.core.storms.change import find_change
from stormcrest.core.summary import summarise
from tests.climates import synthetic_record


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


def test_the_weibull_is_the_weighted_line_for_its_location():
    summary = summarise(synthetic_record(8))
    resampling = Resampling.of(summary.time_above.observed, 10, 0)
    exceedance = observed_exceedance(summary.time_above, summary.storms, resampling)
    data = TailData.of(exceedance, summary.time_above, summary.storms, resampling)
    curves, tail = data.curves, fit_weibull(data)
    for t, weights, u, w, hl in zip(
        curves.minus_log_p, curves.weights, tail.u, tail.w, tail.hl, strict=True
    ):
        slope, intercept = np.polyfit(np.log(curves.levels - hl), np.log(t), 1, w=weights * t)
        np.testing.assert_allclose([u[0], w[0]], [slope, np.exp(-intercept / slope)], rtol=1e-9)


def test_a_trend_is_the_line_through_the_yearly_means():
    record = synthetic_record(20)
    hs = record.hs * np.exp(0.3 * np.linspace(0, 1, record.hs.size))
    summary = summarise(replace(record, hs=hs))
    years = record.time.astype("datetime64[s]").astype("datetime64[Y]").astype(int)
    line = linregress(range(20), [np.log(hs[years == year]).mean() for year in range(20)])
    change = find_change(summary.time_above, summary.first_year)
    assert change.kind == "trend"
    assert change.percent_per_decade == pytest.approx(1000 * line.slope, rel=1e-3)
