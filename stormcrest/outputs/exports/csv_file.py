"""A CSV file, written as the rows are read, and a JSON file for what CSV has no place for."""

import codecs
import csv
import io
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

from stormcrest.outputs.exports.content import Export
from stormcrest.outputs.formatting import csv_value, json_text

_ROWS_AT_A_TIME = 5000


def encode_rows(export: Export) -> Iterator[bytes]:
    yield codecs.BOM_UTF8  # without it, Excel shows Ålesund as Ã…lesund
    yield _lines([export.columns])
    rows = export.rows()
    while some := list(islice(rows, _ROWS_AT_A_TIME)):
        yield _lines(map(csv_value, row.values()) for row in some)


def encode_metadata(export: Export) -> Iterator[bytes]:
    yield f"{json_text(export.metadata, indent=1)}\n".encode()


def _lines(rows: Iterable[Iterable[Any]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue().encode()


FILES = {"": encode_rows, "-metadata.json": encode_metadata}
