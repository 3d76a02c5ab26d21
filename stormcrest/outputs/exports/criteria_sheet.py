"""A site's criteria as a workbook's sheet that prints on one page."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.properties import PageSetupProperties

from stormcrest.core.flags import DO_NOT_DESIGN
from stormcrest.outputs.criteria import Criteria
from stormcrest.outputs.exports.cells import text_cell

_LABEL_WIDTH, _TABLE_WIDTH = 40, 60  # in characters: the first column, and all the others
_LINE = 12.5  # points

_PLAIN, _BOLD = Font(name="Arial", size=10), Font(name="Arial", size=10, bold=True)
_TITLE = Font(name="Arial", size=14, bold=True)
_HEADING = Font(name="Arial", size=10, bold=True, color="0B4F79")
_SMALL, _QUIET = Font(name="Arial", size=9), Font(name="Arial", size=8, color="59636E")
_UNFIT = Font(name="Arial", size=10, bold=True, color="B3141C")
_HEADLINE = PatternFill("solid", fgColor="EEF4F8")
_RULE = Border(bottom=Side("thin"))


def write_criteria(sheet: Any, criteria: Criteria) -> None:
    """Write the table, then its basis and its flags as paragraphs across the page."""
    count = len(criteria.return_periods)
    sheet.column_dimensions["A"].width = _LABEL_WIDTH
    for column in range(2, count + 2):
        sheet.column_dimensions[get_column_letter(column)].width = _TABLE_WIDTH / count
    sheet.sheet_view.showGridLines = False
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)  # on any paper

    rows = [
        [_text(sheet, f"Design criteria: {criteria.site}", _TITLE)],
        [_text(sheet, criteria.place, _PLAIN)],
        [],
        *_table(sheet, criteria),
        [],
    ]
    for text, font in _paragraphs(criteria):
        cell = _text(sheet, text, font)
        cell.alignment = Alignment(wrap_text=True, vertical="top")
        rows.append([cell])
        # A merged cell does not grow with its text.
        lines = math.ceil(len(text) / (_LABEL_WIDTH + _TABLE_WIDTH))
        sheet.row_dimensions[len(rows)].height = _LINE * lines + 2
        sheet.merged_cells.add(f"A{len(rows)}:{get_column_letter(count + 1)}{len(rows)}")
    for row in rows:
        sheet.append(row)


def _table(sheet: Any, criteria: Criteria) -> Iterator[list[Any]]:
    """A row for each criterion, with the ends of its interval in two smaller ones."""

    def line(label: str, values: Sequence[float], font: Font, pattern: str = "0.00") -> list[Any]:
        cells = [WriteOnlyCell(sheet, each if math.isfinite(each) else None) for each in values]
        for cell, period in zip(cells, criteria.return_periods, strict=True):
            cell.font, cell.number_format = font, pattern
            if period == criteria.headline_return_period:
                cell.fill = _HEADLINE
        return [_text(sheet, label, font), *cells]

    header = line("Return period (years)", criteria.return_periods, _BOLD, "General")
    for cell in header:
        cell.border = _RULE
    yield header
    interval = f"{100 * criteria.confidence:g}% interval"
    for group, rows in groupby(criteria.rows, lambda row: row.group):
        yield [_text(sheet, group, _HEADING)]
        for row in rows:
            cells = line(f"{row.label} ({row.units})", row.values, _PLAIN)
            for cell, grade in zip(cells[1:], row.grades, strict=True):
                if grade == DO_NOT_DESIGN:  # the star is for a page without colour
                    cell.font, cell.number_format = _UNFIT, '"* "0.00'
            yield cells
            if row.has_interval:
                yield line(f"    {interval}, lower", row.lower, _QUIET)
                yield line(f"    {interval}, upper", row.upper, _QUIET)


def _paragraphs(criteria: Criteria) -> Iterator[tuple[str, Font]]:
    if any(DO_NOT_DESIGN in row.grades for row in criteria.rows):
        yield "* Do not design to this value: see the flags.", _UNFIT
    for topic, text in criteria.basis.items():
        yield f"{topic}: {text}", _SMALL
    yield ("Flags" if criteria.warnings else "No check raised a flag."), _HEADING
    for flag in criteria.warnings:
        where = f", on {flag.where}" if flag.where else ""
        yield f"{flag.name} ({flag.grade}{where}): {flag.finding}", _SMALL


def _text(sheet: Any, text: str, font: Font) -> Any:
    cell = text_cell(sheet, text)
    cell.font = font
    return cell
