"""The periods that go with a significant wave height.

Hs is in metres and periods are in seconds. Tz, the mean zero-crossing period, is taken as Tm02.
χ is a sea's Tz over that of a wind sea of the same Hs: 1 in a wind sea, and more with swell.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from stormcrest.core.compiled import compiled, elementwise, inlined
from stormcrest.core.constants import GRAVITY, Array
from stormcrest.core.elementary import log
from stormcrest.core.resampling import ESTIMATE, ByYear
from stormcrest.core.seastate.jonswap import period_ratios
from stormcrest.core.seastate.state import SeaState
from stormcrest.core.site import PeriodKind
from stormcrest.core.tags import stored_as

_WIND_SEA_FACTOR = 10.6  # Tz / √(Hs/g); Arena & Pavone (2006), eq. 32
WIND_SEA_PERIOD = _WIND_SEA_FACTOR / math.sqrt(GRAVITY)  # in seconds, at an Hs of 1 m

# χ at which 2π Hs / (g Tz²) is 1/10, a steepness that no real sea state passes.
BREAKING_CHI = math.sqrt(20 * math.pi) / _WIND_SEA_FACTOR

FEWEST_PERIODS = 10  # storm peaks with a period that a regression needs
_PLAUSIBLE_CHI = (0.5, 8)  # a period outside this range is taken for an error in the data

# Tp/Tz at a storm's peak, over JONSWAP's. Past the first range, Tp is that of a separate swell or
# an error. The second holds the mean of real storms, which is 1.05 to 1.2.
_PLAUSIBLE_BREADTH, _MEAN_BREADTH = (0.8, 1.6), (0.9, 1.3)
# Tm01/Tz grows as this power of that breadth. Measured and modelled storm spectra give 0.24 to 0.3.
_TM01_POWER = 0.25

# The mean of ln Tp is held here, so that it cannot overflow at the far end of an integral over Hs.
_LARGEST_LOG_PERIOD = 8
# Tm01/Tp and Tm02/Tp as cubics in γ, highest power first, as known from DNV-RP-C205.
_TM01_OVER_TP = (0.0003610, -0.006556, 0.04936, 0.7303)
_TM02_OVER_TP = (0.0003341, -0.006230, 0.05037, 0.6673)

_ZERO, _ONE = np.zeros((1, 1)), np.ones((1, 1))  # of one case


class PeriodLaw(Protocol):
    """A rule that gives each Hs its periods, and so makes it a whole sea state."""

    @property
    def scattered(self) -> bool:
        """Whether the period has a distribution at each Hs, not one value."""

    def sea_states(
        self, hs: Array, depth: float, spreading: float, deviate: Array | float = 0.0
    ) -> SeaState:
        """The seas whose ln(period) lies `deviate` standard deviations from its mean."""


def wind_sea_period(hs: Array) -> Array:
    """Tz = 10.6 √(Hs/g), of a mean JONSWAP sea with α = 0.01; Arena & Pavone (2006), eq. 32."""
    return WIND_SEA_PERIOD * np.sqrt(hs)


@stored_as("chi-periods")
@dataclass(frozen=True)
class ChiPeriods:
    """Tz = χ · 10.6 √(Hs/g) with χ = slope · ln Hs + intercept; Arena & Pavone (2006), eq. 33.

    Left to itself the line leads to seas that would have broken, or to ever longer swell. So χ
    stays between `lowest` and `highest`. These four arrays are case × 1 (`core/resampling.py`).
    """

    slope: Array
    intercept: Array
    lowest: Array
    highest: Array
    gamma: float
    scatter: float = 0.0  # standard deviation of ln χ about the line
    breadth: float = 1.0  # the site's Tp/Tz over JONSWAP's; see `fit_breadth`

    @classmethod
    def through(
        cls,
        slope: Array,
        intercept: Array,
        hs_range: tuple[float, float],
        gamma: float,
        scatter: float = 0.0,
    ) -> ChiPeriods:
        """Lines that hold over `hs_range`. Past it, χ may only fall on to the wind sea's 1."""
        chi_at_ends = [slope * math.log(hs) + intercept for hs in hs_range]
        lowest = np.clip(np.minimum(*chi_at_ends), BREAKING_CHI, 1)
        highest = np.maximum(np.maximum(*chi_at_ends), lowest)
        return cls(slope, intercept, lowest, highest, gamma, scatter)

    @classmethod
    def wind_sea(cls, gamma: float) -> ChiPeriods:
        """χ = 1 at every Hs."""
        return cls(slope=_ZERO, intercept=_ONE, lowest=_ONE, highest=_ONE, gamma=gamma)

    @property
    def scattered(self) -> bool:
        return self.scatter > 0

    def chi(self, hs: Array) -> Array:
        """χ on the line and within its bounds, case × Hs."""
        return _chi_by_case(hs, self.slope, self.intercept, self.lowest, self.highest)

    @cached_property
    def _estimate(self) -> list[float]:
        lines = self.slope, self.intercept, self.lowest, self.highest
        return [each.item(ESTIMATE) for each in lines]

    def sea_states(
        self, hs: Array, depth: float, spreading: float, deviate: Array | float = 0.0
    ) -> SeaState:
        tm02 = _tz_on_line(hs, *self._estimate)
        if self.scattered:
            # The log-normal factor exp(s z − s²/2) has a mean of 1, so the line stays the mean χ.
            factor = np.exp(self.scatter * (deviate - self.scatter / 2))
            tm02 = np.maximum(tm02 * factor, BREAKING_CHI * wind_sea_period(hs))
        ratios = period_ratios(self.gamma)
        # The laws take a JONSWAP spectrum. That of the sea's own Tm01 has its steepness, while
        # that of its own Tp would be too gentle, and lower the crests.
        tp = tm02 * (self.breadth**_TM01_POWER / ratios["tm02"])
        return SeaState(hs, tp, tp * ratios["tm01"], tm02, depth, self.gamma, spreading)


@inlined
def _chi(log_hs: float, slope: float, intercept: float, lowest: float, highest: float) -> float:
    line = slope * log_hs + intercept
    return lowest if line < lowest else highest if line > highest else line


@elementwise
def _tz_on_line(hs: float, slope: float, intercept: float, lowest: float, highest: float) -> float:
    return _chi(log(hs), slope, intercept, lowest, highest) * WIND_SEA_PERIOD * math.sqrt(hs)


@compiled
def _chi_by_case(hs: Array, slope: Array, intercept: Array, lowest: Array, highest: Array) -> Array:
    chi, log_hs = np.empty((len(slope), hs.size)), np.empty(hs.size)
    for i in range(hs.size):
        log_hs[i] = log(hs[i])
    for case in range(len(slope)):
        line = slope[case, 0], intercept[case, 0], lowest[case, 0], highest[case, 0]
        for i in range(hs.size):
            chi[case, i] = _chi(log_hs[i], *line)
    return chi


def peak_period(law: PeriodLaw, sea: SeaState) -> Array:
    """The Tp of sea states that `law` gave. It is the measured one where a site has Tp and Tz."""
    return sea.tp * law.breadth ** (1 - _TM01_POWER) if isinstance(law, ChiPeriods) else sea.tp


def fit_breadth(peak: Array, tz: Array, tp: Array, gamma: float) -> float:
    """Tp/Tz at the peaks of the highest storms, over JONSWAP's. 1 if unknown.

    Real spectra are broader than JONSWAP's, so their peak lies at a longer period. Arrays run over
    the storms, as in `fit_periods`.
    """
    if np.isnan(tp).all():
        return 1.0
    breadth = tp / tz * period_ratios(gamma)["tm02"]
    usable = (breadth > _PLAUSIBLE_BREADTH[0]) & (breadth < _PLAUSIBLE_BREADTH[1])
    if usable.sum() < FEWEST_PERIODS:
        return 1.0
    mean = math.exp(np.average(np.log(breadth[usable]), weights=peak[usable].astype(float) ** 4))
    return min(max(mean, _MEAN_BREADTH[0]), _MEAN_BREADTH[1])


def fit_periods(
    peak: Array, period: Array, kind: PeriodKind, gamma: float, by_year: ByYear, scatter: bool
) -> ChiPeriods | None:
    """Regress χ on the logarithm of the storm peaks. None if too few have a plausible period.

    `peak` is each storm's highest Hs, and `period` the period of that `kind` at the peak.
    `by_year` repeats the fit on each bootstrap sample. With `scatter`, the standard deviation of
    ln χ about the line is fitted too.
    """
    if np.isnan(period).all():
        return None
    ratios = period_ratios(gamma)
    chi = period * (ratios["tm02"] / ratios[kind]) / wind_sea_period(peak)
    usable = (chi > _PLAUSIBLE_CHI[0]) & (chi < _PLAUSIBLE_CHI[1])
    if usable.sum() < FEWEST_PERIODS:
        return None
    peak, chi = peak[usable].astype(float), chi[usable]
    # Weighted by energy, so that the many small storms do not decide the large ones' periods.
    slope, intercept = by_year.only(usable).regress(log(peak), chi[:, None], peak**2)
    log_scatter = 0.0
    if scatter:
        line = np.maximum(slope[ESTIMATE] * np.log(peak) + intercept[ESTIMATE], BREAKING_CHI)
        log_scatter = math.sqrt(np.average(np.log(chi / line) ** 2, weights=peak**4))
    return ChiPeriods.through(slope, intercept, (peak.min(), peak.max()), gamma, log_scatter)


@stored_as("regional-periods")
@dataclass(frozen=True)
class RegionalPeriods:
    """Tz by a regional formula; Baxevani, Hagberg & Rychlik (2009), eqs. 21–23.

    labeyrie   Tz = √(8 Hs + 21)
    krogstad   Tz = 4.27 Hs^0.37
    both       Tp = Tz (1.30301 − 0.01698 γ + 0.12102/γ)
    """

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
    """The law that a source's `period_law` names, and the wind sea's if it names none."""
    if name is None or name == "jonswap":
        return ChiPeriods.wind_sea(gamma)
    return RegionalPeriods(name, gamma)


@stored_as("lognormal-periods")
@dataclass(frozen=True)
class LognormalPeriods:
    """ln Tp is normal with mean a + b Hs^c and variance a + b exp(−c Hs), each from its (a, b, c).

    The rest follows by the relations known from DNV-RP-C205: γ = exp(5.75 − 1.15 Tp/√Hs), held
    from 1 to 5, and Tm01/Tp and Tm02/Tp are cubics in γ.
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
        tp = np.exp(np.minimum(mean, _LARGEST_LOG_PERIOD) + deviate * np.sqrt(variance))
        gamma = np.clip(np.exp(5.75 - 1.15 * tp / np.sqrt(hs)), 1, 5)
        tm01 = tp * np.polyval(_TM01_OVER_TP, gamma)
        tm02 = tp * np.polyval(_TM02_OVER_TP, gamma)
        return SeaState(hs, tp, tm01, tm02, depth, gamma, spreading)
