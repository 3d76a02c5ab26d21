"""The second-order interaction of two linear waves, at any depth and angle.

Waves aᵢ cos ψᵢ bind to themselves the elevation

    η₂ = Σᵢ Σⱼ aᵢ aⱼ [K⁺ᵢⱼ cos(ψᵢ + ψⱼ) + K⁻ᵢⱼ cos(ψᵢ − ψⱼ)],

summed over all ordered pairs. In a deep long-crested sea K⁺ = (kᵢ + kⱼ)/4 and K⁻ = −|kᵢ − kⱼ|/4,
as in Arena & Fedele (2005), eq. 9.
"""

import math

import numpy as np

from stormcrest.core.constants import GRAVITY, Array
from stormcrest.core.seastate.dispersion import wavenumber


def sharma_dean(
    omega1: Array, omega2: Array, angle: Array | float, depth: float
) -> tuple[Array, Array]:
    """K⁺ and K⁻ in 1/m, for waves of `omega1` and `omega2` rad/s at `angle` radians to each other.

    The three broadcast. These are Sharma and Dean's kernels, Eₙₘ/2 in Baxevani, Hagberg & Rychlik
    (2009). For a wave with itself K⁻ is 0/0, and takes its limit: the set-down under a long group.
    """
    k1, k2 = wavenumber(omega1, depth), wavenumber(omega2, depth)
    r1, r2 = omega1 / math.sqrt(GRAVITY), omega2 / math.sqrt(GRAVITY)
    # k₁k₂(1 − cos θ), in a form that keeps its digits at small angles.
    obliquity = 2 * k1 * k2 * np.sin(angle / 2) ** 2
    plus = _kernel(r1, r2, k1, k2, -obliquity, depth)
    with np.errstate(invalid="ignore", divide="ignore"):
        minus = _kernel(r1, -r2, k1, -k2, obliquity, depth)
    # The two wave-number vectors coincide: the left side is the square of their difference.
    same = (k1 - k2) ** 2 + 2 * obliquity < 1e-12 * k1**2
    return plus, np.where(same, set_down(k1, depth), minus)


def stokes_coefficient(k: Array, depth: float) -> Array:
    """The second harmonic of Stokes' wave over a², in 1/m. It is k/2 in deep water.

    k cosh kd (2 + cosh 2kd) / (4 sinh³ kd) = k (3 − tanh² kd) / (4 tanh³ kd), and the second form
    cannot overflow.
    """
    tanh = np.tanh(k * depth)
    return k * (3 - tanh**2) / (4 * tanh**3)


def set_down(k: Array, depth: float) -> Array:
    """The mean level under a long group of amplitude a, over a², in 1/m.

    It is −g (2n − ½) / 2(g d − cg²). The group velocity cg is n times the phase velocity, with
    n = (1 + 2kd / sinh 2kd)/2, so cg² = n² g tanh(kd) / k and g cancels.
    """
    if math.isinf(depth):
        return np.zeros_like(k)
    tanh = np.tanh(k * depth)
    group_over_phase = (1 + k * depth * (1 - tanh**2) / tanh) / 2
    return -(group_over_phase - 0.25) / (depth - group_over_phase**2 * tanh / k)


def _kernel(r1: Array, r2: Array, k1: Array, k2: Array, obliquity: Array, depth: float) -> Array:
    """K for the sum of two phases. Negative r₂ and k₂ give that for their difference.

    With rᵢ = ωᵢ/√g, Rᵢ = rᵢ² (the deep-water wave number), r = r₁ + r₂, k the length of the sum
    of the wave-number vectors, and their dot product k₁·k₂ = k₁k₂ + `obliquity`:

        C = k₁·k₂ − R₁R₂
        D = [r (r₁ (k₂² − R₂²) + r₂ (k₁² − R₁²)) + 2 r² C] / (r² − k tanh kd)
        K = [(D − C) / r₁r₂ + R₁ + R₂] / 4
    """
    deep1, deep2, r = r1 * r1, r2 * r2, r1 + r2
    k = np.sqrt(np.maximum((k1 + k2) ** 2 + 2 * obliquity, 0))
    free_r_squared = k if math.isinf(depth) else k * np.tanh(k * depth)  # of a free wave with k
    coupling = k1 * k2 + obliquity - deep1 * deep2
    forcing = r * (r1 * (k2**2 - deep2**2) + r2 * (k1**2 - deep1**2)) + 2 * r * r * coupling
    return ((forcing / (r * r - free_r_squared) - coupling) / (r1 * r2) + deep1 + deep2) / 4
