"""The mean base of the equivalent storms that have a given peak."""

from dataclasses import dataclass

import numpy as np

from stormcrest.core.constants import HOUR, Array
from stormcrest.core.resampling import ByYear
from stormcrest.core.storms.equivalent import convert_base
from stormcrest.core.tags import stored_as

# A regression is followed down to this share of its base among ordinary storms.
FLOOR = 0.2
_SHORTEST_HOURS = 0.1

# Most storms barely pass the threshold. Weighted by this power of the peak, the regression
# follows those that bring the extreme crests, and the model comes nearest to the record's own.
LARGE_STORM_POWER = 4


@stored_as("bases")
@dataclass(frozen=True)
class Bases:
    """b(a) = k1 ln a + k2 in hours; Fedele & Arena (2010), eq. 28. k1 = 0 is a mean base.

    `k1` and `k2` are fit × λ. Above `highest_peak`, where no storm has been seen, b is constant.
    """

    lams: tuple[float, ...]
    k1: Array
    k2: Array
    highest_peak: float = np.inf

    @classmethod
    def mean(cls, hours: float) -> "Bases":
        return cls((1.0,), np.zeros((1, 1)), np.array([[hours]]))

    def at(self, peaks: Array, lams: tuple[float, ...]) -> Array:
        """Seconds, λ × fit × peak. `peaks` rise from the storm threshold.

        A λ that was not fitted gets the storms with the same expected maxima as the known λ
        nearest to 1.
        """
        seconds = HOUR * np.maximum(*self._line_and_floor(peaks, lams))
        for row, lam in zip(seconds, lams, strict=True):
            if lam not in self.lams:
                row[...] = convert_base(peaks, row, self._known(lam), lam)
        return seconds

    def floored(self, peaks: Array, lams: tuple[float, ...]) -> Array:
        """Where the first fit's line has been replaced by the floor, λ × peak."""
        line, floor = self.estimate()._line_and_floor(peaks, lams)
        return (line < floor)[:, 0]

    def lines(self, lams: tuple[float, ...]) -> Array:
        """The first fit's k1 and k2 at these λ, NaN where there is no line of that λ's own."""
        known = dict(zip(self.lams, zip(self.k1[0], self.k2[0], strict=True), strict=True))
        return np.array([known.get(lam, (np.nan, np.nan)) for lam in lams]).T

    def estimate(self) -> "Bases":
        """The first fit alone, to lend to a site that has no storms of its own."""
        return Bases(self.lams, self.k1[:1], self.k2[:1], self.highest_peak)

    def _known(self, lam: float) -> float:
        return lam if lam in self.lams else min(self.lams, key=lambda known: abs(known - 1))

    def _line_and_floor(self, peaks: Array, lams: tuple[float, ...]) -> tuple[Array, Array]:
        columns = [self.lams.index(self._known(lam)) for lam in lams]
        k1, k2 = self.k1.T[columns, :, None], self.k2.T[columns, :, None]
        line = k1 * np.log(np.minimum(peaks, self.highest_peak)) + k2
        ordinary = np.maximum(line[..., :1], line[..., :1] + k1 / 2)
        return line, np.maximum(FLOOR * ordinary, _SHORTEST_HOURS)


def fit_bases(
    peak: Array, hours: Array, lams: tuple[float, ...], model: str, by_year: ByYear
) -> Bases:
    """The mean or the regression of the storms' bases in `hours`, storm × λ."""
    weights = peak**LARGE_STORM_POWER if model == "weighted" else np.ones(peak.size)
    if model == "mean":
        mean = by_year.mean(hours.T, weights)
        return Bases(lams, np.zeros_like(mean), mean)
    k1, k2 = by_year.regress(np.log(peak, dtype=float), hours, weights)
    return Bases(lams, k1, k2, float(peak.max()))
