"""The scatter table: the time that a whole record spends in each class of Hs and period."""

from dataclasses import dataclass

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.site import WELL_FILLED, PeriodKind, Record
from stormcrest.core.tags import stored_as

# The classes start at 0, and each holds its lower edge. The last has no upper one.
HS_WIDTH, HS_CLASSES = 0.5, 40  # metres
PERIOD_WIDTH, PERIOD_CLASSES = 1.0, 30  # seconds

HS_CENTRES = HS_WIDTH * (np.arange(HS_CLASSES) + 0.5)
PERIOD_CENTRES = PERIOD_WIDTH * (np.arange(PERIOD_CLASSES) + 0.5)

_NUDGE = 1e-4  # of a class, so that a value on an edge stays there whatever its rounding
_PIECE = 2**15  # samples counted at a time, which then stay in the processor's cache


@stored_as("scatter")
@dataclass(frozen=True)
class Scatter:
    """The sea states that have a period."""

    seconds: Array  # class of Hs × class of period
    kind: PeriodKind  # Tp where the record has it, and else its own period


def count_scatter(record: Record, durations: Array) -> Scatter | None:
    """Sum the samples' `durations` by class. None for a record with no periods."""
    if record.period is None:
        return None
    has_tp = record.tp is not None and (
        np.count_nonzero(record.tp > 0) > WELL_FILLED * np.count_nonzero(record.period > 0)
    )
    period = record.tp if has_tp else record.period
    assert period is not None

    # One more class of period takes the sea states that have none, and is then dropped.
    seconds = np.zeros(HS_CLASSES * (PERIOD_CLASSES + 1))
    for start in range(0, durations.size, _PIECE):
        piece = slice(start, start + _PIECE)
        cell = _position(record.hs[piece], HS_WIDTH, HS_CLASSES).astype(np.int16)
        cell *= PERIOD_CLASSES + 1
        column = _position(period[piece], PERIOD_WIDTH, PERIOD_CLASSES)
        cell += np.fmin(column, PERIOD_CLASSES, out=column).astype(np.int16)
        seconds += np.bincount(cell, durations[piece], seconds.size)
    table = seconds.reshape(HS_CLASSES, -1)[:, :-1].astype(np.float32)
    return Scatter(table, "tp" if has_tp else record.period_kind) if table.any() else None


def _position(values: Array, width: float, classes: int) -> Array:
    """Numbers whose whole part is each value's class. NaN stays NaN."""
    position = values * (1 / width)
    position += _NUDGE
    return position.clip(0, classes - 1, out=position)
