from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from stormcrest.core.longterm.grid import Grid
from stormcrest.core.longterm.observed import ObservedStorms
from stormcrest.core.resampling import Resampling
from stormcrest.core.storms.profiles import FRACTIONS, TYPICAL_POWER
from stormcrest.core.summary import summarise
from tests.climates import synthetic_record


@pytest.mark.parametrize("levels", [38, 150])
def test_the_waves_of_observed_storms_are_the_plain_sums_over_their_profiles(levels):
    storms = summarise(synthetic_record(3)).storms
    observed = ObservedStorms(storms, Resampling.of(storms.observed, 0, 0))
    grid = Grid(storms.lowest_peak, 2 * float(storms.peak.max()))
    factors = np.geomspace(1e-16, 1e-2, levels)  # of each level

    def rate(hs):  # the one power that the grid holds with no error
        return (hs / grid.threshold) ** TYPICAL_POWER

    by_storm = (storms.profile * rate(storms.peak[:, None].astype(float) * FRACTIONS)).sum(axis=1)
    expected = factors * by_storm[:, None]
    assert expected.min() < 1e-10 < 1e3 < expected.max()

    rates, chosen = factors[:, None] * rate(grid.hs), np.array([3, 40])
    assert_allclose(observed.waves_above(grid, rates, np.arange(by_storm.size)), expected, 1e-5)
    assert_allclose(observed.waves_above(grid, rates, chosen), expected[chosen], rtol=1e-5)

    yearly = -np.expm1(-expected) * observed.per_year[:, None]
    counts = np.linspace(0, 1, by_storm.size)
    assert_allclose(observed.rates(grid, rates, counts), counts @ yearly, rtol=1e-5)
    parts = observed.parts(grid, rates)
    assert_allclose(parts.total, yearly.sum(axis=0), rtol=1e-5)
    by_year = observed.by_year(grid, rates)
    for found, rows in ((by_year, storms.year), (parts.by_month, storms.calendar_month)):
        assert_allclose(found, (rows == np.arange(len(found))[:, None]) @ yearly, rtol=1e-5)


def test_the_storms_that_are_passed_over_at_high_levels_would_add_nothing():
    record = synthetic_record(10)
    direction = np.random.default_rng(0).uniform(0, 400, record.hs.size)  # some are unknown
    storms = summarise(replace(record, direction=direction)).storms
    observed = ObservedStorms(storms, Resampling.of(storms.observed, 0, 0))
    grid = Grid(storms.lowest_peak, 2 * float(storms.peak.max()))
    rayleigh = np.exp(-8 * (grid.levels(1)[:, None] / grid.hs) ** 2) / 10

    waves = observed.waves_above(grid, rayleigh, np.arange(storms.peak.size)).astype(float)
    yearly = -np.expm1(-waves) * observed.per_year[:, None]
    parts, matters = observed.parts(grid, rayleigh), yearly.sum(axis=0) > 1e-10
    assert yearly.sum(axis=0)[matters].min() < 1e-8
    assert_allclose(parts.total[matters], yearly.sum(axis=0)[matters], rtol=1e-5)
    by_sector = (storms.sector == np.arange(12)[:, None]) @ yearly
    assert_allclose(parts.by_sector, by_sector, rtol=1e-5, atol=1e-7)
