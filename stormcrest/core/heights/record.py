"""A sea state known from a record of its surface."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError
from stormcrest.core.heights.crossings import checked_record, zero_crossing_waves
from stormcrest.core.heights.parameters import Parameters, dawson_steepness, spectral_parameters
from stormcrest.core.seastate.spectral_sea import SpectralSea
from stormcrest.core.seastate.spectrum import Spectrum

FEWEST_WAVES = 20
FEWEST_SAMPLES_PER_WAVE = 4
_LARGEST_EXCURSION = 12  # in σ; the Draupner wave's crest is 6.2

# Motion slower than this many mean periods is not waves, and may hold this much of the variance.
_DRIFT_PERIODS, _MOST_DRIFT = 30, 0.02
# The spectrum's bands are about a 1/64 of the mean frequency wide, where the record allows.
_BANDS_PER_MEAN_FREQUENCY = 64


@dataclass(frozen=True)
class RecordedSea(SpectralSea):
    """A sea state with the record of its surface, `step` seconds a sample.

    The spectrum is the record's own, so it includes the bound waves.
    """

    elevation: Array = field(kw_only=True, repr=False)  # metres from its mean
    step: float = field(kw_only=True)

    @cached_property
    def parameters(self) -> Parameters:
        """The height parameters: the spectrum's, but for those that the record shows directly.

        With η over σ and its Hilbert transform η̂, eqs. 23 and 24 of Tayfun & Fedele (2006) give
        Λ = (λ₄₀ + 2λ₂₂ + λ₀₄)/64 = (⟨(η² + η̂²)²⟩ − 8)/64. Dawson's α and μ are as under eq. 11.
        """
        sigma, waves = self.spectrum.sigma, zero_crossing_waves(self.elevation, self.step)
        eta = self.elevation / sigma
        hilbert = np.fft.irfft(-1j * np.fft.rfft(eta), eta.size)
        return replace(
            spectral_parameters(self.spectrum, self.depth),
            alpha_d=sigma / waves.significant_height,
            mu_d=dawson_steepness(sigma, waves.period.mean()),
            skewness=float(np.mean(eta**3)),
            kurtosis=np.mean(eta**4) - 3,
            cumulants=(np.mean((eta**2 + hilbert**2) ** 2) - 8) / 64,
        )

    def third_moment(self, lag: Array) -> Array:
        """λ₂₀₁(τ) = ⟨η²(t) η(t + τ)⟩ / σ³ at lags in seconds, with the record's ends joined."""
        from scipy.interpolate import CubicSpline

        eta = self.elevation / self.spectrum.sigma
        # The correlation of η² with η at every lines step, by FFT. A spline fills in between.
        moments = np.fft.irfft(np.fft.rfft(eta**2).conj() * np.fft.rfft(eta), eta.size) / eta.size
        reach = math.ceil(np.abs(lag).max() / self.step) + 8  # keeps the spline's ends away
        steps = np.arange(-reach, reach + 1)
        return CubicSpline(steps * self.step, moments.take(steps, mode="wrap"))(lag)


def recorded_sea(elevation: ArrayLike, step: float, depth: float, spreading: float) -> RecordedSea:
    """The sea of a record in metres. One that is too short, coarse or spiky is refused."""
    record, step = checked_record(elevation, step)
    waves = zero_crossing_waves(record, step)
    count, period = waves.period.size, float(waves.period.mean())
    if count < FEWEST_WAVES:
        raise InputError(
            f"The record holds {count} waves about its mean. Give {FEWEST_WAVES} or more, "
            "without the tide."
        )
    if period < FEWEST_SAMPLES_PER_WAVE * step:
        raise InputError(
            f"The record has {period / step:.1f} samples to a wave. Give one with "
            f"{FEWEST_SAMPLES_PER_WAVE} or more, and without noise."
        )
    worst = np.abs(record).argmax()
    if abs(record[worst]) > _LARGEST_EXCURSION * record.std():
        raise InputError(
            f"elevation[{worst}] is {abs(record[worst]) / record.std():.0f} standard deviations "
            "from the mean, which no wave is. Remove spikes and missing codes."
        )
    # A record of n waves has about n Fourier lines below its mean frequency.
    spectrum = _periodogram(record, step, max(count // _BANDS_PER_MEAN_FREQUENCY, 1))
    sea = SpectralSea.of(spectrum, depth, spreading)
    return RecordedSea(**vars(sea), elevation=record, step=step)


def _periodogram(record: Array, step: float, lines_per_band: int) -> Spectrum:
    """The record's spectrum, averaged over bands of Fourier lines. A drifting record is refused.

    It has no window, so that its moments are the record's, and is scaled to the sample variance.
    """
    power = np.abs(np.fft.rfft(record)[1:]) ** 2
    omega = 2 * np.pi * np.fft.rfftfreq(record.size, step)[1:]
    zero_crossing_omega = math.sqrt(power @ omega**2 / power.sum())
    slow = omega < zero_crossing_omega / _DRIFT_PERIODS
    if (drift := power[slow].sum() / power.sum()) > _MOST_DRIFT:
        raise InputError(
            f"{drift:.0%} of the record's variance is far slower than its waves. "
            "Remove the tide and any drift."
        )
    lines = power.size - power.size % lines_per_band
    omega, power = (v[:lines].reshape(-1, lines_per_band).mean(axis=1) for v in (omega, power))
    return Spectrum(omega, power * record.var(ddof=1) / np.trapezoid(power, omega))
