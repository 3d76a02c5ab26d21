"""Tayfun's crests of a narrow-band sea: Stokes waves whose linear amplitudes are Rayleigh."""

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.seastate.state import SeaState
from stormcrest.core.shortterm.kernels import stokes_coefficient
from stormcrest.core.shortterm.law import Law
from stormcrest.core.shortterm.limits import (
    MAX_STEEPNESS,
    MAX_URSELL,
    not_deep,
    peak_wavenumber,
    too_shallow,
    too_steep,
)

# A second harmonic of more than this share of the first puts a false crest in Stokes' trough.
MAX_HARMONIC = 0.25


def linear_crest(xi: Array, phi: Array, beta: Array) -> Array:
    """The u that solves ξ = β (u + φ u²); Arena & Fedele (2005), eq. 46.

    Eq. 47 is ln P = −u²/2. This form of the root also holds as φ tends to 0.
    """
    return 2 * (xi / beta) / (1 + np.sqrt(1 + 4 * phi * (xi / beta)))


def stokes_phi(sea: SeaState) -> Array:
    """φ, the second harmonic of a Stokes wave of amplitude σ at the peak period, over σ."""
    return sea.hs / 4 * stokes_coefficient(peak_wavenumber(sea), sea.depth)


def _linear_crest(crest: Array, sea: SeaState, phi: Array) -> Array:
    return linear_crest(4 * crest / sea.hs, phi, (1 + 4 * phi**2) ** -0.5)


def _log_exceedance(crest: Array, sea: SeaState) -> Array:
    """The narrowband column of Arena & Pavone (2006), Table 2."""
    return -(_linear_crest(crest, sea, stokes_phi(sea)) ** 2) / 2


def _too_shallow(crest: Array, sea: SeaState) -> Array:
    phi = stokes_phi(sea)
    false_crest = phi * _linear_crest(crest, sea, phi) > MAX_HARMONIC
    return too_shallow(crest, sea) | (false_crest & not_deep(crest, sea))


TAYFUN = Law(
    _log_exceedance,
    f"S₁ up to {MAX_STEEPNESS}, an Ursell number up to {MAX_URSELL}, and at finite depth a second "
    f"harmonic up to {MAX_HARMONIC} of the first.",
    too_steep,
    _too_shallow,
)
