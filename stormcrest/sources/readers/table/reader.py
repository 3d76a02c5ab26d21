"""The readers of text tables and workbooks."""

import json
from collections.abc import Iterator
from functools import partial

from stormcrest.core.errors import InputError
from stormcrest.core.series import Series
from stormcrest.sources.readers.base import InputFile, NoWaveHeight, Reader, unknown_format
from stormcrest.sources.readers.table import body, contents, encoding, layout, splitting, workbook
from stormcrest.sources.readers.table.layout import Layout
from stormcrest.sources.source import Source
from stormcrest.sources.wording import listing


def _read_workbook(file: InputFile, source: Source) -> Iterator[Series]:
    for sheet in _sheets(file, source):
        yield from contents.series(sheet, source, partial(body.read_columns, sheet))


def _read_text(file: InputFile, source: Source) -> Iterator[Series]:
    text, encoding_assumed = encoding.decode(file.content(), file.label, source.encoding)
    table = layout.find(splitting.candidate_sheets(text, file.label), source.hs_variable)
    if table is None or len(table.names) < 2 or not (table.sample or table.has_hs):
        raise unknown_format(file)
    yield from contents.series(
        table, source, partial(body.read_columns, table), encoding_assumed=encoding_assumed
    )


KEYS = (
    "columns",
    "date_order",
    "time_zone",
    "hs_variable",
    "hs_units",
    "missing_values",
    "good_flags",
    "direction_convention",
)
WORKBOOK = Reader(
    name="workbook",
    description="Excel workbooks",
    recognises=lambda file, source: workbook.is_workbook(file.head),
    read=_read_workbook,
    keys=(*KEYS, "sheet"),
)
TEXT = Reader(
    name="table",
    description="CSV and text tables",
    recognises=lambda file, source: file.store is None and encoding.is_text(file.head),
    read=_read_text,
    keys=(*KEYS, "encoding"),
)


def _sheets(file: InputFile, source: Source) -> list[Layout]:
    """The table in each sheet that the study names, or else in the one sheet that has waves."""
    sheets = workbook.sheets(file)
    if absent := [name for name in source.sheet if name not in sheets]:
        raise InputError(
            f"{file.label} has no sheet {absent[0]!r}. Set sheet to one of {listing(sheets)}."
        )
    found = {
        name: table
        for name in source.sheet or sheets
        if (table := layout.find([sheets[name]], source.hs_variable))
    }
    if not found or len(found) < len(source.sheet):
        empty = [name for name in source.sheet or sheets if name not in found]
        remedy = "Set sheet to those with the waves" if source.sheet else "Give one with the waves"
        raise NoWaveHeight(f"{file.label} has no table in {listing(empty)}. {remedy}.")
    if source.sheet:
        return list(found.values())
    tables = [name for name, table in found.items() if table.sample] or list(found)
    with_hs = [name for name in tables if found[name].has_hs and layout.has_time(found[name])]
    # With no Hs anywhere, the first table is read so that its refusal can list its columns.
    candidates = with_hs or (tables if source.hs_variable else tables[:1])
    if len(candidates) > 1:
        example = json.dumps(candidates[0], ensure_ascii=False)
        raise InputError(
            f"{file.label} has waves in the sheets {listing(map(repr, candidates))}. Name one, as "
            f"in sheet = {example}, or list those that are parts of one record."
        )
    return [found[candidates[0]]]
