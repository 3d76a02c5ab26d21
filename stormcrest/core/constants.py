"""Physical constants, units of time, and the array type of the formulas."""

from typing import Any

from numpy.typing import NDArray

type Array = NDArray[Any]

GRAVITY = 9.81  # m/s²

# In seconds.
HOUR = 3600.0
DAY = 24 * HOUR
YEAR = 365.25 * DAY
SEA_STATE = 3 * HOUR  # the usual duration of one
