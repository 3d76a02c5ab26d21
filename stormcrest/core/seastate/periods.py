"""The periods that go with a significant wave height."""

import math
from dataclasses import dataclass

import numpy as np

from stormcrest.core.constants import GRAVITY, Array
from stormcrest.core.numerics import fit_lines
from stormcrest.core.seastate.jonswap import MEAN_GAMMA, period_ratios
from stormcrest.core.seastate.state import SeaState
from stormcrest.core.site import PeriodKind

# χ at which 2π Hs / (g Tz²) is 1/10, a steepness that no real sea state passes.
BREAKING_CHI = math.sqrt(20 * math.pi) / 10.6

FEWEST_PERIODS = 10


def wind_sea_period(hs: Array) -> Array:
    """Tz of a mean JONSWAP sea with α = 0.01; Arena & Pavone (2006), eq. 32."""
    return 10.6 * np.sqrt(hs / GRAVITY)


@dataclass(frozen=True)
class ChiPeriods:
    """Tz = χ · 10.6 √(Hs/g) with χ = slope · ln Hs + intercept; Arena & Pavone (2006), eq. 33.

    Left to itself the line leads to seas that would have broken, or to ever longer swell. So χ
    stays between `lowest` and `highest`. The defaults are the mean JONSWAP sea.
    """

    slope: float = 0.0
    intercept: float = 1.0
    lowest: float = 1.0
    highest: float = 1.0
    gamma: float = MEAN_GAMMA

    def sea_states(self, hs: Array, depth: float, spreading: float) -> SeaState:
        chi = np.clip(self.slope * np.log(hs) + self.intercept, self.lowest, self.highest)
        ratios = period_ratios(self.gamma)
        tm02 = chi * wind_sea_period(hs)
        tp = tm02 / ratios["tm02"]
        return SeaState(hs, tp, tp * ratios["tm01"], tm02, depth, self.gamma, spreading)


def fit_periods(peak: Array, period: Array, kind: PeriodKind, gamma: float) -> ChiPeriods | None:
    """The regression of χ on the storm peaks, or None if too few have a plausible period."""
    ratios = period_ratios(gamma)
    chi = period * (ratios["tm02"] / ratios[kind]) / wind_sea_period(peak)
    usable = (chi > 0.5) & (chi < 8)
    if usable.sum() < FEWEST_PERIODS:
        return None
    log_peak, chi = np.log(peak[usable], dtype=float), chi[usable]
    lines = fit_lines(log_peak, chi[:, None], peak[None, usable] ** 2)
    slope, intercept = (float(part[0, 0]) for part in lines)
    first, last = (slope * x + intercept for x in (log_peak.min(), log_peak.max()))
    # Past the record χ may fall on to the wind sea's 1, but no lower than it already is.
    lowest = max(min(first, last, 1.0), BREAKING_CHI)
    return ChiPeriods(slope, intercept, lowest, max(first, last, lowest), gamma)
