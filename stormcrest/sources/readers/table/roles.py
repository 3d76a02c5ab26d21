"""Choose the column for each quantity: the one that the study names, else by its heading.

A role is what a column holds: "hs", "tp", "time" and so on. Columns are counted from 0.
"""

import re
from collections import defaultdict
from typing import NoReturn

from stormcrest.core.errors import InputError
from stormcrest.core.site import PERIOD_PREFERENCE
from stormcrest.sources.readers.base import NoWaveHeight
from stormcrest.sources.readers.table import date_formats, names, numbers, zones
from stormcrest.sources.readers.table.layout import Layout
from stormcrest.sources.readers.table.providers import Provider
from stormcrest.sources.source import Source
from stormcrest.sources.table_keys import ROLES
from stormcrest.sources.wording import listing, quoted

_WITHIN_A_DAY = ("hour", "minute", "second", "zone")
TIME_PARTS = ("time", "year", "month", "day", "day_of_year", *_WITHIN_A_DAY)

# For each role, the columns whose headings claim it.
_Candidates = dict[str | None, list[int]]
# Used where no column has the role itself.
_STAND_INS = {"direction": "peak_direction", "depth": "unspecified_depth"}
_OF_THE_SEA = ("hs", "wave_height", "tp", "tm01", "tm02", "te", "direction", "peak_direction")
# Single letters are parts of a date only from a column Y on: alone, H may be a height.
_LETTERS = {"y": "year", "m": "month", "d": "day", "h": "hour"}
# "+01:00", "UTC" or "AEST".
_ZONE_VALUE = re.compile(r"[-+]\d\d:|UTC|GMT|[A-Z]{1,3}T$")


def choose(layout: Layout, source: Source, provider: Provider, notes: list[str]) -> dict[str, int]:
    """The column of "hs", of the parts of the time, and of whichever other ROLES there are.

    A provider may also have "fallback_hs" and "fallback_tp", for rows that lack the first choice.
    """
    found = _by_heading(layout, provider)
    chosen = {"hs": _choose_hs(layout, found, source, notes)}

    if given := source.columns.get("time"):
        parts = ("time", "hour") if len(given) < 3 else names.DATE_PARTS
        for part, name in zip(parts, given, strict=False):
            chosen[part] = _locate(layout, "columns.time", name)
    else:
        chosen |= _choose_time(layout, found)

    for role in ROLES:
        if role == "time":
            continue
        if role in source.columns:
            for name in source.columns[role]:  # none if the study leaves the role out
                chosen[role] = _locate(layout, f"columns.{role}", name)
        elif candidates := found[role] or found[_STAND_INS.get(role, role)]:
            chosen |= _choose_among(layout, role, candidates, chosen["hs"], notes)

    for role, is_named in (("hs", source.hs_variable), ("tp", "tp" in source.columns)):
        if (fallback := found[f"fallback_{role}"]) and not is_named:
            chosen[f"fallback_{role}" if role in chosen else role] = fallback[0]

    has_period = any(kind in chosen or kind in source.columns for kind in PERIOD_PREFERENCE)
    if found["period"] and not has_period:
        name = layout.names[found["period"][0]]
        notes.append(
            f"{name} does not say which period it is, and is left out. To use it, set "
            f'columns = {{ tm02 = "{name}" }}, or tp, tm01 or te.'
        )
    return chosen


def _by_heading(layout: Layout, provider: Provider) -> _Candidates:
    """The columns that claim each role, by their headings read in context."""
    found: _Candidates = defaultdict(list)
    for column, name in enumerate(layout.names):
        key = names.key(name)
        role = provider.roles.get(key, names.role(name))
        if role is None and key in _LETTERS:
            is_in_date = key == "y" or found["year"]
            if is_in_date and not found[_LETTERS[key]]:
                role = _LETTERS[key]
        if key in ("mm", "m") and found["hour"] and found["month"]:
            role = "minute"
        if key == "tz" and _ZONE_VALUE.match(layout.first_value(column)):  # else it is a period
            role = "zone"
        if key in ("dir", "direction") and _follows_the_wind(layout, column):
            role = None
        context = f"{layout.group[column]} {layout.unit_text[column]}"
        if role in _OF_THE_SEA and names.is_partition(context):
            role = "not_hs" if role in ("hs", "wave_height") else None
        if role == "flag" and names.about_something_else(name):
            role = None
        if role:
            found[role].append(column)
    return found


def _follows_the_wind(layout: Layout, at: int) -> bool:
    """Whether the column before is of wind or current, to which a bare "Dir" then belongs."""
    return at > 0 and bool(re.search(r"(?i)wind|speed|wspd|current", layout.names[at - 1]))


def _choose_hs(layout: Layout, found: _Candidates, source: Source, notes: list[str]) -> int:
    if source.hs_variable:
        return _locate(layout, "hs_variable", source.hs_variable)
    candidates = found["hs"] or found["fallback_hs"][:1] or found["wave_height"]
    if len(candidates) > 1:
        raise InputError(
            f"{_where(layout)}: several columns could be Hs: {_describe(layout, candidates)}. "
            f"Name one, as in hs_variable = {_as_in_study(layout, candidates[0])}."
        )
    if not candidates:
        _refuse_without_hs(layout, found["not_hs"])
    if not names.is_plainly_hs(name := layout.names[candidates[0]]):
        notes.append(f"{name} is taken as the significant wave height of the whole sea.")
    return candidates[0]


def _refuse_without_hs(layout: Layout, others: list[int]) -> NoReturn:
    if not any(layout.names):
        raise NoWaveHeight(
            f"{_where(layout)}: the table has no header. Add one, or give the columns by number, "
            "as in hs_variable = 2 and columns = { time = 1 }."
        )
    cause = f"The columns are {listing(map(quoted, filter(None, layout.names)))}"
    if others:
        cause = f"Swell, wind sea or another height is not Hs: {_describe(layout, others)}"
    raise NoWaveHeight(
        f"{_where(layout)}: no column is the significant wave height. {cause}. "
        'If one does hold Hs of the whole sea, name it with hs_variable = "...".'
    )


def _choose_time(layout: Layout, found: _Candidates) -> dict[str, int]:
    """The columns that together give the time, by their roles in TIME_PARTS."""
    # Sort the columns that are named as times by what their first values look like.
    values = [layout.first_value(at) for at in range(len(layout.names))]
    dates = [at for at in found["time"] if date_formats.is_date(values[at])]
    clocks = [at for at in found["time"] + found["hour"] if date_formats.is_time_of_day(values[at])]
    counts = [at for at in found["time"] if at not in dates and numbers.is_number(values[at])]
    numeric_clocks = [at for at in counts if _could_be_time_of_day(values[at])]
    parts = {part: found[part][0] for part in TIME_PARTS if part != "time" and found[part]}

    # The date may be spread over several columns.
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
            f"{_where(layout)}: no column holds the date. Name it, as in columns = "
            '{ time = "Date" }, or list the columns of year, month, day and hour in that order.'
        )
    date = parts["time"] = _choose_time_column(layout, dates)
    if ":" in values[date] and not _is_always_midnight(layout, date):
        return _only(parts, "time", "zone")

    # That column has no time of day, which may stand in another.
    clocks = clocks or [at for at in numeric_clocks if at not in dates]
    if not clocks and date + 1 < len(values) and date_formats.is_time_of_day(values[date + 1]):
        clocks = [date + 1]
    if clocks:
        parts["hour"] = _choose_time_column(layout, clocks)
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


def _choose_time_column(layout: Layout, candidates: list[int]) -> int:
    """The only candidate, or the only one in UTC."""
    in_utc = [
        at for at in candidates if zones.says_utc(f"{layout.names[at]} {layout.unit_text[at]}")
    ]
    if len(candidates) > 1 and len(in_utc) != 1:
        raise InputError(
            f"{_where(layout)}: several columns could be the time: "
            f"{_describe(layout, candidates)}. Name one, or a date and a time of day in a list, "
            f"as in columns = {{ time = {_as_in_study(layout, candidates[0])} }}."
        )
    return (in_utc or candidates)[0]


def _choose_among(
    layout: Layout, role: str, candidates: list[int], hs: int, notes: list[str]
) -> dict[str, int]:
    """The one column for a role, as {role: column}. In doubt, refuse or use none with a note."""
    if role == "flag":
        candidates = _best_flags(layout, candidates, hs)
    if len(candidates) == 1 or role == "station":  # a station's name and its code agree
        return {role: candidates[0]}
    doubt = f"columns could be {role}: {_describe(layout, candidates)}."
    remedy = f"Name one, as in columns = {{ {role} = {_as_in_study(layout, candidates[0])} }}."
    if role in ("flag", "lat", "lon"):
        raise InputError(f"{_where(layout)}: several {doubt} {remedy}")
    notes.append(f"Several {doubt} None is used. {remedy}")
    return {}


def _best_flags(layout: Layout, candidates: list[int], hs: int) -> list[int]:
    """Of several quality flags, the aggregate of Hs's tests, the primary one, or Hs's own."""
    keys = {column: names.key(layout.names[column]) for column in candidates}
    of_hs = [column for column in candidates if names.key(layout.names[hs]) in keys[column]]
    aggregate = [column for column in of_hs if "agg" in keys[column]]
    primary = [column for column in candidates if "primary" in keys[column]]
    return aggregate or primary or of_hs or candidates


def _locate(layout: Layout, key: str, wanted: str) -> int:
    """A column by its name, with or without its unit, or by its number from 1."""
    for simplify in (str, str.casefold, names.key):
        target = simplify(wanted.strip())
        found = [at for at, name in enumerate(layout.names) if target and simplify(name) == target]
        if len(found) == 1:
            return found[0]
        if found:
            raise InputError(
                f"{_where(layout)}: {key} is {wanted!r}, which fits {_describe(layout, found)}. "
                "Give the column's number."
            )
    if wanted.isdecimal() and 1 <= int(wanted) <= len(layout.names):
        return int(wanted) - 1
    columns = listing(map(quoted, filter(None, layout.names))) if any(layout.names) else "unnamed"
    error = NoWaveHeight if key == "hs_variable" else InputError
    raise error(
        f"{_where(layout)}: {key} is {wanted!r}, but the {len(layout.names)} columns are "
        f"{columns}. Give one's name or number."
    )


def _where(layout: Layout) -> str:
    sheet = layout.sheet
    return f"{sheet.label}, {sheet.row_word} {layout.line}" if layout.line else sheet.label


def _describe(layout: Layout, columns: list[int]) -> str:
    return listing((f"{quoted(layout.names[at])} (column {at + 1})" for at in columns), 6)


def _as_in_study(layout: Layout, at: int) -> str:
    """How a study would name the column: by its name if that is unique, else by its number."""
    name = layout.names[at]
    return f'"{name}"' if name and layout.names.count(name) == 1 else str(at + 1)
