"""The mean base (duration) of the equivalent storms that have a given peak."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from stormcrest.core.compiled import compiled
from stormcrest.core.constants import HOUR, Array
from stormcrest.core.elementary import exp, log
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


def fading(peak: float, full_below: float, none_above: float) -> float:
    """The power of a `Shortening`'s factor at this peak, from 1 down to 0."""
    between = (none_above - peak) / (none_above - full_below)
    return 0.0 if peak >= none_above else 1.0 if peak <= full_below else between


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
    def mean(cls, hours: float) -> Bases:
        """Triangular storms that all have this base."""
        return cls((1.0,), np.zeros((1, 1)), np.array([[hours]]))

    def at(self, peaks: Array, lams: tuple[float, ...]) -> Array:
        """The bases in seconds, λ × case × peak. `peaks` rise from the storm threshold.

        A λ with no line of its own gets the storms with the same expected largest wave as those
        of the line nearest to λ = 1.
        """
        lines = _lines_for(self.lams, lams)
        short = self.shortening or Shortening(np.ones(len(self.lams)), 0, 1)
        seconds = _seconds(
            *(self.k1, self.k2, lines, peaks, self.highest_peak),
            *(short.factors, short.full_below, short.none_above),
        )
        if others := [index for index, lam in enumerate(lams) if lam not in self.lams]:
            to_lams, first = tuple(lams[index] for index in others), others[0]
            converted = convert_bases(peaks, seconds[first], self.lams[lines[first]], to_lams)
            seconds[others] = converted.transpose(2, 0, 1)
        return seconds

    def floored(self, peaks: Array, lams: tuple[float, ...]) -> Array:
        """Whether the estimate's line has been replaced by the floor, λ × peak."""
        return _floored(self.k1, self.k2, _lines_for(self.lams, lams), peaks, self.highest_peak)

    def lines(self, lams: tuple[float, ...]) -> Array:
        """The estimate's k1 and k2, 2 × λ. They are NaN for a λ with no line of its own."""
        k1, k2 = self.k1[ESTIMATE].tolist(), self.k2[ESTIMATE].tolist()
        own = dict(zip(self.lams, zip(k1, k2, strict=True), strict=True))
        return np.array([own.get(lam, (np.nan, np.nan)) for lam in lams]).T

    def estimate(self) -> Bases:
        """The estimate alone, as another site takes it through `bases_from`.

        The shortening stays behind, as it holds for this site's peaks.
        """
        return Bases(self.lams, self.k1[:1], self.k2[:1], self.highest_peak)


@lru_cache(maxsize=64)
def _lines_for(own: tuple[float, ...], lams: tuple[float, ...]) -> Array:
    """The index of the line that serves each of `lams`."""
    nearest = min(own, key=lambda other: abs(other - 1))
    return np.array([own.index(lam if lam in own else nearest) for lam in lams])


@compiled
def _seconds(
    k1: Array,
    k2: Array,
    lines: Array,
    peaks: Array,
    highest_peak: float,
    factors: Array,
    full_below: float,
    none_above: float,
) -> Array:
    seconds, per_hour = np.empty((lines.size, len(k1), peaks.size)), np.empty(peaks.size)
    log_peaks = _log_peaks(peaks, highest_peak)
    for lam, line in enumerate(lines):
        log_factor = log(factors[line])
        for peak in range(peaks.size):
            per_hour[peak] = HOUR * exp(log_factor * fading(peaks[peak], full_below, none_above))
        for case in range(len(k1)):
            slope, offset = k1[case, line], k2[case, line]
            floor = _floor(slope, offset, log_peaks[0])
            for peak in range(peaks.size):
                hours = max(slope * log_peaks[peak] + offset, floor)
                seconds[lam, case, peak] = hours * per_hour[peak]
    return seconds


@compiled
def _floored(k1: Array, k2: Array, lines: Array, peaks: Array, highest_peak: float) -> Array:
    floored = np.empty((lines.size, peaks.size), np.bool_)
    log_peaks = _log_peaks(peaks, highest_peak)
    for lam, line in enumerate(lines):
        slope, offset = k1[ESTIMATE, line], k2[ESTIMATE, line]
        floor = _floor(slope, offset, log_peaks[0])
        for peak in range(peaks.size):
            floored[lam, peak] = slope * log_peaks[peak] + offset < floor
    return floored


def _log_peaks(peaks: Array, highest_peak: float) -> Array:
    logs = np.empty(peaks.size)
    for peak in range(peaks.size):
        logs[peak] = log(min(peaks[peak], highest_peak))
    return logs


def _floor(k1: float, k2: float, log_threshold: float) -> float:
    """In hours. An ordinary storm has the longer base of those at the threshold and √e times it."""
    ordinary = k1 * log_threshold + k2 + max(k1 / 2, 0)
    return max(FLOOR * ordinary, _SHORTEST_HOURS)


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
    log_peak = log(peak)
    weights = counts * exp(LARGE_STORM_POWER * log_peak) if base_model == "weighted" else counts
    if base_model == "mean":
        return Bases(lams, *by_year.regress(np.zeros(peak.size), hours, weights))
    k1, k2 = by_year.regress(log_peak, hours, weights)
    return Bases(lams, k1, k2, float((counts * peak).max()))
