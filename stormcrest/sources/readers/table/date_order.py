"""Dates to days since 1970, with day and month told apart by evidence or not at all."""

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.sources.readers.table.column import Column
from stormcrest.sources.readers.table.spellings import Stamps
from stormcrest.sources.wording import quoted

DAY = 86_400
FIRST_YEAR, LAST_YEAR = 1800, 2300
# Two-digit years are 1950 to 2049.
_PIVOT = 50

_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_MIXED = (
    'Write the dates one way, or set date_order = "mixed" to read each so that the rows stay in '
    "order of time."
)


def days_since_1970(year: Array, month: Array, day: Array) -> Array:
    """NaN where there is no such date."""
    months = (12 * (year - 1970) + month - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day - 1)
    real = (month >= 1) & (month <= 12) & (days.astype("datetime64[M]") == months)
    real &= (year >= FIRST_YEAR) & (year <= LAST_YEAR)
    return np.where(real, days.astype(np.int64), np.nan)


def resolve(
    stamps: Stamps, column: Column, order: str | None, usual: str | None, notes: list[str]
) -> Array:
    """Each row's seconds since 1970, on the file's own clock.

    `order` is the study's word. `usual` is the provider's, which holds unless a date belies it.
    """
    readings = {each: _reading(stamps, each) for each in _ORDERS}
    impossible = np.logical_and.reduce([np.isnan(days) for days in readings.values()])
    column.refuse_any(impossible, "and there is no such date. Mend it.")
    if order == "mixed":
        days = _in_sequence(readings["dmy"], readings["mdy"], column)
    else:
        chosen = order or _evident_order(readings, usual, column)
        days = readings[chosen]
        column.refuse_any(
            np.isnan(days),
            f"which is no date with the {_ORDERS[chosen]}. Check date_order. {_MIXED}",
        )
        if (row := _swapped_row(days, stamps)) is not None:
            doubt = (
                f"after {quoted(column.cells[row - 1])}: day and month seem to change places here."
            )
            if order is None:
                column.refuse(row, f'{doubt} {_MIXED} If not, set date_order = "{chosen}".')
            notes.append(f"{column.quote(row)}, {doubt}")
    if stamps.short_year.any():
        years = days[stamps.short_year].astype("datetime64[D]").astype("datetime64[Y]").astype(int)
        if years.max() - years.min() > 90:
            column.refuse_any(stamps.short_year, "and its century is unclear. Write years in full.")
        notes.append(f"Two-digit years are taken as {1900 + _PIVOT} to {1999 + _PIVOT}.")
    return DAY * days.astype(np.int64) + stamps.seconds


def _reading(stamps: Stamps, order: str) -> Array:
    year, month, day, is_open = stamps.year, stamps.month, stamps.day, stamps.open_order
    if order == "mdy":
        month, day = np.where(is_open, day, month), np.where(is_open, month, day)
    elif order == "ymd":
        year, day = np.where(is_open, day, year), np.where(is_open, year, day)
        month = np.where(is_open & ~stamps.short_year, 0, month)
    century = np.where(year < _PIVOT, 2000, 1900) * stamps.short_year
    return days_since_1970(year + century, month, day)


def _evident_order(readings: dict[str, Array], usual: str | None, column: Column) -> str:
    fitting = [order for order, days in readings.items() if not np.isnan(days).any()]
    if not fitting:
        early, late = sorted(int(np.isnan(readings[each]).argmax()) for each in ("dmy", "mdy"))
        column.refuse(
            late,
            f"but {column.line(early)} has {quoted(column.cells[early])}: the dates switch between "
            f"day first and month first. {_MIXED}",
        )
    if usual in fitting:
        return str(usual)
    if "ymd" in fitting and len(fitting) > 1:
        # With day and year exchanged, a series would leap a year each day.
        leaping = [order for order in fitting if _leaps_years(readings[order])]
        fitting = [order for order in fitting if order not in leaping] or fitting
    first, *others = fitting
    for other in others:
        column.refuse_any(
            readings[first] != readings[other],
            f"which could be {_ORDERS[first]} or {_ORDERS[other]}, and no date in the file settles "
            f'it. Set date_order = "{first}" or "{other}".',
        )
    return first


def _leaps_years(days: Array) -> bool:
    steps = np.abs(np.diff(days))
    if np.count_nonzero(steps) < 2 or (steps.all() and steps.size < 100):  # could be yearly values
        return False
    return bool(np.median(steps[steps > 0]) > 360)


def _exchanged(days: Array) -> Array:
    """The dates with day and month exchanged."""
    dates = days.astype("datetime64[D]")
    months = dates.astype("datetime64[M]")
    year, month = np.divmod(months.astype(np.int64), 12)
    return days_since_1970(year + 1970, (dates - months).astype(np.int64) + 1, month + 1)


def _swapped_row(days: Array, stamps: Stamps) -> int | None:
    """The first leap of weeks that would be one time step if day and month were exchanged.

    A spreadsheet in another locale does this to the first twelve days of each month.
    """
    steps = np.diff(DAY * days + stamps.seconds)
    leaps = np.flatnonzero(np.abs(steps) > 20 * DAY)
    if not leaps.size or (usual := np.quantile(np.abs(steps[steps != 0]), 0.25)) > DAY:
        return None
    before, after = days[leaps], days[leaps + 1]
    clock = stamps.seconds[leaps + 1] - stamps.seconds[leaps]
    healed = np.zeros(leaps.size, bool)
    for start in (before, _exchanged(before)):
        for stop in (after, _exchanged(after)):
            healed |= np.abs(DAY * (stop - start) + clock) <= usual
    # One true gap can look like this by chance, so dates that are written plainly need two.
    enough = healed.sum() >= (1 if stamps.open_order.any() else 2)
    return int(leaps[healed][0]) + 1 if enough else None


def _in_sequence(day_first: Array, month_first: Array, column: Column) -> Array:
    """The reading of each date that makes the path through time shortest (Viterbi, 1967)."""
    written = np.where(np.isnan(day_first), month_first, day_first)
    column.refuse_any(np.isnan(written), 'which has the year first. Set date_order = "ymd".')
    starts = np.flatnonzero(np.diff(written, prepend=np.inf))
    options = np.stack([written[starts], _exchanged(written[starts])], axis=1)
    options = np.where(np.isnan(options), options[:, :1], options)
    if (options[:, 0] != options[:, 1]).sum() and not (np.isnan(_exchanged(written))).any():
        column.refuse(0, 'and no day in the file is above 12. Set date_order = "dmy" or "mdy".')
    cost, came_from = np.zeros(2), np.zeros(options.shape, np.intp)
    for at in range(1, len(options)):
        # Squares, since every path that only goes forward has the same plain length.
        paths = cost + (options[at, :, None] - options[at - 1]) ** 2
        came_from[at], cost = paths.argmin(axis=1), paths.min(axis=1)
    days, choice = np.empty(len(options)), int(cost.argmin())
    for at in reversed(range(len(options))):
        days[at], choice = options[at, choice], came_from[at, choice]
    against = np.diff(days) * np.sign(days[-1] - days[0]) < 0
    if against.any():
        column.refuse(
            starts[against.argmax() + 1],
            "and no reading of day and month puts the rows in order. Write the dates one way.",
        )
    return np.repeat(days, np.diff(starts, append=written.size))
