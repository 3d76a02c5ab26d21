"""Quality control of a series of Hs, in the manner of the QARTOD tests for wave data.

The tests are gross range, spike and flat line. Losing a real storm peak lowers a design crest,
which is worse than keeping a doubtful value, so each threshold lies well beyond real seas.
"""

from enum import IntEnum

import numpy as np

from stormcrest.core.compiled import compiled, inlined, single_precision
from stormcrest.core.constants import HOUR, Array
from stormcrest.core.series import without

# Raise it when a series would get other verdicts.
VERSION = 2

# Above any sea state on record, which is about 20 m.
MAX_HS = 25.0  # m
# Below this a value is a zero that packing has rounded.
MIN_HS = 0.001  # m
MAX_PERIOD = 40.0  # s
# Two copies of one record differ by no more than rounding and reprocessing.
CONFLICT_METRES = 0.25
MISSING_CODES = (99.0, 99.9, 99.99, 999.0, 999.9, 999.99, 9999.0, 9999.9, 99999.0)

# A spike differs from both of its neighbours by more than this.
SPIKE_METRES = 1.5
# The factor by which a spike differs from its neighbours, by the time to the nearer of them.
SPIKE_HOURS = (1.0, 3.0, 6.0)
SPIKE_FACTORS = (2.0, 2.5, 4.0)
# A whole storm can pass in a longer gap, so a value beside one is not judged.
GAP_HOURS = 12.0

# Two or three high values in a row are a fault only if they come and go faster than any storm.
BURST_FACTOR = 3.0
BURST_HOURS = 3.0

# A flat line is at least this many equal values, which last at least this long.
FLAT_SAMPLES = 9
FLAT_HOURS = 24.0
# Old records have steps of 0.1 m, so a low sea can truly read the same for days.
FLAT_CALM_METRES = 1.5
FLAT_CALM_HOURS = 120.0

# A series' largest values are its top share, or its top few if those are more.
LARGEST_SHARE = 0.001
LARGEST_COUNT = 10


class Reason(IntEnum):
    """Why a value was rejected. The numbers are stored in archives."""

    RANGE = 1
    SPIKE = 2
    FLAT_LINE = 3
    PROVIDER_FLAG = 4
    INTERPOLATED = 5


# For compiled loops, which take plain numbers.
_SPIKE, _FLAT_LINE, _LEAST_FACTOR = int(Reason.SPIKE), int(Reason.FLAT_LINE), SPIKE_FACTORS[0]


def screen(time: Array, hs: Array, *, neighbours: bool = True) -> tuple[Array, Array, Array]:
    """Hs with NaN for all that is unusable, and the index and `Reason` of each rejected value.

    `time` (seconds, increasing) and `hs` (m) are one site's, on (time,). Zeros and missing codes
    are blanked but not listed. Without `neighbours`, only the range is tested. `hs` is not changed,
    and is returned itself if clean.
    """
    values = hs.astype(np.float32, copy=False)  # as an archive holds them, for the same verdicts

    # Gross range.
    (unusable,) = _is_unusable(values).nonzero()
    outside = unusable[~np.isnan(values[unusable])] if unusable.size else unusable
    index = outside[~is_placeholder(values[outside])] if outside.size else outside
    reason = np.full(index.size, Reason.RANGE, np.uint8)

    # Spikes and flat lines, among the usable values alone.
    if neighbours:
        usable = without(values, unusable)
        if (suspects := _is_suspect(usable).nonzero()[0]).size:
            at, why = _faults(without(time, unusable), usable, suspects)
            at += (unusable - np.arange(unusable.size)).searchsorted(at, side="right")
            index, reason = np.concatenate([index, at]), np.concatenate([reason, why])

    if not (index.size or outside.size):
        return hs, index, reason
    clean, order = hs.copy(), index.argsort()
    clean[outside] = clean[index] = np.nan
    return clean, index[order], reason[order]


def is_placeholder(hs: Array) -> Array:
    """Where a value stands for no measurement: a zero, or a code such as 99 or -999."""
    size = np.abs(hs)
    found = (size < MIN_HS) | (size > 1e9)
    if (size >= min(MISSING_CODES)).any():
        found |= np.isin(size, np.array(MISSING_CODES, hs.dtype))
    return found


def is_measured(hs: Array) -> Array:
    """Where there is a measurement, good or bad: neither NaN nor a placeholder."""
    return ~np.isnan(hs) & ~is_placeholder(hs)


def large_rejections(clean: Array, rejected: Array) -> Array:
    """Which `rejected` values would have been in the top 0.1%, or top ten, of the series."""
    if not rejected.size:
        return np.zeros(0, bool)
    if np.count_nonzero(clean > rejected.max()) >= max(LARGEST_COUNT, LARGEST_SHARE * clean.size):
        return np.zeros(rejected.shape, bool)
    known = clean.size - np.count_nonzero(np.isnan(clean))
    rank = max(LARGEST_COUNT, int(LARGEST_SHARE * known))
    higher = np.sort(clean[clean > rejected.min()])
    count_above = higher.size - np.searchsorted(higher, rejected, side="right")
    return count_above < rank


@compiled
@single_precision
def _is_unusable(hs: Array) -> Array:
    unusable = np.empty(hs.size, np.bool_)
    for i in range(hs.size):
        unusable[i] = not ((hs[i] >= MIN_HS) & (hs[i] <= MAX_HS))
    return unusable


@compiled
@single_precision
def _is_suspect(hs: Array) -> Array:
    """Where a flat line may start, or a spike come next. This one pass clears nearly all values."""
    suspect = np.zeros(hs.size, np.bool_)
    for i in range(hs.size - 1):
        suspect[i] = _leaps(hs[i], hs[i + 1])
    for i in range(hs.size - (FLAT_SAMPLES - 1)):
        is_level = (hs[i] == hs[i + 1]) & (hs[i] == hs[i + FLAT_SAMPLES // 2])
        suspect[i] |= is_level & (hs[i] == hs[i + FLAT_SAMPLES - 1])
    return suspect


@inlined
@single_precision
def _leaps(before: float, value: float) -> bool:
    """Stormy seas jump often, but seldom by the least of the factors."""
    is_far = (value > _LEAST_FACTOR * before) | (before > _LEAST_FACTOR * value)
    return is_far & (abs(value - before) > SPIKE_METRES)


@compiled
def _faults(time: Array, hs: Array, suspects: Array) -> tuple[Array, Array]:
    """The index and `Reason` of each faulty value. One that fails both tests is a spike."""
    at, why, count = np.empty(hs.size, np.intp), np.empty(hs.size, np.uint8), 0
    seen = np.zeros(hs.size, np.bool_)
    for reason in (_SPIKE, _FLAT_LINE):
        for first in suspects:
            length = _spike(time, hs, first + 1) if reason == _SPIKE else _repeats(time, hs, first)
            for sample in range(first + 1, first + 1 + length):
                if not seen[sample]:
                    seen[sample], at[count], why[count] = True, sample, reason
                    count += 1
    return at[:count], why[:count]


def _spike(time: Array, hs: Array, at: int) -> int:
    """How many values from `at` on, one to three, stand far out from those around them, or 0."""
    if _leaps(hs[at - 1], hs[at]):
        for width in range(min(3, hs.size - 1 - at), 0, -1):
            if abs(hs[at + width] - hs[at + width - 1]) > SPIKE_METRES and (
                _is_burst(time, hs, at, width) if width > 1 else _is_single_spike(time, hs, at)
            ):
                return width
    return 0


@single_precision
def _is_burst(time: Array, hs: Array, at: int, width: int) -> bool:
    """Whether so many values are far above the samples on both sides, and briefly."""
    lowest = hs[at]
    for sample in range(at, at + width):
        lowest = min(lowest, hs[sample])
    outer = min(hs[max(at - 2, 0)], hs[min(at + width + 1, hs.size - 1)])
    is_high = lowest > BURST_FACTOR * max(hs[at - 1], hs[at + width], outer)
    return bool(is_high and time[at + width] - time[at - 1] <= BURST_HOURS * HOUR)


def _is_single_spike(time: Array, hs: Array, at: int) -> bool:
    """Whether a value is far above, or far below, the samples on both sides."""
    since, until = (time[at] - time[at - 1]) / HOUR, (time[at + 1] - time[at]) / HOUR
    if max(since, until) > GAP_HOURS or min(since, until) > SPIKE_HOURS[-1]:
        return False
    factor = _spike_factor(min(since, until))
    value, before, after = hs[at], hs[at - 1], hs[at + 1]
    # A true value between two faulty ones stands out from them, but not from the next two.
    earlier, later = hs[max(at - 2, 0)], hs[min(at + 2, hs.size - 1)]
    metres = np.float32(SPIKE_METRES)
    is_high = value > factor * max(before, after) and value > min(earlier, later) + metres
    is_low = value * factor < min(before, after) and value < max(earlier, later) - metres
    return bool(is_high or is_low)


def _spike_factor(hours: float) -> float:
    """SPIKE_FACTORS, joined by straight lines."""
    step = 0 if hours < SPIKE_HOURS[1] else 1
    beyond = max(hours - SPIKE_HOURS[step], 0) / (SPIKE_HOURS[step + 1] - SPIKE_HOURS[step])
    return SPIKE_FACTORS[step] + beyond * (SPIKE_FACTORS[step + 1] - SPIKE_FACTORS[step])


def _repeats(time: Array, hs: Array, first: int) -> int:
    """How often a stuck sensor repeats the value at `first`, which is itself kept, or 0."""
    if first and hs[first - 1] == hs[first]:
        return 0
    last, seconds = first, 0.0
    while last + 1 < hs.size and hs[last + 1] == hs[first]:
        # Time lost in a gap is not time for which the value was held.
        seconds += min(time[last + 1] - time[last], GAP_HOURS * HOUR)
        last += 1
    limit = HOUR * (FLAT_CALM_HOURS if hs[first] < FLAT_CALM_METRES else FLAT_HOURS)
    return last - first if last + 1 - first >= FLAT_SAMPLES and seconds >= limit else 0


def _extremes(values: Array) -> tuple[float, float]:
    """The lowest and highest value, ignoring NaN. They show cheaply that nothing needs mending."""
    return np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)


def tidy_period(period: Array) -> None:
    """Blank, in place, the zeros and missing codes among periods in s."""
    low, high = _extremes(period)
    if low <= 0 or high > MAX_PERIOD:
        period[(period <= 0) | (period > MAX_PERIOD)] = np.nan


def tidy_direction(direction: Array) -> None:
    """Bring directions onto 0 up to 360 degrees, in place, and blank the missing codes.

    Files use -180 to 180 too, and turning "to" into "from" adds 180.
    """
    low, high = _extremes(direction)
    if low < -180 or high > 541:
        direction[(direction < -180) | (direction > 541)] = np.nan
    if low < 0:
        np.add(direction, 360, out=direction, where=direction < 0)
    if low < 0 or high >= 360:
        np.subtract(direction, 360, out=direction, where=direction >= 360)
