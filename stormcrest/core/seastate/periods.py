"""The periods that go with a significant wave height."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from stormcrest.core.constants import GRAVITY, Array
from stormcrest.core.resampling import ESTIMATE, ByYear
from stormcrest.core.seastate.jonswap import period_ratios
from stormcrest.core.seastate.state import SeaState
from stormcrest.core.site import PeriodKind
from stormcrest.core.tags import stored_as

# χ at which 2π Hs / (g Tz²) is 1/10, a steepness that no real sea state passes.
BREAKING_CHI = math.sqrt(20 * math.pi) / 10.6

FEWEST_PERIODS = 10


class PeriodLaw(Protocol):
    @property
    def scattered(self) -> bool:
        """Whether the period has a distribution at each Hs, not one value."""

    def sea_states(
        self, hs: Array, depth: float, spreading: float, deviate: Array | float = 0.0
    ) -> SeaState:
        """The seas whose ln(period) lies `deviate` standard deviations from its mean."""


def wind_sea_period(hs: Array) -> Array:
    """Tz of a mean JONSWAP sea with α = 0.01; Arena & Pavone (2006), eq. 32."""
    return 10.6 * np.sqrt(hs / GRAVITY)


@stored_as("chi-periods")
@dataclass(frozen=True)
class ChiPeriods:
    """Tz = χ · 10.6 √(Hs/g) with χ = slope · ln Hs + intercept; Arena & Pavone (2006), eq. 33.

    Left to itself the line leads to seas that would have broken, or to ever longer swell. So χ
    stays between `lowest` and `highest`. These four are columns, with a row for each fit.
    """

    slope: Array
    intercept: Array
    lowest: Array
    highest: Array
    gamma: float
    scatter: float = 0.0  # standard deviation of ln χ about the line

    @classmethod
    def through(
        cls,
        slope: Array,
        intercept: Array,
        hs_range: tuple[float, float],
        gamma: float,
        scatter: float = 0.0,
    ) -> "ChiPeriods":
        """Lines that hold over `hs_range`. Past it, χ may only fall on to the wind sea's 1."""
        first, last = (slope * math.log(hs) + intercept for hs in hs_range)
        lowest = np.maximum(np.minimum(np.minimum(first, last), 1), BREAKING_CHI)
        return cls(
            slope, intercept, lowest, np.maximum(np.maximum(first, last), lowest), gamma, scatter
        )

    @classmethod
    def wind_sea(cls, gamma: float) -> "ChiPeriods":
        one = np.ones((1, 1))
        return cls(0 * one, one, one, one, gamma)

    @property
    def scattered(self) -> bool:
        return self.scatter > 0

    def chi(self, hs: Array) -> Array:
        """fit × Hs."""
        line = self.slope * np.log(hs.ravel()) + self.intercept
        return np.minimum(np.maximum(line, self.lowest), self.highest)

    def sea_states(
        self, hs: Array, depth: float, spreading: float, deviate: Array | float = 0.0
    ) -> SeaState:
        chi = self.chi(hs)[ESTIMATE].reshape(hs.shape)
        if self.scattered:
            chi = np.maximum(
                chi * np.exp(self.scatter * (deviate - self.scatter / 2)), BREAKING_CHI
            )
        ratios = period_ratios(self.gamma)
        tm02 = chi * wind_sea_period(hs)
        tp = tm02 / ratios["tm02"]
        return SeaState(hs, tp, tp * ratios["tm01"], tm02, depth, self.gamma, spreading)


def fit_periods(
    peak: Array, period: Array, kind: PeriodKind, gamma: float, by_year: ByYear, scatter: bool
) -> ChiPeriods | None:
    """The regression of χ on the storm peaks, or None if too few have a plausible period."""
    ratios = period_ratios(gamma)
    chi = period * (ratios["tm02"] / ratios[kind]) / wind_sea_period(peak)
    usable = (chi > 0.5) & (chi < 8)
    if usable.sum() < FEWEST_PERIODS:
        return None
    peak, chi = peak[usable].astype(float), chi[usable]
    # Weighted by energy, so that the many small storms do not decide the large ones' periods.
    slope, intercept = by_year.only(usable).regress(np.log(peak), chi[:, None], peak**2)
    spread = 0.0
    if scatter:
        line = np.maximum(slope[ESTIMATE] * np.log(peak) + intercept[ESTIMATE], BREAKING_CHI)
        spread = math.sqrt(np.average(np.log(chi / line) ** 2, weights=peak**4))
    return ChiPeriods.through(slope, intercept, (peak.min(), peak.max()), gamma, spread)


@stored_as("regional-periods")
@dataclass(frozen=True)
class RegionalPeriods:
    """Labeyrie's or Krogstad's Tz; Baxevani, Hagberg & Rychlik (2009), eqs. 21–23."""

    name: str
    gamma: float

    @property
    def scattered(self) -> bool:
        return False

    def sea_states(
        self, hs: Array, depth: float, spreading: float, deviate: Array | float = 0.0
    ) -> SeaState:
        tm02 = np.sqrt(8 * hs + 21) if self.name == "labeyrie" else 4.27 * hs**0.37
        tp = tm02 * (1.30301 - 0.01698 * self.gamma + 0.12102 / self.gamma)
        ratios = period_ratios(self.gamma)
        tm01 = tm02 * ratios["tm01"] / ratios["tm02"]
        return SeaState(hs, tp, tm01, tm02, depth, self.gamma, spreading)


def named_periods(name: str | None, gamma: float) -> PeriodLaw:
    return (
        ChiPeriods.wind_sea(gamma)
        if name in (None, "jonswap")
        else RegionalPeriods(str(name), gamma)
    )


@stored_as("lognormal-periods")
@dataclass(frozen=True)
class LognormalPeriods:
    """ln Tp is normal with mean a + b Hs^c and variance a + b exp(−c Hs).

    γ, Tm01 and Tm02 follow from Tp/√Hs by the relations known from DNV-RP-C205.
    """

    mean: tuple[float, float, float]
    variance: tuple[float, float, float]

    @property
    def scattered(self) -> bool:
        return True

    def sea_states(
        self, hs: Array, depth: float, spreading: float, deviate: Array | float = 0.0
    ) -> SeaState:
        mean = self.mean[0] + self.mean[1] * hs ** self.mean[2]
        variance = self.variance[0] + self.variance[1] * np.exp(-self.variance[2] * hs)
        tp = np.exp(np.minimum(mean, 8) + deviate * np.sqrt(variance))
        gamma = np.clip(np.exp(5.75 - 1.15 * tp / np.sqrt(hs)), 1, 5)
        tm01 = tp * np.polyval([0.0003610, -0.006556, 0.04936, 0.7303], gamma)
        tm02 = tp * np.polyval([0.0003341, -0.006230, 0.05037, 0.6673], gamma)
        return SeaState(hs, tp, tm01, tm02, depth, gamma, spreading)
