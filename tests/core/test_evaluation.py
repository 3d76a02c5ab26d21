import warnings

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from stormcrest.catalog.fields import SITE_COORDINATES, TABLES
from stormcrest.core.flags import BITS, STATUSES
from stormcrest.core.longterm.registry import METHODS
from stormcrest.core.site import Record
from tests.climates import results_of_record, synthetic_record

RICE, RAYLEIGH = list(METHODS).index("rice"), 1


@given(
    seed=st.integers(0, 999),
    years=st.floats(0.5, 5),
    u=st.floats(0.6, 4),
    w=st.floats(0.05, 3),
    hl=st.floats(0.01, 2),
    rounding=st.sampled_from([0.001, 0.1, 0.5]),
    kept=st.floats(0.02, 1),
    depth=st.sampled_from([2.0, 30.0, np.nan]),
    tail=st.sampled_from(["weibull", "two-population", "lognormal"]),
    passes=st.booleans(),
)
@example(
    seed=0,
    years=5,
    u=1.3,
    w=1.8,
    hl=1,
    rounding=0.001,
    kept=1,
    depth=30,
    tail="weibull",
    passes=False,
)
def test_any_record_gives_ordered_crests_a_flag_or_a_status(
    seed, years, u, w, hl, rounding, kept, depth, tail, passes
):
    series, rng = synthetic_record(years, seed, u=u, w=w, hl=hl), np.random.default_rng(seed)
    hs = np.where(
        rng.random(series.hs.size) < kept, np.round(series.hs / rounding) * rounding, np.nan
    )
    record = Record(
        series.time, hs, rng.uniform(2, 14, hs.size), "tp", rng.uniform(0, 360, hs.size), passes
    )
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        found = results_of_record(
            record, depth, tail=tail, methods=list(METHODS), bootstrap=20, period_scatter=True
        )
    ordinary = years > 4 and kept == 1 and rounding < 0.1 and 1 < u < 2 and w > hl
    ordinary &= depth != 2 and tail == "weibull" and not passes
    if found["status"] != "ok":
        assert found["status"] in STATUSES
        assert "crest" not in found
        assert not ordinary
        return
    crest = found["crest"]
    known = np.isfinite(crest)
    excused = found["flag_mask"] & (BITS["needs_storms"] | BITS["out_of_range"]) > 0
    assert (known | excused).all()
    assert not ordinary or known.all()
    assert known[RICE, RAYLEIGH, :, -1].all()
    assert (crest[known] > 0).all()
    assert (np.diff(crest) >= 0)[known[..., 1:] & known[..., :-1]].all()
    if "no_interval" not in found["flags"]:
        lower, upper = found["crest_lower"], found["crest_upper"]
        # A bound beyond the levels that are computed is unknown, but never in a well-behaved case.
        assert not (lower > crest).any() and not (upper < crest).any()
        assert np.isfinite([lower, upper])[:, RICE, RAYLEIGH, :, 1].all()
        assert not ordinary or np.isfinite([lower, upper]).all()
    assert "short_record" in found["flags"]


def test_every_method_gives_a_chance_that_grows_with_the_lifetime():
    found = results_of_record(synthetic_record(10), methods=list(METHODS), lifetimes=[1, 50])
    at_12_m = found["lifetime_probability"][..., np.searchsorted(found["eta"], 12)]
    year, life = np.moveaxis(at_12_m, -1, 0)
    assert ((year > 0) & (year < life) & (life <= 1)).all()


@pytest.mark.parametrize("tail", ["weibull", "two-population", "lognormal"])
def test_every_result_has_its_place_in_a_table(tail):
    series = synthetic_record(10)
    record = Record(series.time, series.hs, direction=np.zeros(series.hs.size))
    found = results_of_record(record, options={"deck": {"height": 20}}, tail=tail, bootstrap=10)
    stored = {spec.key or name for table in TABLES.values() for name, spec in table.items()}
    assert {"crest_upper", "deck_return_period", "sector_crest"} <= set(found)
    assert set(found) - set(SITE_COORDINATES) <= stored
