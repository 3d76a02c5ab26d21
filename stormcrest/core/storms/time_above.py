"""The time that a series spends above each level of Hs, by year, month and direction sector.

The distribution of Hs is fitted to these sums. They are kept by year so that the bootstrap can
draw years, and by month so that seasons can be weighted, without reading the series again.
"""

from dataclasses import dataclass

import numpy as np

from stormcrest.core.constants import HOUR, Array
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
    valid = (direction >= 0) & (direction <= 360)
    sector = (np.where(valid, direction, 0) * (1 / SECTOR_WIDTH) + 0.5).astype(np.intp)
    sector[sector == SECTORS] = 0
    sector[~valid] = SECTORS
    return sector


def count_time_above(
    hs: Array,
    direction: Array | None,
    durations: Array,
    calendar: Calendar,
    observed: Array,
    threshold: float,
    above: Array,
) -> TimeAbove:
    """Sum the samples' `durations` above each level. `above` indexes those over the threshold."""
    high, seconds, months = hs[above], durations[above], calendar.months_of(above)

    # The top level lies a hundredth of a step under its sample, so that rounding never decides
    # whether that sample counts.
    step = (_top_sample(high, seconds) - threshold) / (LEVELS - 0.99)
    highest_passed = np.minimum(((high - threshold) / step).astype(np.intp), LEVELS - 1)

    by_sector = None
    if direction is not None:
        # One more sector takes the unknown directions, and is then dropped.
        groups = months // 12 * (SECTORS + 1) + sector_of(direction[above])
        shape = (calendar.years, SECTORS + 1)
        by_sector = _seconds_above(groups, highest_passed, seconds, shape)[:, :SECTORS]
    return TimeAbove(
        levels=threshold + step * np.arange(LEVELS),
        observed=observed,
        log_moments=_log_moments(hs, durations, calendar),
        above=_seconds_above(months, highest_passed, seconds, (calendar.years, 12)),
        above_by_sector=by_sector,
        samples_above=np.bincount(months, minlength=observed.size).reshape(-1, 12).sum(axis=0),
    )


def _top_sample(hs: Array, durations: Array) -> float:
    """The Hs that is reached for about TOP_SECONDS, among the samples over the threshold."""
    step = float(durations[hs.argmax()])
    rank = round(TOP_SECONDS / step) if step <= LONGEST_STEP else _TOP_PASSES
    rank = min(max(rank, _FEWEST_AT_TOP), hs.size // 3)
    return float(np.partition(hs, -rank)[-rank])


def _log_moments(hs: Array, durations: Array, calendar: Calendar) -> Array:
    """Σ Δt ln Hs and Σ Δt ln² Hs, year × month × 2.

    The second term is taken as (Δt ln Hs)²/Δt, in place: a new array of a record's length costs
    more than its logarithms.
    """
    moment = np.log(hs)
    moment *= durations
    first = calendar.total(moment)
    moment *= moment
    moment /= durations
    return np.stack([first, calendar.total(moment)], axis=-1)


# A product with this triangle of ones sums each band of Hs with all those above it.
_SUM_FROM_TOP = np.tri(LEVELS, dtype=np.float32)


def _seconds_above(
    groups: Array, highest_passed: Array, seconds: Array, shape: tuple[int, int]
) -> Array:
    """The time above each level, `shape` × level. `groups` are the samples' flat places in it."""
    size = shape[0] * shape[1] * LEVELS
    in_band = np.bincount(groups * LEVELS + highest_passed, seconds, size).astype(np.float32)
    return (in_band.reshape(-1, LEVELS) @ _SUM_FROM_TOP).reshape(*shape, LEVELS)
