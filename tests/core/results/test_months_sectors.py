from dataclasses import replace

import numpy as np
import pytest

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


@pytest.mark.parametrize("part", ["month", "sector"])
def test_the_parts_rates_add_up_to_the_wholes(record, part):
    periods = np.geomspace(10, 1e6, 30)
    found = results_of_record(record, lambdas=1, return_periods=periods.tolist())
    whole, parts = found["crest"][0, 0, 0], found[f"{part}_crest"]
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


def test_a_sector_with_no_storms_says_so(record):
    found = results_of_record(record)
    assert np.isnan(found["sector_crest"][3]).all()
    assert (found["sector_reason"][3] == Reason.TOO_FEW_STORMS).all()
    assert (found["sector_reason"][9] == Reason.OK).all()
    assert np.isfinite(found["sector_crest"][9]).all()


def test_sectors_are_centred_on_north():
    directions = np.array([0, 14.9, 15, 344.9, 345, 360, np.nan, 999])
    assert sector_of(directions).tolist() == [0, 0, 1, 11, 0, 0, 12, 12]
