"""Cells to numbers."""

import math
import re
import unicodedata
from collections.abc import Callable, Sequence

from stormcrest.core.constants import Array
from stormcrest.sources.readers.table.column import Column

_NUMBER = re.compile(r"[-+]?(\d++[.,]?\d*+|[.,]\d+)([eEdD][-+]?\d{1,3})?", re.ASCII)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(?:([ ,.'’])\d{3})(?:\1\d{3})*(?!\1)([.,]\d+)?", re.ASCII)
_NO_VALUE = re.compile(
    r"(?i)|[-+]?(nan|inf|infinity|∞)|n\.?[/ ]?[ad]\.?|<na>|nat|null|none|nil|missing|no ?data|mm"
    r"|[-–—*?./_]+|#[^ ]*[!?]|#n/?[avd]|#+|\\n"
)


def tidy(cell: str) -> str:
    """A cell without full-width digits, typographic signs or a spreadsheet's mark for text."""
    if not cell.isascii():
        cell = re.sub(r"[−–‐‑](?=[\d.,]|[^\W\d])", "-", unicodedata.normalize("NFKC", cell))
    return cell.strip().strip("'").removeprefix('="').removesuffix('"')


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(tidy(cell)))


def is_blank(cell: str) -> bool:
    return bool(_NO_VALUE.fullmatch(tidy(cell)))


def number(cell: str, thousands: str = "") -> float | None:
    """The value, NaN for an empty cell, or None for other text.

    A lone comma or point is a decimal mark, unless it is in `thousands` and three digits follow.
    """
    cell = tidy(cell)
    if (grouped := _GROUPED.fullmatch(cell)) and (grouped[2] or grouped[1] in f"{thousands} '’"):
        cell = cell.replace(grouped[1], "")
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
    """A column's values, with NaN for empty cells and for the codes in `missing`."""
    codes = {code for code in missing or () if isinstance(code, str)}
    values = {code for code in missing or () if not isinstance(code, str)}
    values |= {value for value in map(number, codes) if value is not None}

    def value_of(cell: str) -> float | None:
        value = math.nan if cell in codes else parse(cell)
        return math.nan if value in values else value

    return column.convert(
        value_of,
        "which is not a number. Mend it, or if it stands for no value, "
        f"list it in missing_values{remedy}.",
    )


def thousands_mark(columns: Sequence[Column]) -> str:
    """The mark that these columns do not use for decimals, which tells 1,200 from 1.200."""
    cells = " ".join(cell for column in columns for cell in column.distinct[0][:100])
    decimal = re.search(r"\d([.,])(?!\d{3}\b)\d", cells) or re.search(r"\d([.,])\d", cells)
    return "." if decimal and decimal[1] == "," else ","
