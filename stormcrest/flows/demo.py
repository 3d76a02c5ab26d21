"""The demo's study and its synthetic hindcast. No value in it was measured anywhere."""

import tempfile
from pathlib import Path

from stormcrest.catalog import storage
from stormcrest.catalog.layout import check_usable, locate
from stormcrest.core.errors import InputError
from stormcrest.flows.console import say

_YEARS = range(1996, 2021)
_FOLDER = "synthetic"

_STUDY = """\
# Written by `stormcrest demo`. The data is SYNTHETIC: no value in it was measured anywhere.
name = "synthetic-demo"
catalog = ".."

[[sources]]
path = "hindcast.nc"
depth = 150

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
        root.write(f"{_FOLDER}/hindcast.nc", _hindcast())
    if not root.exists(f"{_FOLDER}/study.toml"):
        root.write(f"{_FOLDER}/study.toml", _STUDY.encode())
    return root.at(f"{_FOLDER}/study.toml")


def _hindcast() -> bytes:
    """A netCDF grid whose seas grow to the north-west, with land in the opposite corner."""
    import numpy as np
    import xarray as xr

    from stormcrest.core.synthetic import synthetic_hs

    time = np.arange(f"{_YEARS.start}-01-01", f"{_YEARS.stop}-01-01", 3, dtype="datetime64[h]")
    lat, lon = np.arange(45, 47, 0.5), np.arange(-32, -29, 0.5)
    rng = np.random.default_rng(0)
    region = synthetic_hs(rng, len(time), seasonality=0.2)
    hs = np.full((len(time), len(lat), len(lon)), np.nan, "float32")
    for row, column in np.ndindex(len(lat), len(lon)):
        if column - row < len(lon) - 2:
            # Neighbours share their storms, as the cells of a real hindcast do.
            local = synthetic_hs(rng, len(time), seasonality=0.2)
            exposure = 1 + 0.04 * row - 0.05 * column
            hs[:, row, column] = exposure * region * (local / local.mean()) ** 0.05
    attrs = {"standard_name": "sea_surface_wave_significant_height", "units": "m"}
    grid = xr.Dataset(
        {"hs": (("time", "lat", "lon"), hs, attrs)},
        coords={
            "time": time.astype("datetime64[s]"),
            "lat": ("lat", lat, {"standard_name": "latitude", "units": "degrees_north"}),
            "lon": ("lon", lon, {"standard_name": "longitude", "units": "degrees_east"}),
        },
        attrs={"title": "Synthetic hindcast", "source": "synthetic, made by stormcrest demo"},
    )
    with tempfile.TemporaryDirectory() as folder:
        grid.to_netcdf(path := Path(folder, "hindcast.nc"), engine="h5netcdf")
        return path.read_bytes()
