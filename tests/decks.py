"""The package's side of the comparisons in `deck_simulations.py`."""

import numpy as np

from stormcrest.core.deck.area import WaveScales, over_area
from stormcrest.core.seastate.spectrum import Spectrum
from stormcrest.core.seastate.state import SeaState
from tests.climates import results_of_published
from tests.papers import DNV_NORTH_SEA

NORTH_SEA = {"weibull": DNV_NORTH_SEA["weibull"]}  # in deep water, with a wind sea's periods
WATER = {"tide_amplitude": 1.5, "surge_slope": 0.05, "surge_deviation": 0.15}
SPECTRUM = Spectrum.jonswap(12, 14, band=(0.4, 3))
LEVELS = np.arange(0.005, 30, 0.01)


def storm_sea(depth=np.inf, spreading=10):
    """Hs 12 m and Tp 14 s, with the periods of the spectrum from 0.4 to 3 ωp."""
    hs, tp, tm01, tm02 = map(np.array, (12.0, 14.0, SPECTRUM.tm01, SPECTRUM.tm02))
    return SeaState(hs, tp, tm01, tm02, depth, spreading=spreading)


def linear_passes(side, hours, depth=np.inf, spreading=10):
    """How often each of `LEVELS` is passed over a square in that sea, if it is linear."""
    gain_terms = WaveScales.of(storm_sea(depth, spreading)).gain_terms((side, side))
    one_wave = np.minimum(over_area(np.exp(-8 * (LEVELS / 12) ** 2), gain_terms), 1 - 1e-12)
    return -np.log1p(-one_wave) * 3600 * hours / SPECTRUM.tm02


def mean_maximum(passes):
    """The mean of the highest level, if each of `LEVELS` is passed so often."""
    return 0.01 * np.sum(-np.expm1(-passes))


def level_passed(passes, times):
    """The level that is passed so many times."""
    return np.interp(-np.log(times), -np.log(np.maximum(passes, 1e-300)), LEVELS)


def mean_linear_maximum(side, hours, depth=np.inf, spreading=10):
    return mean_maximum(linear_passes(side, hours, depth, spreading))


def north_sea(field, years, method="eps", **options):
    """A field of the North Sea climate, by `forristall-3d` and triangular storms."""
    settings = {"methods": method, "lambdas": 1, "crest_models": "forristall-3d"}
    return results_of_published(NORTH_SEA | options, return_periods=years, **settings)[
        field
    ].ravel()
