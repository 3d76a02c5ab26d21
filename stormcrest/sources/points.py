"""The places at which a source samples a grid or gathers altimeter passes."""

from collections.abc import Sequence

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.geography import chord, in_box, unit_vectors
from stormcrest.sources.source import Place, Source

# Which points are wet is known only once every file is read. So each file keeps this many around
# each place asked for, and all within its radius.
CANDIDATES = 64


def targets(source: Source) -> list[tuple[Place, float, float]]:
    """Where the study asks for a series, with latitude and longitude: its points, or itself."""
    asked: Sequence[Place] = source.points or (source,)
    return [(at, at.lat, at.lon) for at in asked if at.lat is not None and at.lon is not None]


def wanted_points(lat: Array, lon: Array, source: Source) -> Array:
    """The sorted indices of a model's points, on (point,) in degrees, that are worth reading."""
    keep = np.isfinite(lat) & np.isfinite(lon)
    if source.bbox:
        keep &= in_box(lat, lon, source.bbox)
    index = np.flatnonzero(keep)
    # Around each place asked for, keep the nearest few and all within the radius.
    if (asked := targets(source)) and index.size > CANDIDATES:
        from scipy.spatial import KDTree

        centres = unit_vectors(*np.array([position for _, *position in asked]).T)
        tree = KDTree(unit_vectors(lat[index], lon[index]))
        nearest = tree.query(centres, CANDIDATES)[1].ravel()
        within = tree.query_ball_point(centres, chord(source.radius_km or 0))
        index = index[np.unique(np.concatenate([nearest, *within]).astype(np.intp))]
    return index
