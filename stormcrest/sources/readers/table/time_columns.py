"""Choose the columns that together give the time."""

from collections.abc import Mapping

from stormcrest.core.errors import InputError
from stormcrest.sources.readers.table import date_formats, numbers, zones
from stormcrest.sources.readers.table.layout import Layout

_WITHIN_A_DAY = ("hour", "minute", "second", "zone")
TIME_PARTS = ("time", "year", "month", "day", "day_of_year", *_WITHIN_A_DAY)


def choose(layout: Layout, found: Mapping[str, list[int]]) -> dict[str, int]:
    """The columns that together give the time, by their roles in TIME_PARTS.

    `found` has the columns that claim each role.
    """
    # Sort the columns that are named as times by what their first values look like.
    values = [layout.first_value(at) for at in range(len(layout.names))]
    dates = [at for at in found["time"] if date_formats.is_date(values[at])]
    clocks = [at for at in found["time"] + found["hour"] if date_formats.is_time_of_day(values[at])]
    counts = [at for at in found["time"] if at not in dates and numbers.is_number(values[at])]
    numeric_clocks = [at for at in counts if _could_be_time_of_day(values[at])]
    parts = {part: found[part][0] for part in TIME_PARTS if part != "time" and found[part]}

    # The date may be spread over several columns.
    if not dates and found["year_month"] and found["day_time"]:
        return {"time": found["year_month"][0], "hour": found["day_time"][0]}
    for calendar in (("year", "month", "day"), ("year", "day_of_year")):
        if not dates and all(part in parts for part in calendar):
            if times_of_day := clocks + numeric_clocks:
                parts.setdefault("hour", times_of_day[0])
            return _only(parts, *calendar, *_WITHIN_A_DAY)

    # Otherwise one column holds it.
    dates_under_any_name = [
        at for at, cell in enumerate(values) if date_formats.is_date(cell) and not cell.isdigit()
    ]
    named_as_time = [at for at in found["time"] if at not in clocks]
    dates = dates or dates_under_any_name or counts[:1] or named_as_time[:1]
    if not dates:
        raise InputError(
            f"{layout.where}: no column holds the date. Name it, as in columns = "
            '{ time = "Date" }, or list the columns of year, month, day and hour in that order.'
        )
    date = parts["time"] = _the_one(layout, dates)
    if ":" in values[date] and not _is_always_midnight(layout, date):
        return _only(parts, "time", "zone")

    # That column has no time of day, which may stand in another.
    clocks = clocks or [at for at in numeric_clocks if at not in dates]
    if not clocks and date + 1 < len(values) and date_formats.is_time_of_day(values[date + 1]):
        clocks = [date + 1]
    if clocks:
        parts["hour"] = _the_one(layout, clocks)
    if "hour" in parts:
        return _only(parts, "time", *_WITHIN_A_DAY)
    return _only(parts, "time", "zone")


def _is_always_midnight(layout: Layout, column: int) -> bool:
    """Whether the sample's times are all 00:00, which a workbook gives to a bare date."""
    return all(
        column < len(cells) and cells[column].endswith(("00:00:00", " 00:00"))
        for _, cells in layout.sample
    )


def _only(parts: dict[str, int], *wanted: str) -> dict[str, int]:
    return {part: parts[part] for part in wanted if part in parts}


def _could_be_time_of_day(cell: str) -> bool:
    """Whether a number is small enough for hours, hhmm or hhmmss."""
    return 0 <= (numbers.number(cell) or 0) <= 240_000


def _the_one(layout: Layout, candidates: list[int]) -> int:
    """The only candidate, or the only one in UTC."""
    in_utc = [
        at for at in candidates if zones.says_utc(f"{layout.names[at]} {layout.unit_text[at]}")
    ]
    if len(candidates) > 1 and len(in_utc) != 1:
        raise InputError(
            f"{layout.where}: several columns could be the time: "
            f"{layout.describe(candidates)}. Name one, or a date and a time of day in a list, "
            f"as in columns = {{ time = {layout.as_in_study(candidates[0])} }}."
        )
    return (in_utc or candidates)[0]
