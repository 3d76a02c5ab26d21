"""The height parameters of any sea: measured in a record, computed from a spectrum, or tabulated.

JONSWAP seas are scaled from a "unit sea" of the same γ and relative depth, which has ωp = 1 rad/s
and a steepness kσ of 1. Here k = ωp²/g is the deep-water wave number of the peak, and the
shallowness is 1/kd. Unit seas are computed once in a process, on first use.
"""

import math
from dataclasses import astuple, replace
from functools import lru_cache

import numpy as np

from stormcrest.core.constants import GRAVITY, Array
from stormcrest.core.heights.parameters import Parameters, dawson_steepness, spectral_parameters
from stormcrest.core.heights.record import RecordedSea
from stormcrest.core.seastate.spectral_sea import SpectralSea
from stormcrest.core.seastate.spectrum import Spectrum
from stormcrest.core.seastate.state import SeaState

# The nodes of the table of unit seas.
_GAMMAS = np.geomspace(1, 10, 13)
_SHALLOWNESS = np.array([0, 0.15, 0.3, 0.45, 0.6, 0.8, 1, 1.3, 1.6, 2, 2.6, 3.3, 5])


def parameters_of(sea: SeaState) -> Parameters:
    """All the parameters of a sea, in arrays that broadcast against its own."""
    if isinstance(sea, RecordedSea):
        return sea.parameters
    if isinstance(sea, SpectralSea):
        return spectral_parameters(sea.spectrum, sea.depth)
    k = (2 * np.pi / sea.tp) ** 2 / GRAVITY
    unit = _interpolated(np.asarray(sea.gamma, dtype=float), _SHALLOWNESS, 1 / (k * sea.depth))
    steepness = k * sea.hs / 4
    return replace(
        unit,
        beta=unit.beta * steepness,
        beta_r=unit.beta_r * steepness,
        mu_d=dawson_steepness(sea.hs / 4, sea.tm02),
        skewness=unit.skewness * steepness,
        kurtosis=unit.kurtosis * steepness**2,
        cumulants=unit.cumulants * steepness**2,
    )


def linear_parameters_of(sea: SeaState) -> Parameters:
    """A faster `parameters_of`, for laws that use only `a`, `b`, `r` and `alpha_d`.

    In a JONSWAP sea those depend on γ alone. The rest are left as the deep unit sea's: do not use
    them.
    """
    if isinstance(sea, SpectralSea):
        return parameters_of(sea)
    gamma = np.asarray(sea.gamma, dtype=float)
    if gamma.ndim:
        return _interpolated(gamma, _SHALLOWNESS[:1], np.zeros(()))
    return unit_sea_parameters(float(gamma), 0.0)


@lru_cache(maxsize=4096)
def unit_sea_parameters(gamma: float, shallowness: float) -> Parameters:
    """The parameters of one unit sea, from its spectrum."""
    depth = GRAVITY / shallowness if shallowness else math.inf
    return spectral_parameters(_unit_spectrum(gamma), depth)


@lru_cache(maxsize=16)
def _unit_spectrum(gamma: float) -> Spectrum:
    """With ωp = 1 rad/s, k is 1/g, so kσ = 1 takes Hs = 4g."""
    return Spectrum.jonswap(4 * GRAVITY, 2 * math.pi, gamma)


@lru_cache(maxsize=256)
def _table(gammas: tuple[float, ...], shallowness: tuple[float, ...]) -> Array:
    """The unit seas' parameters, γ × shallowness × parameter."""
    return np.array([[astuple(unit_sea_parameters(g, s)) for s in shallowness] for g in gammas])


def _interpolated(gamma: Array, shallowness_nodes: Array, shallowness: Array) -> Parameters:
    """The unit seas' parameters, linear in ln γ and in the shallowness between the nodes."""
    gamma_nodes = _GAMMAS if gamma.ndim else gamma[None]  # a single γ is its own node
    table = _table(tuple(gamma_nodes.tolist()), tuple(shallowness_nodes.tolist()))
    broader, sharper, gamma_weight = _neighbours(np.log(gamma_nodes), np.log(gamma))
    deeper, shallower, depth_weight = _neighbours(shallowness_nodes, shallowness)
    at_broader, at_sharper = (
        (1 - depth_weight) * table[row, deeper] + depth_weight * table[row, shallower]
        for row in (broader, sharper)
    )
    values = (1 - gamma_weight) * at_broader + gamma_weight * at_sharper  # sea × parameter
    return Parameters(*np.moveaxis(values, -1, 0))


def _neighbours(nodes: Array, values: Array) -> tuple[Array, Array, Array]:
    """The indices of the nodes on either side of each value, and the weight of the upper one."""
    position = np.interp(values, nodes, np.arange(nodes.size))
    lower = position.astype(np.intp)
    return lower, np.minimum(lower + 1, nodes.size - 1), (position - lower)[..., None]
