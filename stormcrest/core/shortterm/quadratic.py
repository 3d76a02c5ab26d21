"""A second-order sea at one point, as a quadratic form in independent normal variables.

Baxevani, Hagberg & Rychlik (2009), appendices II and III. The elevation is

    η/σ = b·x + σ (xᵀQx + yᵀRy − tr Q − tr R),

where x and y are the cosine and sine parts of the waves, and σ² is the linear variance. The
most likely way to reach a level is x = β e with y = 0, and FORM and SORM expand about that point.
The point σx depends on the level in metres and not on σ, so one curve serves every Hs.
"""

from dataclasses import dataclass

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.seastate.spectrum import Spectrum
from stormcrest.core.seastate.spreading import half_fan
from stormcrest.core.shortterm.kernels import sharma_dean

# The design point is followed until the flattest direction has lost this share of its curvature.
# Beyond it second-order terms rival the linear one and the Gaussian expansion is singular.
FARTHEST = 0.9
_POINTS = 300
_SUBCELLS = 4


@dataclass(frozen=True)
class DesignCurve:
    """The design point at levels that rise from 0. It is the same for every Hs.

    FORM's ln P = −β²/2 is −level × `decay` / σ², and SORM's upcrossing rate is `frequency` × P.
    """

    level: Array  # metres
    decay: Array  # metres; half the level in a linear sea, and never falling
    frequency: Array  # c/2π of eq. 35, in Hz

    def decay_at(self, level: Array) -> Array:
        """Past the last point the tail is exponential, as that of a purely quadratic sea is."""
        return np.interp(level, self.level, self.decay)

    def log_frequency_at(self, level: Array) -> Array:
        return np.interp(level, self.level, np.log(self.frequency))


def design_curve(
    spectrum: Spectrum, depth: float, spreading: float, bins: int = 40, angles: int = 10
) -> DesignCurve:
    """The curve of a spectrum cut into `bins` frequencies and twice `angles` directions."""
    omega, shares, coupled = _bins(spectrum, bins)
    theta, fan = half_fan(spreading, angles)
    b = np.sqrt(np.outer(shares, fan)).ravel()
    cosines, sines, others = _matrices(omega, coupled, theta, b, depth, mirrored=spreading > 0)
    return _follow(b, np.repeat(omega, theta.size), cosines, sines, others)


def _bins(spectrum: Spectrum, count: int) -> tuple[Array, Array, Array]:
    """Each bin's rms frequency and share of the variance, and whether it takes part in η₂.

    Bins are narrow where the energy is. All the waves that stay linear are one last bin.
    """
    limits = spectrum.second_order_floor, spectrum.second_order_limit
    low, high = np.clip(limits, spectrum.omega[0], spectrum.omega[-1])
    fine = np.union1d(np.linspace(low, high, 40 * count + 1), spectrum.omega)
    energy = np.diff(spectrum.variance_below(fine)).clip(0) / spectrum.moment(0)
    centres = (fine[1:] + fine[:-1]) / 2
    coupled = (centres > low) & (centres < high)
    spacing = np.sqrt(energy * np.diff(fine)) * coupled
    index = ((np.cumsum(spacing) - spacing / 2) / spacing.sum() * count).astype(int)
    index = np.where(coupled, np.minimum(index, count - 1), count)
    shares, second_moments = (np.bincount(index, energy * centres**n, count + 1) for n in (0, 2))
    kept = np.flatnonzero(shares > 1e-12)
    return np.sqrt(second_moments[kept] / shares[kept]), shares[kept], kept < count


def _matrices(
    omega: Array, coupled: Array, theta: Array, b: Array, depth: float, *, mirrored: bool
) -> tuple[Array, Array, list[Array]]:
    """Q and R of eq. 28 for waves even about the mean direction, then for the odd ones.

    The sea's symmetry splits each matrix in these two, which quarters the cost of its eigenvalues.
    """
    # On an even fan, every angle between two directions is a multiple of one step.
    place = np.arange(theta.size)
    plus, minus = _cell_kernels(omega, 2 * theta[0], 2 * theta.size, depth)
    weights = np.outer(*[b * np.repeat(coupled, theta.size)] * 2)

    def matrix(kernel: Array, steps: Array) -> Array:
        return weights * kernel[:, :, steps].transpose(0, 2, 1, 3).reshape(weights.shape)

    kernels = (minus + plus, minus - plus)
    same_side = [matrix(kernel, np.abs(place[:, None] - place)) for kernel in kernels]
    if not mirrored:
        return same_side[0], same_side[1], []
    across = [matrix(kernel, place[:, None] + place + 1) for kernel in kernels]
    cosines, sines = ((one + other) / 2 for one, other in zip(same_side, across, strict=True))
    return cosines, sines, [(one - other) / 2 for one, other in zip(same_side, across, strict=True)]


def _cell_kernels(omega: Array, turn: float, turns: int, depth: float) -> tuple[Array, Array]:
    """K⁺ and K⁻, frequency × frequency × multiple of the angle `turn`, as means over each cell.

    At finite depth K⁻ jumps where two waves coincide: the set-down of a long-crested group is
    gone at the slightest angle. Values at the cells' centres would converge slowly.
    """
    offsets = (np.arange(_SUBCELLS) + 0.5) / _SUBCELLS - 0.5
    angle = turn * (np.arange(turns)[:, None] + offsets)
    column = omega[:, None, None, None]
    plus, minus = (k.mean(axis=-1) for k in sharma_dean(column, column[..., 0], angle, depth))
    if omega.size > 1:
        width = np.minimum(np.abs(np.gradient(omega)), omega / 4)[:, None, None, None]
        half = width * offsets[_SUBCELLS // 2 :, None, None] / 2
        own = sharma_dean(column + half, column - half, angle, depth)[1].mean(axis=(1, 3))
        minus[np.diag_indices(omega.size)] = own
    return plus, minus


def _follow(
    b: Array, omega: Array, cosines: Array, sines: Array, others: list[Array]
) -> DesignCurve:
    """Eq. 35 along σx = m (I − 2mQ)⁻¹ b, which is the design point for each multiplier m."""
    own, modes = np.linalg.eigh(cosines)
    eigenvalues = np.concatenate([own, *map(np.linalg.eigvalsh, [sines, *others])])
    # Q may have almost no positive part in shallow water, so its size sets the spacing.
    scale = 0.5 / np.abs(eigenvalues).max()
    last = FARTHEST / max(2 * eigenvalues.max(), 0.01 / scale)
    multiplier = scale * np.expm1(np.log1p(last / scale) * np.linspace(0, 1, _POINTS) ** 2)

    linear = b @ modes
    stiffness = 1 - 2 * multiplier[:, None] * own
    point = linear / stiffness
    length = np.linalg.norm(point, axis=1)
    rise = point @ linear + multiplier * (point**2 @ own)
    unit = point / length[:, None]

    # ln det(I + P₀G₀P₀). The trace in it is the mean set-down, which is no part of the model.
    bend = 2 * multiplier[:, None] * eigenvalues
    log_determinant = (np.log1p(-bend) + bend).sum(axis=1)
    log_determinant += np.log((unit**2 / stiffness).sum(axis=1))

    # The numerator is Σ₂₂ − Σ₂₁G₀Σ₂₁ as eq. 35 prints it. Eq. 32's Σ₁₂ = −Σ₂₁ has the wrong sign:
    # it would not give a narrow-band sea one upcrossing for each high wave.
    velocity = unit @ modes.T * omega
    variance = ((velocity - 2 * multiplier[:, None] * (velocity @ sines)) * velocity).sum(axis=1)
    frequency = np.sqrt(variance * np.exp(-log_determinant)) / (2 * np.pi)
    return DesignCurve(multiplier * rise, multiplier * length**2 / (2 * rise), frequency)
