"""Rows as a terminal table, CSV or JSON, on standard output."""

import csv
import json
import shutil
import sys
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import TYPE_CHECKING

from rich.cells import cell_len

from stormcrest.flows.console import say
from stormcrest.outputs.formatting import (
    Row,
    advice_for,
    csv_value,
    format_value,
    gravest_first,
    plain_rows,
    plain_value,
)

if TYPE_CHECKING:
    from stormcrest.catalog.query import Rows

# Column widths come from this many rows, so that a table of any length can be streamed.
_SAMPLE_ROWS = 5000


def print_rows(columns: Sequence[str], rows: Iterable[Row], format: str) -> None:
    """Print these columns of each row, as a `table`, as `csv` or as `json`."""
    flat = ({name: plain_value(row.get(name)) for name in columns} for row in rows)
    if format == "csv":
        _print_csv(columns, flat)
    elif format == "json":
        _print_json(flat)
    else:
        _print_table(columns, flat)


def print_query(rows: Rows, format: str) -> None:
    """Print the answer to a query of a catalog, batch by batch."""
    print_rows(rows.columns, plain_rows(rows.batches), format)


def say_distance(km: float) -> None:
    """Say how far the site is from the place given with --near. It is NaN if none was given."""
    if km >= 0:
        say(f"The nearest site is {km:,.1f} km away.")


def _print_table(columns: Sequence[str], rows: Iterator[Row]) -> None:
    """Print aligned columns, numbers to the right, and then the advice on each flag in them."""
    sample = list(islice(rows, _SAMPLE_ROWS))
    widths = [_width(column, sample) for column in columns]
    numeric = [any(isinstance(row[c], int | float) for row in sample) for c in columns]

    def print_line(cells: Iterable[str]) -> None:
        padded = []
        for text, width, is_number in zip(cells, widths, numeric, strict=True):
            padding = " " * (width - cell_len(text))
            padded.append(padding + text if is_number else text + padding)
        print("  ".join(padded).rstrip())

    print_line(columns)
    print_line("-" * width for width in widths)
    advice: dict[str, str] = {}
    for row in chain(sample, rows):
        print_line(format_value(column, row[column]) for column in columns)
        advice |= advice_for([row])
    _print_advice(advice)


def _width(column: str, rows: Sequence[Row]) -> int:
    """The terminal cells that a column's name and values need. Some characters fill two."""
    texts = [column, *(format_value(column, row[column]) for row in rows)]
    return max(map(cell_len, texts))


def _print_advice(advice: dict[str, str]) -> None:
    if advice:
        print()
    width = min(max(shutil.get_terminal_size().columns, 40), 100)
    for flag in gravest_first(advice):
        print(textwrap.fill(f"{flag}: {advice[flag]}", width, subsequent_indent="  "))


def _print_csv(columns: Sequence[str], rows: Iterator[Row]) -> None:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([csv_value(row[column]) for column in columns] for row in rows)


def _print_json(rows: Iterator[Row]) -> None:
    """Print a JSON array with a row on each line, without holding all the rows."""
    is_empty = True
    for row in rows:
        sys.stdout.write(("[\n" if is_empty else ",\n") + json.dumps(row))
        is_empty = False
    print("[]" if is_empty else "\n]")
