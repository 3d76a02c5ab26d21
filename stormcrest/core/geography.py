"""Positions on the globe: distances, boxes and names."""

from collections.abc import Sequence

import numpy as np

from stormcrest.core.constants import Array

EARTH_RADIUS_KM = 6371.0

# Decimals of a degree to which positions count: about 10 m. Coordinates stored as float32 differ
# from file to file by less.
DECIMALS = 4


def wrap(lon: Array) -> Array:
    """The same longitudes in degrees, from -180 up to but not including 180."""
    return np.where((lon >= -180) & (lon < 180), lon, (lon + 180) % 360 - 180)


def unit_vectors(lat: Array, lon: Array) -> Array:
    """Positions in degrees as points on the unit sphere, shaped (..., 3).

    Straight distances between them rank like great-circle ones, so a k-d tree can search them.
    """
    phi, lam = np.radians(lat), np.radians(lon)
    return np.stack([np.cos(phi) * np.cos(lam), np.cos(phi) * np.sin(lam), np.sin(phi)], axis=-1)


def chord(km: float) -> float:
    """The straight distance between unit vectors that are `km` apart on the globe."""
    return 2 * np.sin(min(km / EARTH_RADIUS_KM, np.pi) / 2)


def distance_km(lat: Array, lon: Array, lat0: Array | float, lon0: Array | float) -> Array:
    """Great-circle distances between positions in degrees, which broadcast.

    By the haversine formula, for latitudes φ and longitudes λ:
    d = 2 R arcsin √(sin²(Δφ/2) + cos φ cos φ₀ sin²(Δλ/2)).
    """
    phi, phi0 = np.radians(lat), np.radians(lat0)
    east_west = np.cos(phi) * np.cos(phi0) * np.sin(np.radians(lon - lon0) / 2) ** 2
    haversine = np.sin((phi - phi0) / 2) ** 2 + east_west
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))


def in_box(lat: Array, lon: Array, bbox: Sequence[float]) -> Array:
    """Which points lie in `bbox`, edges included: west, south, east and north in degrees.

    The box runs eastward from its west edge, so it may cross the date line.
    """
    west, south, east, north = bbox
    slack = 10.0**-DECIMALS
    width = 360 if east - west >= 360 else (east - west) % 360
    in_longitude = (lon - west + slack) % 360 <= width + 2 * slack
    return in_longitude & (lat >= south - slack) & (lat <= north + slack)


def position_name(lat: float, lon: float) -> str:
    """The name of a site that has only a position, such as 39.50N_10.00W."""

    def degrees(value: float) -> str:
        """With two decimals, or up to four if it needs them."""
        return f"{abs(value):.{DECIMALS}f}".removesuffix("0").removesuffix("0")

    return f"{degrees(lat)}{'S' if lat < 0 else 'N'}_{degrees(lon)}{'W' if lon < 0 else 'E'}"
