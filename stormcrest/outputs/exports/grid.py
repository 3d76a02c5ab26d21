"""Find the latitude × longitude grid that a hindcast's sites came from."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.geography import DECIMALS, position_name

# The points of a mesh or a rotated grid share a latitude only by chance, and would fill far less.
_MOST_CELLS_PER_SITE = 100
_ROUNDING = 2 * 10.0**-DECIMALS


@dataclass(frozen=True)
class Grid:
    lat: Array
    lon: Array  # rising, and past 180 if the grid crosses the date line
    site: Array  # on lat × lon: each cell's place among the sites, or -1 for land


def find_grid(names: Sequence[str], lat: Array, lon: Array) -> Grid | None:
    """The grid of the sites that are named after their positions, if they make one."""
    places = zip(names, lat.tolist(), lon.tolist(), strict=True)
    cells = np.flatnonzero([name == position_name(y, x) for name, y, x in places])
    cells = cells[np.isfinite(lat[cells] + lon[cells])]
    if len(cells) < 2:
        return None
    y, x = lat[cells], _unbroken(lon[cells])
    lats, lons = np.unique(y), np.unique(x)
    if len(lats) + len(lons) - 1 > len(cells):
        return None
    lats, lons = _with_gaps_filled(lats), _with_gaps_filled(lons)
    if len(lats) * len(lons) > _MOST_CELLS_PER_SITE * len(cells):
        return None
    site = np.full((len(lats), len(lons)), -1)
    site[np.searchsorted(lats, y), np.searchsorted(lons, x)] = cells
    # Two studies of the same cells cannot share a grid.
    return Grid(lats, lons, site) if (site >= 0).sum() == len(cells) else None


def _unbroken(lon: Array) -> Array:
    """Longitudes that run on across the date line, if their widest gap is elsewhere."""
    distinct = np.unique(lon)
    gaps = np.diff(distinct, prepend=distinct[-1] - 360)
    if gaps.max() <= gaps[0] + _ROUNDING:
        return lon
    return np.where(lon < distinct[gaps.argmax()], lon + 360, lon)


def _with_gaps_filled(axis: Array) -> Array:
    """An even axis gets back the rows that were all land. An uneven one stays as it is."""
    if len(axis) < 2:
        return axis
    gaps = np.diff(axis)
    steps = np.rint(gaps / gaps[gaps < 1.5 * gaps.min()].mean()).astype(int)
    if gaps.min() < 5 * _ROUNDING or np.ptp(gaps / steps) > _ROUNDING:
        return axis
    runs = zip(pairwise(axis), steps, strict=True)
    return np.concatenate(
        [*(np.linspace(a, b, n, endpoint=False) for (a, b), n in runs), axis[-1:]]
    )
