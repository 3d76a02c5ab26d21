"""Text to rows of cells, in each of the ways that a file may separate them."""

import csv
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from stormcrest.core.errors import InputError
from stormcrest.sources import limits

Row = tuple[int, list[str]]  # the line's number and its cells

# The start of a comment line. A spreadsheet's errors, such as #DIV/0! and #N/A, are values.
COMMENT = re.compile(r"\s*(#(?![A-Z/0]+[!?]|N/A)|%|//|!|```)")

_SEPARATORS = "\t;|,"
_MOST_LINES_IN_A_ROW = 8  # a quoted cell may hold line breaks
_WORD = re.compile(
    r'"((?:[^"]|"")*)"'  # text in quotes,
    r"|((?:[^\s(\[]|[(\[][^()\[\]]*[)\]]|[(\[])+)"  # or a run with spaces only inside brackets
)
_WIDE_GAP = re.compile(r"\s{2,}|\t")
# While a line is split, this private character stands for each space that does not end a cell.
_KEPT_SPACE = "\ue000"
# The space in "Hs (m)".
_UNIT_AFTER_NAME = re.compile(r"(?<=[^\s)\]]) (?=[(\[])")
# "31 Jan 2024" or "Jan 31, 2024".
_DATE_IN_WORDS = re.compile(r"\b\d\d? [^\W\d]{3,9}\.? \d{4}\b|\b[^\W\d]{3,9}\.? \d\d?,? \d{4}\b")
# The space in "6:00 PM" or "18:00 UTC".
_AFTER_CLOCK = re.compile(r"(?<=\d:\d\d) (?=(?:[AP]M|[ap]m|UTC|GMT|[-+]\d\d:\d\d)\b)")
# The space in "2024-01-31 18:00".
_BEFORE_CLOCK = re.compile(r"(?<=\d) +(?=\d\d?:\d\d)")


@dataclass(frozen=True)
class Sheet:
    """Rows of cells: a text file split in one way, or one sheet of a workbook."""

    label: str
    rows: Callable[[], Iterator[Row]]  # each call starts again at the top
    separator: str = ""  # none in a workbook
    ends_abruptly: bool = False  # the last line has no line break

    @property
    def spaced(self) -> bool:
        """Whether spaces separate the cells, so that an empty cell leaves no trace."""
        return self.separator == " "

    @property
    def row_word(self) -> str:
        return "line" if self.separator else "row"


def candidate_sheets(text: str, label: str) -> list[Sheet]:
    """The ways to split the text, the likeliest first."""
    if text.count("\n") > limits.TABLE_ROWS:
        raise InputError(
            f"{label} has over {limits.TABLE_ROWS:,} lines, the limit for a table. "
            "Split it, or convert it to netCDF."
        )
    lines = text.split("\n")
    if max(map(len, lines)) > limits.TABLE_LINE_CHARACTERS:
        raise InputError(
            f"{label} has a line of over {limits.TABLE_LINE_CHARACTERS:,} characters. "
            "Give a table with one row for each time."
        )
    declared = re.match(r'(?i)"?sep=(.)', lines[0])  # Excel's way to name the separator
    separators = declared[1] if declared else [each for each in _SEPARATORS if each in text]
    ends_abruptly = bool(lines[-1].strip())
    delimited = [
        Sheet(label, partial(_delimited, lines, separator), separator, ends_abruptly)
        for separator in separators
    ]
    spaced = [
        Sheet(label, partial(_spaced, lines, split), " ", ends_abruptly)
        for split in (_words, _words_and_times, _wide_cells)
    ]
    return delimited + spaced


def _delimited(lines: list[str], separator: str) -> Iterator[Row]:
    at = 0
    while at < len(lines):
        line, taken = lines[at], 1
        if '"' in line and not COMMENT.match(line):
            cells, taken = _quoted(lines[at : at + _MOST_LINES_IN_A_ROW], separator)
        else:
            cells = line.split(separator)
        yield at + 1, cells
        at += taken


def _quoted(lines: list[str], separator: str) -> tuple[list[str], int]:
    """The first row's cells, and how many lines they take: a cell may hold line breaks."""
    taken = 1
    if lines[0].count('"') % 2:
        closing = next((at for at, line in enumerate(lines) if at and '"' in line), 0)
        # A stray quote must not swallow the rows below it.
        separators = lines[0].count(separator)
        spans_a_record = separators > 0 and any(
            line[:1].isdigit() and line.count(separator) >= separators
            for line in lines[1 : closing + 1]
        )
        if not spans_a_record:
            taken = closing + 1
    row = " ".join(lines[:taken])
    try:
        return next(csv.reader([row], delimiter=separator, skipinitialspace=True)), taken
    except csv.Error, ValueError, TypeError:
        return row.split(separator), taken


def _spaced(lines: list[str], split: Callable[[str], list[str]]) -> Iterator[Row]:
    for number, line in enumerate(lines, 1):
        yield number, split(line)


def _words(line: str) -> list[str]:
    """Split at spaces, but keep a name with its unit, a date in words, and a time with its zone."""
    is_only_numbers = line.isascii() and not re.search(r'[A-Za-z"(\[]', line)
    if is_only_numbers:
        return line.split()
    for pattern in (_UNIT_AFTER_NAME, _AFTER_CLOCK):
        line = pattern.sub(_KEPT_SPACE, line)
    cells = _WORD.findall(_keep_dates_whole(line))
    return [(quoted or word).replace(_KEPT_SPACE, " ") for quoted, word in cells]


def _words_and_times(line: str) -> list[str]:
    """As `_words`, but a date and the time after it stand under one name."""
    return _words(_BEFORE_CLOCK.sub(_KEPT_SPACE, _keep_dates_whole(line)))


def _keep_dates_whole(line: str) -> str:
    return _DATE_IN_WORDS.sub(lambda date: date[0].replace(" ", _KEPT_SPACE), line)


def _wide_cells(line: str) -> list[str]:
    """Split only at tabs and at two or more spaces, as in a table aligned for the eye."""
    return _WIDE_GAP.split(line.strip())
