"""One column's cells, and the wording of a refusal that points at one of them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NoReturn

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError
from stormcrest.sources.wording import quoted


@dataclass(frozen=True)
class Column:
    """One column of a table, as text."""

    label: str  # of the file or sheet
    name: str
    unit_text: str  # what stands between the name and the values, usually a unit
    cells: list[str]  # one for each row
    lines: Array  # (row,) the number of each row's line in the file
    row_word: str = "line"  # "row" in a workbook
    group: str = ""  # a heading above the name that spans several columns, such as Swell
    legend: str = ""  # what a line above the table says of this column

    @property
    def heading(self) -> str:
        return f"{self.name} {self.unit_text}".strip()

    @cached_property
    def distinct(self) -> tuple[list[str], Array]:
        """The distinct cells, and for each row the index of its cell among them."""
        return factorise(self.cells)

    def line(self, row: int) -> str:
        return f"{self.row_word} {self.lines[row]}"

    def quote(self, row: int) -> str:
        """The start of a message about a cell: "waves.csv, line 7: Hs is 'x'"."""
        return f"{self.label}, {self.line(row)}: {self.name} is {quoted(self.cells[row])}"

    def refuse(self, row: int | np.integer, complaint: str) -> NoReturn:
        raise InputError(f"{self.quote(int(row))}, {complaint}")

    def refuse_any(self, wrong: Array, complaint: str) -> None:
        """Refuse the file at the first row where `wrong`, (row,) booleans, is true."""
        if wrong.any():
            self.refuse(wrong.argmax(), complaint)

    def convert(self, parse: Callable[[str], float | None], complaint: str) -> Array:
        """The cells as (row,) floats. Where `parse` gives None, the file is refused."""
        texts, index = self.distinct
        values = [parse(text) for text in texts]
        if None in values:
            self.refuse_any(index == values.index(None), complaint)
        return np.array(values, float)[index]


def factorise(cells: Iterable[str]) -> tuple[list[str], Array]:
    """The distinct cells in order of appearance, and which of them each row has."""
    places: dict[str, int] = {}
    index = np.fromiter((places.setdefault(cell, len(places)) for cell in cells), np.intp)
    return list(places), index


def rows_by_value(index: Array) -> list[Array]:
    """For each value 0, 1, 2, ... of `index`, the rows that have it."""
    return np.split(np.argsort(index, kind="stable"), np.cumsum(np.bincount(index))[:-1])
