"""Periods, contours and the 3-hour Hs, on DNV's North Sea example and on a buoy's record."""

from functools import cache, partial
from unittest.mock import patch

from scipy.stats import norm

from stormcrest.core.results.contours import ANGLES
from stormcrest.core.results.design_storm import high_wave_period
from stormcrest.core.seastate.periods import LognormalPeriods
from stormcrest.core.storms import averaging
from tests.climates import results_of_published
from tests.papers import DNV_NORTH_SEA
from tests.real import results_of
from tests.validation.check import Check
from tests.validation.references import computed

TITLE = "The design basis"

DNV = "DNV's North Sea example"
YEARS = (100, 10_000)
UNITS = {"beta": "", "hs": " (m)", "tp": " (s)"}


@cache
def north_sea():
    return results_of_published(DNV_NORTH_SEA, lambdas=1, return_periods=YEARS, design_basis=True)


def on_contour(what, years, degrees):
    values = north_sea()[f"contour_{what}"][YEARS.index(years)]
    return values if what == "beta" else values[ANGLES.tolist().index(degrees)]


def tp_at_top(years, percent):
    periods = LognormalPeriods(**DNV_NORTH_SEA["peak_period"])
    return periods.sea_states(on_contour("hs", years, 0), 110, 0, norm.ppf(percent / 100)).tp


def design_sea(what, years):
    return north_sea()[f"sea_{what}"][0, YEARS.index(years)]


def hourly_over_three_hour(storms, _folder):
    with patch.object(averaging, "_STORMS_PER_YEAR", storms / 20):  # the record's years
        found = results_of("benchmark A", lambdas=1, return_periods=100)
    return (found["hs"] / found["hs_3h"]).item()


def dnv():
    for (what, years, degrees), value in computed.NORTH_SEA_CONTOURS.items():
        quantity = f"Contour, {years:,} y, {degrees}°: {what}{UNITS[what]}"
        yield Check(DNV, quantity, value, partial(on_contour, what, years, degrees), rel=0.003)
    for (years, percent), value in computed.NORTH_SEA_TOP_PERIODS.items():
        quantity = f"{percent}% Tp at the top of the {years:,} y contour (s)"
        yield Check(DNV, quantity, value, partial(tp_at_top, years, percent), rel=0.003)
    for (what, years), value in computed.NORTH_SEA_DESIGN_SEAS.items():
        quantity = f"Sea of the {years:,} y crest: {what}{UNITS[what]}"
        yield Check(DNV, quantity, value, partial(design_sea, what, years), rel=0.003)


def high_waves():
    for gamma, value in computed.HIGH_WAVE_PERIODS.items():
        quantity = f"Median period of the highest of 1,000 waves over Tp, γ = {gamma:g}"
        yield Check("Boccotti (2000)", quantity, value, partial(high_wave_period, gamma), abs=0.02)


CHECKS = [
    *dnv(),
    *high_waves(),
    *(
        Check(
            "Benchmark A and Ar",
            f"Hourly over 3-hour peak Hs, in the {storms} highest storms",
            ratio,
            partial(hourly_over_three_hour, storms),
            rel=0.003,
            data="buoy/ec-benchmark",
        )
        for storms, ratio in computed.HOURLY_OVER_THREE_HOUR.items()
    ),
]
