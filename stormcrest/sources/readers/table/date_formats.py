"""The fields of written dates and times, before day and month are told apart.

A cell's template is the cell with every digit turned into 0, such as "0000-00-00 00:00". A column
has few templates, so a pattern is matched once for each, and the digits of all its cells are then
read as an array. That is why the patterns here have 0 where a digit stands.
"""

import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.sources.readers.table import names, numbers
from stormcrest.sources.readers.table.column import Column, factorise, rows_by_value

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
_MONTH_NAME = r"(?P<name>[^\W\d_]{3,10})\.?"
_ZONE = r"(?: ?(?P<zone>(?:UTC|GMT)? ?[-+]00?(?::?00)?|[A-Z]{1,5}|z))?"
# "18", "18:30", "18h30", "1830", "18:30:05.5" or "6:30 PM", and then perhaps a zone.
_CLOCK = (
    r"(?P<hour>00?)(?:(?:[:.h-]|(?=00))(?P<minute>00)(?:[:.-]?(?P<second>00)"
    rf"(?:[.,](?P<tenth>0)0*)?)?)?(?: ?(?P<half>[AaPp])\.?[Mm]\.?)?{_ZONE}"
)
# "20240131"
_COMPACT_DATE = r"(?P<year>0000)(?P<month>00)(?P<day>00)"
# "31/01/2024" or "01/31/24"
_YEAR_LAST_DATE = r"(?P<first>00?)(?:[-/]|\. ?)(?P<middle>00?)(?:[-/]|\. ?)(?P<year>0000|00)"
_DATES = (
    # "2024-01-31"
    r"(?P<year>0000)[-/. 年](?P<month>00?)[-/. 月](?P<day>00?)日?",
    _COMPACT_DATE,
    # "2024-Jan-31"
    rf"(?P<year>0000)[-/. ]{_MONTH_NAME}[-/. ](?P<day>00?)",
    _YEAR_LAST_DATE,
    # "31-Jan-2024" or "31st January 24"
    rf"(?P<day>00?)(?:st|nd|rd|th|\.)?[-/ ]?{_MONTH_NAME}[-/, ]{{0,2}}(?P<year>0000|00)",
    # "Jan 31, 2024"
    rf"{_MONTH_NAME}[-/ ](?P<day>00?)(?:st|nd|rd|th)?[-/, ]{{1,2}}(?P<year>0000|00)",
)
_WEEKDAY = r"(?:(?i:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +)?"
_BEFORE_CLOCK = r"(?:[-T_:@]|,? +| - | at )"


def _with_optional_clock(date: str) -> re.Pattern[str]:
    # Only a compact date may run straight into its time, or as SWAN's does, after a point.
    separator = rf"(?:{_BEFORE_CLOCK}|\.(?=000000))?" if date == _COMPACT_DATE else _BEFORE_CLOCK
    return re.compile(rf"{_WEEKDAY}{date}(?:{separator}{_CLOCK})?")


_PATTERNS = [*map(_with_optional_clock, _DATES), re.compile(rf"{_CLOCK},? +{_YEAR_LAST_DATE}")]
# On its own a time needs a colon, an h, AM or PM, or two points, to tell it from a number.
_TIME_OF_DAY = re.compile(rf"(?=00?[:h]|00? ?[AaPp]|00\.00\.00){_CLOCK}")
_FIELDS = ("year", "month", "day", "first", "middle", "hour", "minute", "second", "tenth")
# A number is a date only as yyyymmdd in 1900 to 2199, perhaps with hh, mm and ss after it.
_NUMERIC_DATE = re.compile(r"(19|20|21)\d\d[01]\d[0-3]\d((\d\d){0,3}|\.\d{6})$")

NOT_A_TIME = (
    "which is not a date and time. Write it like 2024-01-31 18:00, "
    'or name the right column, as in columns = { time = "..." }.'
)


@dataclass(frozen=True)
class DateFields:
    """The dates and times of a column as they are written. Each array is (row,)."""

    year: Array
    month: Array  # where `year_last`, the second number as written
    day: Array  # and the first
    seconds: Array  # since midnight
    year_last: Array  # True where written like 01/02/2024, which leaves day and month in doubt
    short_year: Array  # True where the year has two digits
    zones: Array  # as written; "" where there is none


def is_date(cell: str) -> bool:
    """Whether a cell is written like a date, with or without a time. It need not exist."""
    cell = numbers.tidy(cell)
    if numbers.is_number(cell) and not _NUMERIC_DATE.match(cell):
        return False
    return len(cell) < 60 and _match(cell.translate(_ZEROS), time_of_day=False) is not None


def is_time_of_day(cell: str) -> bool:
    if len(cell) >= 60:
        return False
    return _match(numbers.tidy(cell).translate(_ZEROS), time_of_day=True) is not None


@lru_cache(maxsize=256)
def month_number(name: str) -> int | None:
    """1 to 12 for a month's name, or for three or more letters that start only one month's."""
    start = "".join(names.words(name))
    found = [
        number
        for number, spellings in enumerate(_MONTHS, 1)
        if any(spelling.startswith(start) for spelling in spellings.split())
    ]
    return found[0] if len(found) == 1 and len(start) > 2 else None


def read(column: Column, *, time_of_day: bool = False) -> DateFields:
    """Take apart a column of dates and times, or with `time_of_day` one of times alone."""
    cells = column.cells
    joined = "\n".join(cells)
    if not joined.isascii() or "'" in joined or '"' in joined:
        cells = [numbers.tidy(cell) for cell in cells]
    templates, index = factorise(cell.translate(_ZEROS) for cell in cells)
    fields = {name: np.zeros(len(cells), np.int64) for name in _FIELDS}
    year_last, short_year = np.zeros((2, len(cells)), bool)
    zones = np.full(len(cells), "", object)
    for template, rows in zip(templates, rows_by_value(index), strict=True):
        match = _match(template, time_of_day) or column.refuse(rows[0], NOT_A_TIME)
        found = match.groupdict()
        # In UTF-32 each character is one integer, so the cells become a (row, character) array.
        text = "".join([cells[row] for row in rows.tolist()]).encode("utf-32-le")
        digits = np.frombuffer(text, "<i4").reshape(rows.size, -1) - ord("0")
        for name in filter(found.get, _FIELDS):
            start, stop = match.span(name)
            place_values = 10 ** np.arange(stop - start)[::-1]
            fields[name][rows] = digits[:, start:stop] @ place_values
        if found.get("name"):
            fields["month"][rows] = month_number(found["name"]) or 0
        if found["half"]:
            hour = fields["hour"][rows]
            afternoon = 12 if found["half"] in "Pp" else 0
            # "13:00 PM" becomes hour 99, which is refused below.
            fields["hour"][rows] = np.where(hour > 12, 99, hour % 12 + afternoon)
        if found["zone"]:
            zones[rows] = [cells[row][slice(*match.span("zone"))] for row in rows.tolist()]
        year_last[rows] = bool(found.get("first"))
        short_year[rows] = found.get("year") == "00"

    year, month, day, first, middle, hour, minute, second, tenth = fields.values()
    seconds = 3600 * hour + 60 * minute + second + (tenth >= 5)
    column.refuse_any((seconds > 86_400) | (minute > 59) | (second > 60), NOT_A_TIME)
    month, day = np.where(year_last, middle, month), np.where(year_last, first, day)
    return DateFields(year, month, day, seconds, year_last, short_year, zones)


@lru_cache(maxsize=4096)
def _match(template: str, time_of_day: bool) -> re.Match[str] | None:
    for pattern in [_TIME_OF_DAY] if time_of_day else _PATTERNS:
        match = pattern.fullmatch(template)
        if match and ("name" not in pattern.groupindex or month_number(match["name"])):
            return match
    return None
