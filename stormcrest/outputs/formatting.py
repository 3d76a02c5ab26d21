"""Stored values as plain ones, and users' text in forms that stay text."""

import datetime as dt
import math
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from stormcrest.core.flags import ADVICE

Row = Mapping[str, Any]
_DECIMALS = {"lat": 3, "lon": 3, "depth": 1, "base_hours": 1, "years": 1}
_DECIMALS |= dict.fromkeys(["weibull_u", "weibull_w", "weibull_hl"], 3)
_EXACT = ("lam", "return_period", "lifetime", "sector")


def plain_rows(batches: Iterable[Mapping[str, Any]]) -> Iterator[dict[str, Any]]:
    """Rows of plain values from batches of columns."""
    for batch in batches:
        columns = [_shortest(values).tolist() for values in batch.values()]
        for values in zip(*columns, strict=True):
            yield dict(zip(batch, map(plain_value, values), strict=True))


def plain_value(value: Any) -> Any:
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, dt.datetime):
        return f"{value:%Y-%m-%dT%H:%M:%SZ}"
    return value


def printable(text: str) -> str:
    """`text` with control characters spelled out, so that a name cannot steer the terminal."""
    if text.isprintable():
        return text
    return "".join(
        ascii(c)[1:-1] if unicodedata.category(c) in ("Cc", "Cf", "Cs", "Zl", "Zp") else c
        for c in text
    )


def as_text(value: str | list[str]) -> str:
    return printable(" ".join(value) if isinstance(value, list) else value)


def looks_like_formula(text: str) -> bool:
    return bool(re.match(r"\s*[=+@-]", text))


def csv_value(value: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets the apostrophe that marks it as text."""
    if not isinstance(value, str | list):
        return value
    text = as_text(value)
    return f"'{text}" if looks_like_formula(text) else text


def format_value(column: str, value: Any) -> str:
    if value is None:
        return "-"
    if isinstance(value, list):
        return " ".join(value)
    if not isinstance(value, float):
        return printable(str(value))
    if column in _EXACT:
        return f"{value:.10g}"
    if column not in _DECIMALS and value and not 0.1 <= abs(value) < 1e7:
        return f"{value:.3g}"
    return f"{value:.{_DECIMALS.get(column, 2)}f}"


def advice_for(rows: Iterable[Row]) -> dict[str, str]:
    """What to do about each flag and status in these rows."""
    seen = []
    for row in rows:
        seen.append(row.get("status", ""))
        seen += [name for value in row.values() if isinstance(value, list) for name in value]
    return {name: ADVICE[name] for name in seen if name in ADVICE}


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _shortest(values: Any) -> Any:
    """A stored 13.7 should print as 13.7, not as the double that is nearest to the single."""
    return values.astype(str).astype(float) if values.dtype == "float32" else values
