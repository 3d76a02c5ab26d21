"""The highest of many waves."""

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.numerics import safe_log
from stormcrest.core.seastate.state import SeaState
from stormcrest.core.shortterm.law import Law

_STEP = 0.02  # of the heights, in the largest Hs
_HEIGHTS = np.arange(_STEP / 2, 6, _STEP)


def expected_maximum(law: Law, sea: SeaState, duration: Array) -> float:
    """The mean of the highest wave in a row of sea states that last `duration` seconds each.

    Fedele & Arena (2010), eqs. 1 and 3.
    """
    peak = float(sea.hs.max())
    heights = peak * _HEIGHTS.reshape(-1, *[1] * np.broadcast(sea.hs, duration).ndim)
    log_below = safe_log(-np.expm1(law.log_exceedance(heights, sea))) * duration / sea.tm02
    return peak * _STEP * float(-np.expm1(log_below.reshape(_HEIGHTS.size, -1).sum(axis=1)).sum())
