"""How sites lie on a map: longitudes that run on across the date line, and regular grids."""

from dataclasses import dataclass

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.geography import DECIMALS

# Sites that fill less of their lattice than this only happen to lie on one.
_LEAST_FILL = 0.2


@dataclass(frozen=True)
class Lattice:
    """Sites along one axis of a regular grid: the cell of each, and the edges of all cells."""

    cells: Array
    edges: Array


def unwrapped(lon: Array) -> Array:
    """The same longitudes in the narrowest range that holds them all. It may run past 180°."""
    known = np.unique(lon[np.isfinite(lon)])
    gaps = np.diff(known)
    if not gaps.size or gaps.max() <= known[0] + 360 - known[-1] + 10.0**-DECIMALS * 2:
        return lon
    return np.where(lon <= known[gaps.argmax()], lon + 360, lon)


def regular_grid(lon: Array, lat: Array) -> tuple[Lattice, Lattice] | None:
    """The columns and rows of the grid whose cells these sites are, if they are."""
    columns, rows = _lattice(lon), _lattice(lat)
    if columns is None or rows is None:
        return None
    size = (columns.edges.size - 1) * (rows.edges.size - 1)
    return (columns, rows) if lon.size >= max(4, _LEAST_FILL * size) else None


def _lattice(values: Array) -> Lattice | None:
    known, which = np.unique(values.round(DECIMALS), return_inverse=True)
    if known.size < 2:
        return None
    gaps = np.diff(known)
    cells = np.append(0, np.cumsum(np.rint(gaps / gaps.min()))).astype(np.intp)
    step = (known[-1] - known[0]) / cells[-1]
    if cells[-1] > values.size / _LEAST_FILL or np.ptp(known - step * cells) > 0.1 * step:
        return None
    return Lattice(cells[which], known[0] + step * (np.arange(cells[-1] + 2) - 0.5))
