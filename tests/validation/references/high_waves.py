"""The highest waves of simulated linear seas."""

import numpy as np

_SAMPLES, _STEP = 2**15, 1 / 41  # in peak periods: about 1,000 waves


def median_period(gamma, seas=600):
    """The period over Tp of the highest wave between upward crossings, as a median over seas."""
    rng = np.random.default_rng(0)
    f = np.fft.rfftfreq(_SAMPLES, _STEP)[1:]
    peak = gamma ** np.exp(-((f - 1) ** 2) / (2 * np.where(f <= 1, 0.07, 0.09) ** 2))
    amplitudes = np.append(0, np.sqrt(f**-5 * np.exp(-1.25 * f**-4) * peak * (f <= 6)))
    periods = []
    for _ in range(seas):
        real, imaginary = rng.standard_normal((2, amplitudes.size))
        eta = np.fft.irfft(amplitudes * (real + 1j * imaginary))
        before = np.flatnonzero((eta[:-1] <= 0) & (eta[1:] > 0))
        heights = np.maximum.reduceat(eta, before + 1) - np.minimum.reduceat(eta, before + 1)
        crossings = before + eta[before] / (eta[before] - eta[before + 1])
        periods.append(_STEP * np.diff(crossings)[heights[:-1].argmax()])
    return np.median(periods)
