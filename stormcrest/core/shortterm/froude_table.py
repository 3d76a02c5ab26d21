"""The design curves of all JONSWAP seas, from a few at fixed depths and peak enhancements.

By Froude's law a curve depends only on γ, the spreading and the depth in wavelengths. Levels
are measured by the second harmonic that a Stokes wave of that amplitude has, which takes up
most of the effect of depth. Nodes are fixed and each row is made on first use, so no result
depends on which seas came before.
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

# Depths are even in √(g/(ωp² d)), which is 0 in deep water. The last has kp d = 0.25, and
# shallower seas differ from it only by their Ursell number.
_DEPTH_STEP = 0.0625
_DEPTHS = 64
# Even in ln γ, with nodes at 1 and at the mean JONSWAP's.
_GAMMA_STEP = math.log(MEAN_GAMMA) / 3
# Harmonics h are even in h/(1 + h), which reaches every level.
_HARMONICS = 512
_BINS, _ANGLES = 16, 6

DECAY, LOG_FREQUENCY = 0, 1


def look_up(quantity: int, harmonic: Array, sea: SeaState) -> Array:
    """A design curve's `DECAY` times Stokes' coefficient, or its `LOG_FREQUENCY` + ln Tp.

    `harmonic` is the level times Stokes' coefficient at the peak period.
    """
    shallowness = sea.tp / (2 * np.pi) * math.sqrt(GRAVITY / sea.depth)
    depth, shallower_by = _cell(shallowness / _DEPTH_STEP, _DEPTHS)
    needed, row = np.unique(depth, return_inverse=True)
    column, higher_by = _cell(_HARMONICS * harmonic / (1 + harmonic), _HARMONICS - 1)
    corner = 2 * _HARMONICS * row.reshape(depth.shape) + column

    def at_gamma(node: int) -> Array:
        table = np.concatenate(
            [_row(node, float(sea.spreading), i + j)[quantity] for i in needed for j in (0, 1)]
        )
        this, following = (
            _between(table.take(first), table.take(first + 1), higher_by)
            for first in (corner, corner + _HARMONICS)
        )
        return _between(this, following, shallower_by)

    position = np.round(np.log(sea.gamma) / _GAMMA_STEP, 9)
    nodes = range(math.floor(position.min()), math.ceil(position.max()) + 1)
    return np.asarray(sum(np.maximum(1 - abs(position - n), 0) * at_gamma(n) for n in nodes))


def _cell(position: Array, last: int) -> tuple[Array, Array]:
    """The node below each position, and the way from it to the next, held at the `last` node."""
    position = np.fmin(position, last)
    node = np.minimum(position.astype(np.intp), last - 1)
    return node, position - node


def _between(first: Array, second: Array, way: Array) -> Array:
    return first + way * (second - first)


@lru_cache(maxsize=4096)
def _row(gamma_node: int, spreading: float, depth_node: int) -> Array:
    """Both quantities at each harmonic, for a sea with ωp = 1 rad/s."""
    depth = GRAVITY / (depth_node * _DEPTH_STEP) ** 2 if depth_node else math.inf
    curve = design_curve(_shape(gamma_node), depth, spreading, _BINS, _ANGLES)
    stokes = stokes_coefficient(wavenumber(np.ones(()), depth), depth)
    even = np.arange(_HARMONICS) / _HARMONICS
    level = even / (1 - even) / stokes
    return np.array(
        [stokes * curve.decay_at(level), curve.log_frequency_at(level) + math.log(2 * np.pi)]
    )


@lru_cache(maxsize=16)
def _shape(gamma_node: int) -> Spectrum:
    omega = np.linspace(*SECOND_ORDER_BAND, 241)
    return Spectrum(omega, jonswap_shape(omega, math.exp(gamma_node * _GAMMA_STEP)))
