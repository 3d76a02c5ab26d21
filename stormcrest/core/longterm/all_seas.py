"""The methods that sum over sea states, as if storms did not group them.

Each is 1/R(η) = ∫ p(h) r(η, h) dh, with p the density of Hs, and differs only in the rate r.
P is the chance that one wave exceeds η.
"""

import numpy as np

from stormcrest.core.constants import SEA_STATE, Array
from stormcrest.core.longterm.model import LongTermModel


def rice_rates(model: LongTermModel) -> Array:
    """Every wave above the level: r = P/Tz.

    Baxevani, Hagberg & Rychlik (2009), eq. 20, and Jasper's eq. 38 in Arena & Pavone (2006).
    """
    return _over_sea_states(model, model.short_term.crossing_rate)


def krogstad_rates(model: LongTermModel) -> Array:
    """The exponent of Krogstad's probability: r = −ln(1 − P)/Tz; Arena & Pavone (2006), eq. 39."""
    return _over_sea_states(model, model.short_term.borgman_rate)


def three_hour_rates(model: LongTermModel) -> Array:
    """Sea states of D = 3 h with a wave above the level: r = (1 − (1 − P)^(D/Tz))/D.

    Baxevani, Hagberg & Rychlik (2009), section 2.2.
    """
    short_term = model.short_term
    exceedance = -np.expm1(-SEA_STATE * short_term.borgman_rate_by_period)
    return _over_sea_states(model, short_term.mean_over_periods(exceedance) / SEA_STATE)


def _over_sea_states(model: LongTermModel, per_second: Array) -> Array:
    """The yearly total, law × 1 × case × level, of a rate per second, law × level × Hs."""
    sea = model.sea
    return (sea.seconds_per_year @ sea.grid.at_peaks(per_second).mT)[:, None]
