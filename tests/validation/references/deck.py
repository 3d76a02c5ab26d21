"""The crest over a deck and the total level, as sums over fine grids."""

import numpy as np
from scipy.optimize import brentq
from scipy.special import i0
from scipy.stats import norm, weibull_min

from tests.papers import DNV_NORTH_SEA
from tests.plain import YEAR, G, level_at

_TZ_OVER_TP, _TM01_OVER_TP = 0.7878, 0.8392  # of JONSWAP with one width, cut at 6 ωp


def _moments(hs, tp, cut=3, spreading="cos-2s"):
    """mᵢⱼₗ of a deep JONSWAP sea, summed over frequencies and directions."""
    w, theta = np.meshgrid(np.arange(0.405, cut, 0.01), np.radians(np.arange(-179, 180, 2)))
    peak = 3.3 ** np.exp(-((w - 1) ** 2) / (2 * np.where(w < 1, 0.07, 0.09) ** 2))
    spread = np.cos(theta / 2) ** 20 if spreading == "cos-2s" else np.maximum(np.cos(theta), 0) ** 2
    energy = w**-5 * np.exp(-1.25 / w**4) * peak * spread
    energy *= (hs / 4) ** 2 / energy.sum()
    omega = 2 * np.pi / tp * w
    kx, ky = omega**2 / G * np.cos(theta), omega**2 / G * np.sin(theta)
    return lambda i, j, n: np.sum(kx**i * ky**j * omega**n * energy)


def scale(name, spreading="cos-2s", tp=14, cut=3):
    """T, Lx, Ly, α or μ of a sea with Hs 12 m."""
    m = _moments(12, tp, cut, spreading)
    m0, m1, m2 = m(0, 0, 0), m(0, 0, 1), m(0, 0, 2)
    nu = np.sqrt(m0 * m2 / m1**2 - 1)
    return {
        "T": 2 * np.pi * np.sqrt(m0 / m2),
        "Lx": 2 * np.pi * np.sqrt(m0 / m(2, 0, 0)),
        "Ly": 2 * np.pi * np.sqrt(m0 / m(0, 2, 0)),
        "α": m(1, 0, 1) / np.sqrt(m(2, 0, 0) * m2),
        "μ": np.sqrt(m0) * (m1 / m0) ** 2 * (1 - nu + nu**2) / G,
    }[name]


def wave_count(order, side):
    """M₁, M₂ or M₃ of Fedele (2012), for a square in 3 hours of that sea."""
    x, y, t = side / scale("Lx"), side / scale("Ly"), 10800 / scale("T")
    r = np.sqrt(1 - scale("α") ** 2)
    on_faces = np.sqrt(2 * np.pi) * (x * t * r + y * t + x * y)
    return (x + y + t, on_faces, 2 * np.pi * x * y * t * r)[order - 1]


def gumbel_mean(m1, m2, m3, mu, *, wavewatch=False):
    """The mean maximum in metres that these counts give; Benetazzo et al. (2015).

    The level that is passed once is solved for, or is WAVEWATCH III's, which is for large areas.
    """
    if wavewatch:
        twice_log = 2 * np.log(m3)
        h = np.sqrt(twice_log + 2 * np.log(twice_log + 2 * np.log(twice_log)))
    else:
        h = brentq(lambda z: np.log(m3 * z**2 + m2 * z + m1) - z**2 / 2, 2, 10)
    decay = h - (2 * m3 * h + m2) / (m3 * h**2 + m2 * h + m1)
    return 3 * (h + mu * h**2 / 2 + 0.5772 * (1 + mu * h) / decay)


def mean_maximum(side, order):
    """To second order by that formula. The linear one is the exact mean of exp(−N(z))."""
    m1, m2, m3 = (wave_count(each, side) for each in (1, 2, 3))
    if order == 2:
        return gumbel_mean(m1, m2, m3, scale("μ"))
    z = np.arange(0.005, 10, 0.01)
    return 3 * 0.01 * np.sum(-np.expm1(-(m3 * z**2 + m2 * z + m1) * np.exp(-(z**2) / 2)))


def wavewatch_maximum(side):
    counts = (wave_count(each, side) for each in (1, 2, 3))
    return gumbel_mean(*counts, scale("μ"), wavewatch=True)


def _under_square(side, cut):
    """The chance for one wave by Forristall's 3-D law, times the square's gain."""
    lx, ly, alpha = (scale(name, tp=1, cut=cut) for name in ("Lx", "Ly", "α"))

    def chance(crest, hs, tp, tm01):
        s1 = 2 * np.pi * hs / (G * tm01**2)
        exponent = (np.maximum(crest, 0) / ((8**-0.5 + 0.2568 * s1) * hs)) ** (2 - 1.7912 * s1)
        z = np.sqrt(2 * exponent)
        xr, y = side / (lx * tp**2) * np.sqrt(1 - alpha**2), side / (ly * tp**2)
        return np.exp(-exponent) * (
            1 + np.sqrt(2 * np.pi) * (xr + y) * z + 2 * np.pi * xr * y * z**2
        )

    return chance


def crest_of_one_sea(side):
    """The crest that one wave in 10,000 of that sea passes under a square."""
    chance, tm01 = _under_square(side, 3), 14 * _TM01_OVER_TP
    return brentq(lambda crest: chance(crest, 12, 14, tm01) - 1e-4, 5, 30)


def north_sea(years, side=0, cut=3, amplitude=0, slope=0, deviation=0):
    """The level from all waves of DNV's Weibull climate, in a deep wind sea."""
    u, w, hl = DNV_NORTH_SEA["weibull"].values()
    hs, phase, deviate = np.ix_(
        np.arange(3.1, 35, 0.2), np.pi * np.arange(0.05, 1, 0.1), np.arange(-5, 5.1, 0.5)
    )
    share = 0.2 * weibull_min.pdf(hs, u, hl, w) * 0.1 * 0.5 * norm.pdf(deviate)
    tz, chance = 10.6 * np.sqrt(hs / G), _under_square(side, cut)
    tp = tz / _TZ_OVER_TP
    still = amplitude * np.cos(phase) + slope * hs + deviation * deviate

    def rate(level):
        return YEAR * np.sum(share * chance(level - still, hs, tp, _TM01_OVER_TP * tp) / tz)

    return level_at(rate, years, 10, 30)


def rise_of_exponential(amplitude, mean, deviation):
    """What a sine tide and a normal surge add to crests whose rate falls by e in each metre."""
    return np.log(i0(amplitude)) + mean + deviation**2 / 2
