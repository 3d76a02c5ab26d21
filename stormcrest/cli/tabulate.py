"""Rows as a terminal table, CSV or JSON, on standard output."""

import csv
import json
import shutil
import sys
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

from rich.cells import cell_len

from stormcrest.outputs.formatting import Row, advice_for, csv_value, format_value, plain_value

# Column widths come from this many rows, so that a table of any length can be streamed.
_SAMPLE_ROWS = 5000


def print_rows(columns: Sequence[str], rows: Iterable[Row], format: str) -> None:
    flat = ({name: plain_value(row.get(name)) for name in columns} for row in rows)
    {"table": _print_table, "csv": _print_csv, "json": _print_json}[format](columns, flat)


def _print_table(columns: Sequence[str], rows: Iterator[Row]) -> None:
    sample = list(islice(rows, _SAMPLE_ROWS))
    widths = [max(cell_len(format_value(c, row[c])) for row in [*sample, {c: c}]) for c in columns]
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
        show(format_value(column, row[column]) for column in columns)
        notes |= advice_for([row])
    if notes:
        print()
    width = min(max(shutil.get_terminal_size().columns, 40), 100)
    for flag, text in notes.items():
        print(textwrap.fill(f"{flag}: {text}", width, subsequent_indent="  "))


def _print_csv(columns: Sequence[str], rows: Iterator[Row]) -> None:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([csv_value(row[column]) for column in columns] for row in rows)


def _print_json(columns: Sequence[str], rows: Iterator[Row]) -> None:
    opening = "[\n"
    for row in rows:
        sys.stdout.write(opening + json.dumps(row))
        opening = ",\n"
    print("[]" if opening == "[\n" else "\n]")
