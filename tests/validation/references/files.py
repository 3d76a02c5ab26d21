"""The values of Hs in each real source, read with no knowledge but its own layout.

Missing codes, zeros, repeated times and values that the provider flags are left out. Spikes stay.
"""

from functools import cache

import netCDF4
import numpy as np
import pandas as pd

from tests.validation.references.records import series

EARTH_RADIUS_KM = 6371.0


def ndbc(folder, last_year=9999):
    return list(series(folder, last_year).values())


def ndbc_rows(path):
    """Every row of one file, since some hours have two."""
    hs = pd.read_csv(path, sep=r"\s+", skiprows=[1])["WVHT"]
    return hs[hs < 99]


def netcdf(path, variable, lat=None, lon=None):
    """Of a file or a folder, at every point or at the nearest of a grid."""
    found = []
    for file in sorted(path.glob("*.nc")) if path.is_dir() else [path]:
        with netCDF4.Dataset(file) as data:
            hs = data[variable][:]
            if lat is not None:
                row = np.abs(data["latitude"][:] - lat).argmin()
                hs = hs[:, row, np.abs(data["longitude"][:] - lon).argmin()]
            if f"{variable}_QC" in data.variables:
                hs = hs[np.ma.filled(data[f"{variable}_QC"][:] == 1, False)]
            found.append(np.ma.compressed(hs))
    return np.concatenate(found)


def meds(path):
    return pd.read_csv(path).query("Q_FLAG == 1").drop_duplicates("DATE")["VCAR"]


def bideford(folder):
    table = pd.concat(pd.read_csv(path, sep="\t") for path in folder.glob("Bdf*"))
    hs = table.query("Flag == 0").drop_duplicates("Date/Time (GMT)")["Hs (Hm0)(m)"]
    return hs[hs < 99]


def sydney(path):
    table = pd.read_csv(path, skiprows=10, header=None, usecols=[0, 1], skipinitialspace=True)
    return table[table[1] > 0].drop_duplicates(0)[1]


def norac(path):
    return pd.read_csv(path, comment="#")["hs"]


def erddap(path, station):
    table = pd.read_csv(path, skiprows=[1])
    return table[table["station_id"] == station].drop_duplicates("time")["WaveHeight"]


def imos_passes(folder, lat, lon, radius_km):
    """The median of each pass's good values within the radius."""
    tables = []
    for path in folder.glob("*.nc"):
        with netCDF4.Dataset(path) as data:
            band = "SWH_KA" if "SARAL" in path.name else "SWH_KU"
            names = ("TIME", "LATITUDE", "LONGITUDE", f"{band}_CAL", f"{band}_quality_control")
            columns = np.transpose([data[name][:].astype(float).filled(np.nan) for name in names])
        table = pd.DataFrame(columns, columns=["day", "lat", "lon", "hs", "flag"])
        tables.append(table.assign(mission=path.name.split("_")[3]))
    table = pd.concat(tables).query("flag == 1 and hs > 0").sort_values(["mission", "day"])
    here, there, east = np.radians(lat), np.radians(table.lat), np.radians(table.lon - lon)
    angle = np.arccos(np.sin(here) * np.sin(there) + np.cos(here) * np.cos(there) * np.cos(east))
    table = table[EARTH_RADIUS_KM * angle <= radius_km]
    starts = (table.day.diff().abs() > 10 / 1440) | (table.mission != table.mission.shift())
    return table.hs.groupby(starts.cumsum().to_numpy()).median()


@cache
def heights(path, reader, *arguments):
    hs = np.asarray(globals()[reader](path, *arguments), float)
    return hs[hs > 0]


def count(path, reader, *arguments):
    return heights(path, reader, *arguments).size


def mean(path, reader, *arguments):
    return heights(path, reader, *arguments).mean()


def highest(path, reader, *arguments):
    return heights(path, reader, *arguments).max()
