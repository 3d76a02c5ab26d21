"""Battjes & Groenendijk's law by plain quadrature, and steady waves by Newton's method."""

from functools import cache

import numpy as np
from scipy.integrate import quad
from scipy.optimize import brentq

from tests.plain import G


def _exceedance(height, transition, h1):
    if height < transition:
        return np.exp(-((height / h1) ** 2))
    return np.exp(-((transition / h1) ** 2) * (height / transition) ** 3.6)


def _first_scale(transition):
    """H₁ over Hrms: the mean square, ∫ 2H P dH, is then 1."""

    def mean_square(h1):
        return quad(lambda h: 2 * h * _exceedance(h, transition, h1), 0, 9, points=[transition])[0]

    return brentq(lambda h1: mean_square(h1) - 1, 0.9, 20)


def foreshore_scale(which, transition):
    """H₁ or H₂ at this Htr, all over Hrms."""
    h1 = _first_scale(transition)
    return h1 if which == 1 else transition * (h1 / transition) ** (2 / 3.6)


def foreshore_ratio(name, transition):
    """H1/3, or the height that 0.1% of the waves exceed, over Hrms."""
    law = transition, _first_scale(transition)
    share = 1 / 3 if name == "H1/3" else 0.001
    level = brentq(lambda h: _exceedance(h, *law) - share, 0.1, 9)
    return level + 3 * quad(_exceedance, level, 9, law)[0] if name == "H1/3" else level


def foreshore_height(hs, depth, slope, probability):
    """The height that this share of the waves exceed."""
    rms = (2.69 + 3.24 * hs / 4 / depth) * hs / 4
    transition = (0.35 + 5.8 * slope) * depth / rms
    h1 = _first_scale(transition)
    return rms * brentq(lambda h: _exceedance(h, transition, h1) - probability, 0.1, 9)


def gulf_height(probability):
    """Forristall's (1978) height over Hs."""
    return (-8.42 * np.log(probability)) ** (1 / 2.126) / 4


@cache
def _steady(height, depth, period, terms=20):
    """Rienecker & Fenton's equations with the period given, raising the height in steps."""
    j, omega = np.arange(1, terms + 1)[:, None], 2 * np.pi / period
    phases = j * np.linspace(0, np.pi, terms + 1)

    def flow(k, b, z):
        """ψ, u and w in the fixed frame, under each point of the half wave."""
        cosh, sinh = (f(j * k * (z + depth)) / np.cosh(j * k * depth) for f in (np.cosh, np.sinh))
        cos, sin = np.cos(phases), np.sin(phases)
        return b @ (sinh * cos), b @ (j * k * cosh * cos), b @ (j * k * sinh * sin)

    def misfit(unknowns, height):
        (k, q, r), b, eta = np.split(unknowns, [3, 3 + terms])
        (psi, u, w), c = flow(k, b, eta), omega / k
        bernoulli = ((u - c) ** 2 + w**2) / 2 + G * eta - r
        return np.r_[psi - c * eta - q, bernoulli, np.trapezoid(eta), eta[0] - eta[-1] - height]

    k = brentq(lambda k: G * k * np.tanh(k * depth) - omega**2, 1e-4, 10)
    heights = np.linspace(0, height, 13)[1:]
    b = np.r_[G * heights[0] / 2 / omega, np.zeros(terms - 1)]
    unknowns = np.r_[k, 0, (omega / k) ** 2 / 2, b, heights[0] / 2 * np.cos(phases[0])]
    for each in heights:
        for _ in range(6):  # complex steps give the Jacobian to rounding error
            nudged = unknowns + 1e-30j * np.eye(unknowns.size)
            slopes = np.array([misfit(row, each).imag for row in nudged]).T / 1e-30
            unknowns = unknowns - np.linalg.solve(slopes, misfit(unknowns, each))
    (k, _, _), b, eta = np.split(unknowns, [3, 3 + terms])
    return {
        "length": 2 * np.pi / k,
        "crest": eta[0],
        "u at the crest": flow(k, b, eta[0])[1][0],
        "u at the bed": flow(k, b, -depth)[1][0],
    }


def steady_figure(name, height, depth, period):
    return _steady(height, depth, period)[name]
