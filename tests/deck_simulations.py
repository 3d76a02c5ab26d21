"""Simulations of the water under a deck, which share no code with the package."""

from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage, optimize, special

G, YEAR, HOUR = 9.81, 365.25 * 86400, 3600.0
SIGMA = 3.0  # metres, of the sea with Hs 12 m


def wavenumber(omega, depth):
    k = omega**2 / G
    for _ in range(0 if np.isinf(depth) else 200):
        k = np.sqrt(k * omega**2 / (G * np.tanh(k * depth)))
    return k


def storm_spectrum(duration):
    """The Fourier bins of so many seconds, with their frequencies and shares of the variance.

    The sea is JONSWAP's with Tp 14 s, from 0.4 to 3 ωp.
    """
    bins = np.arange(int(0.4 * duration / 14) + 1, int(3 * duration / 14) + 1)
    omega, w = 2 * np.pi * bins / duration, 14 * bins / duration
    peak = 3.3 ** np.exp(-((w - 1) ** 2) / (2 * np.where(w < 1, 0.07, 0.09) ** 2))
    variance = w**-5 * np.exp(-1.25 / w**4) * peak
    return bins, omega, variance / variance.sum()


def linear_maxima(seas, side, depth=np.inf, spreading=10, hours=0.5, seed=0, spacing=5.0):
    """The highest point on a grid over a square, in each of so many linear seas with Hs 12 m.

    Each frequency has waves of random height and phase from 24 directions, drawn from cos²ˢ(θ/2)
    one to each quantile class.
    """
    rng, duration = np.random.default_rng(seed), hours * HOUR
    steps = fft.next_fast_len(int(duration / 0.25), real=True)
    bins, omega, shares = storm_spectrum(duration)
    variance, k = SIGMA**2 * shares, wavenumber(omega, depth)[:, None]

    angles = np.linspace(-np.pi, np.pi, 4001)
    cumulative = np.cumsum(np.cos(angles / 2) ** (2 * spreading))
    classes = (np.arange(24) + rng.random((bins.size, 24))) / 24
    theta = np.interp(classes, cumulative / cumulative[-1], angles)
    x = np.linspace(0, side, round(side / spacing) + 1)
    along = np.exp(-1j * (k * np.cos(theta))[:, None] * x[:, None]).astype(np.complex64)
    across = np.exp(-1j * (k * np.sin(theta))[..., None] * x).astype(np.complex64)

    found = np.empty(seas)
    spectrum = np.zeros((x.size, x.size, steps // 2 + 1), np.complex64)
    for sea in range(seas):
        normal = rng.standard_normal((bins.size, 1, 24, 2)) @ [1, 1j]
        amplitude = (normal * np.sqrt(variance / 24)[:, None, None]).astype(np.complex64)
        spectrum[..., bins] = ((along * amplitude) @ across).transpose(1, 2, 0)
        found[sea] = fft.irfft(spectrum, steps).max()
    return found * steps / 2


@dataclass(frozen=True)
class HighCrests:
    """The crests in metres over a square, in short linear seas that were made to hold a high one.

    A sea's weight is how much likelier it is in nature than here.
    """

    seconds: float
    weights: np.ndarray  # sea
    crests: np.ndarray  # sea × crest, the highest first, and 0 where a sea has no more
    on_grid: np.ndarray  # sea: the highest point that the grid shows

    def passes(self, levels, hours, count):
        """How often in so many hours each level is passed, as a Poisson mean.

        `count` is "crests" for every crest, "groups" for the highest of each short sea, or
        "grid" for that as the grid shows it.
        """
        heights = {"crests": self.crests, "groups": self.crests[:, :1], "grid": self.on_grid}[count]
        above = (heights.reshape(self.weights.size, -1, 1) > levels).sum(axis=1)
        mean = self.weights @ above / self.weights.size
        if count != "crests":  # a chance, as one short sea can hold two groups
            mean = -np.log1p(-np.minimum(mean, 0.99))
        return mean * hours * HOUR / self.seconds


def high_crests(seas, side, depth=np.inf, spreading=10, seed=0, spacing=10.0, step=0.5):
    """Rare crests of that sea by importance sampling, each followed to its top between the nodes.

    Each sea of 20 peak periods gets the mean θσρ, where ρ is the correlation with a random node of
    the grid. That makes it likelier by the grid's mean of exp(θη/σ − θ²/2), which its weight
    undoes exactly. So levels from 3.5σ to 6σ are all met often.
    """
    rng, seconds, tilt = np.random.default_rng(seed), 280.0, 4.6
    steps, x = round(seconds / step), np.linspace(0, side, round(side / spacing) + 1)
    bins, omega, shares = storm_spectrum(seconds)
    theta = np.radians(np.arange(-141, 142, 6))
    shares = shares[:, None] * np.cos(theta / 2) ** (2 * spreading)
    shares /= shares.sum()
    k = wavenumber(omega, depth)[:, None]
    # The phase's rate along x, y and t: 3 × frequency × direction.
    rates = np.stack(np.broadcast_arrays(-k * np.cos(theta), -k * np.sin(theta), omega[:, None]))
    along = np.exp(1j * rates[0][:, None] * x[:, None])
    across = np.exp(1j * rates[1][..., None] * x)

    weights, crests, on_grid = np.empty(seas), np.zeros((seas, 20)), np.empty(seas)
    spectrum = np.zeros((x.size, x.size, steps // 2 + 1), complex)
    at_node = tilt + special.ndtri((np.arange(seas) + rng.random(seas)) / seas)
    for sea in range(seas):
        amplitude = rng.standard_normal((*shares.shape, 2)) @ [1, 1j] * np.sqrt(shares)
        to_node = np.exp(1j * np.tensordot(rng.choice(x, 2), rates[:2], 1))
        amplitude += (at_node[sea] - np.sum(amplitude * to_node).real) * shares / to_node
        spectrum[..., bins] = ((along * amplitude[:, None]) @ across).transpose(1, 2, 0)
        surface = np.roll(fft.irfft(spectrum, steps), steps // 2, axis=-1) * steps / 2
        weights[sea] = 1 / np.exp(tilt * surface - tilt**2 / 2).mean()
        on_grid[sea] = surface.max()

        # A crest is a spell in which some of the square is under high water.
        spells, _ = ndimage.label(surface.max(axis=(0, 1)) > 3)
        tops = set()  # two spells may lead to one top
        for (spell,) in ndimage.find_objects(spells):
            during = surface[..., spell]
            i, j, n = np.unravel_index(during.argmax(), during.shape)
            node = np.array([x[i], x[j], (spell.start + n) * step - seconds / 2])
            tops.add(round(_top(amplitude.ravel(), rates.reshape(3, -1), node, side), 3))
        crests[sea, : len(tops)] = sorted(tops, reverse=True)
    return HighCrests(seconds, weights, SIGMA * crests, SIGMA * on_grid)


def _top(amplitude, rates, node, side):
    """The summit over the square of the crest that has a node at this x, y and t."""
    scale = np.array([30, 60, 2])  # a crest is about round in these metres and seconds

    def depth_and_slope(point):
        waves = amplitude * np.exp(1j * ((point * scale) @ rates))
        return -waves.real.sum(), scale * (rates @ waves.imag)

    bounds = [(0, side / scale[0]), (0, side / scale[1]), (None, None)]
    return -optimize.minimize(depth_and_slope, node / scale, jac=True, bounds=bounds, tol=1e-5).fun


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
