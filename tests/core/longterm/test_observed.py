import numpy as np
from numpy.testing import assert_allclose

from stormcrest.core.longterm.grid import Grid
from stormcrest.core.longterm.observed import ObservedStorms
from stormcrest.core.resampling import Resampling
from stormcrest.core.storms.profiles import FRACTIONS, TYPICAL_POWER
from stormcrest.core.summary import summarise
from tests.climates import synthetic_record


def test_the_waves_of_observed_storms_are_the_plain_sums_over_their_profiles():
    storms = summarise(synthetic_record(3)).storms
    observed = ObservedStorms(storms, Resampling.of(storms.observed, 0, 0))
    grid = Grid(storms.lowest_peak, 2 * float(storms.peak.max()))
    factors = np.geomspace(1e-16, 1e-2, 38)  # of each level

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
    for found, rows in ((parts.by_year, storms.year), (parts.by_month, storms.calendar_month)):
        assert_allclose(found, (rows == np.arange(len(found))[:, None]) @ yearly, rtol=1e-5)
