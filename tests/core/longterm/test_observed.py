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
    factors = np.geomspace(1e-16, 1e-2, 38).reshape(2, 19)  # law × level

    def rate(hs):  # the one power that the grid holds with no error
        return (hs / grid.threshold) ** TYPICAL_POWER

    by_storm = (storms.profile * rate(storms.peak[:, None].astype(float) * FRACTIONS)).sum(axis=1)
    expected = factors[:, None] * by_storm[:, None]
    assert expected.min() < 1e-10 < 1e3 < expected.max()

    rates, chosen = factors[..., None] * rate(grid.hs), np.array([3, 40])
    assert_allclose(observed.waves_above(grid, rates), expected, rtol=1e-5)
    assert_allclose(observed.waves_above(grid, rates, chosen), expected[:, chosen], rtol=1e-5)
    assert_allclose(observed.exceedance(grid, rates), -np.expm1(-expected), rtol=1e-5)
