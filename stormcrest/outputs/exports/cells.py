"""Cells of a workbook in which a user's text stays text."""

import re
from typing import Any

from openpyxl.cell import WriteOnlyCell

from stormcrest.outputs.formatting import as_text, escaped, looks_like_formula

_NOT_XML = re.compile("[\ufffe\uffff]")


def text_cell(sheet: Any, value: str | list[str]) -> Any:
    """A cell that stays text, whatever it holds."""
    text = _NOT_XML.sub(lambda found: escaped(found[0]), as_text(value))
    cell = WriteOnlyCell(sheet, text)
    cell.data_type = "s"  # openpyxl would take =1+1 for a formula and #N/A for an error
    if looks_like_formula(text):
        cell.quotePrefix = True  # and so would Excel, once the cell is edited
    return cell
