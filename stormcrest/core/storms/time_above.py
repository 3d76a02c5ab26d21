"""The time that a series spends above each level of Hs, by year, month and direction sector.

The distribution of Hs is fitted to these sums. They are kept by year so that the bootstrap can
draw years, and by month so that seasons can be weighted, without reading the series again.
"""

from dataclasses import dataclass

import numpy as np

from stormcrest.core.compiled import any_order, compiled, single_precision
from stormcrest.core.constants import HOUR, Array
from stormcrest.core.elementary import log
from stormcrest.core.storms.calendar import Calendar
from stormcrest.core.storms.sampling import LONGEST_STEP
from stormcrest.core.tags import stored_as

LEVELS = 40

# The highest level is exceeded for this long; above it, shares of time are noise. A count of
# samples would leave a whole hurricane out of a 3-hourly record, and keep it in an hourly one.
TOP_SECONDS = 11 * HOUR
_FEWEST_AT_TOP = 4  # samples
_TOP_PASSES = 11  # samples, where they are too far apart to tell how long a sea lasted

FEWEST_ABOVE = 3 * _TOP_PASSES  # samples over the threshold, for a tail to be counted at all

SECTORS = 12
SECTOR_WIDTH = 360 / SECTORS  # degrees
_NO_DIRECTIONS = np.empty(0, np.float32)


@stored_as("time-above")
@dataclass(frozen=True)
class TimeAbove:
    """A series of Hs, reduced to sums of time in seconds."""

    levels: Array  # of Hs in metres, evenly spaced from the storm threshold up
    observed: Array  # all the time, year × month
    log_moments: Array  # year × month × (∫ ln Hs dt, ∫ ln² Hs dt)
    above: Array  # year × month × level
    above_by_sector: Array | None  # year × sector × level, where directions are known
    samples_above: Array  # the number of samples over the threshold, by month, over all years


def sector_of(direction: Array) -> Array:
    """The sector of each direction in degrees. 0 is centred on north; unknown gives SECTORS."""
    return _sectors(direction)


@compiled
def _sectors(directions: Array) -> Array:
    sectors = np.empty(directions.size, np.intp)
    for index in range(directions.size):
        sectors[index] = _sector(directions[index])
    return sectors


def _sector(direction: float) -> int:
    position = np.float32(direction) * np.float32(1 / SECTOR_WIDTH) + np.float32(0.5)
    sector = int(position) if position < SECTORS else 0
    return sector if (direction >= 0) & (direction <= 360) else SECTORS


@compiled
@any_order
@single_precision
def monthly_moments(hs: Array, durations: Array, starts: Array) -> Array:
    """Σ Δt Hs, Σ Δt ln Hs and Σ Δt ln² Hs, month × 3. `starts` are those of a `Calendar`."""
    moments = np.empty((starts.size - 1, 3))
    for month in range(starts.size - 1):
        of_hs = of_log = of_square = 0.0
        for sample in range(np.uintp(starts[month]), np.uintp(starts[month + 1])):
            log_hs = log(hs[sample])
            of_hs += durations[sample] * hs[sample]
            of_log += durations[sample] * log_hs
            of_square += durations[sample] * log_hs * log_hs
        moments[month, 0], moments[month, 1], moments[month, 2] = of_hs, of_log, of_square
    return moments


def count_time_above(
    hs: Array,
    direction: Array | None,
    durations: Array,
    calendar: Calendar,
    observed: Array,
    log_moments: Array,
    threshold: float,
    above: Array,
) -> TimeAbove:
    """Sum the samples' `durations` above each level. `above` indexes those over the threshold."""
    # The top level lies a hundredth of a step under its sample, so that rounding never decides
    # whether that sample counts.
    step = (_top_sample(hs, durations, above) - threshold) / (LEVELS - 0.99)
    starts = above.searchsorted(calendar.starts)  # of each month, in `above`
    directions = _NO_DIRECTIONS if direction is None else direction.astype(np.float32, copy=False)
    by_month, by_sector = _seconds_above(hs, directions, durations, above, starts, threshold, step)
    by_sector = by_sector.reshape(-1, SECTORS + 1, LEVELS)[:, :SECTORS]
    return TimeAbove(
        levels=threshold + step * np.arange(LEVELS),
        observed=observed,
        log_moments=log_moments,
        above=by_month.reshape(-1, 12, LEVELS),
        above_by_sector=None if direction is None else np.ascontiguousarray(by_sector),
        samples_above=(starts[1:] - starts[:-1]).reshape(-1, 12).sum(axis=0),
    )


@compiled
def _top_sample(hs: Array, durations: Array, above: Array) -> float:
    """The Hs that is reached for about TOP_SECONDS, among the samples over the threshold."""
    highest, step = np.float32(0), 0.0
    for sample in above:
        if hs[np.uintp(sample)] > highest:
            highest, step = hs[sample], durations[sample]
    rank = round(TOP_SECONDS / step) if step <= LONGEST_STEP else _TOP_PASSES
    rank = min(max(rank, _FEWEST_AT_TOP), above.size // 3)

    # So many of the highest, falling. Nearly every sample is lower than them all.
    top = np.zeros(rank + 1, np.float32)
    for sample in above:
        value, place = hs[np.uintp(sample)], np.uintp(rank)
        while place and value > top[place - np.uintp(1)]:
            top[place], place = top[place - np.uintp(1)], place - np.uintp(1)
            top[place] = value
    return float(top[rank - 1])


@compiled
def _seconds_above(
    hs: Array,
    directions: Array,
    durations: Array,
    above: Array,
    starts: Array,
    threshold: float,
    step: float,
) -> tuple[Array, Array]:
    """The time above each level: month × level, and (year × sector) × level.

    Each year has one more sector, for unknown directions. With no `directions`, it has none.
    """
    months = starts.size - 1
    by_month = np.zeros((months, LEVELS), np.float32)
    by_sector = np.zeros(
        (months // 12 * (SECTORS + 1) if directions.size else 0, LEVELS), np.float32
    )
    for month in range(months):
        north = month // 12 * (SECTORS + 1)
        for index in range(np.uintp(starts[month]), np.uintp(starts[month + 1])):
            sample = np.uintp(above[index])
            band = band_of(hs[sample], threshold, step)
            by_month[month, band] += durations[sample]
            if directions.size:
                by_sector[north + _sector(directions[sample]), band] += durations[sample]
        sum_from_top(by_month[month])
    for row in range(len(by_sector)):
        sum_from_top(by_sector[row])
    return by_month, by_sector


def band_of(hs: np.float32, threshold: float, step: float) -> np.uint8:
    """The highest level that an Hs over the threshold passes."""
    position = (hs - np.float32(threshold)) / np.float32(step)
    return np.uint8(position if position < LEVELS - 1 else LEVELS - 1)


def sum_from_top(seconds: Array) -> None:
    """Turn the time in each band into the time above each level, in place."""
    total = np.float32(0)
    for level in range(seconds.size - 1, -1, -1):
        total += seconds[np.uintp(level)]
        seconds[np.uintp(level)] = total
