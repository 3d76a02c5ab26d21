"""The storm stage: all that later stages need to know of a site's series.

A summary depends on no setting, so no change to an analysis reads the series again, but for the
first that needs a scatter table.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from stormcrest.core.compiled import compiled
from stormcrest.core.constants import YEAR, Array
from stormcrest.core.memory import keep_freed_memory
from stormcrest.core.seastate.scatter import Scatter, count_scatter
from stormcrest.core.series import without
from stormcrest.core.site import PeriodKind, Record
from stormcrest.core.storms.averaging import Averaging, averaging_of
from stormcrest.core.storms.calendar import Calendar
from stormcrest.core.storms.equivalent import expected_maximum
from stormcrest.core.storms.extraction import THRESHOLD_OVER_MEAN, find_storms
from stormcrest.core.storms.profiles import storm_profiles
from stormcrest.core.storms.sampling import LONGEST_STEP, Sampling, pass_durations, sampling_of
from stormcrest.core.storms.time_above import (
    FEWEST_ABOVE,
    LEVELS,
    TimeAbove,
    band_of,
    count_time_above,
    monthly_moments,
    sector_of,
    sum_from_top,
)
from stormcrest.core.tags import stored_as

VERSION = 9

# The largest storms keep their time above each level, so that cyclones can be taken out of it.
# Where typhoons are most frequent, they alone are eight a year.
LARGE_PER_YEAR, _FEWEST_LARGE = 16, 10


@stored_as("storms")
@dataclass(frozen=True)
class Storms:
    """A site's storms, in order of time. Arrays run over the storms unless they say otherwise."""

    observed: Array  # seconds in which storms could be seen, year × month
    start: Array  # seconds since 1970, like the next two
    peak_time: Array
    end: Array
    month: Array  # of the peak, since January of the record's first year
    peak: Array  # Hs in metres
    period: Array  # seconds, at the peak; NaN where there is none
    tp: Array  # seconds, likewise, where `period` is Tm02
    direction: Array  # degrees, likewise
    profile: Array  # seconds, storm × fraction of the peak; see `storms/profiles.py`
    maximum: Array  # the expected largest wave height, divided by the peak
    hs_at_gap: Array  # the highest Hs beside a gap in metres, 0 for a storm seen whole
    large: Array  # the rising indices of the largest LARGE_PER_YEAR storms a year
    # The seconds that each of those spends above the `TimeAbove.levels` under its peak, end to end.
    large_above: Array
    large_starts: Array  # where each of them starts in that, and where the last ends
    largest: Array  # the indices of the two largest storms
    largest_above: Array  # their seconds above all the levels, storm × level
    lowest_peak: float  # the storm threshold in metres
    averaging: Averaging

    @cached_property
    def years(self) -> float:
        """The time in which storms could be seen."""
        return float(self.observed.sum()) / YEAR

    @cached_property
    def year(self) -> Array:
        """Of each peak, from 0 for the record's first."""
        return self.month // 12

    @cached_property
    def calendar_month(self) -> Array:
        """Of each peak, from 0 for January."""
        return self.month - 12 * self.year

    @cached_property
    def sector(self) -> Array:
        """Of the direction at each peak, or SECTORS where that is unknown."""
        return sector_of(self.direction)

    @cached_property
    def has_directions(self) -> bool:
        return not np.isnan(self.direction).all()

    @cached_property
    def _rising(self) -> Array:
        """The places in `large`, from the lowest storm to the highest."""
        return self.peak[self.large].argsort()

    def highest(self, count: int) -> Array:
        """The indices of so many of the highest storms, or of all `large` if they are fewer."""
        return self.large.take(self._rising[-count:])

    def above_rate(self, per_year: float) -> tuple[Array, float]:
        """The places in `large` of the highest storms, this many a year, and the Hs they pass."""
        count = min(max(round(per_year * self.years), _FEWEST_LARGE), self.large.size)
        if count < self.large.size:
            next_peak = self.peak[self.large[self._rising[-count - 1]]]
        else:
            next_peak = np.delete(self.peak, self.large).max(initial=-math.inf)
        lowest = self.peak[self.large[self._rising[-count]]]
        threshold = (float(lowest) + max(float(next_peak), self.lowest_peak)) / 2
        return np.sort(self._rising[-count:]), threshold


@stored_as("summary")
@dataclass(frozen=True)
class Summary:
    """A site's series, reduced to its storms and to the time above each level of Hs."""

    samples: int = 0
    first_year: int = 0
    years: float = 0.0  # observed time
    mean_hs: float = math.nan  # metres, with each sample weighted by the time that it stands for
    max_hs: float = math.nan
    period_kind: PeriodKind = "tm02"
    time_above: TimeAbove | None = None  # None where too few samples pass the threshold
    storms: Storms | None = None  # None also where the samples are too far apart to show them
    scatter: Scatter | None = None  # None where there are no periods

    @property
    def storm_count(self) -> int:
        return 0 if self.storms is None else self.storms.peak.size


@dataclass(frozen=True)
class _Timeline:
    """What depends only on the times of a record's samples."""

    time: Array
    calendar: Calendar
    sampling: Sampling | None  # None for altimeter passes
    durations: Array  # seconds that each sample stands for
    observed: Array  # seconds, year × month
    resolved: Array | None  # where the step is short enough to show storms; None if everywhere

    @classmethod
    def of(cls, record: Record) -> _Timeline:
        time, calendar = record.time, Calendar.of(record.time)
        sampling = None if record.passes else sampling_of(time)
        durations = pass_durations(time, calendar) if sampling is None else sampling.durations
        resolved = durations <= LONGEST_STEP if durations.max() > LONGEST_STEP else None
        return cls(time, calendar, sampling, durations, calendar.total(durations), resolved)


def summarise(record: Record, scatter: bool = True) -> Summary:
    """The summary of one site's series. Without `scatter`, it has no scatter table."""
    return next(summarise_each([record], scatter))


def summarise_each(records: Iterable[Record], scatter: bool = True) -> Iterator[Summary]:
    """The summaries of one source's sites.

    The sites of a hindcast share one array of times, which is then worked through only once.
    """
    keep_freed_memory()
    timeline = None
    for record in map(_without_missing, records):
        if record.hs.size < 2:
            mean = float(record.hs[0]) if record.hs.size else math.nan
            yield Summary(record.hs.size, mean_hs=mean, max_hs=mean)
            continue
        if timeline is None or timeline.time is not record.time:
            timeline = _Timeline.of(record)
        yield _summary(record, timeline, scatter)


def _summary(record: Record, timeline: _Timeline, scatter: bool) -> Summary:
    hs, calendar = record.hs, timeline.calendar
    durations, observed = timeline.durations, timeline.observed
    moments = monthly_moments(hs, durations, calendar.starts).reshape(-1, 12, 3)
    mean = float(moments[..., 0].sum() / observed.sum())
    threshold = THRESHOLD_OVER_MEAN * mean
    (above,) = (hs > threshold).nonzero()

    time_above = storms = None
    if above.size >= FEWEST_ABOVE:
        log_moments = moments[..., 1:].copy()
        time_above = count_time_above(
            hs, record.direction, durations, calendar, observed, log_moments, threshold, above
        )
        storms = _storms(record, timeline, above, time_above)
    return Summary(
        samples=hs.size,
        first_year=calendar.first_year,
        years=float(observed.sum() / YEAR),
        mean_hs=mean,
        max_hs=float(hs.max()),
        period_kind=record.period_kind,
        time_above=time_above,
        storms=storms,
        scatter=count_scatter(record, durations) if scatter else None,
    )


def _without_missing(record: Record) -> Record:
    """The record less its samples whose Hs is NaN or 0, with Hs in single precision."""
    hs = np.ascontiguousarray(record.hs, np.float32)
    if hs.size and hs.min() > 0:
        return replace(record, hs=hs)
    (missing,) = (~(hs > 0)).nonzero()
    beside = record.period, record.direction, record.tp
    period, direction, tp = (x if x is None else without(x, missing) for x in beside)
    time, hs = without(record.time, missing), without(hs, missing)
    return replace(record, time=time, hs=hs, period=period, direction=direction, tp=tp)


def _storms(
    record: Record, timeline: _Timeline, above: Array, time_above: TimeAbove
) -> Storms | None:
    """The storms of those stretches of the record whose step is short enough to show them."""
    if timeline.sampling is None:
        return None
    time, hs, durations = record.time, record.hs, timeline.durations
    observed, levels = time_above.observed, time_above.levels
    if timeline.resolved is not None:
        observed = timeline.calendar.total(np.where(timeline.resolved, durations, 0))
        above = above[timeline.resolved[above]]
        if observed.sum() < min(YEAR, time_above.observed.sum() / 2) or above.size < FEWEST_ABOVE:
            return None
    spans = find_storms(time, hs, timeline.sampling, above)
    peak, years = hs[spans.peak], observed.sum() / YEAR
    profile = storm_profiles(hs, durations, spans.first, spans.peak, spans.last)
    unknown = np.full(peak.size, np.nan, np.float32)  # one array, which a work file holds once

    def at_peak(values: Array | None) -> Array:
        return unknown if values is None else values[spans.peak]

    by_height = peak.argsort()
    count = min(max(round(LARGE_PER_YEAR * years), _FEWEST_LARGE), peak.size)
    large = np.sort(by_height[-count:])
    above_each, starts = _seconds_above(
        hs, durations, spans.first[large], spans.last[large], peak[large], levels
    )
    largest = by_height[-2:].copy()
    largest_above = np.zeros((largest.size, LEVELS), np.float32)
    for row, place in zip(largest_above, large.searchsorted(largest), strict=True):
        seconds = above_each[starts[place] : starts[place + 1]]
        row[: seconds.size] = seconds
    return Storms(
        observed=observed,
        start=time[spans.first],
        peak_time=time[spans.peak],
        end=time[spans.last],
        month=timeline.calendar.months_of(spans.peak),
        peak=peak,
        period=at_peak(record.period),
        tp=at_peak(record.tp),
        direction=at_peak(record.direction),
        profile=profile,
        maximum=expected_maximum(peak, profile),
        hs_at_gap=spans.hs_at_gap,
        large=large,
        large_above=above_each,
        large_starts=starts,
        largest=largest,
        largest_above=largest_above,
        lowest_peak=float(levels[0]),
        averaging=averaging_of(time, hs, durations, spans, by_height, years),
    )


@compiled
def _seconds_above(
    hs: Array, durations: Array, first: Array, last: Array, peak: Array, levels: Array
) -> tuple[Array, Array]:
    """`large_above` and `large_starts`, from each storm's `first` to its `last` sample."""
    threshold, step = levels[0], levels[1] - levels[0]
    starts = np.zeros(first.size + 1, np.intp)
    for storm in range(first.size):
        starts[storm + 1] = starts[storm] + band_of(peak[storm], threshold, step) + 1
    seconds = np.zeros(starts[-1], np.float32)
    for storm in range(first.size):
        start = np.uintp(starts[storm])
        for sample in range(np.uintp(first[storm]), np.uintp(last[storm] + 1)):
            band = band_of(max(hs[sample], np.float32(threshold)), threshold, step)
            seconds[start + band] += durations[sample] * (hs[sample] > threshold)
    for storm in range(first.size):
        sum_from_top(seconds[starts[storm] : starts[storm + 1]])
    return seconds, starts
