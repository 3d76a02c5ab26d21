"""A new tail or long-term method needs only its own code and one line in the registry."""

from dataclasses import dataclass

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pydantic import ValidationError

from stormcrest.core.constants import YEAR
from stormcrest.core.longterm.registry import METHODS, TAILS, Method, Tail
from stormcrest.core.settings import Analysis, SiteOptions
from tests.climates import results_of_record, synthetic_record

RECORD = synthetic_record(10)


@dataclass(frozen=True)
class Exponential:
    """P(Hs > h) = exp(−(h − location)/scale)."""

    location: np.ndarray
    scale: np.ndarray

    def derivative(self, h, order):
        return np.exp(-(h - self.location) / self.scale) / (-self.scale) ** order

    def level(self, exceedance):
        return self.location - self.scale * np.log(exceedance)

    def parameters(self):
        return {"exponential_location": self.location, "exponential_scale": self.scale}


def fit_exponential(data):
    curves = data.curves
    lines = [
        np.polyfit(curves.levels, minus_log_p, 1, w=weights)
        for minus_log_p, weights in zip(curves.minus_log_p, curves.weights, strict=True)
    ]
    slope, intercept = np.array(lines).T[..., None]
    return Exponential(-intercept / slope, 1 / slope)


def tenth_of_all_waves(model):
    sea = model.sea
    per_second = sea.grid.at_peaks(model.short_term.crossing_rate)
    return (sea.seconds_per_year @ per_second.mT)[:, None] / 10


@pytest.mark.parametrize("where", [{"tail": "toy"}, {"options": {"tail": "toy"}}])
def test_a_new_tail_gives_return_levels_with_intervals(monkeypatch, where):
    monkeypatch.setitem(TAILS, "toy", Tail(fit_exponential))
    found = results_of_record(RECORD, lambdas=1, base_model="mean", bootstrap=50, **where)

    # Triangles of one base b pass h at the rate (P(h) + h p(h))/b.
    hs, location, scale = found["hs"][0], found["exponential_location"], found["exponential_scale"]
    per_second = np.exp(-(hs - location) / scale) * (1 + hs / scale) / (3600 * found["base_hours"])
    assert_allclose(1 / (YEAR * per_second), Analysis().return_periods, rtol=0.01)
    assert (found["crest_lower"] < found["crest"]).all()
    assert (found["crest"] < found["crest_upper"]).all()
    assert np.unique(found["eps_by_threshold"][:, -1]).size == 4


def test_a_tail_fitted_with_no_threshold_reports_no_other_thresholds():
    assert "eps_by_threshold" not in results_of_record(RECORD, tail="lognormal")


def test_a_new_method_gives_crests_with_intervals(monkeypatch):
    monkeypatch.setitem(METHODS, "toy", Method(tenth_of_all_waves))
    found = results_of_record(
        RECORD, methods=["rice", "toy"], return_periods=[100, 1000], bootstrap=50
    )
    for name in ("crest", "crest_lower", "crest_upper"):
        rice, toy = found[name]
        assert np.isfinite(toy).all()
        assert_allclose(toy[..., 1], rice[..., 0], rtol=1e-6)


@pytest.mark.parametrize("settings", [Analysis, SiteOptions])
def test_an_unknown_tail_is_refused_with_the_choices(settings):
    with pytest.raises(ValidationError, match="weibull, two-population, lognormal"):
        settings(tail="gumbel")
