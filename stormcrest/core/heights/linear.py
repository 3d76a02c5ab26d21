"""The heights of a linear sea: the six laws of Tayfun & Fedele (2006), Table 1.

Each gives ln P for P = c₀ f(h) exp(−c₁h²), eq. 1. Those with c₀ ≠ 1 are asymptotes for high
waves, and are held at P = 1 for the lowest. `Parameters` defines a, b and r.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.heights.law import ParametersOf, height_law
from stormcrest.core.heights.parameters import Parameters
from stormcrest.core.heights.sea_parameters import linear_parameters_of, unit_sea_parameters
from stormcrest.core.seastate.jonswap import MEAN_GAMMA
from stormcrest.core.seastate.spectral_sea import SpectralSea
from stormcrest.core.seastate.state import SeaState
from stormcrest.core.storms.equivalent import PSI_STAR


def rayleigh(h: Array, p: Parameters) -> Array:
    """P = exp(−h²/8): the limit of all the others in a narrow spectrum."""
    return -(h**2) / 8


def naess(h: Array, p: Parameters) -> Array:
    """P = exp(−h² / 4(1 − a)). With Hs = 4σ and ψ* = −a it is Fedele & Arena (2010), eq. 2."""
    return -(h**2) / (4 * (1 - p.a))


def boccotti(h: Array, p: Parameters) -> Array:
    """P = (1 + b) / √(2b (1 − a)) × Naess's P."""
    return np.minimum(np.log((1 + p.b) / np.sqrt(2 * p.b * (1 - p.a))) + naess(h, p), 0)


def tayfun_t2(h: Array, p: Parameters) -> Array:
    """P = exp(−h² / 4(1 + r))."""
    return -(h**2) / (4 * (1 + p.r))


def _tayfun_asymptote(h: Array, p: Parameters) -> Array:
    """T1 before it is held at P = 1."""
    return np.log((1 + p.r) / (2 * p.r)) / 2 + tayfun_t2(h, p)


def tayfun_t1(h: Array, p: Parameters) -> Array:
    """P = √((1 + r) / 2r) × T2's P."""
    return np.minimum(_tayfun_asymptote(h, p), 0)


def tayfun(h: Array, p: Parameters) -> Array:
    """P = (1 + (1 − r²) / 4rh²) × T1's P."""
    correction = np.log1p((1 - p.r**2) / (4 * p.r * np.maximum(h**2, 1e-12)))
    return np.minimum(_tayfun_asymptote(h, p) + correction, 0)


def with_published_psi_star(parameters: ParametersOf, sea: SeaState) -> Parameters:
    """`parameters(sea)`, with a JONSWAP sea's a scaled to make ψ* = 0.73 at γ = 3.3.

    The spectrum gives 0.7325. The papers, and the storms' bases, round that to 0.73.
    """
    p = parameters(sea)
    if isinstance(sea, SpectralSea):
        return p
    return replace(p, a=p.a * PSI_STAR / -unit_sea_parameters(MEAN_GAMMA, 0.0).a)


RAYLEIGH = height_law(rayleigh, linear_parameters_of)
NAESS = height_law(naess, partial(with_published_psi_star, linear_parameters_of))
BOCCOTTI = height_law(boccotti, linear_parameters_of)
TAYFUN = height_law(tayfun, linear_parameters_of)
TAYFUN_T1 = height_law(tayfun_t1, linear_parameters_of)
TAYFUN_T2 = height_law(tayfun_t2, linear_parameters_of)
