"""The results in other tables that a query can add, named to stand beside the design table's."""

from stormcrest.catalog.layout import Root
from stormcrest.catalog.runs import Run
from stormcrest.catalog.table_reader import Table

# Each curve, with the columns that it cannot be read without. `hmax` brings the heights' flags.
CURVES = {
    "hs_return_period": ("hs_level",),
    "hmax_return_period": ("hmax", "hmax_level"),
    "ordinary_storm_rate": ("peak_level",),
    "cyclone_storm_rate": ("peak_level",),
    "peak_density": ("peak_level",),
    "storm_peak_density": ("peak_level",),
    "hmax_storm_peak_density": ("hmax", "peak_level"),
}
# The dimensions that only count a curve's points, and so have no labels.
POINT_AXES = ("level", "fit_point")

_PREFIXES = {"scatter": "scatter_", "contours": "contour_", "curves": "", "fit": ""}
_OF_CURVES = {name for curve, needed in CURVES.items() for name in (curve, *needed)}
# Every table has these. They are not taken from fields.py, which would make a query import SciPy.
_OF_THE_SITE = ("site", "lat", "lon", "depth", "status", "flags")


class PrefixedTable(Table):
    """A table as a query sees it: `hs` of the contours is `contour_hs`.

    One with no prefix shows only its `CURVES`, whose names are their own.
    """

    def __init__(self, root: Root, run: Run, name: str) -> None:
        super().__init__(root, run, name)
        self.name, prefix = name, _PREFIXES[name]
        shared = [each for each in self.arrays if each in _OF_THE_SITE or self.is_axis(each)]
        self.new_names = {
            each: prefix + each
            for each in self.arrays
            if each not in shared and (prefix or each in _OF_CURVES)
        }
        names = {each: each for each in shared} | self.new_names
        self.arrays = {new: self.arrays[stored] for stored, new in names.items()}


def prefixed_tables(root: Root, run: Run) -> list[PrefixedTable]:
    """Those of these tables that a run has."""
    return [PrefixedTable(root, run, name) for name in _PREFIXES if name in run.tables]
