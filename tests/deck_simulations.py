"""Simulations of the water under a deck, which share no code with the package."""

import numpy as np
from scipy import fft

G, YEAR, HOUR = 9.81, 365.25 * 86400, 3600.0


def wavenumber(omega, depth):
    k = omega**2 / G
    for _ in range(0 if np.isinf(depth) else 200):
        k = np.sqrt(k * omega**2 / (G * np.tanh(k * depth)))
    return k


def linear_maxima(seas, side, depth=np.inf, spreading=10, hours=0.5, seed=0, spacing=5.0):
    """The highest point of each of so many linear seas, over a square and at its corner.

    The sea is JONSWAP's with Hs 12 m and Tp 14 s, from 0.4 to 3 ωp. Each frequency has waves of
    random height and phase from 24 directions, drawn from cos²ˢ(θ/2) one to each quantile class.
    """
    rng, duration = np.random.default_rng(seed), hours * HOUR
    steps = fft.next_fast_len(int(duration / 0.25), real=True)
    bins = np.arange(int(0.4 * duration / 14) + 1, int(3 * duration / 14) + 1)
    omega, w = 2 * np.pi * bins / duration, 14 * bins / duration
    peak = 3.3 ** np.exp(-((w - 1) ** 2) / (2 * np.where(w < 1, 0.07, 0.09) ** 2))
    variance = w**-5 * np.exp(-1.25 / w**4) * peak
    variance *= 3.0**2 / variance.sum()
    k = wavenumber(omega, depth)[:, None]

    angles = np.linspace(-np.pi, np.pi, 4001)
    cumulative = np.cumsum(np.cos(angles / 2) ** (2 * spreading))
    classes = (np.arange(24) + rng.random((bins.size, 24))) / 24
    theta = np.interp(classes, cumulative / cumulative[-1], angles)
    x = np.linspace(0, side, round(side / spacing) + 1)
    along = np.exp(-1j * (k * np.cos(theta))[:, None] * x[:, None]).astype(np.complex64)
    across = np.exp(-1j * (k * np.sin(theta))[..., None] * x).astype(np.complex64)

    found = np.empty((seas, 2))
    spectrum = np.zeros((x.size, x.size, steps // 2 + 1), np.complex64)
    for sea in range(seas):
        normal = rng.standard_normal((bins.size, 1, 24, 2)) @ [1, 1j]
        amplitude = (normal * np.sqrt(variance / 24)[:, None, None]).astype(np.complex64)
        spectrum[..., bins] = ((along * amplitude) @ across).transpose(1, 2, 0)
        surface = fft.irfft(spectrum, steps)
        found[sea] = surface.max(), surface[0, 0].max()
    return found.T * steps / 2


def storm_maxima(years, weibull, base_hours, lowest, tide, slope, deviation, seed=0):
    """The highest water level in each triangular storm with a peak above `lowest`, in deep water.

    Every 10 minutes of a storm has its own Hs, tide, surge and highest crest, by Forristall's 3-D
    law in a wind sea. `tide` is pairs of an amplitude in metres and a period in hours.
    """
    rng, (u, w, hl), base = np.random.default_rng(seed), weibull, base_hours * HOUR

    # Triangles with peak a come at the rate a P″(a)/b; Arena & Pavone (2006), eq. 16.
    a = np.linspace(lowest, 30, 20_000)
    y = (a - hl) / w
    curvature = u / w**2 * (u * y ** (2 * u - 2) - (u - 1) * y ** (u - 2)) * np.exp(-(y**u))
    up_to = np.cumsum(YEAR * a * curvature / base) * (a[1] - a[0])
    count = round(years * up_to[-1])
    peaks = np.interp((np.arange(count) + rng.random(count)) / years, up_to, a)

    step = 600.0
    time = np.arange(-0.2 * base + step / 2, 0.2 * base, step)
    steepness = 2 * np.pi / (10.6 * 0.84 / 0.79) ** 2
    alpha, beta = 8**-0.5 + 0.2568 * steepness, 2 - 1.7912 * steepness
    found = []
    for peak in np.array_split(peaks[:, None], max(count // 4000, 1)):
        hs = peak * (1 - 2 * np.abs(time) / base)
        waves = step / (10.6 * np.sqrt(hs / G))
        chance = -np.expm1(-rng.standard_exponential(hs.shape) / waves)
        level = alpha * hs * (-np.log(chance)) ** (1 / beta)
        level += slope * hs + deviation * rng.standard_normal(peak.shape)
        for amplitude, period in tide:
            phase = rng.random(peak.shape)
            level += amplitude * np.cos(2 * np.pi * (time / (period * HOUR) + phase))
        found.append(level.max(axis=1))
    return np.concatenate(found)


def return_level(maxima, years, return_period):
    """The level that these storms of so many years pass once in a return period."""
    return float(np.sort(maxima)[-round(years / return_period)])
