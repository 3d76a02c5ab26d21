"""Cells to numbers."""

import math
import re
import unicodedata
from collections.abc import Callable, Sequence

from stormcrest.core.constants import Array
from stormcrest.sources.readers.table.column import Column

# "1.5", "1,5", ".5", "1.5e3", or Fortran's "1.5D3".
_NUMBER = re.compile(r"[-+]?(\d++[.,]?\d*+|[.,]\d+)([eEdD][-+]?\d{1,3})?", re.ASCII)
# Digits in groups of three: "1,200.5", "1.200,5", "1 200" or "1'200".
_GROUPED = re.compile(
    r"[-+]?[1-9]\d{0,2}(?P<mark>[ ,.'’])\d{3}(?:(?P=mark)\d{3})*"
    r"(?!(?P=mark))(?P<decimals>[.,]\d+)?",
    re.ASCII,
)
# An empty cell, a word for no value, a row of dashes or the like, or a spreadsheet's error.
_NO_VALUE = re.compile(
    r"(?i)|[-+]?(nan|inf|infinity|∞)|n\.?[/ ]?[ad]\.?|<na>|nat|null|none|nil|missing|no ?data|mm"
    r"|[-–—*?./_]+|#[^ ]*[!?]|#n/?[avd]|#+|\\n"
)
# MIKE writes a tiny number, such as -1E-30, for no value.
_DELETED = 1e-29


def tidy(cell: str) -> str:
    """A cell without full-width digits, typographic signs or a spreadsheet's mark for text."""
    if not cell.isascii():
        cell = re.sub(r"[−–‐‑](?=[\d.,]|[^\W\d])", "-", unicodedata.normalize("NFKC", cell))
    return cell.strip().strip("'").removeprefix('="').removesuffix('"')


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(tidy(cell)))


def is_blank(cell: str) -> bool:
    """Whether a cell is empty or says that there is no value, as NaN, N/A and -- do."""
    return bool(_NO_VALUE.fullmatch(tidy(cell)))


def number(cell: str, thousands: str = "") -> float | None:
    """The value, NaN for an empty cell, or None for other text.

    A lone comma or point is a decimal mark, unless it is in `thousands` and three digits follow.
    """
    cell = tidy(cell)
    grouped = _GROUPED.fullmatch(cell)
    if grouped and (grouped["decimals"] or grouped["mark"] in f"{thousands} '’"):
        cell = cell.replace(grouped["mark"], "")
    if _NUMBER.fullmatch(cell):
        value = float(cell.replace(",", ".").lower().replace("d", "e"))
        return value if math.isfinite(value) else math.nan
    return math.nan if _NO_VALUE.fullmatch(cell) else None


def read(
    column: Column,
    missing: Sequence[float | str] | None,
    *,
    parse: Callable[[str], float | None] = number,
    remedy: str = "",
) -> Array:
    """A column as (row,) floats, with NaN for empty cells and for the codes in `missing`.

    Other text is refused, and `remedy` ends that message.
    """
    codes = {code for code in missing or () if isinstance(code, str)}
    values = {code for code in missing or () if not isinstance(code, str)}
    values |= {value for value in map(number, codes) if value is not None}

    def value_of(cell: str) -> float | None:
        value = math.nan if cell in codes else parse(cell)
        is_deleted = value is not None and 0 < abs(value) < _DELETED
        return math.nan if value in values or is_deleted else value

    return column.convert(
        value_of,
        "which is not a number. Mend it, or if it stands for no value, "
        f"list it in missing_values{remedy}.",
    )


def thousands_mark(columns: Sequence[Column]) -> str:
    """The mark that these columns do not use for decimals, which tells 1,200 from 1.200."""
    cells = " ".join(cell for column in columns for cell in column.distinct[0][:100])
    surely_decimal = re.search(r"\d([.,])(?!\d{3}\b)\d", cells)  # not before exactly three digits
    decimal = surely_decimal or re.search(r"\d([.,])\d", cells)
    return "." if decimal and decimal[1] == "," else ","
