from dataclasses import replace

import numpy as np
import pytest

from stormcrest.core.calibration import Correction, fit_correction
from stormcrest.core.errors import InputError
from stormcrest.core.site import Record
from tests.climates import synthetic_record

SEA = synthetic_record(10)
HINDCAST = replace(SEA, hs=(SEA.hs + 0.2) / 1.15)


def test_the_correction_is_recovered_even_if_storms_are_mistimed():
    late = replace(SEA, time=SEA.time + 6 * 3600)
    correction = fit_correction(HINDCAST, late)
    assert (correction.slope, correction.offset) == pytest.approx((1.15, -0.2), abs=0.01)
    np.testing.assert_allclose(correction.apply(HINDCAST).hs, SEA.hs, atol=0.02)


def test_only_shared_times_are_compared():
    passes = Record(SEA.time[::20], SEA.hs[::20], passes=True)
    holed = replace(HINDCAST, hs=np.where(SEA.time % 31_557_600 < 1e7, np.nan, HINDCAST.hs))
    correction = fit_correction(holed, passes)
    assert correction.slope == pytest.approx(1.15)
    assert correction.pairs < 0.7 * passes.hs.size


def test_passes_are_refused_as_too_far_apart_and_not_as_too_short():
    passes = Record(SEA.time[::16], SEA.hs[::16], passes=True)
    with pytest.raises(InputError, match=r"passes are typically 48 h apart.*move `calibration`"):
        fit_correction(passes, HINDCAST)
    assert fit_correction(HINDCAST, passes).pairs == passes.hs.size  # the remedy


def test_calm_seas_stay_observed_and_gaps_stay_gaps():
    corrected = Correction(1, -0.5).apply(Record(np.arange(2), np.array([0.2, np.nan]))).hs
    assert corrected[0] > 0
    assert np.isnan(corrected[1])


@pytest.mark.parametrize(
    ("measured", "message"),
    [
        (replace(SEA, time=SEA.time + 10**9), "share 0 times"),
        (synthetic_record(10, 1), "correlates"),
    ],
)
def test_sites_that_cannot_be_compared_are_refused(measured, message):
    with pytest.raises(InputError, match=message):
        fit_correction(HINDCAST, measured)
