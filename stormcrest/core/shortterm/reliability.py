"""FORM and SORM: the crests of a directional second-order sea at any depth.

Baxevani, Hagberg & Rychlik (2009). Hs is four times the standard deviation of the linear part.
JONSWAP seas are read from a table, and a sea with a spectrum of its own is solved as it is.
"""

from functools import lru_cache

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.seastate.spectral_sea import SpectralSea
from stormcrest.core.seastate.state import SeaState
from stormcrest.core.shortterm.froude_table import DECAY, LOG_FREQUENCY, look_up
from stormcrest.core.shortterm.law import Law
from stormcrest.core.shortterm.limits import SECOND_ORDER_RANGE, too_shallow, too_steep
from stormcrest.core.shortterm.quadratic import design_curve
from stormcrest.core.shortterm.tayfun import stokes_phi

# Far outside the range, SORM's factor would outgrow the fall of FORM's probability.
_LARGEST_PHI = 0.6

_own_curve = lru_cache(maxsize=16)(design_curve)


def _form(crest: Array, sea: SeaState) -> Array:
    """ln P = −β²/2, eq. 9."""
    sigma = sea.hs / 4
    if isinstance(sea, SpectralSea):
        curve = _own_curve(sea.spectrum, sea.depth, sea.spreading)
        return -crest * curve.decay_at(crest) / sigma**2
    phi, xi = np.minimum(stokes_phi(sea), _LARGEST_PHI), crest / sigma
    return -xi * look_up(DECAY, phi * xi, sea) / phi


def _sorm(crest: Array, sea: SeaState) -> Array:
    """Eq. 8: the upcrossing rate of eq. 35, times Tm02."""
    sigma = sea.hs / 4
    # The factor is an asymptote for high levels. Left to vary below σ, it would make P rise.
    high = np.maximum(crest, sigma)
    if isinstance(sea, SpectralSea):
        log_frequency = _own_curve(sea.spectrum, sea.depth, sea.spreading).log_frequency_at(high)
    else:
        harmonic = high * (np.minimum(stokes_phi(sea), _LARGEST_PHI) / sigma)
        log_frequency = look_up(LOG_FREQUENCY, harmonic, sea) - np.log(sea.tp)
    return np.minimum(_form(crest, sea) + log_frequency + np.log(sea.tm02), 0)


FORM = Law(_form, SECOND_ORDER_RANGE, too_steep, too_shallow)
SORM = Law(_sorm, SECOND_ORDER_RANGE, too_steep, too_shallow)
