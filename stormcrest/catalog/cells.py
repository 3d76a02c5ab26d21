"""Stored values as plain ones, and users' text in forms that stay text."""

import datetime as dt
import math
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from typing import Any


def records(batches: Iterable[Mapping[str, Any]]) -> Iterator[dict[str, Any]]:
    """Rows of plain values from batches of columns."""
    for batch in batches:
        columns = [_shortest(values).tolist() for values in batch.values()]
        for values in zip(*columns, strict=True):
            yield dict(zip(batch, map(plain, values), strict=True))


def plain(value: Any) -> Any:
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


def csv_cell(value: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets the apostrophe that marks it as text."""
    if not isinstance(value, str | list):
        return value
    text = as_text(value)
    return f"'{text}" if looks_like_formula(text) else text


def _shortest(values: Any) -> Any:
    """A stored 13.7 should print as 13.7, not as the double that is nearest to the single."""
    return values.astype(str).astype(float) if values.dtype == "float32" else values
