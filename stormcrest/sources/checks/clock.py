"""Tell local time from UTC by its changes of summer time. A fixed offset cannot be seen."""

import numpy as np

from stormcrest.core.compiled import compiled
from stormcrest.core.constants import DAY, HOUR, Array

# Clocks change in the small hours of a Sunday in these months, in either hemisphere.
_MONTHS = (3, 4, 9, 10, 11)
_FIRST_SUNDAY = 3 * DAY  # since 1970
_LATEST_CHANGE = 4 * HOUR


def clock_changes(time: Array) -> Array:
    """The times after which a local clock was put forward or back, or none if it seems steady.

    `time` is in seconds, in the order of the file. Records also lose or repeat an hour by
    accident, so most of their jumps of an hour must fall when clocks change.
    """
    if time.size < 4:
        return time[:0]
    stride = (time.size - 1) // 32 + 1
    some = np.sort(time[1::stride] - time[:-1:stride])
    step = int(some[some.size // 2])
    if step < 0:
        return clock_changes(time[::-1])
    (odd,) = _is_an_hour_off(np.ascontiguousarray(time), step).nonzero()
    if odd.size < 2 or step > 6 * HOUR:
        return time[:0]

    before = time[odd]
    is_forward = time[odd + 1] - before > step
    at_a_change = (before + step - int(_FIRST_SUNDAY)) % int(7 * DAY) <= _LATEST_CHANGE + step
    if np.count_nonzero(at_a_change) < 2:
        return time[:0]
    months = before[at_a_change].astype("datetime64[s]").astype("datetime64[M]").astype(np.int64)
    at_a_change[at_a_change.nonzero()] = (months[:, None] % 12 + 1 == _MONTHS).any(axis=1)
    forward, back = at_a_change[is_forward], at_a_change[~is_forward]
    # Many lost hours can hide those of spring, but a repeated hour is rare.
    shown_by_autumn = back.any() and back.mean() > 0.5 and forward.any()
    # Whoever drops the repeated hour leaves only the hour that spring skips.
    shown_by_spring = forward.sum() >= 3 and forward.mean() > 0.5
    return before[at_a_change] if shown_by_autumn or shown_by_spring else time[:0]


@compiled
def _is_an_hour_off(time: Array, step: int) -> Array:
    """Whether each interval is an hour longer or shorter than the step."""
    is_off = np.empty(time.size - 1, np.bool_)
    for i in range(is_off.size):
        is_off[i] = abs(time[i + 1] - time[i] - step) == int(HOUR)
    return is_off
