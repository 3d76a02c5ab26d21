"""The highest of many waves."""

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.seastate.state import SeaState
from stormcrest.core.shortterm.law import Law

# The midpoints at which the integral over heights is taken, in multiples of the largest Hs.
_STEP = 0.02
_HEIGHTS = np.arange(_STEP / 2, 6, _STEP)

_NEARLY_SURE = 1 - 1e-16  # keeps ln(1 − P) finite


def maximum_exceedance(law: Law, levels: Array, sea: SeaState, duration: Array) -> Array:
    """The chance that a row of sea states, of `duration` seconds each, has a wave above `levels`.

        1 − Πᵢ (1 − Pᵢ)^Nᵢ

    Sea state i has Nᵢ = duration/Tm02 waves, each above the level with the probability Pᵢ.
    Arena & Pavone (2006), eq. 14. The result has the shape of `levels`, which are in metres.
    """
    sea_axes = np.broadcast(sea.hs, duration).ndim
    by_sea = levels.reshape((-1,) + (1,) * sea_axes)  # level × the seas' axes
    one_above = np.minimum(np.exp(law.log_exceedance(by_sea, sea)), _NEARLY_SURE)
    log_all_below = np.log1p(-one_above) * duration / sea.tm02
    return -np.expm1(log_all_below.sum(axis=tuple(range(1, by_sea.ndim)))).reshape(levels.shape)


def expected_maximum(law: Law, sea: SeaState, duration: Array) -> float:
    """The mean in metres of the highest wave: the integral of `maximum_exceedance` over heights.

    Fedele & Arena (2010), eqs. 1 and 3.
    """
    peak = float(sea.hs.max())
    return peak * _STEP * float(maximum_exceedance(law, peak * _HEIGHTS, sea, duration).sum())
