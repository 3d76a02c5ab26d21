"""The default fit on storms that it never saw. `benchmarks/real_seas.py` has the method."""

import numpy as np
import pytest

from benchmarks import real_seas
from benchmarks.real_seas import Score, names_of

pytestmark = [pytest.mark.usefixtures("real_data"), pytest.mark.xdist_group("real seas")]


def test_ordinary_seas():
    auto, weibull = (Score.of(names_of(False), tail=tail) for tail in ("auto", "weibull"))
    assert 0.93 <= auto.ratio[0] <= 1.07
    assert (abs(auto.ratio[1:] - 1) <= abs(weibull.ratio[1:] - 1) + 0.01).all()
    assert auto.noise <= 0.06


def test_cyclone_seas():
    score = Score.of(names_of(True))
    assert (abs(score.ratio[1:] - 1) <= [0.25, 0.35, 0.5]).all()
    assert score.noise <= 0.12


@pytest.mark.parametrize("left_out", [(), (2004, 2005)])
def test_the_gulf_of_mexico_whether_hit_or_missed(left_out):
    whole = real_seas.record_of("ndbc_42040")
    record = real_seas.only(whole, ~np.isin(real_seas.years_of(whole), left_out))
    found = real_seas.results_at("ndbc_42040", record)
    assert 14 <= found["crest"].flat[-2] <= 20 <= found["crest"].flat[-1] <= 30
    assert "cyclones_govern" in found["flags"]
    assert real_seas.results_at("ndbc_42040", record, tail="weibull")["grade"] == "do not design"
