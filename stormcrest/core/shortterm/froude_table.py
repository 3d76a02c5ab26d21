"""The design curves of all JONSWAP seas, interpolated from a few that are solved in full.

By Froude's law of scaling, a curve of `quadratic.py` depends only on γ, the spreading and the
depth in wavelengths. For each spreading the table has three axes:

    γ              even in ln γ
    shallowness    √(g / ωp² d), which is 0 in deep water
    harmonic       h = S η, even in h/(1 + h), which reaches every level

S is Stokes' coefficient at the peak period, so h is the second harmonic over the first in a Stokes
wave of amplitude η. Measuring levels by it takes up most of the effect of depth. Nodes are fixed
and each curve is solved on first use, so no result depends on which seas came before.
"""

import math
from functools import lru_cache

import numpy as np

from stormcrest.core.constants import GRAVITY, Array
from stormcrest.core.seastate.dispersion import wavenumber
from stormcrest.core.seastate.jonswap import MEAN_GAMMA, jonswap_shape
from stormcrest.core.seastate.spectrum import SECOND_ORDER_BAND, Spectrum
from stormcrest.core.seastate.state import SeaState
from stormcrest.core.shortterm.kernels import stokes_coefficient
from stormcrest.core.shortterm.quadratic import design_curve

# The last node has kp d = 0.25. Shallower seas differ from it only by their Ursell number.
_SHALLOWNESS_STEP = 0.0625
_LAST_DEPTH_NODE = 64
_GAMMA_STEP = math.log(MEAN_GAMMA) / 3  # puts nodes at γ = 1 and at the mean JONSWAP's
_HARMONICS = 512  # nodes along each curve
_BINS, _ANGLES = 16, 6  # frequencies, and directions on one side, of each solution

# The two quantities in the table, both without units: S × decay, and ln(frequency × Tp).
DECAY, LOG_FREQUENCY = 0, 1


def look_up(quantity: int, harmonic: Array, sea: SeaState) -> Array:
    """`DECAY` or `LOG_FREQUENCY` at each `harmonic` S η, broadcast against the seas.

    The interpolation is linear along each of the table's three axes.
    """
    shallowness = sea.tp / (2 * np.pi) * math.sqrt(GRAVITY / sea.depth)
    depth_node, depth_fraction = _locate(shallowness / _SHALLOWNESS_STEP, _LAST_DEPTH_NODE)
    level_node, level_fraction = _locate(_HARMONICS * harmonic / (1 + harmonic), _HARMONICS - 1)

    # Only the depth nodes in use are solved. Each one's curve and the next shallower curve are
    # laid end to end in one flat array, so that a single index finds any value.
    nodes_in_use, pair = np.unique(depth_node, return_inverse=True)
    index = 2 * _HARMONICS * pair.reshape(depth_node.shape) + level_node

    def at_gamma(gamma_node: int) -> Array:
        curves = np.concatenate(
            [
                _tabulated_curve(gamma_node, float(sea.spreading), node)[quantity]
                for deeper_node in nodes_in_use
                for node in (deeper_node, deeper_node + 1)
            ]
        )
        deeper, shallower = (
            _interpolate(curves.take(below), curves.take(below + 1), level_fraction)
            for below in (index, index + _HARMONICS)
        )
        return _interpolate(deeper, shallower, depth_fraction)

    # A node's weight falls from 1 to 0 over one step. Rounding lets a γ on a node use it alone.
    position = np.round(np.log(sea.gamma) / _GAMMA_STEP, 9)
    nodes = range(math.floor(position.min()), math.ceil(position.max()) + 1)
    return np.asarray(sum(np.maximum(1 - abs(position - n), 0) * at_gamma(n) for n in nodes))


def _locate(position: Array, last: int) -> tuple[Array, Array]:
    """The node below each position, and the fraction of a step past it, up to the `last` node."""
    position = np.fmin(position, last)
    node = np.minimum(position.astype(np.intp), last - 1)
    return node, position - node


def _interpolate(first: Array, second: Array, fraction: Array) -> Array:
    return first + fraction * (second - first)


@lru_cache(maxsize=4096)
def _tabulated_curve(gamma_node: int, spreading: float, depth_node: int) -> Array:
    """The table at one γ and depth, quantity × harmonic, from a sea with ωp = 1 rad/s."""
    depth = GRAVITY / (depth_node * _SHALLOWNESS_STEP) ** 2 if depth_node else math.inf
    curve = design_curve(_jonswap_at(gamma_node), depth, spreading, _BINS, _ANGLES)
    stokes = stokes_coefficient(wavenumber(np.ones(()), depth), depth)
    axis = np.arange(_HARMONICS) / _HARMONICS  # h/(1 + h)
    level = axis / (1 - axis) / stokes
    return np.array(
        [stokes * curve.decay_at(level), curve.log_frequency_at(level) + math.log(2 * np.pi)]
    )


@lru_cache(maxsize=16)
def _jonswap_at(gamma_node: int) -> Spectrum:
    """The spectrum at a node of γ, with ωp = 1 rad/s. Its scale does not affect a design curve."""
    omega = np.linspace(*SECOND_ORDER_BAND, 241)
    return Spectrum(omega, jonswap_shape(omega, math.exp(gamma_node * _GAMMA_STEP)))
