"""Tell from a series itself that its values are means over time, which lower every peak."""

import numpy as np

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
    time, hs, step = time[part], hs[part], step * stride
    if hs.size < FEWEST_VALUES:
        return None

    rise = hs[1:] - hs[:-1]
    if held := _held_for(time[1:][rise != 0]):
        return f"it changes only every {held / HOUR:g} hours"
    bend = rise[1:] - rise[:-1]
    if knots := _held_for(time[1:-1][np.abs(bend) > 0.5 * np.abs(bend).mean()]):
        return f"it runs straight between values {knots / HOUR:g} hours apart"
    if window := _running_window(bend, step):
        return f"it has the marks of a running mean over about {window / HOUR:g} hours"
    if _roughness(hs, step) < LEAST_ROUGHNESS:
        return "it is smoother within a day than any real sea"
    return None


def _held_for(events: Array) -> float | None:
    """A day or half a day, in seconds, if nearly all of these times lie that far apart."""
    if events.size < 20:
        return None
    apart = events[1:] - events[:-1]
    for beat in (DAY, DAY / 2):
        # A missing sample can put a change a step late.
        off_beat = np.abs(apart - beat * np.maximum(np.rint(apart / beat), 1)) > beat / 8
        if np.count_nonzero(off_beat) <= OFF_BEAT_SHARE * apart.size:
            return beat
    return None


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
    # The tide, the sea breeze and a model's cycle of analyses recur at every multiple of a lag.
    others = np.delete(correlation, np.s_[lag - 1 : lag + 2])[shortest:]
    chance = 10 / np.sqrt(signs.size)
    is_dip = correlation[lag] < min(ECHO, -chance, correlation[lag - 1])
    if is_dip and np.abs(others).max() < -0.6 * correlation[lag]:
        return lag * step
    return None


def _roughness(hs: Array, step: float) -> float:
    quarter_days = hs[:: max(round(DAY / 4 / step), 1)]
    in_a_day = np.abs(quarter_days[4:] - quarter_days[:-4]).mean()
    return float(np.abs(np.diff(quarter_days, 2)).mean() / in_a_day) if in_a_day else np.inf
