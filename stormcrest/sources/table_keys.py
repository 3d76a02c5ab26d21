"""The keys of a source that settle what a table leaves open."""

import datetime as dt
import re
from typing import Annotated, Any, Literal
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import BaseModel, Field, FiniteFloat, field_validator

# What `columns` can say that a column holds. Hs has a key of its own, hs_variable.
ROLES = ("time", "tp", "tm01", "tm02", "te", "direction", "flag", "station", "lat", "lon", "depth")
_TIME_COLUMNS = 6  # at most: year, month, day, hour, minute and second

_OFFSET = re.compile(
    r"(?i)(?:UTC?|GMT|Z)?\s*"
    r"(?:(?P<sign>[-+−])\s*(?P<hours>\d\d?)"
    r"(?::?(?P<minutes>[0-5]\d)|(?P<half_hour>\.5))?)?"  # +9:30, +0930 or +9.5
)
_LARGEST_OFFSET_SECONDS = 14 * 3600


def utc_offset(text: str) -> int | None:
    """The seconds ahead of UTC in a text such as UTC, +10:00 or GMT-3. None for other text."""
    if not text.strip() or not (match := _OFFSET.fullmatch(text.strip())):
        return None
    minutes = 30 if match["half_hour"] else int(match["minutes"] or 0)
    seconds = 3600 * int(match["hours"] or 0) + 60 * minutes
    if seconds > _LARGEST_OFFSET_SECONDS:
        return None
    return seconds if match["sign"] == "+" else -seconds


def clock_zone(text: str) -> dt.tzinfo:
    """The time zone that an offset, or a name such as Europe/Oslo, stands for. Else ValueError."""
    if (seconds := utc_offset(text)) is not None:
        return dt.timezone(dt.timedelta(seconds=seconds))
    try:
        if "/" in text:  # a bare CET or EST does not say whether the clock changes in summer
            return ZoneInfo(text)
    except ZoneInfoNotFoundError, ValueError, OSError:
        pass
    raise ValueError('Give "UTC", an offset such as "+10:00" or a zone such as "Europe/Oslo".')


class TableKeys(BaseModel):
    """The keys for tables. Each reader declares which of these its format can use.

    Attributes:
        columns: The variable or column that holds each quantity other than Hs, or `false` to leave
            one out, as in `{ tm02 = "Period", depth = 7, flag = false }`. A table's columns can be
            given by number, from 1. `time` can be one column; a date and a time of day, as in
            `["Day", "Clock"]`; or year, month and day, then any of hour, minute and second.
        date_order: The order of day, month and year in a table's dates, where the dates do not show
            it. "mixed" is for a file that swaps day and month: each date is read so that the rows
            stay in order of time.
        time_zone: The time zone of times that carry no offset: `"UTC"`, an offset such as
            `"+10:00"`, or a name such as `"Europe/Oslo"` if the clock changes in summer.
        hs_units: The unit of Hs in the files. It overrules the unit that a netCDF file or Zarr
            store states, with a note for a series. In a source that also has tables, it is for the
            tables, and that stated unit stands.
        missing_values: More codes that mean no value, as in `[9.99, "ERR"]`. Numbers are in the
            file's units, after any `scale_factor` and `add_offset`. Texts are for tables. In netCDF
            and Zarr, a direction from 0 to 360 is never taken for a code.
        sheet: The sheet of an Excel workbook to read, or several that are parts of one record.
        encoding: The code page of a text file that is not Unicode, such as `"cp1250"`. A byte-order
            mark in the file overrules it.
    """

    columns: dict[str, Annotated[tuple[str, ...], Field(max_length=_TIME_COLUMNS)]] = Field(
        default_factory=dict, max_length=len(ROLES)
    )
    date_order: Literal["dmy", "mdy", "ymd", "mixed"] | None = None
    time_zone: str | None = None
    hs_units: Literal["m", "cm", "mm", "ft"] | None = None
    missing_values: tuple[FiniteFloat | str, ...] | None = Field(default=None, max_length=1000)
    sheet: tuple[str, ...] = Field(default=(), max_length=1000)
    encoding: str | None = None

    @field_validator("columns", mode="before")
    @classmethod
    def _parse_columns(cls, columns: Any) -> Any:
        if not isinstance(columns, dict):
            raise ValueError('Give the columns by what they hold, as in { time = "Date" }.')
        return {role: _column_names(role, given) for role, given in columns.items()}

    @field_validator("missing_values", "sheet", "good_flags", mode="before", check_fields=False)
    @classmethod
    def _one_or_several(cls, given: Any) -> Any:
        return [given] if isinstance(given, str | int | float) else given

    @field_validator("time_zone")
    @classmethod
    def _check_time_zone(cls, zone: str | None) -> str | None:
        if zone is not None:
            clock_zone(zone)
        return zone

    @field_validator("encoding")
    @classmethod
    def _check_encoding(cls, encoding: str | None) -> str | None:
        try:
            "a".encode(encoding or "utf-8")
        except LookupError, ValueError:
            raise ValueError('Give a text encoding, such as "cp1250" or "shift_jis".') from None
        return encoding


def _column_names(role: str, given: Any) -> tuple[str, ...]:
    """The names or numbers of the columns given for a role. Empty if it is to be left out."""
    if role not in ROLES:
        raise ValueError(
            f"{role} is not a key here. Choose from {', '.join(ROLES)}; "
            "name the column of Hs with hs_variable."
        )
    names = list(given) if isinstance(given, list | tuple) else [given]
    if given is False:
        names = []
    fewest, most = (1, _TIME_COLUMNS) if role == "time" else (0, 1)
    if not fewest <= len(names) <= most or any(type(name) not in (str, int) for name in names):
        other = "a list of them" if role == "time" else "false to leave it out"
        raise ValueError(f"Give {role} a column's name or number, or {other}.")
    return tuple(map(str, names))
