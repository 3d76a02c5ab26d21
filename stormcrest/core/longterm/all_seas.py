"""The methods that sum over sea states, as if storms did not group them."""

import numpy as np

from stormcrest.core.constants import HOUR, Array
from stormcrest.core.longterm.problem import Problem

_SEA_STATE = 3 * HOUR


def rice_rates(problem: Problem) -> Array:
    """Waves above the level.

    Baxevani, Hagberg & Rychlik (2009), eq. 20, and Jasper's eq. 38 in Arena & Pavone (2006).
    """
    return _over_seas(problem, problem.hazard.crossings)


def krogstad_rates(problem: Problem) -> Array:
    """The exponent, per year, of Krogstad's probability; Arena & Pavone (2006), eq. 39."""
    return _over_seas(problem, problem.hazard.intensity)


def three_hour_rates(problem: Problem) -> Array:
    """Sea states of 3 h with a wave above the level; Baxevani, Hagberg & Rychlik (2009), §2.2."""
    hazard = problem.hazard
    exceeding = hazard.over_periods(-np.expm1(-_SEA_STATE * hazard.intensity_by_period))
    return _over_seas(problem, exceeding / _SEA_STATE)


def _over_seas(problem: Problem, per_second: Array) -> Array:
    sea = problem.sea
    return (sea.seconds_per_year @ sea.lattice.at_peaks(per_second).mT)[:, None]
