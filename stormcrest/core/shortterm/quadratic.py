"""A second-order sea at one point, as a quadratic form in independent normal variables.

Baxevani, Hagberg & Rychlik (2009), appendices II and III. The sea is cut into components, each
with one frequency and direction. Its elevation is

    η/σ = b·x + σ (xᵀQx + yᵀRy − tr Q − tr R),

where x and y are the components' cosine and sine parts, σ² is the linear variance, and bᵢ² is a
component's share of it. Qᵢⱼ = bᵢbⱼ (K⁻ + K⁺) and Rᵢⱼ = bᵢbⱼ (K⁻ − K⁺), in 1/m, hold the kernels
of `kernels.py`. The traces keep the mean level at zero.

The design point is the most likely way to reach a level: the x nearest the origin, with y = 0.
Its distance is β. The first- and second-order reliability methods, FORM and SORM, expand about
it. The point σx depends on the level in metres and not on σ, so one curve serves every Hs.
"""

from dataclasses import dataclass

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.seastate.spectrum import Spectrum
from stormcrest.core.seastate.spreading import one_sided_directions
from stormcrest.core.shortterm.kernels import sharma_dean

# The design point is followed until the flattest direction has lost this share of its curvature.
# Beyond it second-order terms rival the linear one and the Gaussian expansion is singular.
_MOST_CURVATURE_LOST = 0.9
_POINTS = 300  # along a design curve
_SUBCELLS = 4  # samples of a kernel across a component's sector, and across its band
_SLICES_PER_BIN = 40  # of the fine grid from which frequency bins are made up


@dataclass(frozen=True)
class DesignCurve:
    """The design point at levels that rise from 0. It is the same for every Hs.

    FORM's ln P = −β²/2 is −level × `decay` / σ², and SORM's upcrossing rate is `frequency` × P.
    """

    level: Array  # metres
    decay: Array  # metres; half the level in a linear sea, and never falling
    frequency: Array  # c/2π of eq. 35, in Hz

    def decay_at(self, level: Array) -> Array:
        """`decay` at any level. It is held past the last point, so the tail is exponential.

        That is the tail of a purely quadratic sea.
        """
        return np.interp(level, self.level, self.decay)

    def log_frequency_at(self, level: Array) -> Array:
        return np.interp(level, self.level, np.log(self.frequency))


def design_curve(
    spectrum: Spectrum, depth: float, spreading: float, bins: int = 40, angles: int = 10
) -> DesignCurve:
    """The curve of a spectrum cut into `bins` frequencies and twice `angles` directions."""
    omega, frequency_shares, interacts = _frequency_bins(spectrum, bins)
    theta, direction_shares = one_sided_directions(spreading, angles)
    b = np.sqrt(np.outer(frequency_shares, direction_shares)).ravel()
    q, r, odd_blocks = _quadratic_forms(omega, interacts, theta, b, depth, mirrored=spreading > 0)
    return _trace_design_point(b, np.repeat(omega, theta.size), q, r, odd_blocks)


def _frequency_bins(spectrum: Spectrum, count: int) -> tuple[Array, Array, Array]:
    """Each bin's rms frequency in rad/s, its share of the variance, and whether it interacts.

    Bins are narrow where the energy is. All the waves that stay linear are one last bin.
    """
    # Cut the spectrum into thin slices.
    limits = spectrum.second_order_floor, spectrum.second_order_limit
    low, high = np.clip(limits, spectrum.omega[0], spectrum.omega[-1])
    edges = np.union1d(np.linspace(low, high, _SLICES_PER_BIN * count + 1), spectrum.omega)
    energy = np.diff(spectrum.variance_below(edges)).clip(0) / spectrum.moment(0)
    centres = (edges[1:] + edges[:-1]) / 2
    interacts = (centres > low) & (centres < high)

    # Give each bin an equal part of ∫ √E dω.
    root_energy = np.sqrt(energy * np.diff(edges)) * interacts
    index = ((np.cumsum(root_energy) - root_energy / 2) / root_energy.sum() * count).astype(int)
    index = np.where(interacts, np.minimum(index, count - 1), count)

    # Add up each bin's slices, and drop the empty bins.
    shares = np.bincount(index, energy, count + 1)
    second_moments = np.bincount(index, energy * centres**2, count + 1)
    kept = np.flatnonzero(shares > 1e-12)
    return np.sqrt(second_moments[kept] / shares[kept]), shares[kept], kept < count


def _quadratic_forms(
    omega: Array, interacts: Array, theta: Array, b: Array, depth: float, *, mirrored: bool
) -> tuple[Array, Array, list[Array]]:
    """The even blocks of Q and R (eq. 28), and a list of their odd blocks.

    Each is component × component, with the components in order of frequency, then direction.
    A `mirrored` sea has a wave at −θ for each at θ. Their sum and difference split each matrix
    into an even block, (same side + other side)/2, and an odd block, (same side − other side)/2,
    which quarters the cost of its eigenvalues. b has no odd part, so neither has the design point.
    """
    # Direction i lies at i + ½ steps, so i and j are |i − j| steps apart, or i + j + 1 if mirrored.
    direction = np.arange(theta.size)
    steps_same_side = np.abs(direction[:, None] - direction)
    steps_other_side = direction[:, None] + direction + 1
    plus, minus = _mean_kernels(omega, 2 * theta[0], 2 * theta.size, depth)
    interacting_b = b * np.repeat(interacts, theta.size)
    weights = np.outer(interacting_b, interacting_b)

    def matrix(kernel: Array, steps: Array) -> Array:
        # ω₁ × ω₂ × θ₁ × θ₂ becomes (ω₁, θ₁) × (ω₂, θ₂).
        return weights * kernel[:, :, steps].transpose(0, 2, 1, 3).reshape(weights.shape)

    kernels = (minus + plus, minus - plus)
    q, r = (matrix(kernel, steps_same_side) for kernel in kernels)
    if not mirrored:
        return q, r, []
    q_other, r_other = (matrix(kernel, steps_other_side) for kernel in kernels)
    return (q + q_other) / 2, (r + r_other) / 2, [(q - q_other) / 2, (r - r_other) / 2]


def _mean_kernels(omega: Array, angle_step: float, steps: int, depth: float) -> tuple[Array, Array]:
    """K⁺ and K⁻, frequency × frequency × multiple of `angle_step`, as means over each sector.

    At finite depth K⁻ jumps where two waves coincide: the set-down of a long-crested group is
    gone at the slightest angle. Values at the sectors' centres would converge slowly.
    """
    offsets = (np.arange(_SUBCELLS) + 0.5) / _SUBCELLS - 0.5
    angle = angle_step * (np.arange(steps)[:, None] + offsets)  # step × offset
    omega1, omega2 = omega[:, None, None, None], omega[:, None, None]
    plus, minus = (k.mean(axis=-1) for k in sharma_dean(omega1, omega2, angle, depth))
    if omega.size > 1:
        # For a bin with itself, K⁻ is also averaged over pairs of frequencies within the bin.
        width = np.minimum(np.abs(np.gradient(omega)), omega / 4)[:, None, None, None]
        half_gap = width * offsets[_SUBCELLS // 2 :, None, None] / 2
        _, within_bin = sharma_dean(omega1 + half_gap, omega1 - half_gap, angle, depth)
        minus[np.diag_indices(omega.size)] = within_bin.mean(axis=(1, 3))
    return plus, minus


def _trace_design_point(
    b: Array, omega: Array, q: Array, r: Array, odd_blocks: list[Array]
) -> DesignCurve:
    """The design point and eq. 35 at rising levels, with no search.

    The least |σx| on the surface b·σx + σxᵀQσx = level has, for a Lagrange multiplier m in metres,

        σx = m p,   p = (I − 2mQ)⁻¹ b,   level = m (b·p + m pᵀQp),   β = m |p| / σ.

    So each m gives one point of the curve. In the basis of Q's eigenvectors the inverse is a
    division. Arrays with two axes are multiplier × eigenvector.
    """
    q_values, q_vectors = np.linalg.eigh(q)
    eigenvalues = np.concatenate([q_values, *map(np.linalg.eigvalsh, [r, *odd_blocks])])

    # Multipliers from 0 to short of the pole at 1/(2 × the largest eigenvalue), densest near 0.
    # Q may have almost no positive part in shallow water, so its size sets the spacing.
    scale = 0.5 / np.abs(eigenvalues).max()
    last = _MOST_CURVATURE_LOST / max(2 * eigenvalues.max(), 0.01 / scale)
    multiplier = scale * np.expm1(np.log1p(last / scale) * np.linspace(0, 1, _POINTS) ** 2)

    # The design point, its direction e, and FORM's decay = (σβ)² / (2 level).
    b_rotated = b @ q_vectors
    diagonal = 1 - 2 * multiplier[:, None] * q_values  # of I − 2mQ
    p = b_rotated / diagonal
    p_length = np.linalg.norm(p, axis=1)
    e = p / p_length[:, None]
    level_over_m = p @ b_rotated + multiplier * (p**2 @ q_values)
    decay = multiplier * p_length**2 / (2 * level_over_m)

    # The denominator of c² is det(I + P₀G₀P₀) = det(I + G₀) eᵀ(I + G₀)⁻¹e, where P₀ = I − eeᵀ
    # and G₀ has the eigenvalues of Q and R times −2m. Adding 2m (tr Q + tr R) to its logarithm
    # accounts for the traces in η, which take away the mean set-down.
    curvature = 2 * multiplier[:, None] * eigenvalues
    log_determinant = (np.log1p(-curvature) + curvature).sum(axis=1)
    log_determinant += np.log((e**2 / diagonal).sum(axis=1))

    # The numerator eᵀ(Σ₂₂ − Σ₂₁G₀Σ₂₁)e, as eq. 35 prints it, is vᵀ(I − 2mR)v with vᵢ = ωᵢeᵢ.
    # Eq. 32's Σ₁₂ = −Σ₂₁ has the wrong sign: it would not give a narrow-band sea one upcrossing
    # for each high wave.
    v = e @ q_vectors.T * omega  # multiplier × component
    numerator = ((v - 2 * multiplier[:, None] * (v @ r)) * v).sum(axis=1)
    frequency = np.sqrt(numerator * np.exp(-log_determinant)) / (2 * np.pi)
    return DesignCurve(multiplier * level_over_m, decay, frequency)
