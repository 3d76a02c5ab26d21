"""The laws of wave height, by the names that a study uses.

The parameters of JONSWAP seas are tabulated over γ and the relative depth, once in a process.
"""

import math
from dataclasses import astuple, replace
from functools import lru_cache, partial

import numpy as np

from stormcrest.core.constants import GRAVITY, Array
from stormcrest.core.heights.laws import BREAKING_KH, FORMULAS, LINEAR
from stormcrest.core.heights.parameters import Parameters, dawson_steepness, spectral_parameters
from stormcrest.core.heights.record import RecordedSea
from stormcrest.core.seastate.dispersion import wavenumber
from stormcrest.core.seastate.jonswap import MEAN_GAMMA
from stormcrest.core.seastate.spectral_sea import SpectralSea
from stormcrest.core.seastate.spectrum import Spectrum
from stormcrest.core.seastate.state import SeaState
from stormcrest.core.shortterm.forristall import MAX_URSELL
from stormcrest.core.shortterm.law import Law
from stormcrest.core.storms.equivalent import PSI_STAR

BREAKING_HEIGHT_OVER_DEPTH = 0.78

_GAMMAS = np.geomspace(1, 10, 13)
# 1/(k d), with the deep-water k of the peak.
_SHALLOWNESS = np.array([0, 0.15, 0.3, 0.45, 0.6, 0.8, 1, 1.3, 1.6, 2, 2.6, 3.3, 5])


@lru_cache(maxsize=4096)
def _unit_sea(gamma: float, shallowness: float) -> Parameters:
    """The parameters of a sea whose steepness kσ is 1. Those of second order scale with it."""
    depth = GRAVITY / shallowness if shallowness else math.inf
    return spectral_parameters(_unit_spectrum(gamma), depth)


@lru_cache(maxsize=16)
def _unit_spectrum(gamma: float) -> Spectrum:
    return Spectrum.jonswap(4 * GRAVITY, 2 * math.pi, gamma)


@lru_cache(maxsize=256)
def _table(gammas: tuple[float, ...], shallowness: tuple[float, ...]) -> Array:
    return np.array([[astuple(_unit_sea(g, s)) for s in shallowness] for g in gammas])


def _between(nodes: Array, values: Array) -> tuple[Array, Array, Array]:
    """The nodes on either side of each value, and the weight of the upper one."""
    place = np.interp(values, nodes, np.arange(nodes.size))
    lower = place.astype(np.intp)
    return lower, np.minimum(lower + 1, nodes.size - 1), (place - lower)[..., None]


def _look_up(gamma: Array, shallowness: Array | None) -> Parameters:
    gammas = _GAMMAS if gamma.ndim else gamma[None]
    depths = _SHALLOWNESS[:1] if shallowness is None else _SHALLOWNESS
    table = _table(tuple(gammas.tolist()), tuple(depths.tolist()))
    g0, g1, g = _between(np.log(gammas), np.log(gamma))
    s0, s1, s = _between(depths, np.zeros(()) if shallowness is None else shallowness)
    lower, upper = ((1 - s) * table[row, s0] + s * table[row, s1] for row in (g0, g1))
    return Parameters(*np.moveaxis((1 - g) * lower + g * upper, -1, 0))


def parameters_of(sea: SeaState, name: str = "") -> Parameters:
    """The sea's parameters. For JONSWAP seas, a law's `name` spares those that it does not use."""
    if isinstance(sea, RecordedSea):
        return sea.parameters
    if isinstance(sea, SpectralSea):
        return spectral_parameters(sea.spectrum, sea.depth)
    gamma = np.asarray(sea.gamma, dtype=float)
    if name in LINEAR or name == "dawson":
        p = _look_up(gamma, None) if gamma.ndim else _unit_sea(float(gamma), 0.0)
    else:
        k = (2 * np.pi / sea.tp) ** 2 / GRAVITY
        p = _look_up(gamma, 1 / (k * sea.depth))
        steepness = k * sea.hs / 4
        p = replace(
            p,
            beta=p.beta * steepness,
            beta_r=p.beta_r * steepness,
            skewness=p.skewness * steepness,
            kurtosis=p.kurtosis * steepness**2,
            cumulants=p.cumulants * steepness**2,
        )
    if name in ("", "dawson"):
        return replace(p, mu_d=dawson_steepness(sea.hs / 4, sea.tm02))
    if name.startswith("naess"):
        # The spectrum gives 0.7325. The papers, and the storms' bases, round that to 0.73.
        return replace(p, a=p.a * PSI_STAR / -_unit_sea(MEAN_GAMMA, 0.0).a)
    return p


def _log_exceedance(name: str, height: Array, sea: SeaState) -> Array:
    return FORMULAS[name](height * (4 / sea.hs), parameters_of(sea, name))


def _too_steep(name: str, height: Array, sea: SeaState) -> Array:
    if name == "dawson":
        return parameters_of(sea, name).mu_d * 4 * height / sea.hs > BREAKING_KH
    return height * wavenumber(2 * np.pi / sea.tp, math.inf) > BREAKING_KH


def _too_shallow(height: Array, sea: SeaState) -> Array:
    return (sea.ursell > MAX_URSELL) | (height > BREAKING_HEIGHT_OVER_DEPTH * sea.depth)


_VALIDITY = (
    f"Waves that do not break: kH up to {BREAKING_KH}, heights up to "
    f"{BREAKING_HEIGHT_OVER_DEPTH} of the depth, and an Ursell number up to {MAX_URSELL}."
)

HEIGHT_LAWS: dict[str, Law] = {
    name: Law(partial(_log_exceedance, name), _VALIDITY, partial(_too_steep, name), _too_shallow)
    for name in FORMULAS
}
