import numpy as np
import pytest

from stormcrest.core.storms.averaging import running_hs


@pytest.mark.parametrize("minutes", [10, 30, 60, 120, 180])
def test_one_high_sample_counts_for_its_share_of_three_hours(minutes):
    time, hs = 60 * minutes * np.arange(41), np.ones(41)
    hs[20] = 2
    smoothed = running_hs(time, hs, np.full(41, 60.0 * minutes), 0)
    assert smoothed[20] == pytest.approx(np.sqrt(1 + 3 * minutes / 180))


def test_a_gap_counts_neither_as_calm_nor_as_its_far_side():
    time, hs = 3600 * np.array([0, 1, 2, 9, 10]), np.array([5.0, 5, 5, 1, 1])
    assert running_hs(time, hs, np.full(5, 3600.0), 0) == pytest.approx(hs)
