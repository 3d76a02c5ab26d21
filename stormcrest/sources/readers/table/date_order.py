"""Dates to days since 1970, with day and month told apart by evidence or not at all."""

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.sources.readers.table.column import Column
from stormcrest.sources.readers.table.date_formats import DateFields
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
    """The day number of each date, as floats. NaN where there is no such date."""
    months = (12 * (year - 1970) + month - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day - 1)
    real = (month >= 1) & (month <= 12) & (days.astype("datetime64[M]") == months)
    real &= (year >= FIRST_YEAR) & (year <= LAST_YEAR)
    return np.where(real, days.astype(np.int64), np.nan)


def calendar_dates(days: Array) -> tuple[Array, Array, Array]:
    """The year, month and day of each count of days since 1970."""
    dates = days.astype("datetime64[D]")
    months = dates.astype("datetime64[M]")
    years, month = np.divmod(months.astype(np.int64), 12)
    return years + 1970, month + 1, (dates - months).astype(np.int64) + 1


def resolve(
    fields: DateFields, column: Column, order: str | None, usual: str | None, notes: list[str]
) -> Array:
    """Each row's seconds since 1970, on the file's own clock.

    `order` is the study's date_order. `usual` is the provider's, which holds unless a date
    contradicts it. With neither, the dates themselves must leave only one order possible.
    """
    readings = {each: _days_in_order(fields, each) for each in _ORDERS}
    impossible = np.logical_and.reduce([np.isnan(days) for days in readings.values()])
    column.refuse_any(impossible, "and there is no such date. Mend it.")
    if order in ("dmy", "mdy") and not fields.year_last.any():
        notes.append("date_order has no effect on dates that can be read only one way.")
    if order == "mixed":
        days = _in_sequence(readings["dmy"], readings["mdy"], column)
    else:
        chosen = order or _evident_order(readings, usual, column)
        days = readings[chosen]
        column.refuse_any(
            np.isnan(days),
            f"which is no date with the {_ORDERS[chosen]}. Check date_order. {_MIXED}",
        )
        if (row := _swapped_row(days, fields)) is not None:
            previous = quoted(column.cells[row - 1])
            doubt = f"after {previous}: day and month seem to change places here."
            if order is None:
                column.refuse(row, f'{doubt} {_MIXED} If not, set date_order = "{chosen}".')
            notes.append(f"{column.quote(row)}, {doubt}")
    if fields.short_year.any():
        years, _, _ = calendar_dates(days[fields.short_year])
        if years.max() - years.min() > 90:
            column.refuse_any(fields.short_year, "and its century is unclear. Write years in full.")
        notes.append(f"Two-digit years are taken as {1900 + _PIVOT} to {1999 + _PIVOT}.")
    return DAY * days.astype(np.int64) + fields.seconds


def _days_in_order(fields: DateFields, order: str) -> Array:
    """Days since 1970 if the dates in doubt are in `order`. NaN where that is no date."""
    year, month, day, in_doubt = fields.year, fields.month, fields.day, fields.year_last
    if order == "mdy":
        month, day = np.where(in_doubt, day, month), np.where(in_doubt, month, day)
    elif order == "ymd":
        year, day = np.where(in_doubt, day, year), np.where(in_doubt, year, day)
        # Four digits at the end cannot be a day. Month 0 makes those dates impossible.
        month = np.where(in_doubt & ~fields.short_year, 0, month)
    century = np.where(year < _PIVOT, 2000, 1900)
    return days_since_1970(np.where(fields.short_year, year + century, year), month, day)


def _evident_order(readings: dict[str, Array], usual: str | None, column: Column) -> str:
    """The one order in which every date exists. `readings` has the days under each order."""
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
    """Whether the date typically moves by a year when it moves at all."""
    steps = np.abs(np.diff(days))
    if np.count_nonzero(steps) < 2 or (steps.all() and steps.size < 100):  # could be yearly values
        return False
    return bool(np.median(steps[steps > 0]) > 360)


def _day_and_month_exchanged(days: Array) -> Array:
    """Days since 1970 of the dates with day and month exchanged. NaN where the day is above 12."""
    year, month, day = calendar_dates(days)
    return days_since_1970(year, month=day, day=month)


def _swapped_row(days: Array, fields: DateFields) -> int | None:
    """The first leap of weeks that would be one time step if day and month were exchanged.

    A spreadsheet in another locale does this to the first twelve days of each month.
    """
    steps = np.diff(DAY * days + fields.seconds)
    leaps = np.flatnonzero(np.abs(steps) > 20 * DAY)
    if not leaps.size:
        return None
    usual_step = np.quantile(np.abs(steps[steps != 0]), 0.25)
    if usual_step > DAY:
        return None
    before, after = days[leaps], days[leaps + 1]
    clock = fields.seconds[leaps + 1] - fields.seconds[leaps]
    closes_up = np.zeros(leaps.size, bool)
    for start in (before, _day_and_month_exchanged(before)):
        for stop in (after, _day_and_month_exchanged(after)):
            closes_up |= np.abs(DAY * (stop - start) + clock) <= usual_step
    # One true gap can look like this by chance, so dates that are written plainly need two.
    enough = closes_up.sum() >= (1 if fields.year_last.any() else 2)
    return int(leaps[closes_up][0]) + 1 if enough else None


def _in_sequence(day_first: Array, month_first: Array, column: Column) -> Array:
    """Days since 1970 for date_order = "mixed": each is read so that the rows stay in order."""
    written = np.where(np.isnan(day_first), month_first, day_first)
    column.refuse_any(np.isnan(written), 'which has the year first. Set date_order = "ymd".')

    # Each run of rows with one date has two readings, the same twice if its day is above 12.
    starts = np.flatnonzero(np.diff(written, prepend=np.inf))
    dates = written[starts]
    exchanged = _day_and_month_exchanged(dates)
    is_certain = np.isnan(exchanged)
    if not is_certain.any() and (dates != exchanged).any():
        column.refuse(0, 'and no day in the file is above 12. Set date_order = "dmy" or "mdy".')
    days = _shortest_path(np.stack([dates, np.where(is_certain, dates, exchanged)], axis=1))

    goes_backwards = np.diff(days) * np.sign(days[-1] - days[0]) < 0
    if goes_backwards.any():
        column.refuse(
            starts[goes_backwards.argmax() + 1],
            "and no reading of day and month puts the rows in order. Write the dates one way.",
        )
    return np.repeat(days, np.diff(starts, append=written.size))


def _shortest_path(options: Array) -> Array:
    """One day from each row of `options`, (date, 2), with the least sum of squared steps.

    Viterbi (1967). Squares, since every path that only goes forward has the same plain length.
    """
    cost, came_from = np.zeros(2), np.zeros(options.shape, np.intp)
    for at in range(1, len(options)):
        paths = cost + (options[at, :, None] - options[at - 1]) ** 2  # (this option, the last)
        came_from[at], cost = paths.argmin(axis=1), paths.min(axis=1)
    days, choice = np.empty(len(options)), int(cost.argmin())
    for at in reversed(range(len(options))):
        days[at], choice = options[at, choice], came_from[at, choice]
    return days
