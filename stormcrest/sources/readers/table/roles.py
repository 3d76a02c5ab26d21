"""Choose the column for each quantity: by the study's word, else by its heading."""

import re
from collections import defaultdict
from typing import NoReturn

from stormcrest.core.errors import InputError
from stormcrest.sources.readers.base import NoWaveHeight
from stormcrest.sources.readers.table import names, numbers, spellings, zones
from stormcrest.sources.readers.table.layout import Layout
from stormcrest.sources.readers.table.providers import Provider
from stormcrest.sources.source import Source
from stormcrest.sources.table_keys import ROLES
from stormcrest.sources.wording import listing, quoted

_WITHIN_A_DAY = ("hour", "minute", "second", "zone")
TIME_PARTS = ("time", "year", "month", "day", "day_of_year", *_WITHIN_A_DAY)

_Found = dict[str | None, list[int]]
_STAND_INS = {"direction": "peak_direction", "depth": "some_depth"}
_OF_THE_SEA = ("hs", "wave_height", "tp", "tm01", "tm02", "te", "direction", "peak_direction")
_LETTERS = {"y": "year", "m": "month", "d": "day", "h": "hour"}


def choose(layout: Layout, source: Source, provider: Provider, notes: list[str]) -> dict[str, int]:
    """The column of "hs", of the parts of the time, and of whichever other ROLES there are."""
    found = _by_heading(layout, provider)
    chosen = {"hs": _hs(layout, found, source, notes)}
    if given := source.columns.get("time"):
        parts = ("time", "hour") if len(given) < 3 else names.DATE_PARTS
        located = (_locate(layout, "columns.time", name) for name in given)
        chosen |= dict(zip(parts, located, strict=False))
    else:
        chosen |= _time(layout, found)
    for role in ROLES[1:]:
        if role in source.columns:
            for name in source.columns[role]:
                chosen[role] = _locate(layout, f"columns.{role}", name)
        elif candidates := found[role] or found[_STAND_INS.get(role, role)]:
            chosen |= _one_of(layout, role, candidates, chosen["hs"], notes)
    for role in ("hs", "tp"):
        is_named = source.hs_variable if role == "hs" else role in source.columns
        if (spare := found[f"spare_{role}"]) and not is_named:
            chosen[f"spare_{role}" if role in chosen else role] = spare[0]
    if found["period"] and not {"tp", "tm01", "tm02", "te"} & {*chosen, *source.columns}:
        name = layout.names[found["period"][0]]
        notes.append(
            f"{name} does not say which period it is, and is left out. To use it, set "
            f'columns = {{ tm02 = "{name}" }}, or tp, tm01 or te.'
        )
    return chosen


def _by_heading(layout: Layout, provider: Provider) -> _Found:
    found: _Found = defaultdict(list)
    for at, name in enumerate(layout.names):
        role = provider.roles.get(names.key(name), names.role(name))
        if (
            role is None
            and (found["year"] or names.key(name) == "y")
            and not found[_LETTERS.get(names.key(name))]
        ):
            role = _LETTERS.get(names.key(name))
        if found["hour"] and found["month"] and names.key(name) in ("mm", "m"):
            role = "minute"
        if names.key(name) == "tz" and re.match(
            r"[-+]\d\d:|UTC|GMT|[A-Z]{1,3}T$", layout.first_value(at)
        ):
            role = "zone"
        if names.key(name) in ("dir", "direction") and _follows_the_wind(layout, at):
            role = None
        if role in _OF_THE_SEA and names.is_part(f"{layout.above[at]} {layout.below[at]}"):
            role = "not_hs" if role in ("hs", "wave_height") else None
        if role and not (role == "flag" and names.about_something_else(name)):
            found[role].append(at)
    return found


def _follows_the_wind(layout: Layout, at: int) -> bool:
    return at > 0 and bool(re.search(r"(?i)wind|speed|wspd|current", layout.names[at - 1]))


def _hs(layout: Layout, found: _Found, source: Source, notes: list[str]) -> int:
    if source.hs_variable:
        return _locate(layout, "hs_variable", source.hs_variable)
    candidates = found["hs"] or found["spare_hs"][:1] or found["wave_height"]
    if len(candidates) > 1:
        raise InputError(
            f"{_where(layout)}: several columns could be Hs: {_described(layout, candidates)}. "
            f"Name one, as in hs_variable = {_reference(layout, candidates[0])}."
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
        cause = f"Swell, wind sea or another height is not Hs: {_described(layout, others)}"
    raise NoWaveHeight(
        f"{_where(layout)}: no column is the significant wave height. {cause}. "
        'If one does hold Hs of the whole sea, name it with hs_variable = "...".'
    )


def _time(layout: Layout, found: _Found) -> dict[str, int]:
    values = [layout.first_value(at) for at in range(len(layout.names))]
    dates = [at for at in found["time"] if spellings.is_date(values[at])]
    clocks = [at for at in found["time"] + found["hour"] if spellings.is_time_of_day(values[at])]
    counts = [at for at in found["time"] if at not in dates and numbers.is_number(values[at])]
    parts = {part: found[part][0] for part in TIME_PARTS[1:] if found[part]}
    for calendar in (("year", "month", "day"), ("year", "day_of_year")):
        if not dates and set(calendar) <= set(parts):
            if others := clocks + [at for at in counts if _is_small(values[at])]:
                parts.setdefault("hour", others[0])
            return _only(parts, *calendar, *_WITHIN_A_DAY)

    written = [
        at for at, cell in enumerate(values) if spellings.is_date(cell) and not cell.isdigit()
    ]
    dates = dates or written or counts[:1] or [at for at in found["time"] if at not in clocks][:1]
    if not dates:
        raise InputError(
            f"{_where(layout)}: no column holds the date. Name it, as in columns = "
            '{ time = "Date" }, or list the columns of year, month, day and hour in that order.'
        )
    date = parts["time"] = _in_utc(layout, dates)
    # A workbook gives midnight to a date that has no time of day.
    if ":" in values[date] and not all(
        "".join(cells[date : date + 1]).endswith(("00:00:00", " 00:00"))
        for _, cells in layout.sample
    ):
        return _only(parts, "time", "zone")
    clocks = clocks or [at for at in counts if at not in dates and _is_small(values[at])]
    if not clocks and any(map(spellings.is_time_of_day, values[date + 1 : date + 2])):
        clocks = [date + 1]
    if clocks:
        parts["hour"] = _in_utc(layout, clocks)
    return _only(parts, "time", *(_WITHIN_A_DAY if "hour" in parts else ("zone",)))


def _only(parts: dict[str, int], *wanted: str) -> dict[str, int]:
    return {part: parts[part] for part in wanted if part in parts}


def _is_small(cell: str) -> bool:
    return 0 <= (numbers.number(cell) or 0) <= 240_000


def _in_utc(layout: Layout, candidates: list[int]) -> int:
    """The only candidate, or the only one in UTC."""
    in_utc = [at for at in candidates if zones.says_utc(f"{layout.names[at]} {layout.below[at]}")]
    if len(candidates) > 1 and len(in_utc) != 1:
        raise InputError(
            f"{_where(layout)}: several columns could be the time: "
            f"{_described(layout, candidates)}. Name one, or a date and a time of day in a list, "
            f"as in columns = {{ time = {_reference(layout, candidates[0])} }}."
        )
    return (in_utc or candidates)[0]


def _one_of(
    layout: Layout, role: str, candidates: list[int], hs: int, notes: list[str]
) -> dict[str, int]:
    if role == "flag":
        own = [
            at for at in candidates if names.key(layout.names[hs]) in names.key(layout.names[at])
        ]
        overall = [at for at in own if "agg" in names.key(layout.names[at])]
        overall = overall or [at for at in candidates if "primary" in names.key(layout.names[at])]
        candidates = overall or own or candidates
    if len(candidates) == 1 or role == "station":  # a station's name and its code agree
        return {role: candidates[0]}
    doubt = f"several columns could be {role}: {_described(layout, candidates)}."
    remedy = f"Name one, as in columns = {{ {role} = {_reference(layout, candidates[0])} }}."
    if role in ("flag", "lat", "lon"):
        raise InputError(f"{_where(layout)}: {doubt} {remedy}")
    notes.append(f"{doubt.replace('s', 'S', 1)} None is used. {remedy}")
    return {}


def _locate(layout: Layout, key: str, wanted: str) -> int:
    """A column by its name, with or without its unit, or by its number from 1."""
    for simplify in (str, str.casefold, names.key):
        target = simplify(wanted.strip())
        found = [at for at, name in enumerate(layout.names) if target and simplify(name) == target]
        if len(found) == 1:
            return found[0]
        if found:
            raise InputError(
                f"{_where(layout)}: {key} is {wanted!r}, which fits {_described(layout, found)}. "
                "Give the column's number."
            )
    if wanted.isdecimal() and 1 <= int(wanted) <= len(layout.names):
        return int(wanted) - 1
    columns = listing(map(quoted, filter(None, layout.names))) if any(layout.names) else "unnamed"
    raise (NoWaveHeight if key == "hs_variable" else InputError)(
        f"{_where(layout)}: {key} is {wanted!r}, but the {len(layout.names)} columns are "
        f"{columns}. Give one's name or number."
    )


def _where(layout: Layout) -> str:
    return f"{layout.grid.label}, {layout.grid.row_word} {layout.line}"


def _described(layout: Layout, columns: list[int]) -> str:
    return listing((f"{quoted(layout.names[at])} (column {at + 1})" for at in columns), 6)


def _reference(layout: Layout, at: int) -> str:
    name = layout.names[at]
    return f'"{name}"' if name and layout.names.count(name) == 1 else str(at + 1)
