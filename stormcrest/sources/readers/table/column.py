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
    label: str  # of the file or sheet
    name: str
    below: str  # what stands between the name and the values, such as a unit
    cells: list[str]
    lines: Array
    row_word: str = "line"
    above: str = ""  # the name of its group

    @property
    def heading(self) -> str:
        return f"{self.name} {self.below}".strip()

    @cached_property
    def distinct(self) -> tuple[list[str], Array]:
        return factorise(self.cells)

    def line(self, row: int) -> str:
        return f"{self.row_word} {self.lines[row]}"

    def quote(self, row: int) -> str:
        return f"{self.label}, {self.line(row)}: {self.name} is {quoted(self.cells[row])}"

    def refuse(self, row: int | np.integer, complaint: str) -> NoReturn:
        raise InputError(f"{self.quote(int(row))}, {complaint}")

    def refuse_any(self, wrong: Array, complaint: str) -> None:
        if wrong.any():
            self.refuse(wrong.argmax(), complaint)

    def convert(self, parse: Callable[[str], float | None], complaint: str) -> Array:
        """Parse each distinct cell once. None refuses the file."""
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


def groups(index: Array) -> list[Array]:
    """The rows that have each value of `index`, which takes every value from 0 up."""
    return np.split(np.argsort(index, kind="stable"), np.cumsum(np.bincount(index))[:-1])
