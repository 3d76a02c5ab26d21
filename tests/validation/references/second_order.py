"""FORM and SORM for a JONSWAP sea on an even grid; Baxevani, Hagberg & Rychlik (2009).

The elevation is b·x + xᵀQx + yᵀRy, where x and y are the standard normal cosine and sine parts of
the waves. The band is 0.6 to 3 ωp, Hs is 4σ of the linear part, and there is no mean set-down.
"""

import math
from functools import cache

import numpy as np
from scipy.optimize import brentq
from scipy.stats import lognorm

from tests.papers import AMERICAN_SITE
from tests.plain import YEAR, G, level_at


def wavenumber(omega, depth):
    """The root of ω² = g k tanh kd, by Newton's method."""
    deep = omega**2 / G
    k = deep / np.sqrt(np.tanh(deep * depth))
    for _ in range(8):
        tanh = np.tanh(k * depth)
        k = k - (k * tanh - deep) / (tanh + k * depth * (1 - tanh**2))
    return k


def jonswap(w, gamma, below=0.07, above=0.09):
    """The density over α g² ωp⁻⁵, at w = ω/ωp."""
    width = np.where(w <= 1, below, above)
    return w**-5 * np.exp(-1.25 / w**4) * gamma ** np.exp(-((w - 1) ** 2) / (2 * width**2))


def midpoints(low, high, count):
    return low + (high - low) * (np.arange(count) + 0.5) / count


def sharma_dean(omega, theta, depth, sign):
    """The bound wave at the sum (`sign` 1) or difference (−1) of each pair's phases, over aᵢaⱼ."""
    ki, ri = wavenumber(omega, depth)[:, None], omega[:, None] ** 2 / G
    kj, rj = ki.T, ri.T
    dot = ki * kj * np.cos(theta[:, None] - theta)
    k = np.sqrt(np.maximum(ki**2 + kj**2 + 2 * sign * dot, 0))
    roots, product = np.sqrt(ri) + sign * np.sqrt(rj), dot - sign * ri * rj
    forcing = roots * (np.sqrt(rj) * (ki**2 - ri**2) + sign * np.sqrt(ri) * (kj**2 - rj**2))
    with np.errstate(invalid="ignore"):
        d = (forcing + 2 * roots**2 * product) / (roots**2 - k * np.tanh(k * depth))
    kernel = ((d - product) / np.sqrt(ri * rj) + ri + rj) / 4
    if sign < 0:
        np.fill_diagonal(kernel, 0)  # a wave with itself: the mean set-down
    return kernel


class Sea:
    """`spreading` is s of cos²ˢ(θ/2), or 0 for a long-crested sea."""

    def __init__(self, hs, tp, gamma, depth, spreading, frequencies, directions):
        angles = midpoints(-2, 2, directions) if spreading else np.zeros(1)
        w, theta = (each.ravel() for each in np.meshgrid(midpoints(0.6, 3, frequencies), angles))
        energy = jonswap(w, gamma) * np.cos(theta / 2) ** (2 * spreading)
        self.omega = w * 2 * np.pi / tp
        self.tz = 2 * np.pi / math.sqrt(np.average(self.omega**2, weights=energy))
        self.b = hs / 4 * np.sqrt(energy / energy.sum())
        plus, minus = (sharma_dean(self.omega, theta, depth, sign) for sign in (1, -1))
        self.r = np.outer(self.b, self.b) * (minus - plus)
        self.q_values, self.q_vectors = np.linalg.eigh(np.outer(self.b, self.b) * (minus + plus))
        self.r_values = np.linalg.eigvalsh(self.r)

    def design_point(self, level):
        """The point nearest the origin that reaches `level`, on Q's eigenvectors, and its m.

        There x = m ∇η, which gives x = m (I − 2mQ)⁻¹ b.
        """
        b = self.b @ self.q_vectors

        def point(m):
            return m * b / (1 - 2 * m * self.q_values)

        def elevation(m):
            return b @ point(m) + self.q_values @ point(m) ** 2

        m = brentq(lambda m: elevation(m) - level, 0, (1 - 1e-9) / (2 * self.q_values.max()))
        return point(m), m

    def exceedance(self, law, level):
        """The probability that one wave's crest is above `level`."""
        if law == "rayleigh":
            return math.exp(-(level**2) / (2 * self.b @ self.b))
        x, m = self.design_point(level)
        form = math.exp(-(x @ x) / 2)  # eq. 9
        if law == "form" or form < 1e-30:
            return form
        # Eq. 35, where G₀ is −2mQ on x and −2mR on y. For a unit vector e and P₀ = I − eeᵀ,
        # det(I + P₀G₀P₀) = det(I + G₀) eᵀ(I + G₀)⁻¹e.
        e = x / np.linalg.norm(x)
        along_x, along_y = 1 - 2 * m * self.q_values, 1 - 2 * m * self.r_values
        determinant = along_x.prod() * along_y.prod() * (e**2 / along_x).sum()
        velocity = self.omega * (self.q_vectors @ e)
        c = math.sqrt((velocity @ velocity - 2 * m * velocity @ self.r @ velocity) / determinant)
        return self.tz * c / (2 * np.pi) * form


sea_of = cache(Sea)


def crest(sea, law, probability, frequencies=80):
    """`sea` is Hs, Tp, γ, depth and spreading."""
    state = sea_of(*sea, frequencies, 16)
    return level_at(
        lambda level: state.exceedance(law, level), 1 / probability, sea[0] / 2, 2 * sea[0]
    )


def converged_crest(sea, law, probability):
    """For a long-crested sea. The missing set-down on the diagonal is an error in 1/frequencies."""
    return 2 * crest(sea, law, probability, 400) - crest(sea, law, probability, 200)


def american_crest(law, spreading, years):
    """Rice's method, eq. 20, with Labeyrie's periods and the seasonal log-normal Hs."""
    b0, b1, b2, variance = AMERICAN_SITE["lognormal"].values()
    season = midpoints(0, 2 * np.pi, 73)
    median = np.exp(b0 + b1 * np.cos(season) + b2 * np.sin(season))
    step, terms = 1.5, []
    for hs in np.arange(6, 48, step):
        tp = 1.2836 * math.sqrt(8 * hs + 21)
        seconds = YEAR * step * lognorm.pdf(hs, math.sqrt(variance), scale=median).mean()
        terms.append((seconds, sea_of(hs, tp, 3.3, AMERICAN_SITE["depth"], spreading, 36, 12)))

    def rate(level):
        return sum(seconds / sea.tz * sea.exceedance(law, level) for seconds, sea in terms)

    return level_at(rate, years, 15, 35)
