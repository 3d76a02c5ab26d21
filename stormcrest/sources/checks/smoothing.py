"""Tell from a series itself that its values are means over time, which lower every peak."""

import numpy as np

from stormcrest.core.compiled import compiled
from stormcrest.core.constants import DAY, HOUR, Array

# The tests look at this many values at most, and need the fewer.
MOST_VALUES, FEWEST_VALUES = 2048, 240
STEP = 3 * HOUR  # finer series are thinned to this, so that rounding does not hide the signs

# A running mean over W steps gives the second differences a correlation of −1/2 at the lag W.
# At lags of 12 hours or more, real records stay above −0.2.
ECHO = -0.3
# The mean second difference over 6 hours, against the mean change in a day. It is 0.27 to 0.93
# in real records, the least in the trade winds, and 0.12 to 0.24 in their 24-hour running means.
LEAST_ROUGHNESS = 0.17
# A value that is held for many steps changes this seldom at any other time.
OFF_BEAT_SHARE = 0.1
SHORTEST_WINDOW = 12 * HOUR


def smoothing(time: Array, hs: Array, step: float) -> str | None:
    """What shows that Hs has been averaged, as the end of a sentence. None if nothing does.

    `time` (seconds) and `hs` (m, none missing) are one site's, and `step` is its usual step.
    """
    if step > 2 * STEP:
        return None
    stride = max(round(STEP / step), 1)
    start = max(hs.size - MOST_VALUES * stride, 0) // 2
    part = slice(start, start + MOST_VALUES * stride, stride)
    time, hs, step = time[part].copy(), hs[part].copy(), step * stride
    if hs.size < FEWEST_VALUES:
        return None

    rise = hs[1:] - hs[:-1]
    if held := _held_for(time[1:], rise != 0):
        return f"it changes only every {held / HOUR:g} hours"
    bend = rise[1:] - rise[:-1]
    size = np.abs(bend)
    if knots := _held_for(time[1:-1], size > 0.5 * size.sum() / size.size):
        return f"it runs straight between values {knots / HOUR:g} hours apart"
    if window := _running_window(bend, step):
        return f"it has the marks of a running mean over about {window / HOUR:g} hours"
    if _roughness(hs, step) < LEAST_ROUGHNESS:
        return "it is smoother within a day than any real sea"
    return None


@compiled
def _held_for(time: Array, is_event: Array) -> float:
    """A day or half a day, in seconds, if nearly all events lie that far apart. Otherwise 0."""
    events, count = np.empty(time.size), 0
    for sample in range(time.size):
        events[count] = time[sample]  # it stays only if the count goes on
        count += is_event[sample]
    for beat in (DAY, DAY / 2):
        off_beat = 0
        for event in range(count - 1):
            # A missing sample can put a change a step late.
            apart = events[event + 1] - events[event]
            off_beat += abs(apart - beat * max(np.rint(apart / beat), 1.0)) > beat / 8
        if count >= 20 and off_beat <= OFF_BEAT_SHARE * (count - 1):
            return beat
    return 0.0


def _running_window(bend: Array, step: float) -> float | None:
    """The length in seconds of a running mean of up to three days, from the second differences."""
    signs = np.sign(bend)  # so that no one storm decides
    lags = round(3 * DAY / step) + 1
    correlation = np.correlate(signs, signs[:-lags], "valid")
    if not correlation[0]:
        return None
    correlation = np.sin(np.pi / 2 * correlation / correlation[0])  # that of the values
    shortest = max(round(SHORTEST_WINDOW / step), 3)
    lag = shortest + int(correlation[shortest:].argmin())
    if correlation[lag] >= ECHO:
        return None
    # The tide, the sea breeze and a model's cycle of analyses recur at every multiple of a lag.
    others = np.delete(correlation, np.s_[lag - 1 : lag + 2])[shortest:]
    chance = 10 / np.sqrt(signs.size)
    is_dip = correlation[lag] < min(-chance, correlation[lag - 1])
    if is_dip and np.abs(others).max() < -0.6 * correlation[lag]:
        return lag * step
    return None


def _roughness(hs: Array, step: float) -> float:
    quarter_days = hs[:: max(round(DAY / 4 / step), 1)]
    rise, in_a_day = quarter_days[1:] - quarter_days[:-1], quarter_days[4:] - quarter_days[:-4]
    change = np.abs(in_a_day).sum() / in_a_day.size
    return (
        float(np.abs(rise[1:] - rise[:-1]).sum() / (rise.size - 1) / change) if change else np.inf
    )
