import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stormcrest.catalog.fields import SITE_COORDINATES, TABLES
from stormcrest.core.flags import STATUSES
from stormcrest.core.longterm.registry import METHODS
from stormcrest.core.site import Record
from tests.climates import results_of_record, synthetic_record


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
    if found["status"] != "ok":
        assert found["status"] in STATUSES
        return
    assert not (np.diff(found["crest"]) < 0).any()
    assert not (found.get("crest_lower", np.nan) > found["crest"]).any()
    assert not (found.get("crest_upper", np.nan) < found["crest"]).any()
    assert "short_record" in found["flags"]


@pytest.mark.parametrize("tail", ["weibull", "two-population", "lognormal"])
def test_every_result_has_its_place_in_a_table(tail):
    series = synthetic_record(10)
    record = Record(series.time, series.hs, direction=np.zeros(series.hs.size))
    found = results_of_record(record, options={"deck": {"height": 20}}, tail=tail, bootstrap=10)
    stored = {spec.key or name for table in TABLES.values() for name, spec in table.items()}
    assert set(found) - set(SITE_COORDINATES) <= stored
