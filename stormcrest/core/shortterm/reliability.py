"""FORM and SORM: the crests of a directional second-order sea at any depth.

These are the first- and second-order reliability methods of Baxevani, Hagberg & Rychlik (2009),
which `quadratic.py` sets out. Hs is four times the standard deviation σ of the linear part.
JONSWAP seas are read from `froude_table.py`, and a sea with its own spectrum is solved as it is.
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

# φ is held here. Far outside the range, SORM's factor would outgrow the fall of FORM's probability.
_LARGEST_PHI = 0.6

_cached_curve = lru_cache(maxsize=16)(design_curve)


def _form(crest: Array, sea: SeaState) -> Array:
    """ln P = −β²/2 (eq. 9), which on a design curve is −η · decay / σ².

    The table holds S · decay at the harmonic S η, where S is Stokes' coefficient. With ξ = η/σ and
    φ = S σ, the harmonic is φ ξ and ln P = −ξ (S · decay) / φ.
    """
    sigma = sea.hs / 4
    if isinstance(sea, SpectralSea):
        curve = _cached_curve(sea.spectrum, sea.depth, sea.spreading)
        return -crest * curve.decay_at(crest) / sigma**2
    phi, xi = np.minimum(stokes_phi(sea), _LARGEST_PHI), crest / sigma
    return -xi * look_up(DECAY, phi * xi, sea) / phi


def _sorm(crest: Array, sea: SeaState) -> Array:
    """ln P of eq. 8: the rate of upcrossings of η (eq. 35), over the rate of waves 1/Tm02.

        P = (c/2π) exp(−β²/2) Tm02, held at 1

    c/2π is the design curve's `frequency`.
    """
    sigma = sea.hs / 4
    # c is an asymptote for high levels. Left to vary below σ, it would make P rise.
    level = np.maximum(crest, sigma)
    if isinstance(sea, SpectralSea):
        log_frequency = _cached_curve(sea.spectrum, sea.depth, sea.spreading).log_frequency_at(
            level
        )
    else:
        harmonic = level * (np.minimum(stokes_phi(sea), _LARGEST_PHI) / sigma)
        log_frequency = look_up(LOG_FREQUENCY, harmonic, sea) - np.log(sea.tp)
    return np.minimum(_form(crest, sea) + log_frequency + np.log(sea.tm02), 0)


FORM = Law(_form, SECOND_ORDER_RANGE, too_steep, too_shallow)
SORM = Law(_sorm, SECOND_ORDER_RANGE, too_steep, too_shallow)
