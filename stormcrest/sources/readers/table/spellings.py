"""The fields of written dates and times, before day and month are told apart.

Cells that differ only in their digits have one shape. A pattern is matched once for each shape,
and the digits of all its cells are then read as an array.
"""

import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.sources.readers.table import names, numbers
from stormcrest.sources.readers.table.column import Column, factorise, groups

# English, German, French, Spanish, Portuguese, Italian, Dutch and Scandinavian.
_MONTHS = (
    "january januar janvier enero janeiro gennaio januari",
    "february februar fevrier febrero fevereiro febbraio februari",
    "march marz mrz mars marzo marco maart mrt marts",
    "april avril abril aprile",
    "may mai mayo maio maggio mei maj",
    "june juni juin junio junho giugno",
    "july juli juillet julio julho luglio",
    "august aout agosto augustus augusti",
    "september septembre septiembre setembro settembre",
    "october oktober octobre octubre outubro ottobre",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dezembro dicembre desember",
)

_ZEROS = str.maketrans("123456789", "0" * 9)
_NAME = r"(?P<name>[^\W\d_]{3,10})\.?"
_ZONE = r"(?: ?(?P<zone>(?:UTC|GMT)? ?[-+]00?(?::?00)?|[A-Z]{1,5}|z))?"
_CLOCK = (
    r"(?P<hour>00?)(?:(?:[:.h-]|(?=00))(?P<minute>00)(?:[:.-]?(?P<second>00)"
    rf"(?:[.,](?P<tenth>0)0*)?)?)?(?: ?(?P<half>[AaPp])\.?[Mm]\.?)?{_ZONE}"
)
_DATES = (
    r"(?P<year>0000)[-/. 年](?P<month>00?)[-/. 月](?P<day>00?)日?",
    r"(?P<year>0000)(?P<month>00)(?P<day>00)",
    rf"(?P<year>0000)[-/. ]{_NAME}[-/. ](?P<day>00?)",
    r"(?P<first>00?)(?:[-/]|\. ?)(?P<middle>00?)(?:[-/]|\. ?)(?P<year>0000|00)",
    rf"(?P<day>00?)(?:st|nd|rd|th|\.)?[-/ ]?{_NAME}[-/, ]{{0,2}}(?P<year>0000|00)",
    rf"{_NAME}[-/ ](?P<day>00?)(?:st|nd|rd|th)?[-/, ]{{1,2}}(?P<year>0000|00)",
)
_WEEKDAY = r"(?:(?i:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +)?"
# Only a compact date may run straight into its time.
_PATTERNS = [
    re.compile(rf"{_WEEKDAY}{date}(?:(?:[-T_:@]|,? +| - | at ){'?' * (at == 1)}{_CLOCK})?")
    for at, date in enumerate(_DATES)
]
_PATTERNS.append(re.compile(rf"{_CLOCK},? +{_DATES[3]}"))
_TIME_OF_DAY = re.compile(rf"(?=00?[:h]|00? ?[AaPp]|00\.00\.00){_CLOCK}")
_FIELDS = ("year", "month", "day", "first", "middle", "hour", "minute", "second", "tenth")

NOT_A_TIME = (
    "which is not a date and time. Write it like 2024-01-31 18:00, "
    'or name the right column, as in columns = { time = "..." }.'
)


@dataclass(frozen=True)
class Stamps:
    """Arrays with a value for each row."""

    year: Array
    month: Array  # where `open_order`, the second number as written
    day: Array  # and the first
    seconds: Array  # since midnight
    open_order: Array  # written in digits with the year last
    short_year: Array
    zones: Array  # as written; "" where there is none


def is_date(cell: str) -> bool:
    cell = numbers.tidy(cell)
    if numbers.is_number(cell) and not re.match(r"(19|20|21)\d\d[01]\d[0-3]\d(\d\d){0,3}$", cell):
        return False
    return len(cell) < 60 and _match(cell.translate(_ZEROS), False) is not None


def is_time_of_day(cell: str) -> bool:
    return len(cell) < 60 and _match(numbers.tidy(cell).translate(_ZEROS), True) is not None


@lru_cache(maxsize=256)
def month_number(name: str) -> int | None:
    start = "".join(names.words(name))
    found = [n for n, all_ in enumerate(_MONTHS, 1) if f" {start}" in f" {all_}"]
    return found[0] if len(found) == 1 and len(start) > 2 else None


def read(column: Column, *, time_of_day: bool = False) -> Stamps:
    cells = column.cells
    joined = "\n".join(cells)
    if not joined.isascii() or "'" in joined or '"' in joined:
        cells = [numbers.tidy(cell) for cell in cells]
    shapes, index = factorise(cell.translate(_ZEROS) for cell in cells)
    fields = {name: np.zeros(len(cells), np.int64) for name in _FIELDS}
    open_order, short_year = np.zeros((2, len(cells)), bool)
    zones = np.full(len(cells), "", object)
    for shape, rows in zip(shapes, groups(index), strict=True):
        match = _match(shape, time_of_day) or column.refuse(rows[0], NOT_A_TIME)
        found = match.groupdict()
        text = "".join([cells[row] for row in rows.tolist()]).encode("utf-32-le")
        digits = np.frombuffer(text, "<i4").reshape(rows.size, -1) - ord("0")
        for name in filter(found.get, _FIELDS):
            start, stop = match.span(name)
            fields[name][rows] = digits[:, start:stop] @ 10 ** np.arange(stop - start)[::-1]
        if found.get("name"):
            fields["month"][rows] = month_number(found["name"]) or 0
        if found["half"]:
            hour = fields["hour"][rows]
            afternoon = 12 * (found["half"] in "Pp")
            fields["hour"][rows] = np.where(hour > 12, 99, hour % 12 + afternoon)
        if found["zone"]:
            zones[rows] = [cells[row][slice(*match.span("zone"))] for row in rows.tolist()]
        open_order[rows], short_year[rows] = bool(found.get("first")), found.get("year") == "00"

    year, month, day, first, middle, hour, minute, second, tenth = fields.values()
    seconds = 3600 * hour + 60 * minute + second + (tenth >= 5)
    column.refuse_any((seconds > 86_400) | (minute > 59) | (second > 60), NOT_A_TIME)
    return Stamps(year, month + middle, day + first, seconds, open_order, short_year, zones)


@lru_cache(maxsize=4096)
def _match(shape: str, time_of_day: bool) -> re.Match[str] | None:
    for pattern in [_TIME_OF_DAY] if time_of_day else _PATTERNS:
        match = pattern.fullmatch(shape)
        if match and ("name" not in pattern.groupindex or month_number(match["name"])):
            return match
    return None
