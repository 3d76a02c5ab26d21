"""A file's clock to UTC."""

import datetime as dt
import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.sources.readers.table.column import Column, factorise
from stormcrest.sources.table_keys import clock_zone, utc_offset
from stormcrest.sources.wording import quoted

SET_ZONE = (
    'Set time_zone to an offset, such as "+10:00", or for a clock that changes in summer to a '
    'zone, such as "Europe/Oslo".'
)

_HOURS = {
    "AEST": 10, "AEDT": 11, "ACST": 9.5, "ACDT": 10.5, "AWST": 8, "NZST": 12, "NZDT": 13, "JST": 9,
    "KST": 9, "HST": -10, "AKST": -9, "AKDT": -8, "PDT": -7, "EDT": -4, "CEST": 2, "MESZ": 2,
    "EEST": 3, "SAST": 2, "BRT": -3,
}  # fmt: skip
# Exact beside a time. In a heading, people also use them for a clock that changes in summer.
_WINTER_HOURS = {"CET": 1, "MEZ": 1, "EET": 2, "WET": 0, "EST": -5, "PST": -8}
_UNCLEAR = (*_WINTER_HOURS, "BST", "CST", "CDT", "IST", "AST", "MST", "LST", "LDT", "LT", "DST")
_MENTION = re.compile(
    r"(?<![^\W_])(?:(?i:UTC|GMT)(?: ?[-+−] ?\d\d?(?::?\d\d|\.5)?)?|[-+]\d\d:\d\d"
    r"|(?:Africa|America|Asia|Atlantic|Australia|Europe|Indian|Pacific)/[\w/]+"
    rf"|(?i:{'|'.join([*_HOURS, *_UNCLEAR])}|lo[ck]al\w*|ortszeit|(?:standard|summer) time))"
    r"(?![^\W_])"
)
_ABOUT_THE_CLOCK = re.compile(r"(?i)\btimes?\b|time_?zone|timestamps|\bdates\b|\btz\b|zeit")
_IN_BRACKETS = re.compile(r"[(\[]([A-Z]{1,3}[SD]T)[)\]]")
_DECLARED = re.compile(r"(?i)^\W*time[ _]?zone ?[:= ] ?(\S.*)")
_ABOUT_THE_EXPORT = re.compile(r"(?i)generated|created|exported|downloaded|printed")


def mentions(text: str) -> list[str]:
    return _MENTION.findall(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text))


def says_utc(heading: str) -> bool:
    return [utc_offset(each) for each in mentions(heading)] == [0]


def stated(columns: Sequence[Column], preamble: Sequence[str]) -> list[str]:
    """What the headings say of the clock, or failing that the lines above them."""
    headings = [column.heading for column in columns]
    said = [zone for text in headings for zone in mentions(text) or _IN_BRACKETS.findall(text)]
    if said:
        return said
    for line, following in pairwise([*preamble, ""]):
        if _ABOUT_THE_CLOCK.search(line) and not _ABOUT_THE_EXPORT.search(line):
            said += mentions(line) or _DECLARED.findall(line)
            if "timezone" in line and not said:  # a row of names, with the values below it
                said += mentions(following)
    return said


def to_utc(
    clock: Array, written: Array, column: Column, said: list[str], key: str | None, station: Array
) -> tuple[Array, bool]:
    """Seconds since 1970 in UTC, and whether the clock was only assumed to be UTC.

    An offset beside a time comes first, then the study's `key`, then what the file `said`.
    """
    texts, index = factorise(written.tolist())
    offset = np.array([_offset(text, _HOURS | _WINTER_HOURS) for text in texts], float)[index]
    bare = np.isnan(offset)
    if not bare.any():
        return clock - offset.astype(np.int64), False
    if key is None:
        column.refuse_any(bare & (written != ""), f"in a zone of unclear offset. {SET_ZONE}")
    zone = clock_zone(key) if key else _stated_zone(said, column, int(bare.argmax()))
    if zone is None and (np.nan_to_num(offset) != 0).any():
        column.refuse_any(bare, f"with no offset, though other rows have one. {SET_ZONE}")
    if zone is None or isinstance(zone, dt.timezone):
        offset[bare] = zone.utcoffset(None).total_seconds() if zone else 0
    else:
        offset[bare] = _changing_offsets(clock, zone, station)[bare]
        column.refuse_any(
            np.isnan(offset),
            f"an hour that the clocks of {zone} skipped. If the file's clock does not change in "
            'summer, set time_zone to its offset, such as "+01:00".',
        )
    return clock - offset.astype(np.int64), zone is None


def looks_like_autumn_change(clock: Array) -> bool:
    """Whether times all lie in the small hours of a Sunday in a month when clocks go back."""
    days, seconds = np.divmod(clock, 86_400)
    month = days.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64) % 12 + 1
    at_night = (seconds >= 3600) & (seconds < 4 * 3600)
    return bool((at_night & (days % 7 == 3) & np.isin(month, (3, 4, 9, 10, 11))).all())


def _offset(text: str, hours: dict[str, float]) -> float | None:
    return 3600 * hours[text.upper()] if text.upper() in hours else utc_offset(text)


def _stated_zone(said: list[str], column: Column, row: int) -> dt.tzinfo | None:
    zones: set[dt.tzinfo | None] = set()
    for text in said:
        offset = _offset(text, _HOURS)
        try:
            zones.add(clock_zone(text) if offset is None else dt.timezone(dt.timedelta(0, offset)))
        except ValueError:
            zones.add(None)
    # "Local time (UTC+10)" is clear; "local time, not UTC" is not.
    if None in zones and dt.UTC not in zones and len(zones) == 2:
        zones.remove(None)
    if None in zones or len(zones) > 1:
        clock = quoted(", ".join(dict.fromkeys(said)))
        column.refuse(row, f"on a clock that the file calls {clock}. {SET_ZONE}")
    return next(iter(zones), None)


def _changing_offsets(clock: Array, zone: dt.tzinfo, station: Array) -> Array:
    """NaN in the hour that spring skips. The hour that autumn repeats goes by the rows' order."""
    import pandas as pd

    order = slice(None, None, 1 if np.diff(clock).clip(-1, 1).sum() >= 0 else -1)
    is_first = ~pd.DataFrame({"at": station[order], "clock": clock[order]}).duplicated().to_numpy()
    times = pd.DatetimeIndex(clock.astype("datetime64[s]"))
    local = times.tz_localize(zone, ambiguous=is_first[order], nonexistent="NaT")
    return (times - local.tz_convert(None)).total_seconds().to_numpy()
