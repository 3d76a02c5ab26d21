"""A file's clock to UTC."""

import datetime as dt
import re
from collections.abc import Sequence
from itertools import filterfalse, pairwise

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.sources.readers.table.column import Column, factorise
from stormcrest.sources.readers.table.date_order import calendar_dates
from stormcrest.sources.table_keys import clock_zone, utc_offset
from stormcrest.sources.vocabulary import spelling
from stormcrest.sources.wording import listing, quoted

SET_ZONE = (
    'Set time_zone to an offset, such as "+10:00", or for a clock that changes in summer to a '
    'zone, such as "Europe/Oslo".'
)

# Abbreviations that stand for one offset from UTC, wherever they are written.
_OFFSET_HOURS = {
    "AEST": 10, "AEDT": 11, "ACST": 9.5, "ACDT": 10.5, "AWST": 8, "NZST": 12, "NZDT": 13, "JST": 9,
    "KST": 9, "HST": -10, "AKST": -9, "AKDT": -8, "PDT": -7, "EDT": -4, "CEST": 2, "MESZ": 2,
    "EEST": 3, "SAST": 2, "BRT": -3,
}  # fmt: skip
# Exact beside a time. In a heading, people also use them for a clock that changes in summer.
_WINTER_OFFSET_HOURS = {"CET": 1, "MEZ": 1, "EET": 2, "WET": 0, "EST": -5, "PST": -8}
# These stand for several offsets, or for "local time".
_UNCLEAR = (
    *_WINTER_OFFSET_HOURS,
    "BST",
    "CST",
    "CDT",
    "IST",
    "AST",
    "MST",
    "LST",
    "LDT",
    "LT",
    "DST",
)
# A zone as a whole word: "UTC+10", "+10:00", "Europe/Oslo", an abbreviation, or "local".
_MENTION = re.compile(
    r"(?<![^\W_])(?:(?i:UTC|GMT)(?: ?[-+−] ?\d\d?(?::?\d\d|\.5)?)?|[-+]\d\d:\d\d"
    r"|(?:Africa|America|Asia|Atlantic|Australia|Europe|Indian|Pacific)/[\w/]+"
    rf"|(?i:{'|'.join([*_OFFSET_HOURS, *_UNCLEAR])}|lo[ck]al\w*|ortszeit|(?:standard|summer) time))"
    r"(?![^\W_])"
)
_ABOUT_THE_CLOCK = re.compile(r"(?i)\btimes?\b|time_?zone|timestamps|\bdates\b|\btz\b|zeit")
# An abbreviation that is not listed here, as in "Time (NST)".
_IN_BRACKETS = re.compile(r"[(\[]([A-Z]{1,3}[SD]T)[)\]]")
# "# Time zone: ..."
_DECLARED = re.compile(r"(?i)^\W*time[ _]?zone ?[:= ] ?(\S.*)")
# "utc_offset_seconds: 39600" or "UTC offset = +10".
_OFFSET = re.compile(
    r"(?i)(?:utc|gmt)[ _]?offset[ _(\[]*(sec|min|h)?[a-z]*[)\]]?[:=,; ]+([-+]?\d{1,5}(?:[:.]\d+)?)"
)
# The zone in "Time generated: ..." is not that of the data.
_ABOUT_THE_EXPORT = re.compile(r"(?i)generated|created|exported|downloaded|printed")


def _zones_named(text: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text)  # TimeUTC
    return _MENTION.findall(spaced)


def says_utc(heading: str) -> bool:
    """Whether a heading names one zone, and that is UTC."""
    return [utc_offset(each) for each in _zones_named(heading)] == [0]


def stated(columns: Sequence[Column], preamble: Sequence[str]) -> list[str]:
    """What the headings say of the clock, or failing that the lines above them."""
    headings = [column.heading for column in columns]
    said = [zone for text in headings for zone in _zones_named(text) or _IN_BRACKETS.findall(text)]
    offsets = [_as_offset(*pair) for line in preamble for pair in _OFFSET.findall(line)]
    # Open-Meteo names a zone too, but keeps this one offset all year.
    if said or (offsets and "utcoffsetseconds" in spelling(" ".join(preamble))):
        return said or offsets
    for line, following in pairwise([*filterfalse(_OFFSET.search, preamble), ""]):
        if _ABOUT_THE_CLOCK.search(line) and not _ABOUT_THE_EXPORT.search(line):
            said += _zones_named(line) or _DECLARED.findall(line)
            if "timezone" in line and not said:  # a row of names, with the values below it
                said += _zones_named(following)
    return said or offsets


def _as_offset(unit: str, amount: str) -> str:
    """A stated offset from UTC in the form "UTC+10:00"."""
    if unit and ":" not in amount:
        seconds = float(amount) * {"s": 1, "m": 60, "h": 3600}[unit[0].lower()]
        return _offset_name(round(seconds))
    return f"UTC{amount}" if amount[0] in "+-" else f"UTC+{amount}"


def _offset_name(seconds: int) -> str:
    hours, minutes = divmod(abs(seconds) // 60, 60)
    return f"UTC{'-' if seconds < 0 else '+'}{hours:02}:{minutes:02}" if seconds else "UTC"


def applied(clock: Array, utc: Array) -> str:
    """The offsets that lie between a file's clock and UTC, as in "UTC+01:00, UTC+02:00"."""
    return listing(map(_offset_name, np.unique(clock - utc).tolist()), 4)


def to_utc(
    clock: Array,
    row_zones: Array,
    column: Column,
    file_zones: list[str],
    time_zone: str | None,
    station: Array,
) -> tuple[Array, bool]:
    """Seconds since 1970 in UTC, and whether the clock was only assumed to be UTC.

    `clock` is (row,) seconds since 1970 on the file's clock, and `station` each row's station.
    A zone written beside a time (`row_zones`) comes first, then the study's `time_zone`, then
    what the headings and remarks state (`file_zones`).
    """
    texts, index = factorise(row_zones.tolist())
    offset = np.array([offset_of(text) for text in texts], float)[index]
    unknown = np.isnan(offset)
    if not unknown.any():
        return clock - offset.astype(np.int64), False

    if time_zone is None:
        column.refuse_any(unknown & (row_zones != ""), f"in a zone of unclear offset. {SET_ZONE}")
        zone = _stated_zone(file_zones, column, int(unknown.argmax()))
    else:
        zone = clock_zone(time_zone)

    if zone is None:
        if (offset[~unknown] != 0).any():
            column.refuse_any(unknown, f"with no offset, though other rows have one. {SET_ZONE}")
        offset[unknown] = 0
    elif isinstance(zone, dt.timezone):
        offset[unknown] = zone.utcoffset(None).total_seconds()
    else:
        offset[unknown] = changing_offsets(clock, zone, station)[unknown]
        column.refuse_any(
            np.isnan(offset),
            f"an hour that the clocks of {zone} skipped. If the file's clock does not change in "
            'summer, set time_zone to its offset, such as "+01:00".',
        )
    return clock - offset.astype(np.int64), zone is None


def looks_like_autumn_change(clock: Array) -> bool:
    """Whether times all lie in the small hours of a Sunday in a month when clocks go back."""
    days, seconds = np.divmod(clock, 86_400)
    _, month, _ = calendar_dates(days)
    on_sunday = days % 7 == 3  # 1 January 1970 was a Thursday
    at_night = (seconds >= 3600) & (seconds < 4 * 3600)
    return bool((at_night & on_sunday & np.isin(month, (3, 4, 9, 10, 11))).all())


def offset_of(text: str) -> float | None:
    """The seconds ahead of UTC of a zone that is written beside a time, or None if unclear."""
    return _offset(text, _OFFSET_HOURS | _WINTER_OFFSET_HOURS)


def _offset(text: str, hours: dict[str, float]) -> float | None:
    """The seconds ahead of UTC of an abbreviation in `hours` or of a written offset, else None."""
    return 3600 * hours[text.upper()] if text.upper() in hours else utc_offset(text)


def _stated_zone(said: list[str], column: Column, row: int) -> dt.tzinfo | None:
    """The one zone that the file states, or None if it states none. An unclear one is refused."""
    zones: set[dt.tzinfo | None] = set()  # None for a text that settles no offset
    for text in said:
        offset = _offset(text, _OFFSET_HOURS)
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


def changing_offsets(clock: Array, zone: dt.tzinfo, station: Array) -> Array:
    """Each row's seconds ahead of UTC, in a zone with summer time.

    NaN in the hour that spring skips. In the hour that autumn repeats, a station's earlier row is
    on summer time.
    """
    import pandas as pd

    runs_forward = np.sign(np.diff(clock)).sum() >= 0
    order = slice(None, None, 1 if runs_forward else -1)
    is_first = ~pd.DataFrame({"at": station[order], "clock": clock[order]}).duplicated().to_numpy()
    times = pd.DatetimeIndex(clock.astype("datetime64[s]"))
    local = times.tz_localize(zone, ambiguous=is_first[order], nonexistent="NaT")
    return (times - local.tz_convert(None)).total_seconds().to_numpy()
