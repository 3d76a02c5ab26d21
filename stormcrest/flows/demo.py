"""The demo's study and its synthetic hindcast. No value in it was measured anywhere."""

import tempfile
from pathlib import Path

from stormcrest.catalog import storage
from stormcrest.catalog.layout import check_usable, locate
from stormcrest.core.errors import InputError
from stormcrest.flows.console import say

_YEARS = range(1996, 2021)
_FOLDER = "synthetic"
_SEASONALITY = 0.5
# The grid, with north at the top and # for land.
_COAST = (
    ".......",
    ".......",
    ".......",
    "......#",
    ".....##",
    "......#",
    "....###",
    "...####",
)

_STUDY = """\
# Written by `stormcrest demo`. The data is SYNTHETIC: no value in it was measured anywhere.
name = "synthetic-demo"
catalog = ".."

[[sources]]
path = "hindcast.nc"
synthetic = true
depth = 150
deck = { tide = 1.2, surge = 0.6, area_factor = 1.1, height = 28 }

[analysis]
lambdas = [0.75, 1, 2]
return_periods = [1, 10, 100, 1000, 10000]
crest_models = ["forristall-3d", "rayleigh"]
"""


def write_demo(catalog: str) -> str:
    """Put the study and its data in the catalog's folder, if not yet there. Return its path."""
    if not storage.is_local(catalog):
        raise InputError("The demo runs offline. Give --catalog a folder on this machine.")
    root = locate(catalog)
    check_usable(root)
    say("This demo's sea is synthetic. Its numbers describe no real place.")
    if not root.exists(f"{_FOLDER}/hindcast.nc"):
        root.write(f"{_FOLDER}/hindcast.nc", _hindcast_netcdf())
    if not root.exists(f"{_FOLDER}/study.toml"):
        root.write(f"{_FOLDER}/study.toml", _STUDY.encode())
    return root.at(f"{_FOLDER}/study.toml")


def _hindcast_netcdf() -> bytes:
    """A netCDF grid whose seas grow away from a coast in the south-east."""
    import numpy as np
    import xarray as xr

    from stormcrest.core.synthetic import storm_weather, synthetic_hs

    time = np.arange(f"{_YEARS.start}-01-01", f"{_YEARS.stop}-01-01", 3, dtype="datetime64[h]")
    lat, lon = 45 + np.arange(len(_COAST)) / 4, -32.5 + np.arange(len(_COAST[0])) / 2
    land = np.array([[cell == "#" for cell in row] for row in reversed(_COAST)])

    # One series for the whole region, and two that tilt it from south to north and west to east.
    rng = np.random.default_rng(0)
    region = synthetic_hs(rng, len(time), seasonality=_SEASONALITY)
    north, east = (storm_weather(rng, len(time)) for _ in range(2))
    hs = np.full((len(time), *land.shape), np.nan, "float32")
    for row, column in np.argwhere(~land):
        cells_offshore = np.hypot(*(np.argwhere(land) - (row, column)).T).min()
        shelter = 1 - 0.35 * np.exp(-cells_offshore / 3)
        # Neighbours share their storms, as the cells of a real hindcast do.
        local = np.exp(0.007 * ((row - 5) * north + column * east))
        hs[:, row, column] = shelter * region * local
    from_direction = ((280 + 45 * storm_weather(rng, len(time))) % 360).astype("float32")
    direction = np.where(land, np.float32("nan"), from_direction[:, None, None])

    fields = {
        "hs": (hs, "sea_surface_wave_significant_height", "m"),
        "direction": (direction, "sea_surface_wave_from_direction", "degree"),
    }
    grid = xr.Dataset(
        {
            name: (("time", "lat", "lon"), values, {"standard_name": standard, "units": units})
            for name, (values, standard, units) in fields.items()
        },
        coords={
            "time": time.astype("datetime64[s]"),
            "lat": ("lat", lat, {"standard_name": "latitude", "units": "degrees_north"}),
            "lon": ("lon", lon, {"standard_name": "longitude", "units": "degrees_east"}),
        },
        attrs={"title": "Synthetic hindcast", "source": "synthetic, made by stormcrest demo"},
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "hindcast.nc")
        grid.to_netcdf(path, engine="h5netcdf")
        return path.read_bytes()
