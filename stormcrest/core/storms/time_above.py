"""The time that a series spends above each level of Hs, by year, month and sector."""

from dataclasses import dataclass

import numpy as np

from stormcrest.core.constants import HOUR, Array
from stormcrest.core.storms.calendar import Calendar
from stormcrest.core.storms.sampling import LONGEST_STEP
from stormcrest.core.tags import stored_as

LEVELS = 40
FEWEST_ABOVE = 33

# The highest level is exceeded for this long; above it, shares of time are noise. A count of
# samples would leave a whole hurricane out of a 3-hourly record, and keep it in an hourly one.
TOP_SECONDS = 11 * HOUR
_FEWEST_AT_TOP = 4
_TOP_PASSES = 11  # where samples are too far apart to tell how long a sea lasted

SECTORS = 12
SECTOR_WIDTH = 360 / SECTORS


@stored_as("time-above")
@dataclass(frozen=True)
class TimeAbove:
    """Times are in seconds."""

    levels: Array  # from the storm threshold up
    observed: Array  # year × month
    log_moments: Array  # year × month × (∫ ln Hs dt, ∫ ln² Hs dt)
    above: Array  # year × month × level
    above_by_sector: Array | None  # year × sector × level, where directions are known
    samples_above: Array  # by month, over all years


def sector_of(direction: Array) -> Array:
    """0 is centred on north. A direction that is unknown gives SECTORS."""
    known = (direction >= 0) & (direction <= 360)
    sector = (np.where(known, direction, 0) * (1 / SECTOR_WIDTH) + 0.5).astype(np.intp)
    sector[sector == SECTORS] = 0
    sector[~known] = SECTORS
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
    """`above` are the indices of the samples that pass the threshold."""
    high, seconds, months = hs[above], durations[above], calendar.months_of(above)
    step_seconds = float(seconds[high.argmax()])
    rank = round(TOP_SECONDS / step_seconds) if step_seconds <= LONGEST_STEP else _TOP_PASSES
    rank = min(max(rank, _FEWEST_AT_TOP), high.size // 3)
    top = float(np.partition(high, -rank)[-rank])
    # The top level lies just under that sample, so that rounding never decides whether it counts.
    step = (top - threshold) / (LEVELS - 0.99)
    bins = np.minimum(((high - threshold) / step).astype(np.intp), LEVELS - 1)

    by_sector = None
    if direction is not None:
        groups = months // 12 * (SECTORS + 1) + sector_of(direction[above])
        by_sector = _seconds_above(groups, bins, seconds, (calendar.years, SECTORS + 1))[
            :, :SECTORS
        ]
    return TimeAbove(
        levels=threshold + step * np.arange(LEVELS),
        observed=observed,
        log_moments=_log_moments(hs, durations, calendar),
        above=_seconds_above(months, bins, seconds, (calendar.years, 12)),
        above_by_sector=by_sector,
        samples_above=np.bincount(months, minlength=observed.size).reshape(-1, 12).sum(axis=0),
    )


def _log_moments(hs: Array, durations: Array, calendar: Calendar) -> Array:
    """Worked in one array, as a new one of a record's length costs more than its logarithms."""
    moment = np.log(hs)
    moment *= durations
    first = calendar.total(moment)
    moment *= moment
    moment /= durations
    return np.stack([first, calendar.total(moment)], axis=-1)


_AT_OR_ABOVE = np.tri(LEVELS, dtype=np.float32)


def _seconds_above(groups: Array, bins: Array, seconds: Array, shape: tuple[int, int]) -> Array:
    within = np.bincount(groups * LEVELS + bins, seconds, shape[0] * shape[1] * LEVELS)
    return (within.astype(np.float32).reshape(-1, LEVELS) @ _AT_OR_ABOVE).reshape(*shape, LEVELS)
