"""The mean base (duration) of the equivalent storms that have a given peak."""

from dataclasses import dataclass

import numpy as np

from stormcrest.core.constants import HOUR, Array
from stormcrest.core.resampling import ESTIMATE, ByYear
from stormcrest.core.storms.equivalent import convert_bases
from stormcrest.core.tags import stored_as

# A falling line would reach zero. It is followed down to this share of an ordinary storm's base.
FLOOR = 0.2
_SHORTEST_HOURS = 0.1

# Most storms barely pass the threshold. Weighted by this power of the peak, the regression
# follows those that bring the extreme crests, and the model comes nearest to the record's own.
LARGE_STORM_POWER = 4


@stored_as("shortening")
@dataclass(frozen=True)
class Shortening:
    """A factor on the bases of the lesser storms (`round_peaks.py`), which fades out above them."""

    factors: Array  # for each of the bases' λ
    full_below: float  # a peak in metres
    none_above: float

    def strength(self, peaks: Array) -> Array:
        """The power of the factor at each peak, from 1 down to 0."""
        return np.interp(peaks, (self.full_below, self.none_above), (1, 0))


@stored_as("bases")
@dataclass(frozen=True)
class Bases:
    """b(a) = k1 ln a + k2, in hours for a peak a in metres; Fedele & Arena (2010), eq. 28.

    There is a line for each of `lams`. k1 = 0 gives one mean base for all peaks.
    """

    lams: tuple[float, ...]
    k1: Array  # case × λ
    k2: Array  # case × λ
    highest_peak: float = np.inf  # above it no storm has been seen, and b is constant
    shortening: Shortening | None = None

    @classmethod
    def mean(cls, hours: float) -> "Bases":
        """Triangular storms that all have this base."""
        return cls((1.0,), np.zeros((1, 1)), np.array([[hours]]))

    def at(self, peaks: Array, lams: tuple[float, ...]) -> Array:
        """The bases in seconds, λ × case × peak. `peaks` rise from the storm threshold.

        A λ with no line of its own gets the storms with the same expected largest wave as those
        of the line nearest to λ = 1.
        """
        seconds = HOUR * np.maximum(*self._line_and_floor(peaks, lams))
        lines = [self._line_for(lam) for lam in lams]
        if self.shortening:
            factors = self.shortening.factors[[self.lams.index(line) for line in lines]]
            seconds *= factors[:, None, None] ** self.shortening.strength(peaks)
        if others := [index for index, lam in enumerate(lams) if lam not in self.lams]:
            to_lams, first = tuple(lams[index] for index in others), others[0]
            converted = convert_bases(peaks, seconds[first], lines[first], to_lams)
            seconds[others] = converted.transpose(2, 0, 1)
        return seconds

    def floored(self, peaks: Array, lams: tuple[float, ...]) -> Array:
        """Whether the estimate's line has been replaced by the floor, λ × peak."""
        line, floor = self.estimate()._line_and_floor(peaks, lams)
        return (line < floor)[:, ESTIMATE]

    def lines(self, lams: tuple[float, ...]) -> Array:
        """The estimate's k1 and k2, 2 × λ. They are NaN for a λ with no line of its own."""
        lines = np.full((2, len(lams)), np.nan)
        for index, lam in enumerate(lams):
            if lam in self.lams:
                column = self.lams.index(lam)
                lines[:, index] = self.k1[ESTIMATE, column], self.k2[ESTIMATE, column]
        return lines

    def estimate(self) -> "Bases":
        """The estimate alone, as another site takes it through `bases_from`.

        The shortening stays behind, as it holds for this site's peaks.
        """
        return Bases(self.lams, self.k1[:1], self.k2[:1], self.highest_peak)

    def _line_for(self, lam: float) -> float:
        """The λ of the line that serves `lam`."""
        return lam if lam in self.lams else min(self.lams, key=lambda other: abs(other - 1))

    def _line_and_floor(self, peaks: Array, lams: tuple[float, ...]) -> tuple[Array, Array]:
        """In hours, λ × case × peak and λ × case × 1."""
        columns = [self.lams.index(self._line_for(lam)) for lam in lams]
        k1, k2 = self.k1.T[columns, :, None], self.k2.T[columns, :, None]
        line = k1 * np.log(np.minimum(peaks, self.highest_peak)) + k2
        # An ordinary storm's base: the longer of those at the threshold and at √e times it.
        at_threshold = line[..., :1]
        ordinary = np.maximum(at_threshold, at_threshold + k1 / 2)
        return line, np.maximum(FLOOR * ordinary, _SHORTEST_HOURS)


def fit_bases(
    peak: Array,
    hours: Array,
    counts: Array,
    lams: tuple[float, ...],
    base_model: str,
    by_year: ByYear,
) -> Bases:
    """The mean, or the regression on ln(peak), of the storms' bases in `hours`, storm × λ.

    `counts`, from 0 to 1, is how far each storm belongs to the population that is fitted.
    """
    peak = peak.astype(float)
    weights = counts * peak**LARGE_STORM_POWER if base_model == "weighted" else counts
    if base_model == "mean":
        return Bases(lams, *by_year.regress(np.zeros(peak.size), hours, weights))
    k1, k2 = by_year.regress(np.log(peak), hours, weights)
    return Bases(lams, k1, k2, float((counts * peak).max()))
