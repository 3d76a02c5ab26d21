"""A table of `analyse` on the dimensions and coordinates of its input, in place of `site`."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from stormcrest.api.site_analysis import SiteAnalysis, SiteResult
from stormcrest.catalog.tables import as_text
from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError
from stormcrest.core.site import Site
from stormcrest.sources.in_memory import CHECKSUM, time_dim_of

_NOTES = {"long_name": "what the checks corrected, left out or put in doubt"}
# The table's names and positions give way to the input's own coordinates.
_OF_THE_INPUT = ("site", "lat", "lon")
# These coordinates of the input give way to the table's, which say what the analysis used.
_OF_THE_TABLE = ("depth", "status", "flags", "notes")


def table_with_notes(results: Sequence[SiteResult], job: SiteAnalysis) -> xr.Dataset:
    """The table over `site` with each site's notes, as a Dask worker's warnings may go unseen."""
    notes = np.array([" ".join(each.notes) for each in results], object)
    return job.tabulate(results).assign_coords(notes=("site", notes, _NOTES))


def blank_table(job: SiteAnalysis) -> xr.Dataset:
    """The table of one site with no results: its variables, axes and attributes."""
    return table_with_notes([SiteResult(Site(""), {})], job)


def grid_of(waves: xr.DataArray | xr.Dataset, blank: xr.Dataset) -> xr.DataArray:
    """Hs at one time, with the coordinates to keep. A name that the table also has is refused."""
    hs = waves["hs"] if isinstance(waves, xr.Dataset) else waves
    time = time_dim_of(hs)
    in_time = [name for name, each in hs.coords.items() if time in each.dims]
    replaced = [name for name in (*_OF_THE_TABLE, CHECKSUM) if name not in hs.dims]
    grid = hs.drop_vars([*in_time, *replaced], errors="ignore").isel({time: 0})
    taken = {*blank.variables, *blank.dims} - set(_OF_THE_INPUT)
    if clashes := [name for name in (*grid.dims, *grid.coords) if name in taken]:
        raise InputError(
            f"analyse: Hs has a dimension or coordinate {clashes[0]!r}, and so has the result. "
            "Rename it, or leave out keep_dims."
        )
    return grid


def sites_last(table: xr.Dataset, shape: Sequence[int]) -> dict[str, Array]:
    """Each variable over `site`, with the axes of `shape` at the end in its place."""
    arrays = {}
    for name, each in table.variables.items():
        if "site" in each.dims and name not in _OF_THE_INPUT:
            values = np.moveaxis(as_text(each).to_numpy(), 0, -1)
            arrays[str(name)] = values.reshape(*each.shape[1:], *shape)
    return arrays


def on_grid(
    grid: xr.DataArray, table: xr.Dataset, arrays: Mapping[str, Any], job: SiteAnalysis
) -> xr.Dataset:
    """The arrays of `sites_last` as a Dataset on `grid`, described as they are in `table`."""
    variables = {}
    for name, values in arrays.items():
        model = table[name].variable
        placed = values if grid.dims else values.squeeze(-1)
        dims = (*model.dims[1:], *grid.dims)
        variables[name] = xr.Variable(dims, placed, model.attrs, model.encoding)
    found = table.drop_dims("site").assign(variables).assign_coords(grid.coords)
    for name, degrees in zip(("lat", "lon"), job.position or (), strict=False):
        if name not in grid.dims:
            found.coords[name] = (), degrees, table[name].attrs
    return found.set_coords(_OF_THE_TABLE)
