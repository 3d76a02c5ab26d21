"""The time of each row, from one column or several, written out or as a count."""

import re
from dataclasses import replace

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.sources.readers.table import date_order, names, numbers, spellings
from stormcrest.sources.readers.table.column import Column
from stormcrest.sources.readers.table.date_order import DAY
from stormcrest.sources.readers.table.spellings import NOT_A_TIME, Stamps

_SINCE = re.compile(r"(?i)(second|minute|hour|day)s?[ _]since[ _]([^()\[\]]+)")
_SECONDS = {"second": 1, "minute": 60, "hour": 3600, "day": DAY}
# Counts that their size gives away: the range, seconds per count, and the count at 1970.
_COUNTS = {
    "a spreadsheet's count of days from 1900": (10_000, 80_000, DAY, 25_569),
    "MATLAB's datenum": (693_962, 770_000, DAY, 719_529),
    "a Julian date": (2_415_020, 2_490_000, DAY, 2_440_587.5),
    "seconds since 1970": (1e8, 1.9e9, 1, 0),
    "milliseconds since 1970": (3e11, 1.9e12, 1e-3, 0),
}
_LARGEST = {"year": 9999, "month": 12, "day": 31, "day_of_year": 366, "minute": 59, "second": 60}


def read(
    parts: dict[str, Column], order: str | None, usual_order: str | None, notes: list[str]
) -> tuple[Array, Array]:
    """Seconds since 1970 on the file's clock, and the zone that each row names, if any.

    `parts` has "time", or "year" with "month" and "day" or "day_of_year". It may have "hour",
    which is a time of day in any form, "minute", "second" and "zone".
    """
    stamps = _from_one(parts["time"], notes) if "time" in parts else _from_parts(parts)
    if "hour" in parts:
        seconds, zones = _time_of_day(parts["hour"])
        parts["hour"].refuse_any(
            (stamps.seconds > 0) & (stamps.seconds // 3600 != seconds // 3600),
            "but the date has another time of day. Name the columns with columns = { time = ... }.",
        )
        for part in {"minute", "second"} & set(parts):
            seconds = seconds + _SECONDS[part] * _whole(parts[part], part)
        stamps = replace(
            stamps,
            seconds=np.where(stamps.seconds > 0, stamps.seconds, seconds),
            zones=np.where(zones == "", stamps.zones, zones),
        )
    zones = np.array(parts["zone"].cells, object) if "zone" in parts else stamps.zones
    return date_order.resolve(stamps, as_one(parts), order, usual_order, notes), zones


def as_one(parts: dict[str, Column]) -> Column:
    """The columns of the time side by side, for messages."""
    first, *others = parts.values()
    if not others:
        return first
    cells = list(map(" ".join, zip(*(part.cells for part in parts.values()), strict=True)))
    return replace(first, name=" ".join(part.name for part in parts.values()), cells=cells)


def _from_one(column: Column, notes: list[str]) -> Stamps:
    first = column.cells[0]
    if numbers.is_number(first) and (_SINCE.search(column.heading) or not spellings.is_date(first)):
        return _from_count(column, notes)
    return spellings.read(column)


def _from_count(column: Column, notes: list[str]) -> Stamps:
    counts = column.convert(numbers.number, NOT_A_TIME)
    if since := _SINCE.search(column.heading):
        origin = spellings.read(replace(column, cells=[since[2].strip()]))
        start = DAY * date_order.days_since_1970(origin.year, origin.month, origin.day)
        seconds = counts * _SECONDS[since[1].lower()] + start + origin.seconds
        zone = origin.zones[0]
    elif re.search(r"mjd|modified julian", " ".join(names.words(column.heading))):
        seconds, zone = (counts - 40_587) * DAY, ""
    else:
        fitting = (kind for kind, (low, high, *_) in _COUNTS.items() if low <= counts[0] <= high)
        kind = next(fitting, None) or column.refuse(0, NOT_A_TIME)
        low, high, step, at_1970 = _COUNTS[kind]
        unit = re.search(r"(?i)\b(hours?|hrs?|h|minutes?|min|seconds|s)\b", column.heading)
        if unit and (step == DAY or unit[1][0] not in "sS"):
            column.refuse(
                0,
                "a count from no stated date. Write dates, or name the column like "
                "'hours since 2000-01-01'.",
            )
        column.refuse_any(~((counts >= low / 2) & (counts <= 2 * high)), NOT_A_TIME)
        notes.append(f"{column.name} is taken as {kind}.")
        seconds, zone = (counts - at_1970) * step, "" if at_1970 else "Z"
    column.refuse_any(~(np.abs(seconds) < 1e11), NOT_A_TIME)
    days, clock = np.divmod(_rounded(seconds), DAY)
    dates = days.astype("datetime64[D]")
    months = dates.astype("datetime64[M]")
    year, month = np.divmod(months.astype(np.int64), 12)
    stamps = _plain(year + 1970, month + 1, (dates - months).astype(np.int64) + 1)
    return replace(stamps, seconds=clock, zones=np.full(days.size, zone, object))


def _rounded(seconds: Array) -> Array:
    """A fraction of a day with four decimals misses its minute by up to 4.3 s."""
    minutes = 60 * np.round(seconds / 60)
    return (minutes if np.abs(seconds - minutes).max() < 5 else np.round(seconds)).astype(np.int64)


def _from_parts(parts: dict[str, Column]) -> Stamps:
    year = _whole(parts["year"], "year")
    if "day_of_year" not in parts:
        return _plain(year, _whole(parts["month"], "month"), _whole(parts["day"], "day"))
    # Any year with the same leap day has the same calendar.
    is_leap = (year % 4 == 0) & ((year % 100 != 0) | (year % 400 == 0))
    day = _whole(parts["day_of_year"], "day_of_year")
    parts["day_of_year"].refuse_any((day < 1) | (day > 365 + is_leap), "no day of that year.")
    dates = (730 * is_leap + day - 1).astype("datetime64[D]")
    months = dates.astype("datetime64[M]")
    return _plain(year, months.astype(np.int64) % 12 + 1, (dates - months).astype(np.int64) + 1)


def _plain(year: Array, month: Array, day: Array) -> Stamps:
    nothing = np.zeros(year.size, np.int64)
    return Stamps(
        year, month, day, nothing, nothing > 0, year < 100, np.full(year.size, "", object)
    )


def _whole(column: Column, part: str) -> Array:
    def parse(cell: str) -> float | None:
        value = numbers.number(cell)
        if value is None:
            return spellings.month_number(cell) if part == "month" else None
        return value if value.is_integer() and 0 <= value <= _LARGEST[part] else None

    return column.convert(parse, f"which is no {part.replace('_', ' ')}. Mend it.").astype(np.int64)


def _time_of_day(column: Column) -> tuple[Array, Array]:
    """From 18:30, 6:30 PM, 18.5, 1830, 183000 or a spreadsheet's 0.7708."""
    if not numbers.is_number(column.cells[0]):
        stamps = spellings.read(column, time_of_day=True)
        return stamps.seconds, stamps.zones
    complaint = "which is no time of day. Write it like 18:30."
    values = column.convert(numbers.number, complaint)
    column.refuse_any(~((values >= 0) & (values <= 240_000)), complaint)
    is_whole = bool((values % 1 == 0).all())
    padded = max(len(cell) for cell in column.distinct[0])
    if is_whole and (values.max() > 24 or (padded > 3 and column.cells[0].isdigit())):
        packed = values.astype(np.int64) * (1 if values.max() > 2400 or padded == 6 else 100)
        hour, minute, second = packed // 10_000, packed // 100 % 100, packed % 100
        column.refuse_any((minute > 59) | (second > 59), complaint)
        seconds = 3600 * hour + 60 * minute + second
    elif values.max() < 1 and names.role(column.name) != "hour":
        seconds = _rounded(values * DAY)
    else:
        hundredths = np.round(values % 1 * 100)
        if not is_whole and hundredths.max() < 60 and not np.isin(hundredths, (0, 50)).all():
            column.refuse_any(hundredths > 0, "which could be hours, or hours.minutes. Use 18:30.")
        seconds = _rounded(values * 3600)
    column.refuse_any(seconds > DAY, complaint)
    return seconds, np.full(values.size, "", object)
