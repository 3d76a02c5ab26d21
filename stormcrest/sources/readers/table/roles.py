"""Choose the column for each quantity: the one that the study names, else by its heading.

A role is what a column holds: "hs", "tp", "time" and so on. Columns are counted from 0.
"""

import re
from dataclasses import dataclass
from itertools import groupby
from typing import NoReturn

from stormcrest.core.errors import InputError
from stormcrest.core.site import PERIOD_PREFERENCE
from stormcrest.sources import vocabulary
from stormcrest.sources.readers.base import NoWaveHeight
from stormcrest.sources.readers.table import candidates, names, numbers, time_columns
from stormcrest.sources.readers.table.candidates import PART_OF_THE_SEA, Candidates
from stormcrest.sources.readers.table.layout import Layout
from stormcrest.sources.readers.table.unknown import how_to_use_period, is_in_seconds
from stormcrest.sources.source import Source
from stormcrest.sources.vocabulary import Provider
from stormcrest.sources.wording import listing, quoted

# Used where no column has the role itself.
_STAND_INS = {
    "direction": "peak_direction",
    "tp": "frequency_of_peak",
    "depth": "unspecified_depth",
}
# What sets the name of a part beside that of the whole: hs1, or MIKE's W and S for wind and swell.
_MARK_OF_A_PART = re.compile(r"\d\d?|w|s")
_BESIDE_HM0 = "H1/3, and the file has Hm0"
_ROUNDING = 1.05  # by this factor, a part can seem to exceed the whole


@dataclass(frozen=True)
class Choice:
    """The columns to be read, and what is known so far of the others."""

    # Of "hs", the parts of the time, "flag", "station", "lat", "lon" and "depth". A provider may
    # also have "fallback_hs" and "fallback_tp", for rows that lack the first choice.
    columns: dict[str, int]
    # For each period and the direction, groups of equally fitting columns, the best group first.
    # Their values decide among them.
    options: dict[str, list[list[int]]]
    found: Candidates

    @property
    def wanted(self) -> list[int]:
        optional = (at for groups in self.options.values() for group in groups for at in group)
        return sorted({*self.columns.values(), *optional})


def choose(layout: Layout, source: Source, provider: Provider, notes: list[str]) -> Choice:
    """The columns for every role. One that is passed over gets its reason in `found.left_out`."""
    found = candidates.find(layout, provider)
    named = {
        role: [_locate(layout, f"columns.{role}", name) for name in given]
        for role, given in source.columns.items()
    }
    hs = _choose_hs(layout, found, source, notes)
    _leave_to_the_study(found, named, hs)

    columns = {"hs": hs}
    if given := named.get("time"):
        parts = ("time", "hour") if len(given) < 3 else names.DATE_PARTS
        columns |= dict(zip(parts, given, strict=False))
    else:
        columns |= time_columns.choose(layout, found.by_role)

    for role in ("flag", "station", "lat", "lon", "depth"):
        if named.get(role):
            columns[role] = named[role][0]
        elif claiming := found.by_role[role] or found.by_role[_STAND_INS.get(role, role)]:
            columns |= _choose_among(layout, found, role, claiming, hs, notes)

    options = {
        role: [named[role]] if named.get(role) else _ranked(layout, found, role, hs)
        for role in (*PERIOD_PREFERENCE, "direction")
    }
    if (fallback := found.by_role["fallback_hs"]) and not source.hs_variable and hs not in fallback:
        columns["fallback_hs"] = fallback[0]
    if (fallback := found.by_role["fallback_tp"]) and "tp" not in named:
        if options["tp"]:
            columns["fallback_tp"] = fallback[0]
        else:
            options["tp"] = [fallback[:1]]
    _report_unclear_periods(layout, found, options, hs, notes)
    return Choice(columns, options, found)


def _leave_to_the_study(found: Candidates, named: dict[str, list[int]], hs: int) -> None:
    """Drop the claims to each role that the study settles, and those of the columns it names."""
    taken = {hs, *(at for columns in named.values() for at in columns)}
    settled = {claimed: role for role in named for claimed in (role, _STAND_INS.get(role, role))}
    for claimed, columns in found.by_role.items():
        if role := settled.get(claimed):
            reason = "names another column" if named[role] else "is false"
            found.left_out |= dict.fromkeys(columns, f"columns.{role} {reason}")
            columns.clear()
        elif claimed in names.BESIDE_HS:
            columns[:] = [at for at in columns if at not in taken]


def _choose_hs(layout: Layout, found: Candidates, source: Source, notes: list[str]) -> int:
    claiming = found.by_role
    if source.hs_variable:
        return _locate(layout, "hs_variable", source.hs_variable)
    heights = claiming["hs"] or claiming["fallback_hs"][:1] or claiming["wave_height"]
    if not heights:
        _refuse_without_hs(layout, claiming["not_hs"])
    heights = _without_parts(layout, found, _without_h13(layout, found, heights), notes)
    if len(heights) > 1:
        raise InputError(
            f"{layout.where}: several columns could be Hs: {layout.describe(heights)}. "
            f"Name one, as in hs_variable = {layout.as_in_study(heights[0])}."
        )
    name = layout.names[heights[0]]
    if not (names.is_plainly_hs(name) or found.claims[heights[0]].basis):
        notes.append(f"{name} is taken as the significant wave height of the whole sea.")
    return heights[0]


def _without_h13(layout: Layout, found: Candidates, heights: list[int]) -> list[int]:
    """The heights without those of H1/3, if Hm0 is there too: crest laws are written for Hm0."""
    kinds = {at: names.hs_kind(layout.names[at]) for at in heights}
    if not any(kinds[at] == "Hm0" and layout.first_value(at) for at in heights):
        return heights
    found.left_out |= {at: _BESIDE_HM0 for at in heights if kinds[at] == "H1/3"}
    return [at for at in heights if kinds[at] != "H1/3"]


def _without_parts(
    layout: Layout, found: Candidates, heights: list[int], notes: list[str]
) -> list[int]:
    """The one height of which the others are parts, as hs0 and hs1 are of hs. Else all of them."""
    words = {at: names.distinguishing_words(layout.names[at]) for at in heights}
    whole, *parts = sorted(heights, key=lambda at: len(words[at]))

    def is_part(at: int) -> bool:
        marks = words[at] - words[whole]
        is_marked = words[whole] < words[at] and all(map(_MARK_OF_A_PART.fullmatch, marks))
        return is_marked and _is_never_higher(layout, at, whole)

    if not parts or not all(map(is_part, parts)):
        return heights
    found.left_out |= dict.fromkeys(parts, PART_OF_THE_SEA)
    notes.append(
        f"{layout.names[whole]} is taken as the whole sea, and "
        f"{listing(layout.names[at] for at in parts)} as parts of it. If not, set hs_variable."
    )
    return [whole]


def _is_never_higher(layout: Layout, part: int, whole: int) -> bool:
    """Whether one column stays at or under another, in the first rows that have both."""
    cells = zip(layout.sample_cells(part), layout.sample_cells(whole), strict=True)
    pairs = [(numbers.number(one) or 0, numbers.number(other) or 0) for one, other in cells]
    pairs = [(one, other) for one, other in pairs if other > 0]
    return bool(pairs) and not any(one > _ROUNDING * other for one, other in pairs)


def _refuse_without_hs(layout: Layout, others: list[int]) -> NoReturn:
    if not any(layout.names):
        raise NoWaveHeight(
            f"{layout.where}: the table has no header. Add one, or give the columns by number, "
            "as in hs_variable = 2 and columns = { time = 1 }."
        )
    cause = f"The columns are {listing(map(quoted, filter(None, layout.names)))}"
    if not all(name.isascii() for name in layout.names):
        cause += ". If those names look garbled, set encoding"
    if others:
        cause = f"Swell, wind sea or another height is not Hs: {layout.describe(others)}"
    raise NoWaveHeight(
        f"{layout.where}: no column is the significant wave height. {cause}. "
        'If one does hold Hs of the whole sea, name it with hs_variable = "...".'
    )


def _ranked(layout: Layout, found: Candidates, role: str, hs: int) -> list[list[int]]:
    """The columns that could be a period or the direction of the sea whose height is in `hs`.

    They are in groups of equal merit, the best first. A name that is qualified as that of Hs is,
    as Tp_buoy beside Hs_buoy, comes before a plain one. Other qualified names are left out.
    """
    own = names.distinguishing_words(layout.names[hs])
    heights = (
        at
        for height in ("hs", "wave_height")
        for at in found.by_role[height]
        if found.left_out.get(at) != _BESIDE_HM0
    )
    foreign = {
        word for at in heights for word in names.distinguishing_words(layout.names[at])
    } - own
    stand_ins = found.by_role[_STAND_INS[role]] if role in _STAND_INS else []
    fitting = []
    for at in found.by_role[role] + stand_ins:
        qualifier = found.claims[at].qualifier
        if _follows_the_wind(layout, at):
            doubt = f"it follows {layout.names[at - 1]}, whose direction it may be"
        elif qualifier <= own and names.distinguishing_words(layout.names[at]) & foreign:
            doubt = "its name ties it to another height"
        elif qualifier <= own:
            fitting.append(at)
            continue
        elif reason := _why_not_of_this_sea(qualifier - own, foreign):
            found.left_out[at] = reason
            continue
        else:
            doubt = f"its name has {quoted(' '.join(sorted(qualifier - own)))}, unlike that of Hs"
        found.left_out[at] = f"{doubt}. {layout.how_to_use(at, role)}"
        found.offered.setdefault(role, at)

    def merit(at: int) -> tuple[int, ...]:
        claim, words = found.claims[at], names.distinguishing_words(layout.names[at])
        known = vocabulary.QUANTITIES[claim.role].names
        place = known.index(claim.name) if claim.name in known else 0
        return -len(words & own), at in stand_ins, place

    return [list(group) for _, group in groupby(sorted(fitting, key=merit), key=merit)]


def _why_not_of_this_sea(qualifier: frozenset[str], of_other_heights: set[str]) -> str | None:
    """What a qualifier shows a period or direction to be instead, or None if it is not known."""
    phrase = " ".join(sorted(qualifier))
    if names.is_of_another_quantity(phrase):
        return "of another quantity"
    if names.is_partition(phrase):
        return "of the wind, or of a part of the sea"
    return "it goes with another height" if qualifier & of_other_heights else None


def _follows_the_wind(layout: Layout, at: int) -> bool:
    """Whether a bare "Dir" stands after a column of wind or current, to which it then belongs."""
    is_bare = names.key(layout.names[at]) in ("dir", "direction")
    before = layout.names[at - 1] if at else ""
    return is_bare and bool(re.search(r"(?i)wind|speed|wspd|current", before))


def _report_unclear_periods(
    layout: Layout,
    found: Candidates,
    options: dict[str, list[list[int]]],
    hs: int,
    notes: list[str],
) -> None:
    """Give each period of no stated kind its reason, and a note if it might have been used."""
    own = names.distinguishing_words(layout.names[hs])
    has_period = any(options[kind] for kind in PERIOD_PREFERENCE)
    has_mean_period = bool(options["tm02"] or options["tm01"])
    for at in found.by_role["period"]:
        claim, name = found.claims[at], layout.names[at]
        if not claim.qualifier <= own:
            if reason := _why_not_of_this_sea(claim.qualifier - own, set()):
                found.left_out[at] = reason
            if reason or not {"wave", "period"} <= set(names.words(name)):
                continue
        remedy = how_to_use_period(layout, at)
        found.left_out[at] = f"it does not say which period it is. {remedy}"
        may_be_temperature = claim.name in ("t", "ta") and not is_in_seconds(layout, at)
        if not has_period or not (has_mean_period or may_be_temperature or claim.qualifier - own):
            notes.append(f"{name} does not say which period it is, and is left out. {remedy}.")


def _choose_among(
    layout: Layout, found: Candidates, role: str, claiming: list[int], hs: int, notes: list[str]
) -> dict[str, int]:
    """The one column for a role, as {role: column}. In doubt, refuse or use none with a note."""
    if role == "flag":
        claiming = _best_flags(layout, claiming, hs)
    agree = role != "flag" and len({tuple(layout.sample_cells(at)) for at in claiming}) == 1
    if len(claiming) == 1 or agree or role == "station":  # a station's name and its code agree
        return {role: claiming[0]}
    if role != "depth":
        raise InputError(f"{layout.where}: several columns {_in_doubt(layout, role, claiming)}")
    use_none(layout, found, role, claiming, notes)
    return {}


def use_none(
    layout: Layout, found: Candidates, role: str, columns: list[int], notes: list[str]
) -> None:
    """Leave out columns that have an equal claim to a role, with a note."""
    doubt = _in_doubt(layout, role, columns)
    notes.append(f"Several columns {doubt} Until then none is used.")
    found.left_out |= dict.fromkeys(columns, f"several columns {doubt}".rstrip("."))


def _in_doubt(layout: Layout, role: str, columns: list[int]) -> str:
    return (
        f"could be {role}: {layout.describe(columns)}. "
        f"Name one, as in columns = {{ {role} = {layout.as_in_study(columns[0])} }}."
    )


def _best_flags(layout: Layout, flags: list[int], hs: int) -> list[int]:
    """Of several quality flags, the aggregate of Hs's tests, the primary one, or Hs's own."""
    keys = {column: names.key(layout.names[column]) for column in flags}
    of_hs = [column for column in flags if names.key(layout.names[hs]) in keys[column]]
    aggregate = [column for column in of_hs if "agg" in keys[column]]
    primary = [column for column in flags if "primary" in keys[column]]
    return aggregate or primary or of_hs or flags


def _locate(layout: Layout, key: str, wanted: str) -> int:
    """A column by its name, with or without its unit, or by its number from 1."""
    for simplify in (str, str.casefold, names.key):
        target = simplify(wanted.strip())
        found = [at for at, name in enumerate(layout.names) if target and simplify(name) == target]
        if len(found) == 1:
            return found[0]
        if found:
            raise InputError(
                f"{layout.where}: {key} is {wanted!r}, which fits {layout.describe(found)}. "
                "Give the column's number."
            )
    if wanted.isdecimal() and 1 <= int(wanted) <= len(layout.names):
        return int(wanted) - 1
    columns = listing(map(quoted, filter(None, layout.names))) if any(layout.names) else "unnamed"
    error = NoWaveHeight if key == "hs_variable" else InputError
    raise error(
        f"{layout.where}: {key} is {wanted!r}, but the {len(layout.names)} columns are "
        f"{columns}. Give one's name or number."
    )
