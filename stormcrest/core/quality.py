"""Quality control of a series of Hs, in the manner of the QARTOD tests for wave data.

The tests are gross range, spike and flat line. Losing a real storm peak lowers a design crest,
which is worse than keeping a doubtful value, so each threshold lies well beyond real seas.
"""

from collections.abc import Callable
from enum import IntEnum

import numpy as np

from stormcrest.core.constants import HOUR, Array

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

# Gives the times, in seconds, of the values at some indices.
_TimeAt = Callable[[Array], Array]


class Reason(IntEnum):
    """Why a value was rejected. The numbers are stored in archives."""

    RANGE = 1
    SPIKE = 2
    FLAT_LINE = 3
    PROVIDER_FLAG = 4
    INTERPOLATED = 5


def screen(time: Array, hs: Array, *, neighbours: bool = True) -> tuple[Array, Array, Array]:
    """Hs with NaN for all that is unusable, and the index and `Reason` of each rejected value.

    `time` (seconds, increasing) and `hs` (m) are one site's, on (time,). Zeros and missing codes
    are blanked but not listed. Without `neighbours`, only the range is tested. `hs` is not changed,
    and is returned itself if clean.
    """
    values = hs.astype(np.float32, copy=False)  # as an archive holds them, for the same verdicts

    # Gross range.
    usable = (values >= MIN_HS) & (values <= MAX_HS)
    (unusable,) = (~usable).nonzero()
    outside = unusable[~np.isnan(values[unusable])]
    found = {Reason.RANGE: outside[~is_placeholder(values[outside])] if outside.size else outside}

    # Spikes and flat lines.
    if neighbours:
        # The tests run on the usable values alone, and look up only the few times that they need.
        usable_before = unusable - np.arange(unusable.size)

        def in_series(at: Array) -> Array:
            """From indices among the usable values to indices in the whole series."""
            return at + np.searchsorted(usable_before, at, side="right")

        values = values[usable] if unusable.size else values
        for why, test in ((Reason.SPIKE, _spikes), (Reason.FLAT_LINE, _flat_lines)):
            if (at := test(values, lambda at: time[in_series(at)])).size:
                found[why] = in_series(at)

    # Blank all that was found. A value that fails two tests keeps the first reason.
    index = np.concatenate(list(found.values()))
    if not (index.size or outside.size):
        return hs, index, np.empty(0, np.uint8)
    reason = np.repeat(np.array(list(found), np.uint8), [each.size for each in found.values()])
    clean = hs.copy()
    clean[outside] = clean[index] = np.nan
    index, first = np.unique(index, return_index=True)
    return clean, index, reason[first]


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
    known = clean.size - np.count_nonzero(np.isnan(clean))
    rank = max(LARGEST_COUNT, int(LARGEST_SHARE * known))
    if np.count_nonzero(clean > rejected.max()) >= rank:
        return np.zeros(rejected.shape, bool)
    higher = np.sort(clean[clean > rejected.min()])
    count_above = higher.size - np.searchsorted(higher, rejected, side="right")
    return count_above < rank


def _spikes(hs: Array, time_at: _TimeAt) -> Array:
    """The indices of one to three values in a row that stand far out from those around them."""
    step = hs[1:] - hs[:-1]
    jumps = np.abs(step, out=step) > SPIKE_METRES
    # Stormy seas jump often, but seldom by the least of the factors. This spares the rest.
    first, least = jumps.nonzero()[0] + 1, SPIKE_FACTORS[0]
    first = first[(hs[first] > least * hs[first - 1]) | (least * hs[first] < hs[first - 1])]
    found = [first[:0]]
    for width in (1, 2, 3) if first.size else ():
        at = first[first + width < hs.size]
        if not (at := at[jumps[at + width - 1]]).size:
            continue
        if width == 1:
            found.append(_single_spikes(hs, time_at, at))
        else:
            found.append(_bursts(hs, time_at, at, width))
    return np.concatenate(found)


def _bursts(hs: Array, time_at: _TimeAt, at: Array, width: int) -> Array:
    """Of the runs that start `at`, the values of those far above the samples on both sides."""
    at = at[hs[at] > BURST_FACTOR * hs[at - 1]]
    if not at.size:
        return at
    runs = at[:, None] + np.arange(width)
    lowest = hs[runs].min(axis=1)
    outer = np.minimum(hs[np.maximum(at - 2, 0)], hs[np.minimum(at + width + 1, hs.size - 1)])
    high = lowest > BURST_FACTOR * np.max([hs[at - 1], hs[at + width], outer], axis=0)
    return runs[high & (time_at(at + width) - time_at(at - 1) <= BURST_HOURS * HOUR)].ravel()


def _single_spikes(hs: Array, time_at: _TimeAt, at: Array) -> Array:
    """Which of the values `at` are far above, or far below, the samples on both sides."""
    times = time_at(at + np.arange(-1, 2)[:, None])
    hours = (times[1:] - times[:-1]) / HOUR
    factor = np.interp(hours.min(axis=0), SPIKE_HOURS, SPIKE_FACTORS, right=np.inf)
    factor[hours.max(axis=0) > GAP_HOURS] = np.inf
    value, before, after = hs[at], hs[at - 1], hs[at + 1]
    outer = hs[np.maximum(at - 2, 0)], hs[np.minimum(at + 2, hs.size - 1)]
    # A true value between two faulty ones stands out from them, but not from the next two.
    high = value > factor * np.maximum(before, after)
    high &= value > SPIKE_METRES + np.minimum(*outer)
    low = value * factor < np.minimum(before, after)
    low &= value < np.maximum(*outer) - SPIKE_METRES
    return at[high | low]


def _flat_lines(hs: Array, time_at: _TimeAt) -> Array:
    """The repeats of a value that a stuck sensor held. Its first reading is kept."""
    # Find the runs of equal values.
    same = hs[1:] == hs[:-1]
    for shift in (1, 2, 4):  # leaves True where FLAT_SAMPLES values in a row are equal
        same = same[:-shift] & same[shift:]
    (windows,) = same.nonzero()
    if not windows.size:
        return windows
    breaks = np.flatnonzero(np.diff(windows) > 1)
    first = windows[np.r_[0, breaks + 1]]
    last = windows[np.r_[breaks, -1]] + FLAT_SAMPLES - 1

    # Keep those that last too long.
    limit = HOUR * np.where(hs[first] < FLAT_CALM_METRES, FLAT_CALM_HOURS, FLAT_HOURS)
    long = time_at(last) - time_at(first) >= limit
    stuck = [windows[:0]]
    for start, stop, seconds in zip(first[long], last[long], limit[long], strict=True):
        run = np.arange(start, stop + 1)
        # Time lost in a gap is not time for which the value was held.
        if np.minimum(np.diff(time_at(run)), GAP_HOURS * HOUR).sum() >= seconds:
            stuck.append(run[1:])
    return np.concatenate(stuck)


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
