"""The layout that NDBC's text files share: a header, date columns, then numbers between spaces."""

import codecs
import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NoReturn

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError
from stormcrest.core.series import Station, Usage
from stormcrest.sources.readers import ndbc_words
from stormcrest.sources.readers.base import HEAD_BYTES, InputFile

# A line that starts "#YY  MM DD hh", also with the quotes and separators of a spreadsheet.
_HEADER = re.compile(
    rb'(?im)^[#" \t]*(YY|YYYY)[" \t,;|]+MM[" \t,;|]+DD[" \t,;|]+hh[" \t,;|][^\r\n]*'
)
_SEPARATOR = re.compile(rb"[,;|\t]")
# A buoy's code is five digits; a fixed station's is taken only from a name just as NDBC gives it.
_STATION = re.compile(
    r"(?i)(?:swd-)?(?P<buoy>\d{5})(?:[1-9a-c]\d{4})?(?!\d)"  # 46026h1999, or a month: 4602632024
    r"|(?P<fixed>[0-9a-z]{4}\d)[hbw]\d{4}\.txt"  # fpsn7h1999.txt
)
# NDBC's first buoys date from 1970, and it wrote two-digit years until 1998.
_CENTURY_PIVOT = 70


@dataclass(frozen=True)
class Table:
    """Rows under one header."""

    label: str
    names: list[str]  # upper case, but for the minutes "mm"
    units: list[str]  # none in files before 2007
    body: bytes  # the rows, between single line feeds
    first_line: int  # the number in the file of the body's first line

    @property
    def date_columns(self) -> int:
        """How many columns give the time. Minutes came in 2005."""
        return 5 if self.names[4:5] == ["mm"] else 4

    def time_usage(self) -> list[Usage]:
        return [Usage(name, "time", "UTC") for name in self.names[: self.date_columns]]

    def parse(self, columns: Sequence[int]) -> tuple[Array, Array]:
        """Each row's seconds since 1970, and the numbers in `columns` as (row, column).

        MM becomes NaN. Codes such as 99.00 are left for the caller.
        """
        found = ndbc_words.split(self.body)
        self._check_fields(found.per_line)
        lines = np.flatnonzero(found.per_line)
        used = np.array([*range(self.date_columns), *columns])
        spellings, index = found.columns(used)
        numbers = np.array([ndbc_words.number(word) for word in spellings], float).take(index)
        if np.isinf(numbers).any():
            row, column = np.argwhere(np.isinf(numbers.T))[0]
            shown = spellings[index[column, row]].strip()[:20].decode("latin-1")
            name = self.names[used[column]]
            self._refuse(lines[row], f"{name} is {shown!r}. Give a number, or MM.")
        return self._times(numbers[: self.date_columns], lines), numbers[self.date_columns :].T

    def _refuse(self, line: int, complaint: str) -> NoReturn:
        raise InputError(f"{self.label}, line {self.first_line + line}: {complaint}")

    def _check_fields(self, fields: Array) -> None:
        """Refuse a row that lacks a field, which would put its values under the wrong names."""
        wrong = (fields != len(self.names)) & (fields > 0)
        # TIDE came in during 2000, so that year's header fits only some of its rows.
        if self.names[-2:] == ["VIS", "TIDE"] and self.date_columns == 4:
            wrong &= fields != len(self.names) - 1
        elif self.names[-1] == "VIS":
            wrong &= fields != len(self.names) + 1
        if wrong.any():
            line = int(wrong.argmax())
            self._refuse(
                line,
                f"{fields[line]} values stand under {len(self.names)} names. "
                "The file is cut or damaged: download it again, or mend the line.",
            )

    def _times(self, dates: Array, lines: Array) -> Array:
        """Seconds since 1970 from `dates`, which is (date column, row)."""
        whole = np.fmin(np.fmax(dates, -1), 10_000).astype(np.int64)  # NaN becomes -1
        year, month, day, hour = whole[:4]
        minute = whole[4] if self.date_columns == 5 else np.zeros_like(hour)
        year = year + np.where(year < _CENTURY_PIVOT, 2000, np.where(year < 100, 1900, 0))
        months = (12 * (year - 1970) + month - 1).astype("datetime64[M]")
        days = months.astype("datetime64[D]") + (day - 1)
        wrong = ((whole != dates) | (whole < 0)).any(axis=0) | (year < 1900) | (year > 2200)
        wrong |= (month < 1) | (month > 12) | (hour > 23) | (minute > 59)
        wrong |= days.astype("datetime64[M]") != months  # such as 30 February
        if wrong.any():
            row = int(wrong.argmax())
            date = " ".join(f"{part:g}" for part in dates[:, row])
            self._refuse(int(lines[row]), f"{date} is not a date and time. Mend the line.")
        return 86_400 * days.astype(np.int64) + 3600 * hour + 60 * minute


def header_names(file: InputFile) -> list[str]:
    """The column names, or none if the file does not have NDBC's header."""
    header = _HEADER.search(_normalised(file.head))
    return _names(header[0]) if header else []


def tables(file: InputFile) -> list[Table]:
    """The file's table, or several where yearly files were joined end to end."""
    text = _normalised(file.content())
    headers = _headers(text)
    stops = [header.start() for header in headers[1:]] + [len(text)]
    if headers and (row := re.search(rb"(?m)^\d+( +\d+){3} ", text[: headers[0].start()])):
        line = text.count(b"\n", 0, row.start()) + 1
        raise InputError(f"{file.label}, line {line}: a row stands above the header. Move it.")
    found = []
    header_line, counted_to = 1, 0
    for header, stop in zip(headers, stops, strict=True):
        header_line += text.count(b"\n", counted_to, header.start())
        counted_to = header.start()
        body = text[header.end() + 1 : stop]
        found.append(_table(file.label, header[0], body, header_line + 1))
    return found


def station(file: InputFile) -> Station:
    """The station in a name such as 46026h1999.txt. The content does not give it."""
    match = _STATION.match(file.name)
    return Station((match["buoy"] or match["fixed"]).upper()) if match else Station()


def _headers(text: bytes) -> list[re.Match[bytes]]:
    """Every header line. Finding its Y is far quicker than trying the pattern on every line."""
    letter = b"Y" if b"YY" in text[:HEAD_BYTES] else b"y"
    found, start = [], 0
    while (at := text.find(letter, start)) >= 0:
        line_start, line_end = text.rfind(b"\n", 0, at) + 1, text.find(b"\n", at)
        if header := _HEADER.match(text, line_start):
            found.append(header)
        start = len(text) if line_end < 0 else line_end + 1
    return found


def _normalised(content: bytes) -> bytes:
    """Bytes in which digits are ASCII and lines end in a line feed, however it was saved."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        content = content.decode("utf-16", "replace").encode()
    if not content.isascii():
        content = content.replace(codecs.BOM_UTF8, b"").replace("\xa0".encode(), b" ")
    if b"\r" in content:
        content = content.replace(b"\r", b"" if b"\r\n" in content else b"\n")
    return content.rstrip(b"\x1a")


def _names(header: bytes) -> list[str]:
    """The header's names in upper case, but "mm" for the minutes, to tell them from the month."""
    names = re.findall(r'[^#"\s,;|]+', _with_decimal_points(header).decode("latin-1").upper())
    return ["mm" if (name, at) == ("MM", 4) else name for at, name in enumerate(names)]


def _with_decimal_points(text: bytes) -> bytes:
    """Decimal commas as points, unless the first line shows that commas separate the fields."""
    return text if re.match(rb'[#" ]*\w+[" ]*,', text) else text.replace(b",", b".")


def _table(label: str, header: bytes, body: bytes, first_line: int) -> Table:
    """A table whose body has only numbers between spaces: no units, comments or separators."""
    if separator := _SEPARATOR.search(header[:12]):
        body = _from_spreadsheet(label, body, separator[0].decode())
    elif b"," in body:
        body = body.replace(b",", b".")
    units: list[str] = []
    if row := re.match(rb"(?i)\s*#?\s*(yr\s[^\n]*)\n?", body):
        units = row[1].decode("latin-1").split()
        body, first_line = body[row.end() :], first_line + row[0].count(b"\n")
    if b"#" in body:
        body = re.sub(rb"(?m)^#.*", b"", body)
    body = body if body.endswith(b"\n") else body + b"\n"
    return Table(label, _names(header), units, body, first_line)


def _from_spreadsheet(label: str, body: bytes, separator: str) -> bytes:
    """Rows that a spreadsheet saved, as NDBC writes them."""
    lines = []
    try:
        for row in csv.reader(body.decode("latin-1").split("\n"), delimiter=separator):
            cells = [cell.strip().replace(",", ".") for cell in row]
            lines.append(cells if any(cells) else [])
    except csv.Error as error:
        raise InputError(f"{label} is not a sound table ({error}). Download it again.") from None
    # Empty cells are missing values, but empty columns at the right are dropped.
    filled = {at for cells in lines for at, cell in enumerate(cells) if cell}
    width = max(filled, default=0) + 1
    rows = (" ".join(cell or "MM" for cell in cells[:width]) for cells in lines)
    return "\n".join(rows).encode("latin-1")
