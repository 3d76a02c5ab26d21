"""The methods that sum over sea states, as if storms did not group them."""

import numpy as np

from stormcrest.core.constants import HOUR, Array
from stormcrest.core.longterm.model import LongTermModel

_SEA_STATE = 3 * HOUR


def rice_rates(model: LongTermModel) -> Array:
    """Waves above the level.

    Baxevani, Hagberg & Rychlik (2009), eq. 20, and Jasper's eq. 38 in Arena & Pavone (2006).
    """
    return _over_seas(model, model.short_term.crossing_rate)


def krogstad_rates(model: LongTermModel) -> Array:
    """The exponent, per year, of Krogstad's probability; Arena & Pavone (2006), eq. 39."""
    return _over_seas(model, model.short_term.borgman_rate)


def three_hour_rates(model: LongTermModel) -> Array:
    """Sea states of 3 h with a wave above the level; Baxevani, Hagberg & Rychlik (2009), §2.2."""
    short_term = model.short_term
    storm_exceedance = short_term.over_periods(
        -np.expm1(-_SEA_STATE * short_term.borgman_rate_by_period)
    )
    return _over_seas(model, storm_exceedance / _SEA_STATE)


def _over_seas(model: LongTermModel, per_second: Array) -> Array:
    sea = model.sea
    return (sea.seconds_per_year @ sea.grid.at_peaks(per_second).mT)[:, None]
