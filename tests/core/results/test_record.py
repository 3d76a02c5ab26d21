from dataclasses import replace

import numpy as np
import pytest

from stormcrest.core.site import Record
from tests.climates import STEP, results_of_record, synthetic_record

RECORD = synthetic_record(30, seed=1)
YEARS = RECORD.time / (365.25 * 86400)
PEAK = RECORD.hs.argmax()
SAMPLES = np.arange(RECORD.hs.size)


def test_a_sound_record_raises_no_flag():
    found = results_of_record(RECORD, bootstrap=50, lat=56, lon=3, period_model="jonswap")
    assert found["flags"] == ""
    assert np.isfinite([found["crest"], found["crest_upper"]]).all()


@pytest.mark.parametrize(
    ("flag", "factor"),
    [
        ("trend", 1 + 0.01 * YEARS),
        ("step", np.where(YEARS < 12, 1, 1.15)),
        ("short_record", np.where(YEARS < 10, 1, np.nan)),
        ("season_undersampled", np.where((YEARS % 1 < 0.2) & (YEARS > 5), np.nan, 1)),
        ("storm_cut", np.where((SAMPLES > PEAK) & (SAMPLES < PEAK + 20), np.nan, 1)),
        ("dominant_storms", np.where(abs(SAMPLES - PEAK) < 30, 2, 1)),
        ("sparse_samples", np.where(SAMPLES % 8, np.nan, 1)),
    ],
)
def test_each_fault_raises_its_flag(flag, factor):
    assert flag in results_of_record(replace(RECORD, hs=RECORD.hs * factor))["flags"].split()


def test_a_change_is_measured():
    assert results_of_record(replace(RECORD, hs=RECORD.hs * np.exp(0.01 * YEARS)))[
        "trend"
    ] == pytest.approx(10, abs=1.5)
    assert (
        results_of_record(replace(RECORD, hs=RECORD.hs * np.where(YEARS < 12, 1, 1.2)))["step_year"]
        == 1982
    )


@pytest.mark.parametrize("lam", [0.75, 1, 2])
def test_the_best_shape_of_power_storms_is_their_own(lam):
    time = STEP // 36 * np.arange(120_000)
    since_peak = (time % (500 * 3600)) / 3600 - 250
    peak = 6 + (time // (500 * 3600)) / 5
    hs = np.maximum(peak * (1 - np.abs(since_peak / 50) ** lam), 0.5)
    assert results_of_record(Record(time, hs))["best_lambda"] == pytest.approx(lam, rel=0.1)


def test_the_correlation_of_peaks_and_bases_is_pearsons():
    found = results_of_record(RECORD, lambdas=1)
    expected = np.corrcoef(found["peak"], found["base"][:, 0])[0, 1]
    assert found["peak_base_correlation"] == pytest.approx(expected, abs=1e-5)
