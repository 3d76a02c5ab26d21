"""A synthetic hindcast as yearly netCDF files, packed in 16 bits as ERA5 is."""

from pathlib import Path

import numpy as np
import xarray as xr

from benchmarks.cyclone_sea import GULF
from stormcrest.core.synthetic import synthetic_hs

COLUMNS = 50
_KM_APART = 10  # of the cells among cyclones, so that 10,000 of them still lie in a basin
YEAR_HOURS = 8766
_POOL = 1000  # years of weather. Each cell draws its own, which is quicker than making more.


def write_hindcast(
    folder: Path,
    sites: int,
    years: int,
    step: int,
    whole: bool,
    cyclones: bool = False,
    every: int = 1,
) -> None:
    """Hs every `step` hours, and if `whole` a period and a direction too.

    The cells lie on `every` so many rows of a grid in the North Atlantic, from 60° N down. With
    `cyclones` they lie under 3-hourly ones in the Gulf.
    """
    rng, steps = np.random.default_rng(0), YEAR_HOURS // step
    pool = synthetic_hs(rng, _POOL * steps, step, seasonality=0.7).astype("f4").reshape(-1, steps)
    exposure = rng.uniform(0.4, 1.1, (sites, 1)).astype("f4")
    rows, columns = np.arange(max(sites // COLUMNS, 1)), np.arange(min(sites, COLUMNS))
    lat, lon = 60 - 0.25 * every * rows, -40 + 0.25 * columns
    if cyclones:
        north, east = (_KM_APART * (cells - cells.mean()) for cells in (rows, columns))
        lat, lon = GULF.position(north, east)
        exposure = np.full_like(exposure, 0.5)  # alike, so that there is something to pool
    folder.mkdir(parents=True)
    for year in range(years):
        hs = pool[rng.integers(_POOL, size=sites)] * exposure
        if cyclones:
            hs = _with_cyclones(rng, hs, north, east)
        fields = {"swh": (hs, "m")}
        if whole:
            scatter = rng.standard_normal(hs.shape, "f4")
            fields["mwp"] = 4.6 * np.sqrt(hs) + 0.3 * scatter, "s"
            fields["mwd"] = (270 + 10 * hs + 40 * scatter) % 360, "Degree true"
        hours = step * (steps * year + np.arange(steps, dtype="i4"))
        coords = {
            "time": ("time", hours, {"units": "hours since 1940-01-01"}),
            "latitude": lat,
            "longitude": lon,
        }
        data = {name: _packed(*field) for name, field in fields.items()}
        dataset = xr.Dataset(data, coords, {"title": "synthetic"})
        dataset.to_netcdf(folder / f"{1940 + year}.nc", engine="netcdf4", format="NETCDF3_64BIT")


def _with_cyclones(
    rng: np.random.Generator, hs: np.ndarray, north: np.ndarray, east: np.ndarray
) -> np.ndarray:
    """A year of Hs, cell × time, with the same late summer's tracks laid over every cell."""
    tracks = GULF.tracks(rng, rng.poisson(GULF.per_year))
    added = np.array([tracks.hs(y, x) for y in north for x in east])  # cell × cyclone × time
    for cyclone, start in enumerate(rng.integers(8 * 190, 8 * 310, added.shape[1])):
        during = np.s_[:, start : start + added.shape[2]]
        hs[during] = np.hypot(hs[during], added[:, cyclone])
    return hs


def _packed(values: np.ndarray, units: str) -> xr.Variable:
    scale, offset = float(np.ptp(values)) / 65530, float(values.max() + values.min()) / 2
    raw = np.rint((values - offset) / scale).astype("i2").T
    raw = raw.reshape(len(raw), -1, min(len(values), COLUMNS))
    attrs = {"units": units, "scale_factor": scale, "add_offset": offset}
    return xr.Variable(("time", "latitude", "longitude"), raw, attrs)
