"""Random seas to second order, as the elevation at one point.

Every pair of Fourier components is summed, so the simulator shares only the kernels with the
crest laws that it checks.
"""

import math

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.seastate.spectrum import Spectrum
from stormcrest.core.seastate.spreading import random_directions
from stormcrest.core.shortterm.kernels import sharma_dean

_PAIRS_AT_ONCE = 20_000  # keeps the work arrays in the processor's cache


def simulate(
    spectrum: Spectrum,
    samples: int,
    step: float,
    rng: np.random.Generator,
    *,
    records: int = 1,
    depth: float = math.inf,
    spreading: float = 0.0,
    linear: bool = False,
) -> Array:
    """Independent periodic records of zero mean in metres, record × sample, `step` seconds apart.

        η = Re Σₙ Aₙ exp(iωₙt) + Re ΣₙΣₘ [K⁺ AₙAₘ exp(i(ωₙ + ωₘ)t) + K⁻ AₙĀₘ exp(i(ωₙ − ωₘ)t)]

    `spectrum` is that of the linear part, whose Fourier components have Gaussian amplitudes Aₙ and
    one random direction each; Baxevani, Hagberg & Rychlik (2009), eqs. 24–27. One seed gives
    the same linear part with and without `linear`. The second-order part takes a time that
    grows with the square of a record's length, so many short records are the quicker.
    """
    # The linear waves. Fourier line n, at n × spacing, takes the variance of the band round it.
    spacing = 2 * np.pi / (samples * step)
    lines = np.arange(math.ceil(spectrum.omega[-1] / spacing) + 1)
    variances = np.diff(spectrum.variance_below(spacing * (lines + 0.5)), prepend=0).clip(0)
    variances[0] = 0
    complex_normal = rng.standard_normal((records, 2 * lines.size)).view(complex)
    amplitudes = complex_normal * np.sqrt(variances)  # record × line

    # The bound waves, whose sum frequencies reach twice the highest line.
    coefficients = np.zeros((records, 2 * lines.size), dtype=complex)
    coefficients[:, : lines.size] = amplitudes
    low, high = spectrum.second_order_floor, spectrum.second_order_limit
    interacting = lines[(variances > 0) & (spacing * lines >= low) & (spacing * lines <= high)]
    if not linear and interacting.size:
        band = slice(interacting[0], interacting[-1] + 1)
        omega = spacing * lines[band]
        directions = random_directions(rng, spreading, (records, omega.size))
        batch_size = math.ceil(_PAIRS_AT_ONCE / omega.size)
        for start in range(0, records, batch_size):
            batch = slice(start, start + batch_size)
            # Long-crested records all have the same kernels, so one row serves them.
            theta = directions[batch] if spreading else directions[:1]
            _add_bound_waves(
                coefficients[batch], amplitudes[batch, band], omega, theta, band.start, depth
            )
    return _time_series(coefficients, samples)


def _add_bound_waves(
    coefficients: Array, amplitudes: Array, omega: Array, theta: Array, first: int, depth: float
) -> None:
    """Add to `coefficients` each pair's waves, at the sum and the difference of its two lines.

    `amplitudes` and the directions `theta` are record × frequency. `omega` holds consecutive
    Fourier lines, from line number `first` on.
    """
    for i in range(omega.size):
        plus, minus = sharma_dean(omega[i], omega[i:], theta[:, i:] - theta[:, i, None], depth)
        # A pair counts in both orders and a wave with itself once. Its set-down is the mean.
        plus[:, 0] /= 2
        minus[:, 0] = 0
        twice_own, others = 2 * amplitudes[:, i, None], amplitudes[:, i:]
        lowest_sum, count = 2 * (first + i), omega.size - i
        coefficients[:, lowest_sum : lowest_sum + count] += plus * twice_own * others
        coefficients[:, :count] += minus * twice_own.conj() * others


def _time_series(coefficients: Array, samples: int) -> Array:
    """ηⱼ = Re Σ cₙ exp(2πi n j / samples), record × sample.

    Lines too fast for the step are aliased, as a gauge's are.
    """
    folded = np.zeros((len(coefficients), samples), dtype=complex)
    for start in range(0, coefficients.shape[1], samples):
        part = coefficients[:, start : start + samples]
        folded[:, : part.shape[1]] += part
    return np.fft.ifft(folded, norm="forward", out=folded).real.copy()
