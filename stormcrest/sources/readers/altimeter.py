"""Along-track altimeter products: IMOS tiles, Copernicus Marine L3 and ESA Sea State CCI."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import xarray as xr

from stormcrest.core import geography, quality
from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError
from stormcrest.core.series import Usage
from stormcrest.sources.readers import cf, cf_fields, cf_flags, cf_layout, cf_names, cf_time, netcdf
from stormcrest.sources.readers.base import InputFile, Reader, Track
from stormcrest.sources.source import Source

# Each product's calibrated Hs first.
_PRODUCT_HS_NAMES = ("SWH_KU_CAL", "SWH_KA_CAL", "swh_denoised", "swh_adjusted", "SWH_KU", "SWH_KA")
# A ground track advances 6 to 7 km in a second, and nothing afloat comes near that.
_MIN_KM_PER_SECOND = 1.0


def recognises(file: InputFile, source: Source) -> bool:
    """Whether a netCDF file has a known product's Hs, or positions that move as in orbit."""
    if not netcdf.is_netcdf(file):
        return False
    dataset = netcdf.groups(file)[0]
    along_track = [
        name for name in (*_PRODUCT_HS_NAMES, "VAVH_UNFILTERED") if name in dataset.variables
    ]
    return any(dataset[name].ndim == 1 for name in along_track) or _moves_in_orbit(
        file, dataset, source
    )


def read(file: InputFile, source: Source) -> Iterator[Track]:
    """A track for each satellite in the file, with the reason against each bad measurement."""
    dataset = netcdf.groups(file)[0]
    own = [
        name for name in _PRODUCT_HS_NAMES if name in dataset.variables and not source.hs_variable
    ]
    names = own or cf_names.find_hs(file, dataset, source)
    if not names:
        raise cf.no_wave_height(file, [dataset], source)
    variable = dataset[names[0]]
    field = cf_fields.hs_field(file, dataset, variable, source)
    # IMOS's "probably good" is near land or ice, and takes in values of 32.767 m.
    field = cf_fields.with_checks(file, dataset, source, field, only_good=True)
    position = _position(dataset, variable, source)
    times = cf_time.read(file, dataset, variable, source)
    if position is None or times.variable.dims != variable.dims:
        raise InputError(
            f"{file.label}: {names[0]} has no time and position for each value. Name the variables "
            'that have them, as in columns = { time = "t", lat = "y", lon = "x" }.'
        )
    with netcdf.reporting_damage(file):
        lat, lon = map(netcdf.decoded, position)
        hs, reason, notes = _heights(field)

    # An altimeter measures the variance of the surface, whatever its product calls that.
    used = [replace(field.usage, convention="Hm0"), *times.usage]
    used += cf_layout.position_usage(*position)
    if field.flag is not None:
        used.append(cf_fields.flag_usage(field))
    satellite = _satellite(dataset, variable, source)
    if satellite is not None:
        used.append(Usage(str(satellite.name), "station", reason="it tells the missions apart"))
    usage = cf_fields.account([dataset], used)

    placed = (times.utc != cf_time.NO_TIME) & (np.abs(lat) <= 90) & np.isfinite(lon)
    for mission, of_mission in _missions(file, dataset, satellite):
        keep = placed & of_mission
        along = times.utc[keep], lat[keep], lon[keep], hs[keep], reason[keep]
        yield Track(mission, *along, notes + times.notes, usage)


def _heights(field: cf_fields.Field) -> tuple[Array, Array, tuple[str, ...]]:
    """Hs in m, the `Reason` against each value or 0, and notes."""
    stored = netcdf.packed(field.variable, field.variable.to_numpy(), field.factor, field.missing)
    hs, notes = stored.unpack(), field.notes
    reason = np.zeros(hs.shape, np.uint8)
    if field.flag is not None:
        reason[~np.isin(field.flag.to_numpy(), field.accepted)] = quality.Reason.PROVIDER_FLAG
    if field.valid is not None:
        outside, note = field.valid.check(stored)
        reason[outside] = quality.Reason.RANGE
        notes += (note,) if note else ()
    reason[(hs > quality.MAX_HS) | (hs < 0)] = quality.Reason.RANGE
    return hs, reason, notes


def _position(
    dataset: xr.Dataset, variable: xr.DataArray, source: Source
) -> tuple[xr.DataArray, xr.DataArray] | None:
    """The latitude and longitude of each value, or None if either is lacking."""
    lat = cf_layout.find_position(dataset, variable, "lat", source.columns)
    lon = cf_layout.find_position(dataset, variable, "lon", source.columns)
    if variable.ndim != 1 or lat is None or lon is None:
        return None
    return (lat, lon) if lat.dims == lon.dims == variable.dims else None


def _moves_in_orbit(file: InputFile, dataset: xr.Dataset, source: Source) -> bool:
    """Whether most of the first steps between positions are at a satellite's speed."""
    timed = {each.dims for each in dataset.variables.values() if cf_time.is_time(each)}
    for name in cf_names.chosen(dataset, source.columns, "lat", "lat"):
        if dataset[name].dims in timed and (position := _position(dataset, dataset[name], source)):
            time = cf_time.seconds(file, cf_time.find(file, dataset, dataset[name], {})[:1000])
            with netcdf.reporting_damage(file):
                lat, lon = (netcdf.decoded(each[:1000]) for each in position)
            km = geography.distance_km(lat[1:], lon[1:], lat[:-1], lon[:-1])
            fast = km > _MIN_KM_PER_SECOND * np.maximum(np.abs(np.diff(time)), 1)
            return bool(fast.size and fast.mean() > 0.5)
    return False


def _satellite(dataset: xr.Dataset, variable: xr.DataArray, source: Source) -> xr.DataArray | None:
    """The variable that says which satellite made each measurement, if there is one."""
    given = cf_names.named(dataset, source.columns, "station")
    found = (dataset.get(name) for name in (["satellite"] if given is None else given))
    return next((each for each in found if each is not None and each.dims == variable.dims), None)


def _missions(
    file: InputFile, dataset: xr.Dataset, satellite: xr.DataArray | None
) -> Iterator[tuple[str, Array | bool]]:
    """Each satellite in the file, and which measurements are its own."""
    if satellite is not None:
        codes, names = satellite.to_numpy(), cf_flags.meanings(satellite)
        for code in np.unique(codes).tolist():
            yield str(names.get(code, code)).upper(), codes == code
        return
    # IMOS writes "JASON-2 altimeter wave/wind data", and "..._MW_JASON-2_FV02_...".
    in_title = re.match(r"(\S+) altimeter", str(dataset.attrs.get("title", "")))
    in_name = re.search(r"_MW_(.+?)_FV", file.name)
    named = in_title or in_name
    mission = dataset.attrs.get("platform") or (named[1] if named else "altimeter")
    yield str(mission).upper(), True


READER = Reader(
    name="altimeter",
    description="altimeter tracks",
    recognises=recognises,
    read=read,
    keys=(
        "hs_variable",
        "hs_units",
        "missing_values",
        "good_flags",
        "columns",
        "time_zone",
        "valid_range",
    ),
)
