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
    """The spectrum is the record's own, so it includes the bound waves."""

    elevation: Array = field(kw_only=True, repr=False)  # about its mean
    step: float = field(kw_only=True)

    @cached_property
    def parameters(self) -> Parameters:
        """Those of the spectrum, but for what the record shows directly.

        Tayfun & Fedele (2006), eqs. 11, 23 and 24.
        """
        sigma, waves = self.spectrum.sigma, zero_crossing_waves(self.elevation, self.step)
        eta = self.elevation / sigma
        quadrature = np.fft.irfft(-1j * np.fft.rfft(eta), eta.size)  # the Hilbert transform
        return replace(
            spectral_parameters(self.spectrum, self.depth),
            alpha_d=sigma / waves.significant_height,
            mu_d=dawson_steepness(sigma, waves.period.mean()),
            skewness=float(np.mean(eta**3)),
            kurtosis=np.mean(eta**4) - 3,
            cumulants=(np.mean((eta**2 + quadrature**2) ** 2) - 8) / 64,
        )

    def third_moment(self, lag: Array) -> Array:
        """λ₂₀₁(τ) = ⟨η²(t) η(t + τ)⟩ / σ³, with the record's ends joined."""
        from scipy.interpolate import CubicSpline

        eta = self.elevation / self.spectrum.sigma
        moments = np.fft.irfft(np.fft.rfft(eta**2).conj() * np.fft.rfft(eta), eta.size) / eta.size
        reach = math.ceil(np.abs(lag).max() / self.step) + 8
        steps = np.arange(-reach, reach + 1)
        return CubicSpline(steps * self.step, moments.take(steps, mode="wrap"))(lag)


def recorded_sea(elevation: ArrayLike, step: float, depth: float, spreading: float) -> RecordedSea:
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
    if abs(record[worst := np.abs(record).argmax()]) > _LARGEST_EXCURSION * record.std():
        raise InputError(
            f"elevation[{worst}] is {abs(record[worst]) / record.std():.0f} standard deviations "
            "from the mean, which no wave is. Remove spikes and missing codes."
        )
    spectrum = _periodogram(record, step, max(count // _BANDS_PER_MEAN_FREQUENCY, 1))
    base = SpectralSea.of(spectrum, depth, spreading)
    return RecordedSea(**vars(base), elevation=record, step=step)


def _periodogram(record: Array, step: float, lines_per_band: int) -> Spectrum:
    """Unwindowed, so that its moments are the record's, and scaled to the sample variance."""
    power = np.abs(np.fft.rfft(record)[1:]) ** 2
    omega = 2 * np.pi * np.fft.rfftfreq(record.size, step)[1:]
    slow = omega < math.sqrt(power @ omega**2 / power.sum()) / _DRIFT_PERIODS
    if (drift := power[slow].sum() / power.sum()) > _MOST_DRIFT:
        raise InputError(
            f"{drift:.0%} of the record's variance is far slower than its waves. "
            "Remove the tide and any drift."
        )
    whole = power.size - power.size % lines_per_band
    omega, power = (v[:whole].reshape(-1, lines_per_band).mean(axis=1) for v in (omega, power))
    return Spectrum(omega, power * record.var(ddof=1) / np.trapezoid(power, omega))
