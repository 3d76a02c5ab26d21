"""The highest of many waves."""

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.numerics import safe_log
from stormcrest.core.seastate.state import SeaState
from stormcrest.core.shortterm.law import Law

# The midpoints at which the integral over heights is taken, in multiples of the largest Hs.
_STEP = 0.02
_HEIGHTS = np.arange(_STEP / 2, 6, _STEP)


def expected_maximum(law: Law, sea: SeaState, duration: Array) -> float:
    """The mean in metres of the highest wave in a row of sea states of `duration` seconds each.

        ∫ [1 − Πᵢ (1 − Pᵢ(H))^Nᵢ] dH

    Sea state i has Nᵢ = duration/Tm02 waves, each higher than H with the probability Pᵢ(H).
    Fedele & Arena (2010), eqs. 1 and 3.
    """
    peak = float(sea.hs.max())
    sea_axes = np.broadcast(sea.hs, duration).ndim
    heights = peak * _HEIGHTS.reshape((-1,) + (1,) * sea_axes)  # height × the seas' axes
    log_one_below = safe_log(-np.expm1(law.log_exceedance(heights, sea)))
    log_all_below = (log_one_below * duration / sea.tm02).reshape(_HEIGHTS.size, -1).sum(axis=1)
    return peak * _STEP * float(-np.expm1(log_all_below).sum())
