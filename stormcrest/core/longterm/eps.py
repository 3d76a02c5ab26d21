"""The return period of a storm whose largest wave passes a level, from power storms."""

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.longterm.hazard import Hazard
from stormcrest.core.longterm.sea import EquivalentSea


def storm_exposure(sea: EquivalentSea, hazard: Hazard, lam: float) -> Array:
    """−ln P(no wave of a storm passes the level), level × peak; Fedele & Arena (2010), eq. 5."""
    per_second = np.maximum(hazard.intensity @ sea.lattice.power_storm(lam), 0)
    return per_second * sea.storms(lam).base[0]


def eps_rates(sea: EquivalentSea, hazard: Hazard, lam: float) -> Array:
    """1/R per year, fit × level; Fedele & Arena (2010), eq. 24.

    At λ = 1 with a mean base it is eq. 26 of Arena & Pavone (2006).
    """
    storms = sea.storms(lam)
    return storms.per_year @ -np.expm1(-storm_exposure(sea, hazard, lam)).T
