"""The scatter table and the contours, under names that can stand beside the design table's."""

from stormcrest.catalog.layout import Root
from stormcrest.catalog.runs import Run
from stormcrest.catalog.table_reader import Table

_PREFIXES = {"scatter": "scatter_", "contours": "contour_"}
# Every table has these. They are not taken from fields.py, which would make a query import SciPy.
_OF_THE_SITE = ("site", "lat", "lon", "depth", "status", "flags")


class PrefixedTable(Table):
    """A table whose variables have a prefix: `hs` of the contours is `contour_hs`."""

    def __init__(self, root: Root, run: Run, name: str) -> None:
        super().__init__(root, run, name)
        self.name = name
        self.new_names = {
            each: _PREFIXES[name] + each
            for each in self.arrays
            if each not in _OF_THE_SITE and not self.is_axis(each)
        }
        self.arrays = {self.new_names.get(each, each): array for each, array in self.arrays.items()}


def prefixed_tables(root: Root, run: Run) -> list[PrefixedTable]:
    """Those of these tables that a run has."""
    return [PrefixedTable(root, run, name) for name in _PREFIXES if name in run.tables]
