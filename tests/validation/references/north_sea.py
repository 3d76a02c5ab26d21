"""DNV's North Sea example, as a sum over a fine grid of Hs and Tp."""

import numpy as np
from scipy.stats import norm, weibull_min

from tests.papers import DNV_NORTH_SEA
from tests.plain import YEAR, G, level_at
from tests.validation.references.second_order import wavenumber


def _seas(hs_step, deviate_step):
    """Hs, Tp, Tm02 and the share of time on a grid, and the chance of one crest above a level."""
    u, w, hl = DNV_NORTH_SEA["weibull"].values()
    depth, periods = DNV_NORTH_SEA["depth"], DNV_NORTH_SEA["peak_period"]
    hs, deviate = np.meshgrid(np.arange(3.05, 35, hs_step), np.arange(-5, 5.1, deviate_step))
    share = hs_step * weibull_min.pdf(hs, u, hl, w) * deviate_step * norm.pdf(deviate)

    (a0, a1, a2), (b0, b1, b2) = periods["mean"], periods["variance"]
    tp = np.exp(a0 + a1 * hs**a2 + deviate * np.sqrt(b0 + b1 * np.exp(-b2 * hs)))
    gamma = np.clip(np.exp(5.75 - 1.15 * tp / np.sqrt(hs)), 1, 5)
    tm01 = tp * (0.7303 + 0.04936 * gamma - 0.006556 * gamma**2 + 0.0003610 * gamma**3)
    tm02 = tp * (0.6673 + 0.05037 * gamma - 0.006230 * gamma**2 + 0.0003341 * gamma**3)

    s1 = 2 * np.pi * hs / (G * tm01**2)
    ursell = hs / (wavenumber(2 * np.pi / tm01, depth) ** 2 * depth**3)
    alpha = 8**-0.5 + 0.2568 * s1 + 0.08 * ursell
    beta = 2 - 1.7912 * s1 - 0.5302 * ursell + 0.2824 * ursell**2
    return hs, tp, tm02, share, lambda level: np.exp(-((level / (alpha * hs)) ** beta))


def sea_of_crest(what, level):
    """The "hs" or "tp" at which the crests above a level are densest, over Hs and ln Tp."""
    hs, tp, tm02, share, chance = _seas(0.02, 0.02)
    density = share * chance(level) / tm02 / _mean_and_deviation(hs)[1]
    return {"hs": hs, "tp": tp}[what].flat[np.argmax(density)]


def crest(method, years):
    """Forristall's 3-D crest, by "three-hour" maxima or from all waves ("rice")."""
    _, _, tm02, share, chance = _seas(0.1, 0.25)

    def rate(level):
        one_wave = chance(level)
        if method == "rice":
            return YEAR * np.sum(share * one_wave / tm02)
        return YEAR / 10800 * np.sum(share * -np.expm1(10800 / tm02 * np.log1p(-one_wave)))

    return level_at(rate, years, 10, 30)


def _mean_and_deviation(hs):
    """Of ln Tp."""
    (a0, a1, a2), (b0, b1, b2) = DNV_NORTH_SEA["peak_period"].values()
    return a0 + a1 * hs**a2, np.sqrt(b0 + b1 * np.exp(-b2 * hs))


def on_contour(what, years, degrees):
    """The value of "beta", "hs" or "tp" on the IFORM contour of 3-hour sea states."""
    u, w, hl = DNV_NORTH_SEA["weibull"].values()
    beta, angle = norm.isf(10800 / YEAR / years), np.radians(degrees)
    hs = weibull_min.isf(norm.sf(beta * np.cos(angle)), u, hl, w)
    mean, deviation = _mean_and_deviation(hs)
    return {"beta": beta, "hs": hs, "tp": np.exp(mean + deviation * beta * np.sin(angle))}[what]


def tp_at_top(years, percent):
    """A percentile of Tp at the highest Hs of that contour."""
    mean, deviation = _mean_and_deviation(on_contour("hs", years, 0))
    return np.exp(mean + deviation * norm.ppf(percent / 100))
