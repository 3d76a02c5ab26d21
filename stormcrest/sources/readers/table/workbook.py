"""The sheets of an xlsx workbook as rows of text."""

import datetime as dt
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import IO, Any

from stormcrest.core.errors import InputError
from stormcrest.sources import limits
from stormcrest.sources.readers.base import InputFile
from stormcrest.sources.readers.table.splitting import Row, Sheet

_ZIP = b"PK\x03\x04"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_SHEET_ROWS = 2**20  # Excel's own limit
_ROW_BYTES = 4 * limits.MB  # a row is parsed whole
_SAVE_AGAIN = "Save it again as xlsx or CSV."


def is_workbook(head: bytes) -> bool:
    """Whether a file starts as Excel's do. Other zip files are unpacked before any reader."""
    return head.startswith((_ZIP, _OLD_EXCEL))


def sheets(file: InputFile) -> dict[str, Sheet]:
    """The workbook's sheets by title. Their rows can be read while `file.resources` is open."""
    import openpyxl

    if file.head.startswith(_OLD_EXCEL):
        raise InputError(f"{file.label} is an old xls workbook, or has a password. {_SAVE_AGAIN}")
    with _reporting_damage(file.label):
        _check_unpacked_size(file)
        stream = file.resources.enter_context(file.path.open("rb"))
        book = openpyxl.load_workbook(stream, read_only=True, data_only=True, keep_links=False)
        file.resources.callback(book.close)
    labels = {sheet: f"{file.label}, sheet {sheet.title!r}" for sheet in book.worksheets}
    return {
        sheet.title: Sheet(label, partial(_rows, sheet, label)) for sheet, label in labels.items()
    }


def _check_unpacked_size(file: InputFile) -> None:
    """Refuse a workbook that would fill the memory.

    An xlsx file is a zip of XML parts. Sheets are streamed, but every other part is held whole.
    """
    with zipfile.ZipFile(file.path) as archive:
        parts = [part for part in archive.infolist() if part.filename.endswith((".xml", ".rels"))]
        if not any(part.filename.startswith("xl/workbook") for part in parts):
            raise InputError(f"{file.label} is a document, but no xlsx workbook. {_SAVE_AGAIN}")
        held = sum(part.file_size for part in parts if "worksheets/" not in part.filename)
        total = sum(part.file_size for part in parts)
        for size, limit in ((total, limits.WORKBOOK_BYTES), (held, limits.WORKBOOK_TEXT_BYTES)):
            if size > limit:
                raise InputError(
                    f"{file.label} unpacks to more than {limit // limits.MB} MB, the limit for a "
                    "workbook. Save the sheet with the waves as CSV."
                )
        for part in parts:
            with archive.open(part) as stream:
                _check_xml(stream, "worksheets/" in part.filename, file.label)


def _check_xml(stream: IO[bytes], is_sheet: bool, label: str) -> None:
    """Refuse XML that the parser could not stream: entities, or one endless row."""
    block = stream.read(_ROW_BYTES)
    if b"<!DOCTYPE" in block.replace(b"\0", b""):
        raise InputError(
            f"{label} defines XML entities, which can unpack without limit and which no "
            f"spreadsheet writes. {_SAVE_AGAIN}"
        )
    while is_sheet and len(block) == _ROW_BYTES:
        if b"row" not in block:
            raise InputError(
                f"{label} has a row of over {_ROW_BYTES // limits.MB} MB, the limit. {_SAVE_AGAIN}"
            )
        block = stream.read(_ROW_BYTES)


def _rows(sheet: Any, label: str) -> Iterator[Row]:
    sheet.reset_dimensions()  # some writers declare fewer rows than they write
    cells = 0
    with _reporting_damage(label):
        for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
            cells += len(row)
            if number > _SHEET_ROWS or cells > limits.WORKBOOK_CELLS:
                raise InputError(
                    f"{label} spans over {_SHEET_ROWS:,} rows or {limits.WORKBOOK_CELLS:,} cells, "
                    "the limit for a sheet. Save the part with the waves as CSV."
                )
            if row.count(None) < len(row):
                yield number, [_text(value) for value in row[: limits.WORKBOOK_COLUMNS]]


def _text(value: Any) -> str:
    if isinstance(value, dt.timedelta):  # a time of day in the format [h]:mm
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return "" if value is None else str(value)


@contextmanager
def _reporting_damage(label: str) -> Iterator[None]:
    """Report a failure of openpyxl as damage to the file.

    openpyxl has no error class of its own, and warns of each feature that it leaves out.
    """
    warnings.filterwarnings("ignore", category=UserWarning, module="openpyxl")
    try:
        yield
    except InputError, MemoryError:
        raise
    except Exception as error:
        raise InputError(f"{label} is damaged ({str(error)[:100]}). {_SAVE_AGAIN}") from None
