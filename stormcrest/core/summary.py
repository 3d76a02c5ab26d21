"""The storm stage: all that later stages need to know of a site's series.

A summary depends on no setting, so no change to an analysis reads the series again.
"""

import math
from dataclasses import dataclass

import numpy as np

from stormcrest.core.constants import YEAR, Array
from stormcrest.core.site import PeriodKind, Record
from stormcrest.core.storms.calendar import Calendar
from stormcrest.core.storms.equivalent import expected_maximum
from stormcrest.core.storms.extraction import THRESHOLD_OVER_MEAN, StormSpans, find_storms
from stormcrest.core.storms.sampling import sampling_of

VERSION = 1

LEVELS = 40
TOP_RANK = 11  # the highest level lies at this largest sample: above it, shares of time are noise
FEWEST_ABOVE = 3 * TOP_RANK


@dataclass(frozen=True)
class Storms:
    """A site's storms, in order of time. Times are seconds since 1970."""

    start: Array
    peak_time: Array
    end: Array
    month: Array  # of the peak, since January of the record's first year
    peak: Array
    period: Array  # at the peak, NaN where there is none
    direction: Array
    profile: Array
    maximum: Array  # expected largest wave height over the peak
    hs_at_gap: Array


@dataclass(frozen=True)
class Occupancy:
    """Seconds spent in all, and above each level of Hs."""

    levels: Array  # from the storm threshold up
    observed: Array  # year × month
    above: Array  # year × month × level


@dataclass(frozen=True)
class Summary:
    samples: int = 0
    first_year: int = 0
    years: float = 0.0  # observed time
    mean_hs: float = math.nan
    max_hs: float = math.nan
    period_kind: PeriodKind = "tm02"
    occupancy: Occupancy | None = None  # None where too few samples pass the threshold
    storms: Storms | None = None

    @property
    def storm_count(self) -> int:
        return 0 if self.storms is None else self.storms.peak.size


def summarise(record: Record) -> Summary:
    record = _without_missing(record)
    time, hs = record.time, record.hs
    if hs.size < 2:
        mean = float(hs[0]) if hs.size else math.nan
        return Summary(hs.size, mean_hs=mean, max_hs=mean)

    calendar = Calendar.of(time)
    sampling = sampling_of(time)
    observed = calendar.total(sampling.durations)
    mean = float(calendar.total(hs * sampling.durations).sum() / observed.sum())
    threshold = THRESHOLD_OVER_MEAN * mean
    above = np.flatnonzero(hs > threshold)

    occupancy = storms = None
    if above.size >= FEWEST_ABOVE:
        levels, bins = _levels(hs[above], threshold)
        months = calendar.months_of(above)
        seconds = _time_above(months, bins, sampling.durations[above], calendar.years)
        occupancy = Occupancy(levels, observed, seconds)
        storms = _describe(find_storms(time, hs, sampling, above), record, calendar)
    return Summary(
        samples=hs.size,
        first_year=calendar.first_year,
        years=float(observed.sum() / YEAR),
        mean_hs=mean,
        max_hs=float(hs.max()),
        period_kind=record.period_kind,
        occupancy=occupancy,
        storms=storms,
    )


def _without_missing(record: Record) -> Record:
    hs = record.hs.astype(np.float32, copy=False)
    present = hs > 0
    keep = slice(None) if present.all() else present
    period, direction = (x if x is None else x[keep] for x in (record.period, record.direction))
    return Record(record.time[keep], hs[keep], period, record.period_kind, direction, record.passes)


def _levels(high: Array, threshold: float) -> tuple[Array, Array]:
    """Even levels from the threshold up, and the highest of them that each sample passes."""
    top = float(np.partition(high, -TOP_RANK)[-TOP_RANK])
    # Just under that sample, so that rounding never decides whether it counts.
    step = (top - threshold) / (LEVELS - 0.99)
    bins = np.minimum(((high - threshold) / step).astype(np.intp), LEVELS - 1)
    return threshold + step * np.arange(LEVELS), bins


def _time_above(group: Array, bins: Array, durations: Array, years: int) -> Array:
    """Seconds above each level, for twelve groups a year."""
    within = np.bincount(group * LEVELS + bins, durations, years * 12 * LEVELS)
    return within.reshape(years, 12, LEVELS)[..., ::-1].cumsum(-1)[..., ::-1].astype(np.float32)


def _describe(spans: StormSpans, record: Record, calendar: Calendar) -> Storms:
    def at_peak(values: Array | None) -> Array:
        return np.full(peak.size, np.nan, np.float32) if values is None else values[spans.summit]

    peak = record.hs[spans.summit]
    return Storms(
        start=record.time[spans.first],
        peak_time=record.time[spans.summit],
        end=record.time[spans.last],
        month=calendar.months_of(spans.summit),
        peak=peak,
        period=at_peak(record.period),
        direction=at_peak(record.direction),
        profile=spans.profile,
        maximum=expected_maximum(peak, spans.profile),
        hs_at_gap=spans.hs_at_gap,
    )
