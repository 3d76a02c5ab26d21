"""An Excel workbook: the rows under their units, one site's criteria, then notes and provenance."""

import io
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter

from stormcrest.catalog.rows import Batch
from stormcrest.core.errors import InputError
from stormcrest.outputs.exports.cells import text_cell
from stormcrest.outputs.exports.content import TITLE, Export, advice_on, flags_in
from stormcrest.outputs.exports.criteria_sheet import write_criteria
from stormcrest.outputs.formatting import as_text, gravest_first

MOST_ROWS = 2**20 - 1  # Excel's, less the header
_WIDEST_COLUMN = 40  # characters
_SAMPLE_ROWS = 500  # the first rows, which set the columns' widths


def encode_workbook(export: Export) -> Iterator[bytes]:
    # Reading is quick and writing slow, so find out first whether the rows fit.
    export = replace(export, batches=list(_within_limit(export.batches)))
    book = Workbook(write_only=True)
    book.properties.creator, book.properties.title = export.provenance["written_by"], TITLE
    # Programs read the first sheet, so that is always the rows. People see the active one.
    crests, criteria = book.create_sheet("Crests"), export.criteria
    crests.sheet_view.tabSelected = criteria is None
    flags = _write_crests(crests, export)
    if criteria:
        page = book.create_sheet("Criteria")
        book.active = book.index(page)
        page.sheet_view.tabSelected = True
        write_criteria(page, criteria)
        flags |= dict.fromkeys(flag.name for flag in criteria.warnings)

    notes = [("note", None, None, note) for note in export.notes]
    advice = [("flag", flag, None, advice_on(flag)) for flag in gravest_first(flags)]
    columns = [
        ("column", name, attrs.get("units"), attrs["long_name"])
        for name, attrs in export.columns.items()
    ]
    heads = {"kind": 10, "name": 26, "units": 15, "meaning": 100}
    _write_list(book.create_sheet("Notes"), heads, notes + advice + columns)
    origin = _flattened("", export.provenance)
    _write_list(book.create_sheet("Provenance"), {"item": 52, "value": 100}, origin)
    content = io.BytesIO()
    book.save(content)
    yield content.getvalue()


def _within_limit(batches: Iterable[Batch]) -> Iterator[Batch]:
    """Pass the batches on, and refuse once they hold more rows than a sheet can."""
    count = 0
    for batch in batches:
        if (count := count + len(batch["site"])) > MOST_ROWS:
            raise InputError(
                f"The query has over {MOST_ROWS:,} rows, which is more than Excel can open. "
                "Choose fewer sites or settings, or write a .csv or .nc file."
            )
        yield batch


def _write_crests(sheet: Any, export: Export) -> dict[str, None]:
    """Write the rows under a header with units. Return the flags met, as the keys of a dict."""
    units = {name: column.get("units", "1") for name, column in export.columns.items()}
    heads = [name if unit == "1" else f"{name} ({unit})" for name, unit in units.items()]
    rows = export.rows()
    sample = list(islice(rows, _SAMPLE_ROWS))
    widths = [
        max(len(head) + 3, *(_width(row[name]) for row in sample))
        for name, head in zip(units, heads, strict=True)
    ]
    _write_header(sheet, dict(zip(heads, widths, strict=True)))
    rounded = [unit in ("m", "s", "hour") for unit in units.values()]
    flags: dict[str, None] = {}
    last_row = 1
    for row in chain(sample, rows):
        sheet.append(
            [_value_cell(sheet, *each) for each in zip(row.values(), rounded, strict=True)]
        )
        flags |= flags_in(row)
        last_row += 1
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(heads))}{last_row}"
    return flags


def _write_list(sheet: Any, widths: dict[str, int], rows: Iterable[Sequence[Any]]) -> None:
    """Write a sheet of wrapped text. `widths` gives each column's heading and width."""
    _write_header(sheet, widths)
    wrapped = Alignment(horizontal="left", vertical="top", wrap_text=True)
    for row in rows:
        cells = [
            text_cell(sheet, v) if isinstance(v, str) else WriteOnlyCell(sheet, v) for v in row
        ]
        for cell in cells:
            cell.alignment = wrapped
        sheet.append(cells)


def _write_header(sheet: Any, widths: dict[str, int]) -> None:
    for number, width in enumerate(widths.values(), 1):
        sheet.column_dimensions[get_column_letter(number)].width = width
    sheet.freeze_panes = "A2"
    cells = [text_cell(sheet, head) for head in widths]
    for cell in cells:
        cell.font = Font(bold=True)
    sheet.append(cells)


def _width(value: Any) -> int:
    return min(len(as_text(value)) + 2, _WIDEST_COLUMN) if isinstance(value, str | list) else 9


def _value_cell(sheet: Any, value: Any, rounded: bool) -> Any:
    if isinstance(value, str | list):
        return text_cell(sheet, value) if value else None
    if value is None or not rounded:
        return value
    cell = WriteOnlyCell(sheet, value)
    cell.number_format = "0.00"  # only as shown
    return cell


def _flattened(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """Nested content as a row for each value, under names such as `runs[0].analysis.seed`."""
    if isinstance(value, dict):
        for key, each in value.items():
            yield from _flattened(f"{name}.{key}".lstrip("."), each)
    elif isinstance(value, list) and value and all(isinstance(v, int | float) for v in value):
        yield name, ", ".join(f"{each:.10g}" for each in value)
    elif isinstance(value, list):
        for number, each in enumerate(value):
            yield from _flattened(f"{name}[{number}]", each)
    elif value is not None:
        yield name, value


FILES = {"": encode_workbook}
