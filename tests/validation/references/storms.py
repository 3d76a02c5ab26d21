"""Return values of the papers' Weibull climates, by adaptive quadrature over power storms."""

import math
from functools import cache

from scipy.integrate import quad

from tests import plain
from tests.papers import ARENA_PAVONE, FEDELE_ARENA_46006

LAWS = {"rayleigh": plain.rayleigh, "forristall-3d": plain.forristall_3d()}  # both buoys are deep

WEIBULL_46006 = tuple(FEDELE_ARENA_46006["weibull"].values())
THRESHOLD_46006 = 4.1
HIGHEST_PEAK = 45  # m; no storm above it counts, and every base is still positive there


def crest_46002(law, years):
    """Triangular storms with one mean base; Arena & Pavone (2006), eq. 26."""
    buoy = ARENA_PAVONE["46002"]
    weibull, base = tuple(buoy["weibull"].values()), 3600 * buoy["base_hours"]

    def rate(crest):
        return plain.storm_rate(crest, LAWS[law], 1, weibull, lambda _: base, 1.5 * buoy["mean_hs"])

    return plain.level_at(rate, years, 5, 30)


def storms_46006(peak, lam):
    """Storms a year per metre of peak, and their base in seconds.

    Fedele & Arena (2010), eqs. 14 and 28.
    """
    line = next(line for line in FEDELE_ARENA_46006["bases"] if line["lam"] == lam)
    base = 3600 * (line["k1"] * math.log(peak) + line["k2"])
    return plain.YEAR * peak / base * max(plain.peak_kernel(peak, lam, WEIBULL_46006), 0), base


def exceeding_46006(law, level, lam, power=0):
    """Storms a year with a wave above `level`, each weighted by this power of its peak; eq. 24."""

    def integrand(peak):
        storms, base = storms_46006(peak, lam)
        exceeds = -math.expm1(plain.power_storm_log_survival(law, level, peak, base, lam))
        return peak**power * storms * exceeds

    return quad(integrand, THRESHOLD_46006, HIGHEST_PEAK, epsabs=0, epsrel=1e-5)[0]


def level_46006(field, years, lam):
    """The return value of "hs" (eq. 18), "hmax" or "crest"."""

    def rate(level):
        if field == "hs":
            return quad(lambda peak: storms_46006(peak, lam)[0], level, HIGHEST_PEAK, epsabs=0)[0]
        law = plain.height_law if field == "hmax" else LAWS["forristall-3d"]
        return exceeding_46006(law, level, lam)

    return plain.level_at(rate, years, 5, 35)


@cache
def peak_moment(height, power):
    """Of the peak of a triangular storm that has a wave above `height`; eq. 27."""
    law = plain.height_law
    return exceeding_46006(law, height, 1, power) / exceeding_46006(law, height, 1)


def mean_peak(height):
    return peak_moment(height, 1)


def peak_variation(height):
    return math.sqrt(peak_moment(height, 2) / peak_moment(height, 1) ** 2 - 1)
