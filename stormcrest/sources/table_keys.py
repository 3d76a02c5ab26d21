"""The keys of a source that settle what a table leaves open."""

import datetime as dt
import re
from typing import Any, Literal
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import BaseModel, Field, FiniteFloat, field_validator

ROLES = ("time", "tp", "tm01", "tm02", "te", "direction", "flag", "station", "lat", "lon", "depth")

_OFFSET = re.compile(r"(?i)(?:UTC?|GMT|Z)?\s*(?:([-+−])\s*(\d\d?)(?::?([0-5]\d)|(\.5))?)?")


def utc_offset(text: str) -> int | None:
    """The seconds east of Greenwich in a text such as UTC, +10:00 or GMT-3."""
    if not text.strip() or not (match := _OFFSET.fullmatch(text.strip())):
        return None
    sign, hours, minutes, half = match.groups()
    seconds = 3600 * int(hours or 0) + 60 * int(minutes or 0) + 1800 * bool(half)
    return None if seconds > 14 * 3600 else seconds if sign == "+" else -seconds


def clock_zone(text: str) -> dt.tzinfo:
    if (seconds := utc_offset(text)) is not None:
        return dt.timezone(dt.timedelta(seconds=seconds))
    try:
        if "/" in text:  # a bare CET or EST does not say whether the clock changes in summer
            return ZoneInfo(text)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        pass
    raise ValueError('Give "UTC", an offset such as "+10:00" or a zone such as "Europe/Oslo".')


class TableKeys(BaseModel):
    """`readers.keys` says which of these, and of a source's own, each format can use."""

    columns: dict[str, tuple[str, ...]] = Field(default_factory=dict)
    date_order: Literal["dmy", "mdy", "ymd", "mixed"] | None = None
    time_zone: str | None = None
    hs_units: Literal["m", "cm", "mm", "ft"] | None = None
    missing_values: tuple[FiniteFloat | str, ...] | None = None
    sheet: tuple[str, ...] = ()
    encoding: str | None = None

    @field_validator("columns", mode="before")
    @classmethod
    def _roles(cls, columns: Any) -> Any:
        if not isinstance(columns, dict):
            raise ValueError('Give the columns by what they hold, as in { time = "Date" }.')
        named = {}
        for role, given in columns.items():
            if role not in ROLES:
                raise ValueError(
                    f"{role} is not a key here. Choose from {', '.join(ROLES)}; "
                    "name the column of Hs with hs_variable."
                )
            names = [] if given is False else given if isinstance(given, list | tuple) else [given]
            fewest, most = (1, 6) if role == "time" else (0, 1)
            if not fewest <= len(names) <= most or any(type(n) not in (str, int) for n in names):
                other = "a list of them" if role == "time" else "false to leave it out"
                raise ValueError(f"Give {role} a column's name or number, or {other}.")
            named[role] = tuple(map(str, names))
        return named

    @field_validator("missing_values", "sheet", "good_flags", mode="before", check_fields=False)
    @classmethod
    def _one_or_several(cls, given: Any) -> Any:
        return [given] if isinstance(given, str | int | float) else given

    @field_validator("time_zone")
    @classmethod
    def _zone(cls, zone: str | None) -> str | None:
        if zone is not None:
            clock_zone(zone)
        return zone

    @field_validator("encoding")
    @classmethod
    def _codec(cls, encoding: str | None) -> str | None:
        try:
            "a".encode(encoding or "utf-8")
        except (LookupError, ValueError):
            raise ValueError('Give a text encoding, such as "cp1250" or "shift_jis".') from None
        return encoding
