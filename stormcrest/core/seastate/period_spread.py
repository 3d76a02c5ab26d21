"""How the peak periods of a site's highest storms scatter about its law of periods."""

import math
from dataclasses import dataclass

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.seastate.jonswap import period_ratios
from stormcrest.core.seastate.periods import (
    BREAKING_CHI,
    FEWEST_PERIODS,
    ChiPeriods,
    peak_period,
    wind_sea_period,
)
from stormcrest.core.site import WELL_FILLED, PeriodKind
from stormcrest.core.tags import stored_as

# One storm for each year is fitted, and no fewer than this: lower storms scatter far more.
_FEWEST_STORMS = 20
# A period that is off its law by more than this factor is an error, or that of another sea.
_FURTHEST = 2.5
# Real records give 0.05 to 0.2. One whose periods came from a formula would give none.
SMALLEST_DEVIATION = 0.03


@stored_as("period-spread")
@dataclass(frozen=True)
class PeriodSpread:
    """At each Hs, ln Tp is normal about the logarithm of the law's own Tp, plus `offset`."""

    offset: float
    deviation: float  # of ln Tp
    tz_deviation: float  # of ln Tz, which is what the crest laws feel
    tp_with_tz: float  # the mean rise of ln Tp where ln Tz is one deviation higher
    kind: PeriodKind  # the measured period: any but Tp is converted by JONSWAP's ratios

    def tp(self, law: ChiPeriods, hs: Array, shift: Array | float) -> Array:
        """The median Tp times exp(`shift`), but no shorter than in a sea that would break."""
        on_line = peak_period(law, law.sea_states(hs, math.inf, 0))
        return np.maximum(on_line * np.exp(self.offset + shift), shortest_tp(hs, law.gamma))


def shortest_tp(hs: Array, gamma: float) -> Array:
    """The Tp of the steepest sea that there can be."""
    return BREAKING_CHI * wind_sea_period(hs) / period_ratios(gamma)["tm02"]


def fit_spread(
    law: ChiPeriods, peak: Array, period: Array, kind: PeriodKind, tp: Array, years: float
) -> PeriodSpread | None:
    """The spread at the peaks of the highest storms. None if too few have a plausible period.

    Arrays run over all storms: `period` is of that `kind`, and `tp` is NaN unless it is Tm02.
    """
    ratios = period_ratios(law.gamma)
    tz = period * (ratios["tm02"] / ratios[kind])
    if np.count_nonzero(tp > 0) > WELL_FILLED * np.count_nonzero(period > 0):
        kind = "tp"
    else:
        tp = period / ratios[kind]

    known = np.flatnonzero((tp > 0) & (tz > 0))
    count = max(round(years * known.size / peak.size), _FEWEST_STORMS)
    highest = known[np.argsort(peak[known])[-count:]]
    sea = law.sea_states(peak[highest], math.inf, 0)
    logs = np.log([tp[highest] / peak_period(law, sea), tz[highest] / sea.tm02])
    logs = logs[:, (np.abs(logs) < math.log(_FURTHEST)).all(axis=0)]
    if logs.shape[1] < FEWEST_PERIODS:
        return None
    means = logs.mean(axis=1, keepdims=True)
    (of_tp, shared), (_, of_tz) = (logs - means) @ (logs - means).T / (logs.shape[1] - 1)
    return PeriodSpread(
        offset=float(means[0, 0]),
        deviation=max(math.sqrt(of_tp), SMALLEST_DEVIATION),
        tz_deviation=math.sqrt(of_tz),
        tp_with_tz=float(shared / max(math.sqrt(of_tz), 1e-6)),
        kind=kind,
    )
