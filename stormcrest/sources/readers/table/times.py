"""The time of each row, from one column or several, written out or as a count."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.sources.readers.table import date_formats, date_order, names, numbers
from stormcrest.sources.readers.table.column import Column
from stormcrest.sources.readers.table.date_formats import NOT_A_TIME, DateFields
from stormcrest.sources.readers.table.date_order import DAY

# "hours since 2000-01-01"
_SINCE = re.compile(r"(?i)(second|minute|hour|day)s?[ _]since[ _]([^()\[\]]+)")
_SECONDS = {"second": 1, "minute": 60, "hour": 3600, "day": DAY}
_MODIFIED_JULIAN_AT_1970 = 40_587


class _Count(NamedTuple):
    """A way to count time that the size of its numbers gives away."""

    name: str
    lowest: float
    highest: float
    seconds: float  # in one count
    at_1970: float


_COUNTS = (
    _Count("a spreadsheet's count of days from 1900", 10_000, 80_000, DAY, 25_569),
    _Count("MATLAB's datenum", 693_962, 770_000, DAY, 719_529),
    _Count("a Julian date", 2_415_020, 2_490_000, DAY, 2_440_587.5),
    _Count("seconds since 1970", 1e8, 1.9e9, 1, 0),
    _Count("milliseconds since 1970", 3e11, 1.9e12, 1e-3, 0),
)
_LARGEST = {"year": 9999, "month": 12, "day": 31, "day_of_year": 366, "minute": 59, "second": 60}


def read(
    parts: dict[str, Column], order: str | None, usual_order: str | None, notes: list[str]
) -> tuple[Array, Array]:
    """Seconds since 1970 on the file's clock, and the zone that each row names, if any.

    `parts` has "time", or "year" with "month" and "day" or "day_of_year". It may have "hour",
    which is a time of day in any form, "minute", "second" and "zone".
    """
    if "time" in parts and "hour" in parts and names.role(parts["hour"].name) == "day_time":
        parts = {"time": _run_together(parts["time"], parts["hour"])}
    fields = _from_one_column(parts["time"], notes) if "time" in parts else _from_parts(parts)
    if "hour" in parts:
        seconds, zones = _time_of_day(parts["hour"])
        parts["hour"].refuse_any(
            (fields.seconds > 0) & (fields.seconds // 3600 != seconds // 3600),
            "but the date has another time of day. Name the columns with columns = { time = ... }.",
        )
        for part in {"minute", "second"} & set(parts):
            seconds = seconds + _SECONDS[part] * _integers(parts[part], part)
        fields = replace(
            fields,
            seconds=np.where(fields.seconds > 0, fields.seconds, seconds),
            zones=np.where(zones == "", fields.zones, zones),
        )
    zones = np.array(parts["zone"].cells, object) if "zone" in parts else fields.zones
    return date_order.resolve(fields, joined(parts), order, usual_order, notes), zones


def joined(parts: dict[str, Column]) -> Column:
    """The columns of the time side by side, for messages."""
    first, *others = parts.values()
    if not others:
        return first
    cells = list(map(" ".join, zip(*(part.cells for part in parts.values()), strict=True)))
    return replace(first, name=" ".join(part.name for part in parts.values()), cells=cells)


def _run_together(year_month: Column, day_time: Column) -> Column:
    """Oceanweather's 202001 and 010300 as one time. A spreadsheet drops the day's leading zero."""
    pairs = zip(year_month.cells, day_time.cells, strict=True)
    cells = [month + rest.zfill(6) for month, rest in pairs]
    return replace(year_month, name=f"{year_month.name} {day_time.name}", cells=cells)


def _from_one_column(column: Column, notes: list[str]) -> DateFields:
    first = column.cells[0]
    if numbers.is_number(first) and (
        _SINCE.search(column.heading) or not date_formats.is_date(first)
    ):
        return _from_count(column, notes)
    return date_formats.read(column)


def _from_count(column: Column, notes: list[str]) -> DateFields:
    """Dates from numbers that count time since some origin."""
    counts = column.convert(numbers.number, NOT_A_TIME)
    if since := _SINCE.search(column.heading):
        unit, origin_text = since.groups()
        origin = date_formats.read(replace(column, cells=[origin_text.strip()]))
        start = DAY * date_order.days_since_1970(origin.year, origin.month, origin.day)
        seconds = counts * _SECONDS[unit.lower()] + start + origin.seconds
        zone = origin.zones[0]
    elif re.search(r"mjd|modified julian", " ".join(names.words(column.heading))):
        seconds, zone = (counts - _MODIFIED_JULIAN_AT_1970) * DAY, ""
    else:
        kind = _kind_of_count(column, counts)
        notes.append(f"{column.name} is taken as {kind.name}.")
        seconds = (counts - kind.at_1970) * kind.seconds
        zone = "Z" if kind.at_1970 == 0 else ""  # Unix time is UTC by definition
    column.refuse_any(~(np.abs(seconds) < 1e11), NOT_A_TIME)
    days, time_of_day = np.divmod(_rounded(seconds), DAY)
    fields = _at_midnight(*date_order.calendar_dates(days))
    return replace(fields, seconds=time_of_day, zones=np.full(days.size, zone, object))


def _kind_of_count(column: Column, counts: Array) -> _Count:
    """The count that the first value's size suggests, if the heading and the other rows agree."""
    kind = next((kind for kind in _COUNTS if kind.lowest <= counts[0] <= kind.highest), None)
    if kind is None:
        column.refuse(0, NOT_A_TIME)
    unit = re.search(r"(?i)\b(hours?|hrs?|h|minutes?|min|seconds|s)\b", column.heading)
    if unit and (kind.seconds == DAY or unit[1][0] not in "sS"):
        column.refuse(
            0,
            "a count from no stated date. Write dates, or name the column like "
            "'hours since 2000-01-01'.",
        )
    column.refuse_any(~((counts >= kind.lowest / 2) & (counts <= 2 * kind.highest)), NOT_A_TIME)
    return kind


def _rounded(seconds: Array) -> Array:
    """Whole seconds, or whole minutes if every value is within 5 s of one.

    A fraction of a day with four decimals misses its minute by up to 4.3 s.
    """
    minutes = 60 * np.round(seconds / 60)
    return (minutes if np.abs(seconds - minutes).max() < 5 else np.round(seconds)).astype(np.int64)


def _from_parts(parts: dict[str, Column]) -> DateFields:
    """Dates from columns of the year and either the month and day, or the day of the year."""
    year = _integers(parts["year"], "year")
    if "day_of_year" not in parts:
        return _at_midnight(
            year, _integers(parts["month"], "month"), _integers(parts["day"], "day")
        )
    is_leap = (year % 4 == 0) & ((year % 100 != 0) | (year % 400 == 0))
    day = _integers(parts["day_of_year"], "day_of_year")
    parts["day_of_year"].refuse_any((day < 1) | (day > 365 + is_leap), "no day of that year.")
    # The century may still be open, so month and day are taken from 1970, or from 1972 if leap.
    new_year = np.where(is_leap, 2 * 365, 0)
    _, month, day_of_month = date_order.calendar_dates(new_year + day - 1)
    return _at_midnight(year, month, day_of_month)


def _at_midnight(year: Array, month: Array, day: Array) -> DateFields:
    return DateFields(
        year,
        month,
        day,
        seconds=np.zeros(year.size, np.int64),
        year_last=np.zeros(year.size, bool),
        short_year=year < 100,
        zones=np.full(year.size, "", object),
    )


def _integers(column: Column, part: str) -> Array:
    """A column of one part of the date, such as "month", checked against that part's range."""

    def parse(cell: str) -> float | None:
        value = numbers.number(cell)
        if value is None:
            return date_formats.month_number(cell) if part == "month" else None
        return value if value.is_integer() and 0 <= value <= _LARGEST[part] else None

    return column.convert(parse, f"which is no {part.replace('_', ' ')}. Mend it.").astype(np.int64)


def _time_of_day(column: Column) -> tuple[Array, Array]:
    """Each row's seconds since midnight, and the zone that it names.

    From 18:30, 6:30 PM, 18.5, 1830, 183000 or a spreadsheet's 0.7708.
    """
    if not numbers.is_number(column.cells[0]):
        fields = date_formats.read(column, time_of_day=True)
        return fields.seconds, fields.zones
    complaint = "which is no time of day. Write it like 18:30."
    values = column.convert(numbers.number, complaint)
    column.refuse_any(~((values >= 0) & (values <= 240_000)), complaint)
    is_whole = bool((values % 1 == 0).all())
    digits = max(len(cell) for cell in column.distinct[0])
    if is_whole and (values.max() > 24 or (digits > 3 and column.cells[0].isdigit())):
        has_seconds = values.max() > 2400 or digits == 6
        hhmmss = values.astype(np.int64) * (1 if has_seconds else 100)
        hour, minute, second = hhmmss // 10_000, hhmmss // 100 % 100, hhmmss % 100
        column.refuse_any((minute > 59) | (second > 59), complaint)
        seconds = 3600 * hour + 60 * minute + second
    elif values.max() < 1 and names.role(column.name) != "hour":  # fractions of a day
        seconds = _rounded(values * DAY)
    else:  # hours, unless the decimals could be minutes, as in 18.30
        hundredths = np.round(values % 1 * 100)
        if not is_whole and hundredths.max() < 60 and not np.isin(hundredths, (0, 50)).all():
            column.refuse_any(hundredths > 0, "which could be hours, or hours.minutes. Use 18:30.")
        seconds = _rounded(values * 3600)
    column.refuse_any(seconds > DAY, complaint)
    return seconds, np.full(values.size, "", object)
