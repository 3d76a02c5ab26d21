"""Slow, plain versions of the storm model, written straight from the papers.

Loops, adaptive quadrature and root searches, and no code in common with the package.
"""

import math

import numpy as np
from scipy.integrate import quad
from scipy.optimize import brentq, minimize_scalar

G = 9.81
YEAR = 365.25 * 86400
TM01_OVER_TZ = 0.84 / 0.79  # Arena & Pavone (2006), mean JONSWAP


def tz(h):
    return 10.6 * math.sqrt(h / G)


def height_law(height, h):
    return math.exp(-4 * height**2 / (h**2 * 1.73))


def rayleigh(crest, h):
    return math.exp(-8 * (crest / h) ** 2)


def forristall_3d(depth=math.inf):
    def law(crest, h):
        tm01 = TM01_OVER_TZ * tz(h)
        s1 = 2 * math.pi * h / (G * tm01**2)
        ursell = 0.0
        if depth < math.inf:
            omega = 2 * math.pi / tm01
            k = brentq(lambda k: G * k * math.tanh(k * depth) - omega**2, 1e-6, 1e4)
            ursell = h / (k**2 * depth**3)
        alpha = 8**-0.5 + 0.2568 * s1 + 0.08 * ursell
        beta = 2 - 1.7912 * s1 - 0.5302 * ursell + 0.2824 * ursell**2
        return math.exp(-((crest / (alpha * h)) ** beta))

    return law


def log_survival_rate(law, level, h):
    return math.log1p(-min(law(level, h), 1 - 1e-12)) / tz(h) if h > 1e-3 else 0.0


def power_storm_log_survival(law, level, peak, base, lam):
    """Borgman's integral over time, along h = a (1 − s^λ)."""
    along = lambda s: log_survival_rate(law, level, peak * (1 - s**lam))  # noqa: E731
    breaks = [fall ** (1 / lam) for fall in (0.02, 0.1, 0.3)]
    return base * quad(along, 0, 1, points=breaks, epsabs=0, epsrel=1e-5)[0]


def record_exceedance(law, level, storm, step):
    return -math.expm1(sum(step * log_survival_rate(law, level, h) for h in storm))


def find_storms(hs, step, threshold=None):
    """The storms of an evenly sampled series, each as its list of Hs."""
    threshold = threshold or 1.5 * sum(hs) / len(hs)
    storms, first, last = [], None, None
    for index, h in enumerate(hs):
        if h > threshold:
            if first is not None and (index - last - 1) * step > 12 * 3600:
                storms.append(hs[first : last + 1])
                first = None
            first, last = index if first is None else first, index
    return [*storms, hs[first : last + 1]]


def equivalent_base(storm, step, lam):
    peak = max(storm)

    def expected(exceedance):
        return peak / 2 + quad(exceedance, peak / 2, 4 * peak, epsrel=1e-5)[0]

    real = expected(lambda height: record_exceedance(height_law, height, storm, step))

    def excess(log_base):
        base = math.exp(log_base)
        return (
            expected(
                lambda x: -math.expm1(power_storm_log_survival(height_law, x, peak, base, lam))
            )
            - real
        )

    return math.exp(brentq(excess, 6, 20, xtol=1e-4))


def weibull_derivative(h, order, u, w, hl):
    if h <= hl:
        return float(order == 0)
    t = ((h - hl) / w) ** u
    t1, t2, t3 = (t * math.prod(u - i for i in range(n)) / (h - hl) ** n for n in (1, 2, 3))
    return math.exp(-t) * [1, -t1, t1**2 - t2, -(t1**3) + 3 * t1 * t2 - t3][order]


def peak_kernel(a, lam, weibull):
    nu = 1 / lam
    n, mu = int(nu), nu % 1
    factor = (-1) ** n * a ** (nu - 1) / math.gamma(nu + 1)
    if mu == 0:
        return -factor * weibull_derivative(a, n + 1, *weibull)
    derivative = lambda z: weibull_derivative(z, n + 2, *weibull)  # noqa: E731
    integral = quad(derivative, a, 12 * a, weight="alg", wvar=(-mu, 0), epsabs=1e-30, epsrel=1e-7)[
        0
    ]
    return factor * integral / math.gamma(1 - mu)


def storm_rate(level, law, lam, weibull, base, threshold):
    """1/R per year; `base` gives seconds for a peak."""

    def integrand(a):
        exceeds = -math.expm1(power_storm_log_survival(law, level, a, base(a), lam))
        return a / base(a) * max(peak_kernel(a, lam, weibull), 0) * exceeds

    top = 4 * max(level, threshold)
    return YEAR * quad(integrand, threshold, top, epsabs=0, epsrel=1e-4)[0]


def level_at(rate, return_period, low, high):
    return brentq(lambda x: math.log(max(rate(x), 1e-300) * return_period), low, high, xtol=1e-4)


def fit_weibull(hs):
    threshold = 1.5 * np.mean(hs)
    levels = np.linspace(threshold, np.sort(hs)[-4] - 1e-3, 40)
    exceedance = np.array([np.mean(hs > level) for level in levels])
    y, weights = np.log(-np.log(exceedance)), exceedance**0.375 * -np.log(exceedance)

    def line(hl):
        return np.polyfit(np.log(levels - hl), y, 1, w=weights, full=True)

    hl = minimize_scalar(lambda hl: line(hl)[1][0], bounds=(0, 0.95 * threshold)).x
    u, intercept = line(hl)[0]
    return u, math.exp(-intercept / u), hl
