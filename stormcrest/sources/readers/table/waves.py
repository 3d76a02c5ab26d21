"""Periods and direction: of the columns that could be each, the one whose values fit."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.series import Usage
from stormcrest.sources import meaning, vocabulary
from stormcrest.sources.readers.table import names, numbers, roles
from stormcrest.sources.readers.table.column import Column
from stormcrest.sources.readers.table.layout import Layout
from stormcrest.sources.source import Source
from stormcrest.sources.vocabulary import Provider
from stormcrest.sources.wording import quoted

_COMPASS = (
    "N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE",
    "S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW",
)  # fmt: skip
# If these are a column's only negative values, they mean "missing" and are not west of north.
_NEGATIVE_CODES = (-1, -9, -9.9, -9.99, -99, -99.9, -99.99)
_CONVENTIONS = {
    "cartesian": re.compile(r"\bcartesian\b"),
    "to": re.compile(
        r"\b((going|travel\w*|propagat\w+|heading) to|towards?|to which|to direction"
        r"|dir(ection)? to|oceanographic)\b|\bto( deg\w*| rad\w*)?$"
    ),
    "from": re.compile(r"\b(from|meteorological|nautical|proced\w*|provenance)\b"),
}
# Where the angle is counted from says nothing of where the waves go.
_ORIGIN = re.compile(r"\b(from|to) (true |magnetic |geographic )?(north|n)\b")
# A remark that lays down a convention, and no title such as "Directions from 1990 to 2020".
_ABOUT_DIRECTIONS = re.compile(r"(?i)\bdirections?(?: convention)? ?(?::|=|\bare\b|\bis\b)")
_NOT_OF_WAVES = re.compile(r"(?i)wind|current")
_RADIANS = re.compile(r"\brad(ians?)?\b")
_ONE_HERTZ = {"Hz": 1.0, "mHz": 1000.0, "rad/s": 2 * np.pi}


@dataclass(frozen=True)
class Reading:
    """One column read as a period in s, or as the direction that waves come from in degrees."""

    values: Array  # (row,), NaN where missing
    usage: Usage
    notes: list[str]  # that hold if the column is used
    objection: str | None = None  # why the values cannot be that


def choose(
    role: str,
    table: Layout,
    choice: roles.Choice,
    read: Callable[[int], Reading],
    notes: list[str],
) -> tuple[int, Reading] | None:
    """The best column for a role whose values fit, with its index. None if there is none."""
    empty, unfit = [], []
    for group in choice.options[role]:
        fitting = []
        for at in group:
            reading = read(at)
            if reading.objection:
                choice.found.left_out[at] = reading.objection
                unfit.append(f"{table.names[at]} is not used as {role}: {reading.objection}.")
            elif np.isnan(reading.values).all():
                choice.found.left_out[at] = "it has no values"
                empty.append((at, reading))
            else:
                fitting.append((at, reading))
        if len({reading.values.tobytes() for _, reading in fitting}) > 1:
            roles.use_none(table, choice.found, role, [at for at, _ in fitting], notes)
            return None
        if fitting:
            notes += unfit + fitting[0][1].notes
            return fitting[0]
    notes += unfit
    if (offer := choice.found.offered.get(role)) is not None:
        notes.append(f"{table.names[offer]} is left out: {choice.found.left_out[offer]}.")
    return next(iter(empty), None)


def period(
    column: Column, role: str, hs: Array, source: Source, missing: Sequence[float | str]
) -> Reading:
    """A column of periods, or of peak frequencies. Unless the study names it, it must fit `hs`."""

    def parse(cell: str) -> float | None:
        return numbers.number(cell.removesuffix("s"))

    values, notes, objection = _numbers(column, role, source, missing, parse)
    text = " ".join(names.words(f"{column.heading} {column.legend}"))
    claim = names.claim(column.name)
    in_hertz = {"hz", "mhz"} & set(names.words(column.heading))
    if in_hertz or (claim and claim.role == "frequency_of_peak"):
        unit = "mHz" if "mhz" in in_hertz else "rad/s" if _RADIANS.search(text) else "Hz"
        values = _ONE_HERTZ[unit] / np.where(values > 0, values, np.nan)
        is_stated = bool(re.search(r"\b(m?hz|rad\w*|1 s|s 1)\b", text))
        if not is_stated:
            notes.append(f"{column.name} is taken as Hz. If it is rad/s, add (rad/s) to its name.")
    else:
        unit, is_stated = "s", bool(re.search(r"\b(s|secs?|seconds?)\b", text))
    if role not in source.columns:
        objection = objection or meaning.why_not_period(values, hs)
    return Reading(values, Usage(column.name, role, unit, assumed=not is_stated), notes, objection)


def direction(
    column: Column,
    source: Source,
    provider: Provider,
    remarks: Sequence[str],
    missing: Sequence[float | str],
) -> Reading:
    """A column of directions, in degrees, radians or points of the compass."""

    def parse(cell: str) -> float | None:
        if cell.upper() in _COMPASS:
            return 22.5 * _COMPASS.index(cell.upper())
        return numbers.number(cell.removesuffix("°"))

    # A code such as 99 or 0 for Hs is a true direction.
    codes = [code for code in missing if isinstance(code, str) or not 0 <= code <= 360]
    values, notes, objection = _numbers(column, "direction", source, codes, parse)
    if np.isin(values[values < 0], _NEGATIVE_CODES).all():
        values[values < 0] = math.nan
    is_named = "direction" in source.columns
    in_radians = _RADIANS.search(" ".join(names.words(f"{column.heading} {column.legend}")))
    if in_radians:
        values = np.degrees(values)
    if not is_named:
        objection = objection or meaning.why_not_direction(values)
    values[(values < -180) | (values > 360.01)] = math.nan

    stated = _stated_convention(column, remarks) or provider.directions
    convention = source.direction_convention or stated
    if convention is None and provider.may_be_cartesian and not is_named:
        objection = objection or (
            f"{provider.name} does not write whether its directions are nautical or Cartesian. "
            'If nautical, set direction_convention = "from"; if Cartesian, rename the column '
            f"{column.name}_cartesian"
        )
    if convention is None:
        notes.append(
            f"{column.name} is taken as where the waves come from. "
            'If not, set direction_convention = "to".'
        )
    usage = Usage(column.name, "direction", "rad" if in_radians else "degree", convention or "from")
    if convention == "cartesian":
        values = 90 - values
        usage = replace(usage, convention="to", reason="counted anticlockwise from east")
    if usage.convention == "to":
        values += 180
    return Reading(values % 360, replace(usage, assumed=convention is None), notes, objection)


def _stated_convention(column: Column, remarks: Sequence[str]) -> str | None:
    """A key of `_CONVENTIONS`, or None if the file does not settle it.

    The heading comes first, then the column's legend, the other remarks, and a well-defined name.
    """
    if in_heading := _conventions_in(column.heading):
        return in_heading[0]
    general = [
        line
        for line in remarks
        if _ABOUT_DIRECTIONS.search(line) and not _NOT_OF_WAVES.search(line)
    ]
    for text in (column.legend, " ".join(general)):
        if found := _conventions_in(text):
            says_both = "to" in found and "from" in _without_origin(text).split()
            return None if says_both else found[0]
    by_name = map(vocabulary.convention, [names.key(column.name), *names.words(column.name)])
    return next((found for found in by_name if found in _CONVENTIONS), None)


def _conventions_in(text: str) -> list[str]:
    phrase = _without_origin(text)
    return [convention for convention, pattern in _CONVENTIONS.items() if pattern.search(phrase)]


def _without_origin(text: str) -> str:
    return _ORIGIN.sub(" ", " ".join(names.words(text))).strip()


def _numbers(
    column: Column,
    role: str,
    source: Source,
    missing: Sequence[float | str],
    parse: Callable[[str], float | None],
) -> tuple[Array, list[str], str | None]:
    """A column's values, notes on them, and an objection if most are text.

    Text is refused only in a column that the study names: the analysis can do without the others.
    """
    if role in source.columns:
        return numbers.read(column, missing, parse=parse), [], None
    texts, index = column.distinct
    words = [text for text in texts if text not in missing and parse(text) is None]
    values = numbers.read(column, [*missing, *words], parse=parse)
    if not words:
        return values, [], None
    is_word = np.isin(texts, words)[index]
    if is_word.sum() > np.isfinite(values).sum():
        return values, [], f"it holds text, such as {quoted(words[0])}"
    note = (
        f"{column.quote(int(is_word.argmax()))}, which is not a number. "
        f"{is_word.sum():,} such cells are taken as empty."
    )
    return values, [note], None


def how_to_leave_out(role: str) -> str:
    """The end of a refusal, for a column that the analysis can do without."""
    return f"; columns = {{ {role} = false }} leaves the column out"
