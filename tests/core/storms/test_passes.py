"""Each compiled pass over a series, against its plain twin, on uneven records with gaps."""

from itertools import pairwise

import numpy as np
import pytest

from stormcrest.core.series import without
from stormcrest.core.site import Record
from stormcrest.core.storms.profiles import NODES, STEP, TYPICAL_POWER
from stormcrest.core.storms.sampling import sampling_of
from stormcrest.core.summary import summarise
from stormcrest.core.synthetic import synthetic_hs


@pytest.fixture(scope="module", params=[(0, 1, 3), (1, 3, 1), (2, 0.5, 2)])
def site(request):
    """A record with holes and a change of step, its summary, and its samples' durations."""
    seed, hours, decimals = request.param
    rng, size = np.random.default_rng(seed), round(2 * 8766 / hours)
    kept = (rng.random(size) > 0.05) & (np.arange(size) % 700 > 25)
    kept[: size // 4 : 2] = False
    time = (3600 * hours * np.arange(size)).astype(np.int64)[kept]
    hs = synthetic_hs(rng, size, hours).round(decimals).astype("f4")[kept]
    period, direction = rng.uniform((0, -10), (33, 370), (hs.size, 2)).astype("f4").T
    period[::7] = direction[::11] = np.nan
    record = Record(time, hs, period, "tm02", direction)
    return record, summarise(record), sampling_of(time).durations.astype(float)


def plain_storms(record, summary, durations):
    """The indices of each storm's samples."""
    high = np.flatnonzero(record.hs > 1.5 * summary.mean_hs)
    storms = [[high[0], high[0]]]
    for a, b in pairwise(high):
        if record.time[b] - record.time[a] - (durations[a] + durations[b]) / 2 > 12 * 3600:
            storms.append([b, b])
        storms[-1][1] = b
    return [np.arange(first, last + 1) for first, last in storms]


def test_each_storm_is_that_of_a_plain_loop(site):
    record, summary, durations = site
    storms, edges = summary.storms, sampling_of(record.time).beside_gap
    expected = plain_storms(*site)
    assert len(expected) == summary.storm_count
    assert storms.hs_at_gap.any()
    for number, samples in enumerate(expected):
        time, hs, seconds = record.time[samples], record.hs[samples], durations[samples]
        assert (storms.start[number], storms.end[number]) == (time[0], time[-1])
        assert (storms.peak_time[number], storms.peak[number]) == (time[hs.argmax()], hs.max())
        assert storms.hs_at_gap[number] == hs[np.isin(samples, edges)].max(initial=0)

        node, x = np.divmod(np.log(hs.max() / hs) / STEP, 1)
        on_node = (1 - x) * np.exp(-TYPICAL_POWER * STEP * x)
        on_next = x * np.exp(TYPICAL_POWER * STEP * (1 - x))
        profile = np.bincount(
            np.r_[node, node + 1].astype(int), np.r_[on_node * seconds, on_next * seconds], NODES
        )
        np.testing.assert_allclose(storms.profile[number], profile[:NODES], 1e-4, 1e-4 * 3600)
        if number in storms.large:
            above = seconds @ (hs[:, None] > summary.time_above.levels)
            start, stop = storms.large_starts[storms.large.searchsorted(number) :][:2]
            np.testing.assert_array_equal(storms.large_above[start:stop], above[above > 0])
        if number in storms.largest:
            np.testing.assert_array_equal(storms.largest_above[storms.largest == number][0], above)


def test_the_sums_by_month_and_sector_are_plain_sums(site):
    record, summary, durations = site
    sums, hs = summary.time_above, record.hs.astype(float)
    assert summary.mean_hs == pytest.approx(np.average(hs, weights=durations), rel=1e-7)
    month = record.time.astype("datetime64[s]").astype("datetime64[M]").astype(int)
    in_month = (month == np.arange(24)[:, None]) * durations
    passes = hs[:, None] > sums.levels
    np.testing.assert_array_equal(sums.above[:2].reshape(24, -1), in_month @ passes)
    moments = in_month @ np.log(hs)[:, None] ** [1, 2]
    np.testing.assert_allclose(sums.log_moments[:2].reshape(24, 2), moments, rtol=1e-6)

    known = (record.direction >= 0) & (record.direction <= 360)
    for sector in range(12):
        inside = known & ((record.direction + 15) % 360 // 30 == sector) & (month // 12 == 1)
        np.testing.assert_array_equal(sums.above_by_sector[1, sector], inside * durations @ passes)


def test_the_scatter_table_is_a_histogram(site):
    record, summary, durations = site
    edges = np.r_[np.arange(40) / 2, 99] - 5e-5, np.r_[np.arange(30), 99] - 1e-4
    table = np.histogram2d(record.hs, record.period, edges, weights=durations)[0]
    np.testing.assert_array_equal(summary.scatter.seconds, table)
    assert summarise(record, scatter=False).scatter is None


def test_the_top_level_lies_under_the_sample_that_is_reached_for_eleven_hours(site):
    record, summary, durations = site
    rank = max(round(11 * 3600 / durations[record.hs.argmax()]), 4)
    levels = summary.time_above.levels
    top = levels[-1] + 0.01 * (levels[1] - levels[0])
    assert top == pytest.approx(np.sort(record.hs)[-rank], rel=1e-9)


@pytest.mark.parametrize("missing", [0, 3, 500])
def test_a_series_without_some_values_is_numpys(missing):
    rng = np.random.default_rng(missing)
    values, indices = rng.random(5000), np.sort(rng.choice(5000, missing, replace=False))
    for each in (indices, np.union1d(indices, [0, 1, 4999])):
        np.testing.assert_array_equal(without(values, each), np.delete(values, each))
