"""Water depth at the sites from a bathymetry grid, such as GEBCO, ETOPO, EMODnet or a model's."""

import math
from typing import Any

import numpy as np
import xarray as xr

from stormcrest.core import geography
from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError
from stormcrest.sources.readers import cf_layout, cf_names, cf_units, netcdf
from stormcrest.sources.readers.base import InputFile
from stormcrest.sources.wording import listing

_HEIGHT_NAMES = ("elevation", "z", "band1", "altitude", "topo", "rose", "height")


def depths(file: InputFile, lat: Array, lon: Array) -> Array:
    """The depth in metres of the cell nearest to each site; NaN on land and outside the grid.

    `lat`, `lon` and the result are (site,).
    """
    if not netcdf.is_netcdf(file):
        raise InputError(f"{file.label} is not netCDF or Zarr. Give bathymetry as one of those.")
    with file.resources:
        dataset = netcdf.groups(file)[0]
        variable, sign = _sea_bed(file, dataset)
        netcdf.check_size(file, variable)
        lats, lons = (cf_layout.find_position(dataset, variable, axis) for axis in ("lat", "lon"))
        if lats is None or lons is None:
            raise InputError(f"{file.label} has no latitude and longitude. Give a grid with both.")
        with netcdf.reporting_damage(file):
            cells, inside = _nearest_cells(lats, lons, lat, lon)
            variable = variable.isel({dim: 0 for dim in variable.dims if dim not in cells})
            raw = _sample(variable, cells)
        to_depth = sign * cf_units.metres_per_unit(file, variable)
        depth = netcdf.packed(variable, raw, to_depth).unpack(dtype=float)
    return np.where(inside & (depth > 0), depth, np.nan)


def _sea_bed(file: InputFile, dataset: xr.Dataset) -> tuple[xr.DataArray, int]:
    """The variable of the sea bed, and its sign: 1 for a depth and -1 for an elevation."""
    heights = [str(name) for name in dataset.data_vars if str(name).lower() in _HEIGHT_NAMES]
    for name in [*cf_names.candidates(dataset, "depth", "unspecified_depth"), *heights]:
        if name not in dataset.dims:
            positive = str(dataset[name].attrs.get("positive", "up" if name in heights else "down"))
            return dataset[name], -1 if positive.lower() == "up" else 1
    raise InputError(
        f"{file.label} has no depth or elevation among {listing(dataset.data_vars)}. In the file, "
        "rename the variable to depth (positive down) or elevation (positive up)."
    )


def _nearest_cells(
    lats: xr.DataArray, lons: xr.DataArray, lat: Array, lon: Array
) -> tuple[dict[Any, Array], Array]:
    """The index of each site's cell along each dimension, and whether the grid covers the site."""
    if lats.dims != lons.dims:  # a regular grid, and not a curvilinear one or a mesh
        row, lat_inside = _nearest_on_axis(netcdf.decoded(lats), lat)
        column, lon_inside = _nearest_on_axis(netcdf.decoded(lons), lon)
        return {lats.dims[0]: row, lons.dims[0]: column}, lat_inside & lon_inside
    cells = geography.unit_vectors(netcdf.decoded(lats).ravel(), netcdf.decoded(lons).ravel())
    index, inside = _nearest(cells, geography.unit_vectors(lat, lon), reach=1.5)
    return dict(zip(lats.dims, np.unravel_index(index, lats.shape), strict=True)), inside


def _nearest_on_axis(axis: Array, degrees: Array) -> tuple[Array, Array]:
    """As `_nearest`, for the angles of one axis, whichever way it runs and wherever it wraps."""
    # As longitudes on the equator, the angles are points on a circle.
    cells, sites = (geography.unit_vectors(0 * angles, angles) for angles in (axis, degrees))
    return _nearest(cells, sites, reach=1)


def _nearest(cells: Array, sites: Array, reach: float) -> tuple[Array, Array]:
    """Each site's nearest cell, and whether that is within `reach` times the grid's spacing.

    `cells` is (cell, 3) and `sites` is (site, 3), both unit vectors.
    """
    from scipy.spatial import KDTree

    known = np.flatnonzero(np.isfinite(cells).all(axis=1))
    tree = KDTree(cells[known])
    distance, index = tree.query(sites)
    # The nearest to a cell is itself, so the third is its second neighbour.
    spacing = tree.query(cells[known][index], [min(3, known.size)])[0][:, 0]
    return known[index], distance <= reach * spacing + 1e-9


def _sample(variable: xr.DataArray, cells: dict[Any, Array]) -> Array:
    """Raw values at scattered cells, read in bands: a global grid is larger than the memory."""
    first, *_ = cells
    width = math.prod(int(np.ptp(at)) + 1 for dim, at in cells.items() if dim != first)
    band = cells[first] // max(1, cf_layout.TILE_VALUES // width)
    raw = np.empty(band.size, variable.dtype)
    for number in np.unique(band):
        these = band == number
        box = {dim: slice(at[these].min(), at[these].max() + 1) for dim, at in cells.items()}
        values = variable.isel(box).load().transpose(*cells).to_numpy()
        raw[these] = values[tuple(at[these] - box[dim].start for dim, at in cells.items())]
    return raw
