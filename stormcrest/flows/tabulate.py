"""Rows as a terminal table, CSV or JSON, on standard output."""

import csv
import datetime as dt
import json
import math
import re
import shutil
import sys
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import Any

from rich.cells import cell_len

from stormcrest.core.flags import FLAGS, STATUSES
from stormcrest.flows.console import printable

Row = Mapping[str, Any]

_DECIMALS = {"lat": 3, "lon": 3, "depth": 1, "base_hours": 1, "years": 1}
_DECIMALS |= dict.fromkeys(["weibull_u", "weibull_w", "weibull_hl"], 3)
_EXACT = ("lam", "return_period", "lifetime", "sector")
_ADVICE = STATUSES | FLAGS
# Column widths come from this many rows, so that a table of any length can be streamed.
_SAMPLE_ROWS = 5000


def records(batches: Iterable[Mapping[str, Any]]) -> Iterator[dict[str, Any]]:
    """Rows of plain values from batches of columns."""
    for batch in batches:
        columns = [_shortest(values).tolist() for values in batch.values()]
        for values in zip(*columns, strict=True):
            yield dict(zip(batch, map(_plain, values), strict=True))


def print_rows(columns: Sequence[str], rows: Iterable[Row], format: str) -> None:
    flat = ({name: _plain(row.get(name)) for name in columns} for row in rows)
    {"table": _print_table, "csv": _print_csv, "json": _print_json}[format](columns, flat)


def cell(column: str, value: Any) -> str:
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


def advice(rows: Iterable[Row]) -> dict[str, str]:
    """What to do about each flag and status in these rows."""
    seen = []
    for row in rows:
        seen.append(row.get("status", ""))
        seen += [name for value in row.values() if isinstance(value, list) for name in value]
    return {name: _ADVICE[name] for name in seen if name in _ADVICE}


def _shortest(values: Any) -> Any:
    """A stored 13.7 should print as 13.7, not as the double that is nearest to the single."""
    return values.astype(str).astype(float) if values.dtype == "float32" else values


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, dt.datetime):
        return f"{value:%Y-%m-%dT%H:%M:%SZ}"
    return value


def _print_table(columns: Sequence[str], rows: Iterator[Row]) -> None:
    sample = list(islice(rows, _SAMPLE_ROWS))
    widths = [max(cell_len(cell(c, row[c])) for row in [*sample, {c: c}]) for c in columns]
    numeric = [any(isinstance(row[c], int | float) for row in sample) for c in columns]

    def show(cells: Iterable[str]) -> None:
        padded = []
        for text, width, right in zip(cells, widths, numeric, strict=True):
            padding = " " * (width - cell_len(text))
            padded.append(padding + text if right else text + padding)
        print("  ".join(padded).rstrip())

    show(columns)
    show("-" * width for width in widths)
    notes: dict[str, str] = {}
    for row in chain(sample, rows):
        show(cell(column, row[column]) for column in columns)
        notes |= advice([row])
    if notes:
        print()
    width = min(max(shutil.get_terminal_size().columns, 40), 100)
    for flag, text in notes.items():
        print(textwrap.fill(f"{flag}: {text}", width, subsequent_indent="  "))


def _print_csv(columns: Sequence[str], rows: Iterator[Row]) -> None:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([csv_cell(row[column]) for column in columns] for row in rows)


def csv_cell(value: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets the apostrophe that marks it as text."""
    if not isinstance(value, str | list):
        return value
    text = printable(" ".join(value) if isinstance(value, list) else value)
    return f"'{text}" if re.match(r"\s*[=+@-]", text) else text


def _print_json(columns: Sequence[str], rows: Iterator[Row]) -> None:
    opening = "[\n"
    for row in rows:
        sys.stdout.write(opening + json.dumps(row))
        opening = ",\n"
    print("[]" if opening == "[\n" else "\n]")
