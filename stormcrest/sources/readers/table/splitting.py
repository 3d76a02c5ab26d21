"""Text to rows of cells, in each of the ways that a file may separate them."""

import csv
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from stormcrest.core.errors import InputError
from stormcrest.sources import limits

Row = tuple[int, list[str]]  # the line's number and its cells

COMMENT = re.compile(r"\s*(#(?![A-Z/0]+[!?]|N/A)|%|//|!|```)")

_SEPARATORS = "\t;|,"
_WORD = re.compile(r'"((?:[^"]|"")*)"|((?:[^\s(\[]|[(\[][^()\[\]]*[)\]]|[(\[])+)')
_WIDE_GAP = re.compile(r"\s{2,}|\t")
_GLUE = "\ue000"  # stands for a space that does not end a cell
_UNIT_AFTER_NAME = re.compile(r"(?<=[^\s)\]]) (?=[(\[])")
_DATE_IN_WORDS = re.compile(r"\b\d\d? [^\W\d]{3,9}\.? \d{4}\b|\b[^\W\d]{3,9}\.? \d\d?,? \d{4}\b")
_AFTER_CLOCK = re.compile(r"(?<=\d:\d\d) (?=(?:[AP]M|[ap]m|UTC|GMT|[-+]\d\d:\d\d)\b)")
_BEFORE_CLOCK = re.compile(r"(?<=\d) +(?=\d\d?:\d\d)")


@dataclass(frozen=True)
class Grid:
    """One way to see a file, or one sheet of a workbook, as rows."""

    label: str
    rows: Callable[[], Iterator[Row]]
    separator: str = ""  # none in a workbook
    ends_abruptly: bool = False

    @property
    def spaced(self) -> bool:
        """Whether an empty cell leaves no trace."""
        return self.separator == " "

    @property
    def row_word(self) -> str:
        return "line" if self.separator else "row"


def grids(text: str, label: str) -> list[Grid]:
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
    declared = re.match(r'(?i)"?sep=(.)', lines[0])
    separators = declared[1] if declared else [each for each in _SEPARATORS if each in text]
    cut = bool(lines[-1].strip())
    found = [Grid(label, partial(_delimited, lines, each), each, cut) for each in separators]
    splitters = _words, _words_and_times, _wide_cells
    return found + [Grid(label, partial(_spaced, lines, each), " ", cut) for each in splitters]


def _delimited(lines: list[str], separator: str) -> Iterator[Row]:
    at = 0
    while at < len(lines):
        line, taken = lines[at], 1
        if '"' in line and not COMMENT.match(line):
            cells, taken = _quoted(lines[at : at + 8], separator)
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
        if not any(line.count(separator) >= lines[0].count(separator) > 0 and line[:1].isdigit()
                   for line in lines[1 : closing + 1]):  # fmt: skip
            taken = closing + 1
    row = " ".join(lines[:taken])
    try:
        return next(csv.reader([row], delimiter=separator, skipinitialspace=True)), taken
    except (csv.Error, ValueError, TypeError):
        return row.split(separator), taken


def _spaced(lines: list[str], split: Callable[[str], list[str]]) -> Iterator[Row]:
    for number, line in enumerate(lines, 1):
        yield number, split(line)


def _words(line: str) -> list[str]:
    if line.isascii() and not re.search(r'[A-Za-z"(\[]', line):
        return line.split()
    for pattern in (_UNIT_AFTER_NAME, _AFTER_CLOCK):
        line = pattern.sub(_GLUE, line)
    line = _DATE_IN_WORDS.sub(lambda date: date[0].replace(" ", _GLUE), line)
    return [(quoted or word).replace(_GLUE, " ") for quoted, word in _WORD.findall(line)]


def _words_and_times(line: str) -> list[str]:
    """As `_words`, but a date and the time after it stand under one name."""
    line = _DATE_IN_WORDS.sub(lambda date: date[0].replace(" ", _GLUE), line)
    return _words(_BEFORE_CLOCK.sub(_GLUE, line))


def _wide_cells(line: str) -> list[str]:
    return _WIDE_GAP.split(line.strip())
