"""Columns that a format has already parsed and named, as Parquet and JSON give them, to series."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.series import Series
from stormcrest.sources.readers.table import contents
from stormcrest.sources.readers.table.column import Column
from stormcrest.sources.readers.table.layout import SAMPLE_ROWS, Layout
from stormcrest.sources.readers.table.roles import Choice
from stormcrest.sources.readers.table.splitting import Sheet
from stormcrest.sources.source import Source

Values = Sequence[Any] | Array


def series_from_columns(
    label: str,
    columns: Mapping[str, Values],
    source: Source,
    *,
    units: Mapping[str, str] | None = None,
    descriptions: Mapping[str, str] | None = None,
    remarks: Sequence[str] = (),
) -> Iterator[Series]:
    """A series for each station, with roles, units and zone decided as for any table.

    The columns are equally long, and hold numbers, text, times or None. A time without a zone is
    on the file's clock, so give one that is known to be UTC the unit "UTC". `units` and
    `descriptions` (standard or long names) are by column. `remarks` are what the file says of
    itself, as lines such as "latitude: 54.1" or "utc_offset_seconds: 3600". A reader that calls
    this uses the keys in `reader.KEYS`.
    """
    names = list(columns)
    head = zip(*(_cells(values[:SAMPLE_ROWS]) for values in columns.values()), strict=True)
    sample = [(number, list(cells)) for number, cells in enumerate(head, 1)]
    table = Layout(
        sheet=Sheet(label, partial(iter, sample)),
        line=0,
        names=names,
        unit_text=[(units or {}).get(name, "") for name in names],
        group=[""] * len(names),
        remarks=[*remarks, *(f"{name}: {text}" for name, text in (descriptions or {}).items())],
        preamble=[],
        sample=sample,
    )

    def read_columns(choice: Choice, notes: list[str]) -> dict[int, Column]:
        rows = np.arange(1, len(columns[names[0]]) + 1)
        return {at: table.column(at, _cells(columns[names[at]]), rows) for at in choice.wanted}

    return contents.series(table, source, read_columns)


def _cells(values: Values) -> list[str]:
    """Values as a CSV file would spell them."""
    if isinstance(values, np.ndarray) and values.dtype.kind == "M":
        return np.datetime_as_string(values, "s").tolist()
    if isinstance(values, np.ndarray) and values.dtype.kind in "fiuS":
        return values.astype(str).tolist()
    return ["" if value is None else str(value).strip() for value in values]
