"""The scatter table and the contours, under names that can stand beside the design table's."""

from functools import cached_property
from typing import Any

from stormcrest.catalog.fields import TABLES
from stormcrest.catalog.layout import Root
from stormcrest.catalog.runs import Run
from stormcrest.catalog.table_reader import Table

_PREFIXES = {"scatter": "scatter_", "contours": "contour_"}


class PrefixedTable(Table):
    """A table whose variables have a prefix: `hs` of the contours is `contour_hs`."""

    def __init__(self, root: Root, run: Run, name: str) -> None:
        super().__init__(root, run, name)
        self.name = name
        self.new_names = {each: _PREFIXES[name] + each for each in TABLES[name]}

    @cached_property
    def arrays(self) -> dict[str, Any]:
        return {self.new_names.get(name, name): array for name, array in self._group.arrays()}


def prefixed_tables(root: Root, run: Run) -> list[PrefixedTable]:
    """Those of these tables that a run has."""
    return [PrefixedTable(root, run, name) for name in _PREFIXES if name in run.tables]
