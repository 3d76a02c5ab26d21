"""Periods and direction."""

import math
import re
from collections.abc import Sequence

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.sources.readers.table import names, numbers
from stormcrest.sources.readers.table.column import Column

_COMPASS = (
    "N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE",
    "S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW",
)  # fmt: skip
# If these are a column's only negative values, they mean "missing" and are not west of north.
_NEGATIVE_CODES = (-1, -9, -9.9, -9.99, -99, -99.9, -99.99)
_TO = re.compile(r"\b(going to|towards?|to direction|direction to|dir to|oceanographic)\b|\bto$")
_FROM = re.compile(r"\b(from|meteorological|nautical|mwd|vmdr|vped)\b")


def period(column: Column, role: str, missing: Sequence[float | str]) -> Array:
    """A period as (row,) seconds, NaN where missing."""

    def parse(cell: str) -> float | None:
        return numbers.number(cell.removesuffix("s"))

    return numbers.read(column, missing, parse=parse, remedy=how_to_leave_out(role))


def direction(
    column: Column, convention: str | None, missing: Sequence[float | str], notes: list[str]
) -> Array:
    """Where the waves come from, as (row,) degrees clockwise from north. NaN where missing."""

    def parse(cell: str) -> float | None:
        if cell.upper() in _COMPASS:
            return 22.5 * _COMPASS.index(cell.upper())
        return numbers.number(cell.removesuffix("°"))

    # A code such as 99 or 0 for Hs is a true direction.
    codes = [code for code in missing if isinstance(code, str) or not 0 <= code <= 360]
    values = numbers.read(column, codes, parse=parse, remedy=how_to_leave_out("direction"))
    if np.isin(values[values < 0], _NEGATIVE_CODES).all():
        values[values < 0] = math.nan
    heading = " ".join(names.words(column.heading))
    if re.search(r"\brad(ians?)?\b", heading):
        values = np.degrees(values)
    values[(values < -180) | (values > 360.01)] = math.nan
    convention = convention or _stated_convention(heading)
    if convention is None:
        notes.append(
            f"{column.name} is taken as where the waves come from. "
            'If not, set direction_convention = "to".'
        )
    if convention == "to":
        values += 180
    return values % 360


def _stated_convention(heading: str) -> str | None:
    if _TO.search(heading):
        return "to"
    return "from" if _FROM.search(heading) else None


def how_to_leave_out(role: str) -> str:
    """The end of a refusal, for a column that the analysis can do without."""
    return f"; columns = {{ {role} = false }} leaves the column out"
