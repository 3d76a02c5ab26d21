"""A synthetic hindcast as yearly netCDF files, packed in 16 bits as ERA5 is."""

from pathlib import Path

import numpy as np
import xarray as xr

from stormcrest.core.synthetic import synthetic_hs

COLUMNS = 50
YEAR_HOURS = 8766
_POOL = 1000  # years of weather. Each cell draws its own, which is quicker than making more.


def write_hindcast(folder: Path, sites: int, years: int, step: int, whole: bool) -> None:
    """Hs every `step` hours, and if `whole` a period and a direction too."""
    rng, steps = np.random.default_rng(0), YEAR_HOURS // step
    pool = synthetic_hs(rng, _POOL * steps, step, seasonality=0.7).astype("f4").reshape(-1, steps)
    exposure = rng.uniform(0.4, 1.1, (sites, 1)).astype("f4")
    folder.mkdir(parents=True)
    for year in range(years):
        hs = pool[rng.integers(_POOL, size=sites)] * exposure
        fields = {"swh": (hs, "m")}
        if whole:
            scatter = rng.standard_normal(hs.shape, "f4")
            fields["mwp"] = 4.6 * np.sqrt(hs) + 0.3 * scatter, "s"
            fields["mwd"] = (270 + 10 * hs + 40 * scatter) % 360, "Degree true"
        hours = step * (steps * year + np.arange(steps, dtype="i4"))
        coords = {
            "time": ("time", hours, {"units": "hours since 1940-01-01"}),
            "latitude": 60 - 0.25 * np.arange(sites // COLUMNS),
            "longitude": -40 + 0.25 * np.arange(COLUMNS),
        }
        data = {name: _packed(*field) for name, field in fields.items()}
        dataset = xr.Dataset(data, coords, {"title": "synthetic"})
        dataset.to_netcdf(folder / f"{1940 + year}.nc", engine="netcdf4", format="NETCDF3_64BIT")


def _packed(values: np.ndarray, units: str) -> xr.Variable:
    scale, offset = float(np.ptp(values)) / 65530, float(values.max() + values.min()) / 2
    raw = np.rint((values - offset) / scale).astype("i2").T.reshape(values.shape[1], -1, COLUMNS)
    attrs = {"units": units, "scale_factor": scale, "add_offset": offset}
    return xr.Variable(("time", "latitude", "longitude"), raw, attrs)
