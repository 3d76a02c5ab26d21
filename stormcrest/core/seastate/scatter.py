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
    if record.tp is not None:
        with_tp, with_period = np.count_nonzero(record.tp > 0), np.count_nonzero(record.period > 0)
        if with_tp > WELL_FILLED * with_period:
            return Scatter(_seconds(record.hs, record.tp, durations), "tp")
    seconds = _seconds(record.hs, record.period, durations)
    return Scatter(seconds, record.period_kind) if seconds.any() else None


def _seconds(hs: Array, period: Array, durations: Array) -> Array:
    # One more class of period takes the sea states that have none, and is then dropped.
    cell = _class_of(hs, HS_WIDTH, HS_CLASSES)
    cell *= PERIOD_CLASSES + 1
    cell += _class_of(period, PERIOD_WIDTH, PERIOD_CLASSES)
    seconds = np.bincount(cell, durations, HS_CLASSES * (PERIOD_CLASSES + 1))
    return seconds.reshape(HS_CLASSES, -1)[:, :-1].astype(np.float32)


def _class_of(values: Array, width: float, classes: int) -> Array:
    """The class of each value, and `classes` for NaN. In place, as the arrays are long."""
    position = values * (1 / width)
    position += _NUDGE
    position.clip(0, classes - 1, out=position)
    position[np.isnan(position)] = classes
    return position.astype(np.int16)
