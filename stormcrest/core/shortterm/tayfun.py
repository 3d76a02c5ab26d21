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
    """The linear crest u, over its own σ, of the second-order crest ξ = 4η/Hs.

    It solves ξ = β (u + φ u²), eq. 46 of Arena & Fedele (2005), and is Rayleigh: ln P = −u²/2
    (eq. 47). The root (√(1 + 4φξ/β) − 1) / 2φ is written as 2(ξ/β) / (1 + √(1 + 4φξ/β)), which
    also holds as φ tends to 0.
    """
    return 2 * (xi / beta) / (1 + np.sqrt(1 + 4 * phi * (xi / beta)))


def stokes_phi(sea: SeaState) -> Array:
    """φ, the second harmonic of a Stokes wave of amplitude σ at the peak period, over σ."""
    return sea.hs / 4 * stokes_coefficient(peak_wavenumber(sea), sea.depth)


def _stokes_linear_crest(crest: Array, sea: SeaState, phi: Array) -> Array:
    """u in a narrow-band sea, whose second harmonics make β = (1 + 4φ²)^(−½)."""
    return linear_crest(4 * crest / sea.hs, phi, (1 + 4 * phi**2) ** -0.5)


def _log_exceedance(crest: Array, sea: SeaState) -> Array:
    """ln P = −u²/2, which reproduces the narrowband column of Arena & Pavone (2006), Table 2."""
    return -(_stokes_linear_crest(crest, sea, stokes_phi(sea)) ** 2) / 2


def _too_shallow(crest: Array, sea: SeaState) -> Array:
    """Past the Ursell limit, or where the second harmonic over the first, φ u, is too large."""
    phi = stokes_phi(sea)
    false_crest = phi * _stokes_linear_crest(crest, sea, phi) > MAX_HARMONIC
    return too_shallow(crest, sea) | (false_crest & not_deep(crest, sea))


TAYFUN = Law(
    _log_exceedance,
    f"S₁ up to {MAX_STEEPNESS}, an Ursell number up to {MAX_URSELL}, and at finite depth a second "
    f"harmonic up to {MAX_HARMONIC} of the first.",
    too_steep,
    _too_shallow,
)
