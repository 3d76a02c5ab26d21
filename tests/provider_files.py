"""One known record, written as each provider lays out its files.

The values are synthetic. The headers, packing, missing codes, flags and quirks follow real files.
A writer takes an empty folder and the record, and returns what a faithful reading gives back: the
rows and variables that its files hold as good.
"""

import gzip
import zipfile

import numpy as np
import pandas as pd
import xarray as xr

from stormcrest.core.synthetic import synthetic_hs
from tests.wave_files import HS, ndbc_text

LAT, LON, DEPTH = 44.0, -3.5, 55.0
# What a provider keeps under a bad flag. It is an ordinary height, so only the flag can remove it.
BAD_HS = 2.22
_PERIOD = "sea_surface_wave_mean_period_from_variance_spectral_density_second_frequency_moment"
_PEAK = "sea_surface_wave_period_at_variance_spectral_density_maximum"


def known_record():
    """Three-hourly from 1998 to 2007, which spans all of NDBC's headers, to two decimals."""
    time = pd.date_range("1998-01-01", "2007-12-31 21:00", freq="3h")
    rng = np.random.default_rng(0)
    hs = synthetic_hs(rng, time.size)
    tm02 = 4.2 * np.sqrt(hs) * rng.uniform(0.95, 1.05, time.size)
    record = {"hs": hs, "tm02": tm02, "te": 1.15 * tm02, "tp": 1.3 * tm02}
    return pd.DataFrame(record, time).round(2).assign(direction=rng.integers(1, 360, time.size))


def _every(record, step):
    return np.arange(len(record)) % step == step - 1


def _rows(record, template):
    """A line for each row, from a template with {Index} for the time and {hs} and the like."""
    return [template.format(**row._asdict()) for row in record.itertuples()]


def _write(path, lines, newline="\r\n"):
    content = newline.join([*lines, ""]).encode()
    path.write_bytes(gzip.compress(content, 1) if path.suffix == ".gz" else content)


def ndbc(folder, record):
    """Yearly gzip files with the header of their year, and 99.00 for missing."""
    missing = _every(record, 97)
    written = record.assign(hs=record.hs.mask(missing, 99))
    for year, rows in written.groupby(written.index.year):
        lines = ndbc_text(rows.index, rows.hs, rows.direction, rows.tp, rows.tm02).splitlines()
        if year == 2000:  # TIDE is in the header, but came into the rows part-way through the year
            lines[1:1000] = [line.removesuffix(" 99.00") for line in lines[1:1000]]
        _write(folder / f"46026h{year}.txt.gz", lines, "\n")
    return record.loc[~missing, ["hs", "tp", "tm02", "direction"]]


def ec_benchmark(folder, record):
    header = "time (YYYY-MM-DD-HH); significant wave height (m); zero-up-crossing period (s)"
    _write(folder / "A.txt", [header, *_rows(record, "{Index:%Y-%m-%d-%H}; {hs:.4f}; {tm02:.4f}")])
    return record[["hs", "tm02"]]


def cco(folder, record):
    """The Channel Coastal Observatory: tabs, 9999 for missing, and bad values under a flag."""
    header = (
        "Date/Time (GMT)\tLatitude\tLongitude\tFlag\tHs (Hm0)(m)\tHmax (m)\tTp (s)\tTz (Tm)(s)\t"
        "Dirp (degrees)\tSpread (deg)\tSST (deg C)"
    )
    row = (
        f"  {{Index:%d-%b-%Y %H:%M:%S}}\t{LAT:.5f}\t{LON:.5f}\t"
        "{flag}\t{hs:.3f}\t9999.000\t{tp}\t{tm02}\t{direction}\t 14\t9.5"
    )
    bad, missing = _every(record, 89), _every(record, 97)
    hs = record.hs.mask(bad, BAD_HS).mask(missing, 9999)
    _write(folder / "waves.txt", [header, *_rows(record.assign(hs=hs, flag=bad.astype(int)), row)])
    return record.loc[~bad & ~missing, ["hs", "tp", "tm02", "direction"]]


def mhl(folder, record):
    """Manly Hydraulics Laboratory: zipped, with nine lines of titles, and a comma in a name."""
    top = [
        *("(C)  NSW PUBLIC WORKS", "MANLY HYDRAULICS LABORATORY", ""),
        *("Date Generated:,3-DEC-2014", "", "SYNTHETIC DIRECTIONAL WAVE DATA", ""),
        *("Selection Restrictions : ,,DATA_STATUS <= 6.0000", ""),
        "        Date/Time,    Hsig (m),    Hmax (m),    Tz (s),    T P1 (s),"
        "    WDIR_BUOY (deg, TN)",
    ]
    row = "{Index:%d-%b-%Y %H:%M},{hs:12g},{hmax:12.2f},{tm02:10g},{tp:12g},{direction:23}"
    rows = map(str.upper, _rows(record.assign(hmax=1.7 * record.hs), row))
    with zipfile.ZipFile(folder / "waves.csv.zip", "w") as archive:
        archive.writestr("waves.csv", "\r\n".join([*top, *rows, ""]))
    return record[["hs", "tp", "tm02", "direction"]]


def meds(folder, record):
    """Canada's MEDS: month first, longitude positive west, and a comma that ends the header."""
    header = "STN_ID,DATE,Q_FLAG,LATITUDE,LONGITUDE,DEPTH,VCAR,VTPK,"
    row = f"MEDS999,{{Index:%m/%d/%Y %H:%M}},{{flag}},{LAT},{-LON},{DEPTH},{{hs}},{{tp}}"
    bad = _every(record, 89)
    written = record.assign(hs=record.hs.mask(bad, BAD_HS), flag=np.where(bad, 4, 1))
    _write(folder / "meds999.csv", [header, *_rows(written, row)])
    return record.loc[~bad, ["hs", "tp"]]


def erddap(folder, record):
    """The Marine Institute's ERDDAP: a row of units, wind beside the waves, and NaN for missing."""
    header = [
        "time,station_id,longitude,latitude,WaveHeight,WavePeriod,Hmax,MeanWaveDirection,"
        "WindSpeed,WindDirection,QC_Flag",
        "UTC,,degrees_east,degrees_north,meters,seconds,meters,degrees_true,knots,degrees true,",
    ]
    row = (
        f"{{Index:%Y-%m-%dT%H:%M:%SZ}},M9,{LON},{LAT},"
        "{hs},{tm02},NaN,{direction:.1f},7.286,244.0,0"
    )
    missing = _every(record, 97)
    rows = _rows(record.assign(hs=record.hs.mask(missing)), row)
    _write(folder / "buoys.csv.gz", [*header, *(row.replace("nan", "NaN") for row in rows)], "\n")
    return record.loc[~missing, ["hs", "tm02", "direction"]]


def norac(folder, record):
    """MET Norway's CSV, with the position and the units in comments."""
    header = [
        f"#NORAC_wave;LONGITUDE:{LON};LATITUDE:{LAT}",
        "#Variable_name;standard_name;long_name;units",
        f"#hs;{HS};significant height of wind and swell waves;m",
        "#tp;sea_surface_wave_peak_period;wave peak period;s",
        "time,hs,tp",
    ]
    _write(folder / "NORAC.csv", [*header, *_rows(record, "{Index},{hs},{tp}")], "\n")
    return record[["hs", "tp"]]


def nora3(folder, record):
    """MET Norway's netCDF: directions "to", swell beside Hs, and a place that repeats in time."""

    def variable(values, standard_name, units):
        values = np.full(len(record), values, "f4")
        return "time", values, {"standard_name": standard_name, "units": units}

    variables = {
        "hs_swell": variable(0.6 * record.hs, "sea_surface_swell_wave_significant_height", "m"),
        "hs": variable(record.hs, HS, "m"),
        "tm2": variable(record.tm02, _PERIOD, "s"),
        "tp": variable(record.tp, _PEAK, "s"),
        "thq": variable((record.direction + 180) % 360, "sea_surface_wave_to_direction", "degree"),
        "latitude": variable(LAT, "latitude", "degrees_north"),
        "longitude": variable(LON, "longitude", "degrees_east"),
        "model_depth": variable(DEPTH, "sea_floor_depth_below_sea_level", "m"),
    }
    rotated = {
        "rlat": ((), -3.2, {"standard_name": "grid_latitude"}),
        "rlon": ((), 21.4, {"standard_name": "grid_longitude"}),
    }
    time = {"units": "seconds since 1970-01-01", "dtype": "f8"}
    dataset = xr.Dataset(variables, {"time": record.index, **rotated})
    dataset.to_netcdf(folder / "NORA3.nc", encoding={"time": time})
    return record[["hs", "tp", "tm02", "direction"]]


def _era5(record, time_name):
    """A 2 × 2 grid with latitudes descending. The record is in its last cell; the rest is land."""
    variables = {}
    for name, column, units in (
        ("mwd", "direction", "Degree true"),
        ("mwp", "te", "s"),
        ("pp1d", "tp", "s"),
        ("swh", "hs", "m"),
    ):
        values = np.full((len(record), 2, 2), np.nan)
        values[:, 1, 1] = record[column]
        variables[name] = (time_name, "latitude", "longitude"), values, {"units": units}
    axes = {
        "latitude": ("latitude", [LAT + 0.5, LAT], {"units": "degrees_north"}),
        "longitude": ("longitude", [LON - 0.5, LON], {"units": "degrees_east"}),
    }
    return xr.Dataset(variables, {time_name: record.index, **axes})


def old_era5(folder, record):
    """Yearly netCDF-3 files, each packed into 16 bits with a scale and offset of its own."""
    for year, rows in record.groupby(record.index.year):
        dataset = _era5(rows, "time")
        encoding = {"time": {"units": "hours since 1900-01-01 00:00:00.0", "dtype": "i4"}}
        for name, values in dataset.data_vars.items():
            low, high = float(values.min()), float(values.max())
            encoding[name] = {
                "dtype": "i2",
                "scale_factor": (high - low) / 65532,
                "add_offset": (high + low) / 2,
                "_FillValue": -32767,
                "missing_value": -32767,
            }
        dataset.to_netcdf(folder / f"{year}.nc", format="NETCDF3_64BIT", encoding=encoding)
    return record[["hs", "tp", "te", "direction"]]


def new_era5(folder, record):
    """The newer Climate Data Store: valid_time, expver, and files that interleave in time."""
    for first in (0, 1):
        rows = record.iloc[first::2]
        dataset = _era5(rows, "valid_time").astype("f4")
        for variable in dataset.data_vars.values():
            variable.attrs["standard_name"] = "unknown"
        dataset = dataset.assign_coords(number=0, expver=("valid_time", ["0001"] * len(rows)))
        time = {"units": "seconds since 1970-01-01", "dtype": "i8"}
        dataset.to_netcdf(folder / f"part{first}.nc", encoding={"valid_time": time})
    return record[["hs", "tp", "te", "direction"]]


def _flags(dims, values, meanings):
    attrs = {"flag_values": np.arange(10, dtype="i1"), "flag_meanings": meanings}
    return dims, values.astype("i1"), attrs


def copernicus(folder, record):
    """In-situ netCDF: on (TIME, DEPTH) with one level filled, in thousandths, with QC flags."""
    meanings = (
        "no_qc_performed good_data probably_good_data bad_data_that_are_potentially_correctable "
        "bad_data value_changed value_below_detection nominal_value interpolated_value "
        "missing_value"
    )
    bad, dims, size = _every(record, 89), ("TIME", "DEPTH"), len(record)
    variables = {
        "LATITUDE": ("LATITUDE", np.full(size, LAT, "f4"), {"standard_name": "latitude"}),
        "LONGITUDE": ("LONGITUDE", np.full(size, LON, "f4"), {"standard_name": "longitude"}),
        "DEPH": (dims, np.tile([-10.0, -2.0, 0.0], (size, 1)), {"standard_name": "depth"}),
        "TIME_QC": _flags("TIME", np.ones(size), meanings),
    }
    encoding = {"TIME": {"units": "days since 1950-01-01T00:00:00Z", "dtype": "f8"}}
    for name, column, standard_name, units in (
        ("VAVH", record.hs.mask(bad, BAD_HS), HS, "m"),
        ("VTZA", record.tm02, "sea_surface_wave_mean_period", "s"),
        ("VTPK", record.tp, _PEAK, "s"),
    ):
        values, flags = np.full((size, 3), np.nan), np.full((size, 3), -127)
        values[:, 2], flags[:, 2] = column, np.where(bad, 4, 1)
        variables[name] = dims, values, {"standard_name": standard_name, "units": units}
        variables[f"{name}_QC"] = _flags(dims, flags, meanings)
        encoding[name] = {"dtype": "i4", "scale_factor": 0.001, "_FillValue": -2147483647}
        encoding[f"{name}_QC"] = {"_FillValue": -127}
    attrs = {"platform_code": "Synthetic", "data_mode": "R", "bottom_depth": ""}
    dataset = xr.Dataset(variables, {"TIME": record.index}, attrs)
    dataset.to_netcdf(folder / "AR_TS_MO.nc", format="NETCDF4_CLASSIC", encoding=encoding)
    return record.loc[~bad, ["hs", "tp", "tm02"]]


def imos(folder, record):
    """Altimeter tiles of one degree, with longitudes from 0 to 360. Each pass spans two tiles."""
    meanings = (
        "No_QC_performed Good_data Probably_good_data Bad_data_that_are_potentially_correctable "
        "Bad_data Value_changed Not_used Not_used Not_used Missing_value"
    )
    passes = record.iloc[::23][["hs"]]
    # Seven measurements, a second apart. The median of the five good ones is the record's Hs.
    second = np.tile(np.arange(-3, 4), len(passes))
    flag = np.tile([2, 1, 1, 1, 1, 1, 4], len(passes))
    hs = passes.hs.to_numpy()[:, None] + [0, -0.2, 0.1, 0, 5, -0.1, 3]
    hs = np.where(flag == 2, 32.767, hs.ravel())
    track = xr.Dataset(
        {
            "LATITUDE": ("TIME", LAT + 0.06 * second, {"standard_name": "latitude"}),
            "LONGITUDE": ("TIME", np.full(hs.size, LON % 360), {"standard_name": "longitude"}),
            "SWH_KU": ("TIME", 0.9 * hs, {"standard_name": HS, "units": "m"}),
            "SWH_KU_CAL": ("TIME", hs, {"standard_name": HS, "units": "m", "valid_max": 30000}),
            "SWH_KU_quality_control": _flags("TIME", flag, meanings),
        },
        {"TIME": passes.index.repeat(7) + pd.to_timedelta(second, "s")},
        {"title": "JASON-2 altimeter wave/wind data"},
    )
    packing = {"dtype": "i2", "scale_factor": 0.001, "_FillValue": -32768}
    time = {"units": "days since 1985-01-01 00:00:00 UTC", "dtype": "f8"}
    for tile, inside in (("043N", second < 0), ("044N", second >= 0)):
        track.isel(TIME=inside).to_netcdf(
            folder / f"IMOS_SRS-Surface-Waves_MW_JASON-2_FV02_{tile}-356E-DM00.nc",
            format="NETCDF4_CLASSIC",
            encoding={"SWH_KU": packing, "SWH_KU_CAL": packing, "TIME": time},
        )
    passes.attrs["sampling"] = "passes"
    return passes
