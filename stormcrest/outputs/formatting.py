"""Turn stored values into Python values and text, in ways that keep a user's text harmless."""

import datetime as dt
import json
import math
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from stormcrest.core.flags import ADVICE, DO_NOT_DESIGN, GRADES, STATUSES, grade_of

Row = Mapping[str, Any]

# Decimals that a printed table shows, where they are not two.
_DECIMALS = {"lat": 3, "lon": 3, "depth": 1, "base_hours": 1, "years": 1}
_DECIMALS |= dict.fromkeys(["weibull_u", "weibull_w", "weibull_hl"], 3)
# Labels of axes, which are printed in full.
_EXACT = ("lam", "return_period", "lifetime", "sector")
# Unicode's categories of control, format and surrogate characters, and of line breaks.
_INVISIBLE = ("Cc", "Cf", "Cs", "Zl", "Zp")


def plain_rows(batches: Iterable[Mapping[str, Any]]) -> Iterator[dict[str, Any]]:
    """Rows of plain values from batches of columns."""
    for batch in batches:
        columns = [_as_written(values).tolist() for values in batch.values()]
        for values in zip(*columns, strict=True):
            yield dict(zip(batch, map(plain_value, values), strict=True))


def plain_value(value: Any) -> Any:
    """A value that JSON and CSV can hold: None for NaN or infinity, and ISO text for a time."""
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
        escaped(character) if unicodedata.category(character) in _INVISIBLE else character
        for character in text
    )


def escaped(character: str) -> str:
    """A character as Python spells it between quotes."""
    return ascii(character)[1:-1]


def as_text(value: str | list[str]) -> str:
    """A name, or a list of flags, as one printable string."""
    return printable(" ".join(value) if isinstance(value, list) else value)


def looks_like_formula(text: str) -> bool:
    """Whether a spreadsheet would run this text."""
    return bool(re.match(r"\s*[=+@-]", text))


def csv_value(value: Any) -> Any:
    """A value for a CSV file. Text that looks like a formula is led by an apostrophe."""
    if not isinstance(value, str | list):
        return value
    text = as_text(value)
    return f"'{text}" if looks_like_formula(text) else text


def json_text(content: Any, indent: int | None = None) -> str:
    """JSON with `<` escaped, so that a name cannot end a script that the file is pasted into."""
    return json.dumps(content, indent=indent, allow_nan=False).replace("<", "\\u003c")


def format_value(column: str, value: Any) -> str:
    """A value as a printed table shows it in this column."""
    if value is None:
        return "-"
    if isinstance(value, list):
        return graded_flags(value)
    if not isinstance(value, float):
        return printable(str(value))
    if column in _EXACT:
        return f"{value:.10g}"
    if column not in _DECIMALS and value and not 0.1 <= abs(value) < 1e7:
        return f"{value:.3g}"
    return f"{value:.{_DECIMALS.get(column, 2)}f}"


def advice_for(rows: Iterable[Row]) -> dict[str, str]:
    """What to do about each flag and status in these rows, the gravest first."""
    seen = []
    for row in rows:
        if row.get("status") in STATUSES:
            seen.append(row["status"])
        seen += [name for value in row.values() if isinstance(value, list) for name in value]
    return {name: ADVICE[name] for name in gravest_first(seen) if name in ADVICE}


def gravity(flags: Iterable[str]) -> int:
    """The gravest grade among these flags as a number: 0 for none, up to 3 for "do not design"."""
    return ("", *GRADES).index(grade_of(flags))


def gravest_first(flags: Iterable[str]) -> list[str]:
    """The flags by falling grade, and otherwise in their order."""
    return sorted(flags, key=lambda name: -gravity([name]))


def graded_flags(flags: list[str], separator: str = " ") -> str:
    """The flags as text, the gravest first, after a warning if the number is unfit for design."""
    text = separator.join(gravest_first(flags))
    has_number = STATUSES.keys().isdisjoint(flags)
    return f"DO NOT DESIGN: {text}" if has_number and grade_of(flags) == DO_NOT_DESIGN else text


def counted(number: int, noun: str) -> str:
    """A count with its noun, such as "1 site" or "1,200 sites"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _as_written(values: Any) -> Any:
    """Single-precision values as the doubles that print alike: 13.7, not 13.699999809."""
    return values.astype(str).astype(float) if values.dtype == "float32" else values
