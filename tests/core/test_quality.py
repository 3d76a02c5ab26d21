from collections import Counter
from itertools import groupby, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stormcrest.core.quality import Reason, large_rejections, screen
from stormcrest.core.synthetic import synthetic_hs


def verdicts(hs, hours=1):
    steps = np.cumsum(np.broadcast_to(hours, len(hs)))
    _, index, reason = screen(3600 * steps, np.array(hs, float))
    return dict(zip(index.tolist(), reason.tolist(), strict=True))


@pytest.mark.parametrize(
    ("hs", "hours", "expected"),
    [
        ([2.9, 2.9, 7.1, 2.8, 2.6], [1, 1, 1, 4, 1], {2: Reason.SPIKE}),
        ([2.2, 2.0, 0.2, 2.0, 2.0], 1, {2: Reason.SPIKE}),
        ([2.0, 2.1, 15.0, 2.2, 2.0], 3, {2: Reason.SPIKE}),
        ([2.0, 26.53, 2.1, -1.5], 1, {1: Reason.RANGE, 3: Reason.RANGE}),
        ([2.0, 2.1, np.nan, 9.0, 0.0, 2.0, 2.2], 1, {3: Reason.SPIKE}),
        ([8.0, 8.1, 0.3, 8.4, 0.3, 8.2, 8.0], 1, {2: Reason.SPIKE, 4: Reason.SPIKE}),
        ([2.0, 2.1, 14.0, 12.0, 2.2, 2.0], 1, {2: Reason.SPIKE, 3: Reason.SPIKE}),
    ],
    ids=["beside a gap", "dip", "3-hourly", "range", "among missing", "between dropouts", "burst"],
)
def test_faults_are_rejected(hs, hours, expected):
    assert verdicts(hs, hours) == expected


@pytest.mark.parametrize(
    ("hs", "hours"),
    [
        ([12.0, 14.43, 16.91, 14.58, 12.0], 1),
        ([3.0, 5.5, 12.5, 6.0, 3.5], 3),
        ([2.0, 3.0, 11.0, 3.5, 2.0], 6),
        ([1.0, 1.1, 9.0, 1.2, 1.0], 24),
        ([9.0, 12.0, 15.96, 1.0, 1.1], [1, 1, 1, 1000, 1]),
        ([2.0, 3.0, 10.0, 11.0, 3.0, 2.0], 3),
        ([0.4] * 72, 1),
        ([2.0] * 10, [1] * 5 + [500] + [1] * 4),
    ],
    ids=[
        "Katrina",
        "small hurricane",
        "6-hourly",
        "daily",
        "failed at the peak",
        "two samples",
        "calm",
        "gap",
    ],
)
def test_real_seas_are_kept(hs, hours):
    assert verdicts(hs, hours) == {}


def test_a_stuck_sensor_keeps_only_its_first_reading():
    assert verdicts([2.0, *[2.5] * 30, 2.2]) == dict.fromkeys(range(2, 31), Reason.FLAT_LINE)


def test_zeros_and_codes_are_blanked_in_a_copy_but_not_listed():
    hs = np.array([1.0, 0.0, 99.0, -999.0, 9999.0, np.inf, 1.1])
    clean, index, _ = screen(3600 * np.arange(7), hs)
    assert np.isnan(clean[1:6]).all() and index.size == 0
    assert hs[2] == 99


def test_centuries_of_sound_data_lose_nothing():
    hs = synthetic_hs(np.random.default_rng(0), 1_000_000).round(1)
    assert screen(10_800 * np.arange(hs.size), hs)[0] is hs


@given(st.lists(st.sampled_from([np.nan, 0.2, 2.0, 2.0, 2.0, 2.0, 7.0, 30.0]), max_size=60))
def test_rows_without_a_value_change_no_verdict(values):
    hs, time = np.array(values, float), 10_800 * np.arange(len(values))
    present = ~np.isnan(hs)
    whole, without = screen(time, hs)[0][present], screen(time[present], hs[present])[0]
    np.testing.assert_allclose(whole, without, rtol=0, equal_nan=True)


def test_large_means_the_top_thousandth_or_the_top_ten():
    clean = np.linspace(0, 10, 100_001)
    assert large_rejections(clean, np.array([9.98, 9.995, 30])).tolist() == [False, True, True]
    assert large_rejections(clean[::1000], np.array([8.5, 9.5])).tolist() == [False, True]


def plain_verdicts(hours, hs):
    """The tests as the manual words them, tried at every value of a series with none missing."""
    found, last = {}, len(hs) - 1
    for _, run in groupby(range(len(hs)), hs.__getitem__):
        run = list(run)
        held = sum(min(hours[i] - hours[i - 1], 12) for i in run[1:])
        if len(run) >= 9 and held >= (120 if hs[run[0]] < 1.5 else 24):
            found |= dict.fromkeys(run[1:], Reason.FLAT_LINE)
    for first, width in product(range(1, last), (1, 2, 3)):
        if (end := first + width) > last:
            continue
        values, sides = hs[first:end], (hs[first - 1], hs[end])
        outer = hs[max(first - 2, 0)], hs[min(end + 1, last)]
        if min(abs(values[0] - sides[0]), abs(values[-1] - sides[1])) <= 1.5:
            continue
        if width == 1:
            near, far = sorted([hours[first] - hours[first - 1], hours[end] - hours[first]])
            factor = np.interp(near, (1, 3, 6), (2, 2.5, 4))
            is_high = values[0] > max(factor * max(sides), min(outer) + 1.5)
            is_low = values[0] * factor < min(sides) and values[0] < max(outer) - 1.5
            is_spike = (is_high or is_low) and near <= 6 and far <= 12
        else:
            is_brief = hours[end] - hours[first - 1] <= 3
            is_spike = is_brief and min(values) > 3 * max(*sides, min(outer))
        if is_spike:
            found |= dict.fromkeys(range(first, end), Reason.SPIKE)
    return found


def test_the_one_pass_finds_what_testing_every_value_would():
    rng, seen = np.random.default_rng(0), Counter()
    for _ in range(400):
        heights = rng.choice([0.5, 1, 1.25, 2, 2.5, 3, 4, 6.5, 9], 60)  # exact in any precision
        hs = heights.repeat(rng.choice([1, 1, 1, 2, 3, 9, 30], 60))[: rng.integers(1, 60)]
        steps = rng.choice([0.5, 0.5, 1, 2, 3, 6, 7, 14][: rng.integers(1, 9)], hs.size)
        expected = plain_verdicts(steps.cumsum().tolist(), hs.tolist())
        assert verdicts(hs, steps) == expected
        seen.update(expected.values())
    assert min(seen[Reason.SPIKE], seen[Reason.FLAT_LINE]) > 200
