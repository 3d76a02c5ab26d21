"""The scatter table: the time that a whole record spends in each class of Hs and period."""

from dataclasses import dataclass

import numpy as np

from stormcrest.core.compiled import compiled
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
    has_tp = record.tp is not None and (
        np.count_nonzero(record.tp > 0) > WELL_FILLED * np.count_nonzero(record.period > 0)
    )
    period = record.tp if has_tp else record.period
    assert period is not None

    seconds = _seconds_by_class(record.hs, np.ascontiguousarray(period, np.float32), durations)
    table = seconds.reshape(HS_CLASSES, -1)[:, :-1].astype(np.float32)
    return Scatter(table, "tp" if has_tp else record.period_kind) if table.any() else None


@compiled
def _seconds_by_class(hs: Array, period: Array, durations: Array) -> Array:
    """Flat, by class of Hs and then of period. One more of those takes the seas with no period."""
    cells = np.empty(hs.size, np.uint16)  # found apart, many at a time
    for sample in range(hs.size):
        row = _class_of(hs[sample], HS_WIDTH, HS_CLASSES)
        column = _class_of(period[sample], PERIOD_WIDTH, PERIOD_CLASSES)
        cells[sample] = row * (PERIOD_CLASSES + 1) + column
    seconds = np.zeros(HS_CLASSES * (PERIOD_CLASSES + 1))
    for sample in range(hs.size):
        seconds[cells[sample]] += durations[sample]
    return seconds


def _class_of(value: float, width: float, classes: int) -> np.int32:
    """NaN gets the class after the last."""
    position = value * np.float32(1 / width) + np.float32(_NUDGE)
    position = min(max(position, np.float32(0)), np.float32(classes - 1))
    return np.int32(np.float32(classes) if np.isnan(value) else position)
