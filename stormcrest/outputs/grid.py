"""Find the latitude × longitude grid that some sites lie on.

The tables hold a hindcast's wet cells as a list of sites. A map, a netCDF export and `keep_dims`
put them back on a grid. They share the search, and differ only in which grids they can use.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.geography import DECIMALS, position_name

if TYPE_CHECKING:
    import xarray as xr

# Degrees by which rounding can change the gap between two coordinates.
_ROUNDING = 2 * 10.0**-DECIMALS
# The least share of a grid's cells that must be sites. Sparser sites read better as dots.
_LEAST_FILL_OF_MAP = 0.2
# The points of a mesh or a rotated grid share a latitude only by chance, and would fill far less.
_LEAST_FILL_OF_EXPORT = 0.01

# Whether rising coordinates are evenly spaced, given the number of steps from the first to each.
_EvenTest = Callable[[Array, Array], bool]


@dataclass(frozen=True)
class GridAxis:
    """The rows or the columns of a grid. If they are even, those that are all land are included."""

    centres: Array  # degrees, rising, shaped (row,)
    of_site: Array  # the row of each site, shaped (site,)
    is_even: bool

    @property
    def edges(self) -> Array:
        """The edges of an even axis's cells in degrees, shaped (row + 1,)."""
        step = (self.centres[-1] - self.centres[0]) / (self.centres.size - 1)
        return self.centres[0] + step * (np.arange(self.centres.size + 1) - 0.5)


@dataclass(frozen=True)
class SiteGrid:
    """Some sites as the cells of a grid."""

    sites: Array  # their positions among all sites, shaped (site,)
    lat: GridAxis
    lon: GridAxis  # past 180° if the grid crosses the date line

    @property
    def site_of_cell(self) -> Array:
        """The position of the site in each cell, or -1 for land, shaped (lat, lon)."""
        found = np.full((self.lat.centres.size, self.lon.centres.size), -1)
        found[self.lat.of_site, self.lon.of_site] = self.sites
        return found


def unwrapped(lon: Array) -> Array:
    """The same longitudes in the narrowest range that holds them all. It may run past 180°."""
    distinct = np.unique(lon[np.isfinite(lon)])
    if distinct.size < 2:
        return lon
    gaps, gap_at_date_line = np.diff(distinct), distinct[0] + 360 - distinct[-1]
    if gaps.max() <= gap_at_date_line + _ROUNDING:
        return lon
    return np.where(lon <= distinct[gaps.argmax()], lon + 360, lon)


def grid_to_draw(sites: Array, lat: Array, lon: Array) -> SiteGrid | None:
    """The grid of `sites`, if a map can draw them as equal cells.

    `lat` and the unwrapped `lon` are those of all sites, in degrees.
    """
    if sites.size < 4:
        return None
    lat, lon = lat[sites].round(DECIMALS), lon[sites].round(DECIMALS)
    grid = _find_grid(sites, lat, lon, _even_to_the_eye, _LEAST_FILL_OF_MAP)
    return grid if grid and grid.lat.is_even and grid.lon.is_even else None


def grid_to_export(names: Sequence[str], lat: Array, lon: Array) -> SiteGrid | None:
    """The grid of the sites that are named after their positions, if a file can hold them on one.

    Its axes may be uneven, but no site may move or be lost.
    """
    places = zip(names, lat.tolist(), lon.tolist(), strict=True)
    sites = np.flatnonzero([name == position_name(y, x) for name, y, x in places])
    sites = sites[np.isfinite(lat[sites] + lon[sites])]
    if sites.size < 2:
        return None
    lat, lon = lat[sites], unwrapped(lon[sites])
    # With more rows and columns than this, the sites share too few of them to be one grid.
    if np.unique(lat).size + np.unique(lon).size - 1 > sites.size:
        return None
    grid = _find_grid(sites, lat, lon, _even_to_rounding, _LEAST_FILL_OF_EXPORT)
    # Two studies of the same cells cannot share a grid.
    return grid if grid and (grid.site_of_cell >= 0).sum() == sites.size else None


def on_grid(sites: xr.Dataset, grid: SiteGrid, land_status: str = "") -> xr.Dataset:
    """Each variable with (lat, lon) as its last dimensions in place of site. Land is blank.

    The sites' names become the variable `cell_name`. Dask arrays stay lazy.
    """
    import xarray as xr

    site_of_cell = grid.site_of_cell
    variables = {}
    for name, each in sites.rename_vars(site="cell_name").variables.items():
        if "site" in each.dims and name not in ("lat", "lon"):
            by_site = each.to_base_variable().transpose(..., "site")
            blank = {"f": np.nan, "M": "NaT", "i": 0}.get(each.dtype.kind, "")
            land = np.full_like(by_site.data[..., :1], land_status if name == "status" else blank)
            # The land comes last, where the -1 of its cells finds it.
            cells = np.concatenate([by_site.data, land], axis=-1)[..., site_of_cell.ravel()]
            values = cells.reshape(*by_site.shape[:-1], *site_of_cell.shape)
            variables[name] = xr.Variable((*by_site.dims[:-1], "lat", "lon"), values, each.attrs)
    coords = {name: each.variable for name, each in sites.coords.items() if "site" not in each.dims}
    coords["lat"] = xr.Variable("lat", grid.lat.centres, sites["lat"].attrs | {"axis": "Y"})
    coords["lon"] = xr.Variable("lon", grid.lon.centres, sites["lon"].attrs | {"axis": "X"})
    return xr.Dataset(variables, coords)


def _find_grid(
    sites: Array, lat: Array, lon: Array, is_even: _EvenTest, least_fill: float
) -> SiteGrid | None:
    """The grid through these points, unless they fill less than `least_fill` of its cells."""
    rows, columns = _find_axis(lat, is_even), _find_axis(lon, is_even)
    fill = sites.size / (rows.centres.size * columns.centres.size)
    return SiteGrid(sites, rows, columns) if fill >= least_fill else None


def _find_axis(coordinates: Array, is_even: _EvenTest) -> GridAxis:
    occupied, of_site = np.unique(coordinates, return_inverse=True)
    if occupied.size > 1:
        gaps = np.diff(occupied)
        step = gaps[gaps < 1.5 * gaps.min()].mean()  # between neighbours with no land in between
        rows = np.append(0, np.cumsum(np.rint(gaps / step))).astype(np.intp)
        if is_even(occupied, rows):
            centres = np.interp(np.arange(rows[-1] + 1), rows, occupied)
            return GridAxis(centres, rows[of_site], is_even=True)
    return GridAxis(occupied, of_site, is_even=False)


def _even_to_the_eye(coordinates: Array, rows: Array) -> bool:
    """Within a tenth of a cell, as Gaussian latitudes are."""
    step = (coordinates[-1] - coordinates[0]) / rows[-1]
    return bool(np.ptp(coordinates - step * rows) <= 0.1 * step)


def _even_to_rounding(coordinates: Array, rows: Array) -> bool:
    """As even as rounding allows, with steps that are large enough to tell."""
    gaps = np.diff(coordinates)
    return bool(gaps.min() >= 5 * _ROUNDING and np.ptp(gaps / np.diff(rows)) <= _ROUNDING)
