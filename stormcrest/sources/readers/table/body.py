"""Collect the chosen columns from the rows under the header. No row is dropped unseen."""

import re
from itertools import dropwhile
from operator import itemgetter
from typing import NoReturn

import numpy as np

from stormcrest.core.errors import InputError
from stormcrest.sources.readers.table import date_formats, names, numbers
from stormcrest.sources.readers.table.column import Column
from stormcrest.sources.readers.table.layout import Layout, headings, is_data_row
from stormcrest.sources.readers.table.preamble import metadata_names
from stormcrest.sources.readers.table.roles import Choice
from stormcrest.sources.readers.table.splitting import COMMENT, Row
from stormcrest.sources.wording import quoted

# Up to this many rows without a date may follow the table, as a summary or a disclaimer.
_FOOTER_ROWS = 30
# A line drawn across the table, such as "|---|---|", or an empty one.
_is_rule = re.compile(r"[-=_+:| ]*").fullmatch


def read_columns(layout: Layout, choice: Choice, notes: list[str]) -> dict[int, Column]:
    """Each wanted column with its cells, by its index."""
    lines, cells = _read_records(layout, choice, notes)
    line_numbers, wanted = np.array(lines), choice.wanted
    return {
        at: layout.column(at, [cell.strip() for cell in cells[offset :: len(wanted)]], line_numbers)
        for offset, at in enumerate(wanted)
    }


def _read_records(layout: Layout, choice: Choice, notes: list[str]) -> tuple[list[int], list[str]]:
    """The line of each record, and the wanted cells of all records, one record after another."""
    chosen = choice.columns
    time_column, hs_column = chosen.get("time", chosen.get("year", 0)), chosen["hs"]
    if time_column == hs_column:
        raise InputError(
            f"{layout.where}: {layout.describe([hs_column])} cannot be both the time and Hs. "
            "Name another with hs_variable or columns.time."
        )
    width = len(layout.names)
    _refuse_records_above_header(layout, time_column, hs_column)
    pick = itemgetter(*choice.wanted)
    preamble = {_filled(cells) for _, cells in layout.preamble}
    is_unnamed_after_hs = layout.names[hs_column + 1 : hs_column + 2] == [""] and any(layout.names)
    first_line = layout.sample[0][0]
    lines: list[int] = []
    picked: list[str] = []
    undated: list[Row] = []  # which may only come last
    short: list[Row] = []  # with fewer values than names
    for line, cells in dropwhile(lambda row: row[0] < first_line, layout.sheet.rows()):
        if layout.sheet.separator == "," and (len(cells) > width or is_unnamed_after_hs):
            _check_decimal_comma(layout, (line, cells), hs_column)
        # Nearly every row passes this quick test, and is spared the closer look.
        is_ordinary = (
            len(cells) == width and cells[time_column][:1].isdigit() and cells[0][:1] not in "#%!/"
        )
        if not is_ordinary:
            cells = [cell.strip() for cell in cells]
            if _is_filler(layout, (line, cells), preamble):
                continue
            if not _is_dated(cells, time_column):
                undated.append((line, cells))
                if len(undated) > _FOOTER_ROWS:
                    _refuse_undated(layout, undated[0], time_column)
                continue
            if any(layout.names[len(cells) :]):
                short.append((line, cells))
            cells = _padded(layout, (line, cells), time_column)
        if undated:
            _refuse_undated(layout, undated[0], time_column)
        lines.append(line)
        picked += pick(cells)

    _check_footer(layout, undated, time_column, notes, has_records=bool(lines))
    if not lines:
        raise InputError(f"{layout.sheet.label} has a header but no rows. Export it again.")
    _check_short_rows(layout, short, lines[-1], notes)
    return lines, picked


def _filled(cells: list[str]) -> tuple[str, ...]:
    return tuple(filter(None, cells))


def _is_dated(cells: list[str], time_column: int) -> bool:
    """Whether a row was meant as a record, be its date sound or not."""
    cell = numbers.tidy(cells[time_column]) if time_column < len(cells) else ""
    return cell.lstrip("-")[:1].isdigit() or date_formats.is_date(cell)


def _is_filler(layout: Layout, row: Row, preamble: set[tuple[str, ...]]) -> bool:
    """An empty row, a comment, a rule, or the header again where files were joined."""
    cells = row[1]
    if _is_rule("".join(cells)) or _filled(cells) in preamble:
        return True
    if not COMMENT.match(cells[0]):
        return all(map(numbers.is_blank, cells))
    found = headings(cells, layout.sheet.spaced)
    roles = {names.role(name) for name in found}
    if len(found) == len(layout.names) and "hs" in roles and roles & names.TIME_ROLES:
        _refuse(layout, row, "a second header differs from the first. Give each table a file.")
    return True


def _padded(layout: Layout, row: Row, time_column: int) -> list[str]:
    """A row with a cell for each name. It is refused if its values cannot be matched to them."""
    cells, width = row[1], len(layout.names)
    is_bare_time = not any(cells[time_column + 1 :])
    if any(cells[width:]) or (layout.sheet.spaced and len(cells) < width and not is_bare_time):
        count = max(at for at, cell in enumerate(cells) if cell) + 1
        remedy = "Fill each gap with NaN, and write names without spaces."
        if not layout.sheet.spaced:
            remedy = "Put quotes round a value that holds the separator, such as a decimal comma."
        _refuse(layout, row, f"{count} values stand under {width} names. {remedy}")
    return cells + [""] * (width - len(cells))


def _check_decimal_comma(layout: Layout, row: Row, hs_column: int) -> None:
    """Refuse a row in which a decimal comma split Hs in two, which a spare column can hide."""
    cells = row[1]
    value = ",".join(cells[hs_column : hs_column + 2]).strip()
    if not re.fullmatch(r"\d,\d+", value) or COMMENT.match(cells[0]):
        return
    if not any(len(other) == len(cells) and "." in other[hs_column] for _, other in layout.sample):
        remedy = "Put quotes round such values, or save the table with semicolons."
        _refuse(layout, row, f"Hs seems to be {value!r}, split at a decimal comma. {remedy}")


def _refuse_records_above_header(layout: Layout, time_column: int, hs_column: int) -> None:
    metadata = metadata_names(layout.preamble)
    for row in layout.preamble:
        cells = row[1]
        is_record = (
            len(cells) == len(layout.names) and is_data_row(cells) and _is_dated(cells, time_column)
        )
        if is_record and row[0] not in metadata and numbers.is_number(cells[hs_column]):
            _refuse(layout, row, "a row of values stands above the header. Move it below.")


def _check_footer(
    layout: Layout, undated: list[Row], time_column: int, notes: list[str], *, has_records: bool
) -> None:
    """Pass over the rows after the last record with a note, unless they look like records."""
    if not undated:
        return
    for line, cells in undated:
        # A summary has a label, or stands alone. Values without either have lost their dates.
        is_unlabelled = all(numbers.is_number(cell) or not cell for cell in cells)
        starts_with_date = any(map(date_formats.is_date, cells[:1]))
        if not has_records or starts_with_date or (is_unlabelled and len(undated) > 1):
            _refuse_undated(layout, (line, cells), time_column)
    line, cells = undated[0]
    notes.append(
        f"{layout.sheet.label}: the text from {layout.sheet.row_word} {line} on "
        f"({quoted(' '.join(_filled(cells)))}) has no date and is passed over."
    )


def _check_short_rows(layout: Layout, short: list[Row], last_line: int, notes: list[str]) -> None:
    """Refuse a file that was cut in its last row, and note any other rows that lack values."""
    if not short:
        return
    first_line = short[0][0]
    if first_line == last_line and layout.sheet.ends_abruptly:
        _refuse(
            layout, short[0], "the file ends part-way through a row. Copy it again, or mend it."
        )
    if layout.sheet.separator:  # in a workbook, a row simply ends at its last value
        notes.append(
            f"{layout.sheet.label}: {len(short):,} rows, from line {first_line} on, have fewer "
            "values than names. Their last columns are taken as empty."
        )


def _refuse_undated(layout: Layout, row: Row, time_column: int) -> NoReturn:
    cell = row[1][time_column] if time_column < len(row[1]) else ""
    name = layout.names[time_column] or "the time"
    _refuse(
        layout,
        row,
        f"{name} is {quoted(cell)}, which is not a date. Mend the row or remove it; if another "
        "table starts here, give it a file of its own.",
    )


def _refuse(layout: Layout, row: Row, complaint: str) -> NoReturn:
    raise InputError(f"{layout.sheet.label}, {layout.sheet.row_word} {row[0]}: {complaint}")
