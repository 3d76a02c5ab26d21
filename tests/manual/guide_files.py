"""Synthetic stand-ins for the files that the reader of a how-to guide has.

A guide starts from the reader's own files, so its page does not make any. Each writer here lays
out made-up values as the provider would, under the names that the page uses.
"""

import numpy as np
import pandas as pd
import xarray as xr

from benchmarks.cyclone_sea import GULF
from stormcrest.core.synthetic import synthetic_hs
from tests import provider_files
from tests.wave_files import ndbc_text

YEARS = 16  # enough to escape the flag short_record


def prepare_guide(page, folder, monkeypatch):
    """Put the files that a guide starts from in `folder`. Other pages need none.

    A guide's run draws no report, which would take most of its time. The tutorial's run does.
    """
    if writer := _WRITERS.get(page.name):
        writer(folder)
        monkeypatch.setattr("stormcrest.flows.stages.store_report", lambda *_: None)


def _record(time=None, seed=0, **climate):
    """Three-hourly Hs with its periods and direction."""
    if time is None:
        time = pd.date_range("2005-01-01", periods=2922 * YEARS, freq="3h")
    rng = np.random.default_rng(seed)
    hs = synthetic_hs(rng, time.size, **{"w": 1.3, "hl": 0.7, "seasonality": 0.7} | climate)
    tm02 = 3.8 * np.sqrt(hs) * rng.uniform(0.93, 1.07, time.size)
    direction = rng.normal(270, 30, time.size).astype(int) % 360
    return pd.DataFrame({"hs": hs, "tm02": tm02, "tp": 1.3 * tm02, "direction": direction}, time)


def _hindcast(path, time, lat, lon, hs):
    """A grid with ERA5's names. `hs` is on time × latitude × longitude, and NaN on land."""
    scatter = np.random.default_rng(1).uniform(0.93, 1.07, (time.size, 1, 1))
    dims, tm02 = ("valid_time", "latitude", "longitude"), 3.8 * np.sqrt(hs) * scatter
    variables = {
        "swh": (dims, hs, {"units": "m"}),
        "mp2": (dims, tm02, {"units": "s"}),
        "pp1d": (dims, 1.3 * tm02, {"units": "s"}),
        "mwd": (dims, 0 * hs + 800 * scatter - 530, {"units": "Degree true"}),
    }
    path.parent.mkdir(exist_ok=True)
    coords = {"valid_time": time, "latitude": lat, "longitude": lon}
    xr.Dataset(variables, coords).astype("f4").to_netcdf(path)


def _buoy(folder):
    """Yearly files of NDBC, with a spike and with a gap after the peak of the largest storm."""
    record = _record()
    peak = record.hs.argmax()
    record.loc["2010-07-14 06:00", "hs"] = 12.4
    record = record.drop(record.index[peak + 1 : peak + 80])
    (folder / "ndbc").mkdir()
    for year, rows in record.groupby(record.index.year):
        text = ndbc_text(rows.index, rows.hs, rows.direction, rows.tp, rows.tm02)
        (folder / "ndbc" / f"99999h{year}.txt").write_text(text)


def _region(folder, record=None):
    """Six cells off a coast to the east. One is land, and the bathymetry has land under another."""
    record = _record() if record is None else record
    shelter = np.array([[1.0, 0.95, 0.8], [0.98, 0.9, np.nan]])
    hs = record.hs.to_numpy()[:, None, None] * shelter
    _hindcast(folder / "era5" / "waves.nc", record.index, [40.0, 39.5], [-10.0, -9.5, -9.0], hs)
    lat, lon = np.linspace(39, 40.5, 31), np.linspace(-10.5, -8.5, 41)
    elevation = np.tile(np.interp(lon, [-10, -9.5, -9], [-2000, -120, 15]), (lat.size, 1))
    bed = {"elevation": (("lat", "lon"), elevation, {"units": "m"})}
    xr.Dataset(bed, {"lat": lat, "lon": lon}).to_netcdf(folder / "gebco.nc")


def _growing_region(folder):
    """The region up to today, so that it is not stale."""
    today = pd.Timestamp.now().normalize()
    _region(folder, _record(pd.date_range(end=today, periods=2922 * 4, freq="3h")))


def _altimeters(folder):
    """Passes over a sea, and a hindcast of it that is a tenth too low."""
    record = _record()
    (folder / "imos").mkdir()
    provider_files.imos(folder / "imos", record)
    error = np.random.default_rng(2).normal(1, 0.04, len(record))
    hs = (0.9 * record.hs * error).to_numpy()[:, None, None] * np.array([[1.0, 0.97]])
    _hindcast(folder / "era5" / "waves.nc", record.index, [44.0], [-3.5, -3.0], hs)


def _hurricanes(folder):
    """Four cells a degree apart, crossed by the same random tracks."""
    time = pd.date_range("1995-01-01", periods=2922 * 30, freq="3h")
    places = [(north, east) for north in (111, 0) for east in (0, 100)]
    hs = np.stack(GULF.series(np.random.default_rng(0), 30, places), axis=1).reshape(-1, 2, 2)
    _hindcast(folder / "hindcast" / "waves.nc", time, [27.0, 26.0], [-90.0, -89.0], hs)


def _wind_farm(folder):
    record = _record(u=1.4, w=1.35, hl=0.2).round(2)
    record.columns = ["Hs (m)", "Tm02 (s)", "Tp (s)", "Direction (deg from)"]
    record.to_csv(folder / "hindcast.csv", index_label="Time (UTC)")


_WRITERS = {
    "buoy.md": _buoy,
    "era5-region.md": _region,
    "altimeters.md": _altimeters,
    "hurricanes.md": _hurricanes,
    "wind-farm.md": _wind_farm,
    "monthly-schedule.md": _growing_region,
}
