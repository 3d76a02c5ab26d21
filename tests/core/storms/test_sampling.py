import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from stormcrest.core.storms.sampling import sampling_of

HOUR = 3600


def hours_of(*pieces):
    return sampling_of((np.concatenate(pieces) * HOUR).astype(np.int64)).durations / HOUR


def test_a_gap_is_not_observed_time():
    assert (hours_of(np.arange(100), np.arange(100) + 90_000) == 1).all()


def test_a_lone_sample_between_gaps_stands_for_one_step():
    assert (hours_of(np.arange(50), [500], [520], np.arange(50) + 2000) == 1).all()


def test_the_step_may_change():
    hours = hours_of(np.arange(0, 300, 3), np.arange(300, 400))
    assert (hours[:100] == 3).all()
    assert (hours[101:] == 1).all()


def test_an_uneven_rhythm_covers_all_the_time():
    twice_an_hour = (np.arange(200)[:, None] + [40 / 60, 50 / 60]).ravel()
    np.testing.assert_allclose(hours_of(twice_an_hour)[1:-1], 0.5, rtol=1e-3)


def test_samples_beside_a_gap_are_listed():
    time = HOUR * np.concatenate([np.arange(30), np.arange(31, 60), np.arange(70, 100)])
    assert sampling_of(time).beside_gap.tolist() == [0, 58, 59, 88]


@given(st.lists(st.integers(1, 10**7), min_size=1, max_size=60))
def test_no_time_is_counted_twice(intervals):
    durations = sampling_of(np.cumsum([0, *intervals])).durations
    assert (durations > 0).all()
    assert durations.sum() <= (sum(intervals) + (intervals[0] + intervals[-1]) / 2) * (1 + 1e-6)


@given(st.lists(st.sampled_from([600, 3000, 3600, 7200, 30_000]), min_size=17, max_size=60))
def test_each_interval_is_cut_to_the_fifth_longest_of_the_seventeen_nearest(intervals):
    firsts = np.clip(np.arange(len(intervals)) - 8, 0, len(intervals) - 17)
    kept = np.minimum(intervals, [sorted(intervals[i : i + 17])[-5] for i in firsts])
    # Within a run of equal intervals, none is a hole.
    beside = np.pad(intervals, 1, "edge")
    kept = np.where((beside[2:] == intervals) & (beside[:-2] == intervals), intervals, kept)
    sampling, padded = sampling_of(np.cumsum([0, *intervals])), np.pad(kept, 1, "edge")
    np.testing.assert_array_equal(sampling.durations, (padded[1:] + padded[:-1]) / 2)
    gaps = np.flatnonzero(intervals - kept >= 3 * HOUR)
    assert sampling.beside_gap.tolist() == sorted({0, *gaps, *(gaps + 1), len(intervals)})
