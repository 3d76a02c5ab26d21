"""Eq. 19 of Baxevani, Hagberg & Rychlik (2009) at its two sites, for the laws with a formula."""

import math

import numpy as np
from scipy.stats import lognorm

from tests.papers import AMERICAN_SITE, EUROPEAN_SITE
from tests.plain import YEAR, G, level_at
from tests.validation.references.second_order import jonswap, midpoints, wavenumber

# The climate, γ, and Tz at each Hs (eqs. 22 and 23).
SITES = {
    "America": (AMERICAN_SITE, 3.3, lambda hs: np.sqrt(8 * hs + 21)),
    "Europe": (EUROPEAN_SITE, 1, lambda hs: 4.27 * hs**0.37),
}


def dawson(crest, hs, tz):
    """Section 1.2.2."""
    x, r = crest / hs, (2 * np.pi / tz) ** 2 * hs / G
    series = -8 * x**2 + 8 * r * x**3 - 4 * r**2 * x**4 + 14 * r**3 * x**5 / 3
    return np.exp(series - 117 * r**4 * x**6 / 24)


def forristall_3d(crest, hs, tz, gamma, depth):
    """Eq. 4, with Tm01 from the spectrum up to 6 ωp."""
    w = midpoints(0.3, 6, 3000)
    m0, m1, m2 = (w**order @ jonswap(w, gamma) for order in range(3))
    tm01 = tz * math.sqrt(m0 * m2) / m1
    s1 = 2 * np.pi * hs / (G * tm01**2)
    ursell = hs / (wavenumber(2 * np.pi / tm01, depth) ** 2 * depth**3)
    a = 8**-0.5 + 0.2568 * s1 + 0.08 * ursell
    b = 2 - 1.7912 * s1 - 0.5302 * ursell + 0.2824 * ursell**2
    return np.exp(-((crest / (a * hs)) ** b))


def crest(site, law, years):
    climate, gamma, period = SITES[site]
    b0, b1, b2, variance = climate["lognormal"].values()
    season, hs = midpoints(0, 2 * np.pi, 73)[:, None], midpoints(0, 100, 500)
    median = np.exp(b0 + b1 * np.cos(season) + b2 * np.sin(season))
    density, tz = lognorm.pdf(hs, math.sqrt(variance), scale=median).mean(axis=0), period(hs)
    waves = YEAR * (hs[1] - hs[0]) * density / tz

    def rate(level):
        if law == "dawson":
            return waves @ dawson(level, hs, tz)
        return waves @ forristall_3d(level, hs, tz, gamma, climate["depth"])

    return level_at(rate, years, 15, 60)
