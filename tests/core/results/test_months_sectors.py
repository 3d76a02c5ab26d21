from dataclasses import replace

import numpy as np
import pytest

from stormcrest.core.flags import names_in
from stormcrest.core.results.months_sectors import Reason
from stormcrest.core.storms.time_above import sector_of
from tests.climates import results_of_record, synthetic_record


@pytest.fixture(scope="module")
def record():
    """Waves from the west in the rough years, from the north in the others."""
    record = synthetic_record(200, seasonality=0.5)
    rough = (record.time // (365.25 * 86400)) % 2 == 0
    return replace(
        record, hs=record.hs * np.where(rough, 1, 0.85), direction=np.where(rough, 270.0, 355.0)
    )


@pytest.mark.parametrize("name", ["crest", "hs", "hmax"])
@pytest.mark.parametrize("part", ["month", "sector"])
@pytest.mark.parametrize(
    "site", [{}, {"lat": 26, "lon": -90, "options": {"cyclones": True}}], ids=["", "cyclones"]
)
def test_the_parts_rates_add_up_to_the_wholes(record, site, part, name):
    periods = np.geomspace(10, 1e6, 30)
    found = results_of_record(
        record, lambdas=1, return_periods=periods.tolist(), design_basis=True, **site
    )
    whole, parts = found[name].reshape(-1, periods.size)[0], found[f"{part}_{name}"]
    parts = parts[np.isfinite(parts).all(axis=1)]
    assert (parts < whole).all()
    rate = sum(np.exp(-np.interp(whole[2], crests, np.log(periods), right=99)) for crests in parts)
    assert rate == pytest.approx(1 / periods[2], rel=0.01)


def test_a_part_has_the_crest_of_its_own_storms(record):
    found = results_of_record(record, lambdas=1, return_periods=[2, 20])
    january = record.time.astype("datetime64[s]").astype("datetime64[M]").astype(int) % 12 == 0
    for crests, chosen in (
        (found["month_crest"][0], january),
        (found["sector_crest"][9], record.direction == 270),
        (found["sector_crest"][0], record.direction == 355),
    ):
        calmed = replace(record, hs=np.where(chosen, record.hs, np.minimum(record.hs, 3)))
        own = results_of_record(calmed, return_periods=[2, 20])["record_crest"][0]
        np.testing.assert_allclose(crests, own, rtol=0.04)


def test_a_part_has_its_own_share_of_the_storms_above_its_hs(record):
    periods = np.geomspace(0.25, 2, 10)
    found = results_of_record(record, lambdas=1, return_periods=periods.tolist(), design_basis=True)
    month = found["peak_time"].astype("datetime64[s]").astype("datetime64[M]").astype(int) % 12
    north = found["direction"] == 355
    for hs, chosen in ((found["month_hs"][0, -1], month == 0), (found["sector_hs"][0, -1], north)):
        period_of_whole = np.exp(np.interp(hs, found["hs"][0], np.log(periods)))
        seen = chosen[found["peak"] > hs].mean()
        # Some 70 storms are counted, so chance alone gives 12%.
        assert period_of_whole / periods[-1] == pytest.approx(seen, rel=0.2)


def test_no_part_passes_what_the_depth_can_carry(record):
    found = results_of_record(
        record, 30, lambdas=1, return_periods=[10, 1e6], design_basis=True, bootstrap=20
    )
    assert np.nanmax(found["month_hs_upper"]) == found["month_hs"][0, 1] == found["hs_limit"]
    assert (found["month_hmax"] <= found["hmax"][0]).all()
    assert {"depth_limited", "breaking_limited", "too_shallow"} <= set(
        names_in(found["month_hmax_flag_mask"][0, 1])
    )


def test_a_sector_with_no_storms_says_so(record):
    found = results_of_record(record)
    assert np.isnan(found["sector_crest"][3]).all()
    assert (found["sector_reason"][3] == Reason.TOO_FEW_STORMS).all()
    assert (found["sector_reason"][9] == Reason.OK).all()
    assert np.isfinite(found["sector_crest"][9]).all()


def test_sectors_are_centred_on_north():
    directions = np.array([0, 14.9, 15, 344.9, 345, 360, np.nan, 999])
    assert sector_of(directions).tolist() == [0, 0, 1, 11, 0, 0, 12, 12]
