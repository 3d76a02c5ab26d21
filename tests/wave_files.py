"""Synthetic source files in the providers' layouts, and a short way to ingest them."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from stormcrest.catalog.layout import Root
from stormcrest.catalog.workspace import Workspace
from stormcrest.sources.ingest import ingest_source
from stormcrest.sources.readers import registry
from stormcrest.sources.readers.base import InputFile
from stormcrest.sources.source import Source

HS = "sea_surface_wave_significant_height"

# A smooth storm that peaks at 5.8 m.
STORM = (1.3 + 4.5 * np.exp(-(((np.arange(24) - 10) / 5) ** 2))).round(2)
STORM_TIME = pd.date_range("2020-01-14", periods=STORM.size, freq="3h")

NDBC_HEADERS = {
    1998: "YY MM DD hh WD   WSPD GST  WVHT  DPD   APD  MWD  BAR    ATMP  WTMP  DEWP  VIS",
    1999: "YYYY MM DD hh WD   WSPD GST  WVHT  DPD   APD  MWD  BAR    ATMP  WTMP  DEWP  VIS",
    2004: "YYYY MM DD hh WD   WSPD GST  WVHT  DPD   APD  MWD  BAR    ATMP  WTMP  DEWP  VIS  TIDE",
    2006: "YYYY MM DD hh mm WD WSPD GST  WVHT  DPD   APD  MWD  BAR    ATMP  WTMP  DEWP  VIS  TIDE",
    9999: "#YY  MM DD hh mm WDIR WSPD GST  WVHT   DPD   APD MWD   PRES  ATMP  WTMP  DEWP  VIS  TIDE"
    "\n#yr  mo dy hr mn degT m/s  m/s     m   sec   sec degT   hPa  degC  degC  degC   mi    ft",
}


def ingested(path, **keys):
    """The archive of a source in memory, as plain xarray opens it."""
    with tempfile.TemporaryDirectory() as root:
        done = ingest_source(Source(path=path, **keys), Workspace(Root(root)))
        return xr.open_zarr(f"{root}/{done.path}", chunks=None).load()


def read_series(path, **keys):
    """The series of one file, as its reader gives them."""
    path = Path(path)
    file = InputFile(str(path), path.name, path, path.stat().st_size)
    return list(registry.read(file, Source(path=path, **keys)))


def usage_of(path, **keys):
    """What became of each column or variable of one file, by its name."""
    return {each.name: each for each in read_series(path, **keys)[0].usage}


def point(**variables):
    """A dataset of one place through STORM_TIME. Each variable is its values and attributes."""
    return xr.Dataset(
        {name: ("time", values, attrs) for name, (values, attrs) in variables.items()},
        {"time": STORM_TIME, "lat": 60.0, "lon": 2.0},
    )


def hours(start, count, step=1):
    return pd.date_range(start, periods=count, freq=f"{step}h")


def swell(*shape, seed=0):
    """Heights from 1 to 2.4 m, in whole centimetres, that no test of quality rejects."""
    return np.random.default_rng(seed).integers(100, 240, shape) / 100


def ndbc_text(time, hs, direction=270, tp=14.29, tm02=6.55):
    """A standard meteorological file of the generation of its first year."""
    header = next(text for last, text in NDBC_HEADERS.items() if time[0].year <= last)
    stamp = ("%y" if header[:3] == "YY " else "%Y") + " %m %d %H" + " %M" * ("mm" in header)
    tide = " 99.00" if "TIDE" in header else ""
    rows = (
        f"{when:{stamp}} 313  9.7 12.0 {wvht:5.2f} {dpd:5.2f} {apd:5.2f} {mwd:3d} 1020.4  10.8"
        f"  10.4   8.2 99.0{tide}"
        for when, wvht, dpd, apd, mwd in zip(
            time, *np.broadcast_arrays(hs, tp, tm02, direction), strict=True
        )
    )
    return "\n".join([header, *rows]) + "\n"


def grid(time, lat=(41.0, 40.5), lon=(-10.0, -9.5, -9.0), seed=0):
    """A dataset like ERA5's."""
    hs = swell(len(time), len(lat), len(lon), seed=seed)
    dims = ("time", "latitude", "longitude")
    return xr.Dataset(
        {
            "swh": (dims, hs, {"units": "m"}),
            "mwp": (dims, 4 * hs, {"units": "s"}),
            "mwd": (dims, 100 * hs, {"units": "Degree true"}),
        },
        {"time": time, "latitude": list(lat), "longitude": list(lon)},
    )


def save(dataset, path, **options):
    dataset.to_netcdf(path, **options)
    return path


def by_site(variable):
    """A variable of `grid` as the archive lays it out."""
    return variable.to_numpy().reshape(variable.shape[0], -1).T
