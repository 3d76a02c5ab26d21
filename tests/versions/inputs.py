"""Synthetic series and files that are the same on every machine. Changing one changes outputs."""

from functools import cache

import numpy as np
import pandas as pd
import xarray as xr
from scipy.signal import lfilter
from scipy.special import log_ndtr

HS = {"standard_name": "sea_surface_wave_significant_height", "units": "m"}


@cache
def waves():
    """Six years of 3-hourly sea states, with seasons, a gap and a few great storms."""
    time = pd.date_range("2001-01-01", "2006-12-31 21:00", freq="3h", name="time", unit="s")
    # NumPy promises never to change RandomState's stream. The rounding below hides last bits.
    noise = np.random.RandomState(0).standard_normal((3, time.size))
    weather = lfilter([0.45], [1, -0.88], noise[0])
    weather += 0.4 * np.cos(2 * np.pi * np.arange(time.size) / 2922)
    hs = 0.8 + 1.7 * (-log_ndtr(-weather)) ** 0.8
    for peak, height in ((2100, 12.3), (7900, 14.1), (13_700, 11.6)):
        hs = np.maximum(hs, height * np.exp(-np.abs(np.arange(time.size) - peak) / 6))
    hs[5000:5300] = np.nan
    tp = (4 + 3.6 * np.sqrt(hs)) * np.exp(0.08 * noise[1])
    direction = (250 + 50 * noise[2]) % 360
    return pd.DataFrame({"hs": hs, "tp": tp, "direction": direction}, time).round(2)


def passes():
    """The same sea, as altimeters would sample it."""
    kept = np.random.RandomState(1).random_sample(len(waves())) < 0.12
    seen = waves()[kept][["hs"]]
    seen.attrs["sampling"] = "passes"
    return seen


def faulty():
    """A month with a fault of every kind that quality control knows, and some near misses."""
    month = waves().iloc[:240].copy()
    faults = {10: 99, 20: 0, 30: 27, 35: -1, 40: 19, 60: 0.1, 80: 1.9 * month.hs.iloc[79]}
    month.iloc[list(faults), 0] = np.round(list(faults.values()), 2)
    month.iloc[100:112, 0], month.iloc[150:156, 0] = 3.21, 2.5
    month.iloc[200, 1] = 55
    return month


def write_ndbc(folder):
    """Two files that overlap, one of them in the oldest layout."""
    old = ["YY MM DD hh WD WSPD GST WVHT DPD APD MWD BAR ATMP WTMP DEWP VIS"]
    new = ["#YY MM DD hh mm WDIR WSPD GST WVHT DPD APD MWD PRES ATMP WTMP DEWP VIS TIDE"]
    for n, (time, hs, tp, direction) in enumerate(faulty().itertuples()):
        cells = f"313 9.7 12.0 {hs:.2f} {tp:.2f} 6.55 {direction:.0f} 1020.4 10.8 10.4 8.2 99.0"
        time = time.replace(year=1998)
        if n < 130:
            old.append(f"{time:%y %m %d %H} {cells}")
        if n >= 120:
            new.append(f"{time:%Y %m %d %H %M} {cells} 99.00")
    for name, lines in (("46026h1998.txt", old), ("46026.txt", new)):
        (folder / name).write_text("\n".join(lines) + "\n")


def write_ndbc_spectra(folder):
    (folder / "46026w2004.txt").write_text(
        "YYYY MM DD hh   .050   .100   .150   .200\n"
        "2004 01 01 00   0.31  20.00   4.20   0.70\n"
        "2004 01 01 01 999.00 999.00 999.00 999.00\n"
        "2004 01 01 02   1.25  12.50   6.50   2.10\n"
    )


def write_table(folder):
    rows = [
        f"{time:%d/%m/%Y %H:%M};{hs / 0.3048:.1f};{tp:.1f};{direction:.0f}".replace(".", ",")
        for time, hs, tp, direction in waves().iloc[:160].itertuples()
    ]
    (folder / "buoy.csv").write_text("\n".join(["time (UTC+1);Hs (ft);Tp (s);Dir", *rows]) + "\n")


def write_workbook(folder):
    waves().iloc[:40].to_excel(folder / "buoy.xlsx")


def write_grid(folder):
    """A packed hindcast with a cell of land."""
    hs = waves().hs.to_numpy()[:240].reshape(40, 3, 2, order="F").copy()
    hs[:, 0, 0] = np.nan
    dims = ("time", "latitude", "longitude")
    variables = {
        "swh": (dims, hs, HS),
        "mwp": (dims, 5 + hs, {"units": "s"}),
        "mwd": (dims, 30 * hs, {"units": "Degree true"}),
    }
    place = {"time": waves().index[:40], "latitude": [41, 40.5, 40], "longitude": [350, 350.5]}
    packing = {"dtype": "int16", "scale_factor": 0.002, "add_offset": 5.0, "_FillValue": -32767}
    xr.Dataset(variables, place).to_netcdf(folder / "grid.nc", encoding={"swh": packing})


def write_tracks(folder):
    """Three northward passes over 44° N 3.5° W, each with one bad value."""
    steps = np.arange(9)
    flags = {
        "flag_values": np.arange(4, dtype="i1"),
        "flag_meanings": "undefined bad acceptable good",
    }
    for day in (1, 11, 21):
        variables = {
            "swh_denoised": ("time", waves().hs.to_numpy()[day + steps], HS),
            "swh_quality_level": ("time", np.where(steps == 4, 1, 3).astype("i1"), flags),
            "lat": ("time", 44 + 0.06 * (steps - 4)),
            "lon": ("time", np.full(9, 356.5)),
        }
        time = pd.date_range(f"2018-01-{day:02}", periods=9, freq="s")
        xr.Dataset(variables, {"time": time}, {"platform": "Jason-3"}).to_netcdf(
            folder / f"{day}.nc"
        )


def write_spectra(folder):
    """Bell-shaped spectra at one station, as WAVEWATCH III lays them out."""
    frequency, angle, states = 0.04 * 1.1 ** np.arange(25), np.arange(0, 360, 30.0), waves()[:20]
    bell = np.exp(-20 * (np.outer(states.tp, frequency) - 1) ** 2)
    spread = 1 + np.cos(np.radians(np.subtract.outer(states.direction.to_numpy(), angle)))
    efth = ("time", "frequency", "direction"), bell[..., None] * spread[:, None]
    axes = {
        "time": states.index,
        "frequency": frequency,
        "direction": ("direction", angle, {"standard_name": "sea_surface_wave_to_direction"}),
    }
    xr.Dataset({"efth": (*efth, {"units": "m2 s rad-1"})}, axes).to_netcdf(folder / "spectra.nc")


def write_grib(folder):
    """Hs and Tp on the grid of ecCodes' own sample."""
    import eccodes

    with (folder / "waves.grib").open("wb") as stream:
        for time, state in waves()[:4].iterrows():
            for name, value in (("swh", state.hs), ("pp1d", state.tp)):
                handle = eccodes.codes_grib_new_from_samples("regular_ll_sfc_grib2")
                keys = f"dataDate={time:%Y%m%d},dataTime={100 * time.hour},shortName={name}"
                eccodes.codes_set_key_vals(handle, keys)
                eccodes.codes_set_values(
                    handle, np.full(eccodes.codes_get(handle, "numberOfPoints"), value)
                )
                eccodes.codes_write(handle, stream)
                eccodes.codes_release(handle)


def write_parquet(folder):
    waves()[:200].tz_localize("UTC").to_parquet(folder / "waves.parquet")


def write_json(folder):
    waves()[:200].reset_index().to_json(folder / "waves.json", orient="records", date_format="iso")


# How to write each format, and the keys that its source needs.
FILES = {
    "ndbc": (write_ndbc, {}),
    "ndbc spectra": (write_ndbc_spectra, {}),
    "table": (write_table, {}),
    "workbook": (write_workbook, {}),
    "grid": (write_grid, {}),
    "2-D spectra": (write_spectra, {}),
    "grib": (write_grib, {"bbox": [0, 59, 2, 60]}),
    "parquet": (write_parquet, {}),
    "json": (write_json, {}),
    "tracks": (write_tracks, {"lat": 44.0, "lon": -3.5, "radius_km": 22}),
}
