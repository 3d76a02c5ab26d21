"""Heights in a sea with excess kurtosis, taken as twice the envelope; Tayfun & Fedele (2006).

    P = exp(−h²/8) [1 + Λ h² (h² − 16)/16]

The Gram–Charlier law (eq. 26) takes Λ from the fourth-order cumulants. The modified
Edgeworth–Rayleigh law, MER (eq. 27), takes its narrow-band value Λ = λ₄₀/24.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.heights.law import HeightLaw, height_law
from stormcrest.core.heights.parameters import Parameters
from stormcrest.core.heights.sea_parameters import parameters_of
from stormcrest.core.numerics import safe_log
from stormcrest.core.seastate.state import SeaState

CumulantsOf = Callable[[Parameters], Array | float]  # a law's choice of Λ

# Λ is held here. Above it the density is negative near h = 4.
LARGEST_CUMULANTS = 1 / 8
# With a negative Λ the bracket falls to zero at a finite height. Below this it is not trusted.
_SMALLEST_BRACKET = 0.1


def _bracket(h: Array, cumulants: Array | float) -> Array:
    return 1 + np.minimum(cumulants, LARGEST_CUMULANTS) / 16 * h**2 * (h**2 - 16)


def _formula(cumulants_of: CumulantsOf, h: Array, p: Parameters) -> Array:
    """ln P. Once the bracket has reached zero, P stays there."""
    return np.minimum(safe_log(_bracket(h, cumulants_of(p))) - h**2 / 8, 0)


def _series_fails(cumulants_of: CumulantsOf, height: Array, sea: SeaState) -> Array:
    """Where the series is no distribution, or is close to the height at which it reaches zero."""
    cumulants = cumulants_of(parameters_of(sea))
    near_zero = (cumulants < 0) & (_bracket(4 * height / sea.hs, cumulants) < _SMALLEST_BRACKET)
    return (cumulants > LARGEST_CUMULANTS) | near_zero


def _law(cumulants_of: CumulantsOf) -> HeightLaw:
    series_fails = partial(_series_fails, cumulants_of)
    return height_law(partial(_formula, cumulants_of), series_fails=series_fails)


GRAM_CHARLIER = _law(lambda p: p.cumulants)
MODIFIED_EDGEWORTH_RAYLEIGH = _law(lambda p: p.kurtosis / 24)
