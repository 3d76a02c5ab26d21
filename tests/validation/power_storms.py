"""The numbers that Fedele & Arena (2010) print. Their return levels are only in figures."""

import math
from functools import partial

import numpy as np
from scipy.optimize import brentq

from stormcrest import models
from stormcrest.core.constants import HOUR
from stormcrest.core.seastate.periods import wind_sea_period
from stormcrest.core.storms.equivalent import convert_bases
from tests.validation.check import Cause, Check
from tests.validation.long_term import CLIMATES, FEDELE, given_25_m_wave, value
from tests.validation.references.kinds import Printed

TITLE = "Power storms"

MISPRINT = Cause(
    "eq. A3",
    "At λ = 0.75, [a misprint in eq. A3 of Fedele & "
    "Arena](explanation/methods.md#a-correction-to-the-published-formula) multiplies the number "
    "of storms by 4/3, and stormcrest uses the corrected form. The last column puts the misprint "
    "back, and comes close to the paper. The paper names no return period, so 100 years is used.",
)
BASES = Cause(
    "bases",
    "A base is the duration of an equivalent storm. Fedele & Arena fit the bases at each λ to "
    "their storms of 2000–07. Without those storms, the check can only convert their bases at λ = "
    "1 to the other shapes, which may explain a few percent. But their bases at λ = 2 and 3 are "
    "far too long to give the same expected highest wave as the triangle, which is what defines a "
    "base. For λ > 1 the integrand of their eq. 5 is infinite at the storm's peak, and a "
    "numerical integration that stops short of the peak would have this effect. The last column "
    "therefore leaves out the top centimetre of each storm. That length was chosen to fit, and "
    "the paper does not say how it integrates.",
)
BEYOND_THE_FIGURE = Cause(
    "range",
    "The paper says that the highest wave stays below twice the peak Hs of its storm. That ratio "
    "rises slowly with the return period, and just passes 2 at 10,000 years. The text does not "
    "say how far its Fig. 13 reaches, and it may stop short of so rare a wave.",
)

# A peak in metres among each buoy's ordinary storms: about twice its storm threshold.
PEAKS = {"46006": 8, "41008": 3}


def printed_base(buoy, lam):
    """In hours, by eq. 28 and Table 2."""
    line = next(line for line in CLIMATES[buoy]["bases"] if line["lam"] == lam)
    return line["k1"] * math.log(PEAKS[buoy]) + line["k2"]


def converted_base(buoy, lam):
    peak, triangle = np.array([PEAKS[buoy]]), np.array([HOUR * printed_base(buoy, 1)])
    return convert_bases(peak, triangle, 1, (lam,)).item() / HOUR


def base_without_the_top(buoy, lam, top=0.01):
    """The same, if the time within `top` metres of the peak is left out of both storms."""
    peak = PEAKS[buoy]

    def highest(hours, lam):
        hs, seconds = models.power_storm(peak, hours, lam)
        counted = np.minimum(seconds.cumsum(), seconds.sum() * (1 - (top / peak) ** (1 / lam)))
        sea = models.sea_state(hs, tm02=wind_sea_period(hs))
        return models.expected_maximum_height(sea, np.diff(counted, prepend=0), "naess")

    of_triangle = highest(printed_base(buoy, 1), 1)
    return brentq(lambda hours: highest(hours, lam) - of_triangle, 1, 2000, rtol=1e-5)


def percent_above_triangles(buoy, field, too_many=1.0):
    """How far the 100-year level at λ = 0.75 lies above that at λ = 1.

    To count `too_many` times the storms is to take the level of that many times the years.
    """
    return 100 * (value(buoy, field, years=100 * too_many, lam=0.75) / value(buoy, field) - 1)


def height_over_peak(years):
    return value("46006", "hmax", years=years) / value("46006", "hmax_storm_peak", years=years)


def extreme_waves():
    for lam in (0.75, 1, 2, 3):
        yield Check(
            FEDELE,
            f"46006, storm peak given Hmax > 25 m: coefficient of variation, λ = {lam}",
            Printed(0.11, "“irrespective of λ”, with Fig. 13"),
            partial(given_25_m_wave, "hmax_storm_peak_variation", lam),
            abs=0.005,
        )
    for years in (1, 100, 10_000):
        yield Check(
            FEDELE,
            f"46006, Hmax over its mean storm peak, {years:,} y",
            Printed(2, "with Fig. 13", "<"),
            partial(height_over_peak, years),
            cause=BEYOND_THE_FIGURE if years == 10_000 else None,
        )


def cusps_against_triangles():
    # The curves that the paper draws, in Figs. 9, 10 and 11.
    for buoy, field in (("46006", "hs"), ("41008", "hs"), ("46006", "hmax")):
        percent = partial(percent_above_triangles, buoy, field)
        yield Check(
            FEDELE,
            f"{buoy}, 100-year {field}: difference between λ = 0.75 and 1 (%)",
            Printed(1.5, "section 4", "<"),
            lambda percent=percent: abs(percent()),
        )
        yield Check(
            FEDELE,
            f"{buoy}, 100-year {field}: λ = 0.75 above λ = 1 (%)",
            Printed(1.5, "“about”, section 5"),
            percent,
            abs=0.05,
            cause=MISPRINT,
            with_cause=partial(percent, 4 / 3),
        )


def bases():
    for buoy, peak in PEAKS.items():
        yield Check(
            FEDELE,
            f"{buoy}, mean base at λ = 0.5 (h)",
            Printed(400, "“longer than 400–500 h”, with Fig. 8", ">"),
            partial(value, buoy, "mean_base", lam=0.5),
        )
        for lam in (0.5, 0.75, 2, 3):
            yield Check(
                FEDELE,
                f"{buoy}, base of a peak of {peak} m at λ = {lam}, from that at λ = 1 (h)",
                Printed(round(printed_base(buoy, lam), 1), "the line in Table 2"),
                partial(converted_base, buoy, lam),
                cause=BASES,
                with_cause=partial(base_without_the_top, buoy, lam),
            )


CHECKS = [*extreme_waves(), *cusps_against_triangles(), *bases()]
