"""Along-track altimeter products: IMOS tiles, Copernicus Marine L3 and ESA Sea State CCI."""

import re
from collections.abc import Iterator

import numpy as np
import xarray as xr

from stormcrest.core import geography, quality
from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError
from stormcrest.sources.readers import cf_flags, cf_layout, cf_names, netcdf
from stormcrest.sources.readers.base import InputFile, NoWaveHeight, Reader, Track
from stormcrest.sources.source import Source
from stormcrest.sources.wording import listing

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
    return any(dataset[name].ndim == 1 for name in along_track) or _moves_in_orbit(file, dataset)


def read(file: InputFile, source: Source) -> Iterator[Track]:
    """A track for each satellite in the file, with the reason against each bad measurement."""
    dataset = netcdf.groups(file)[0]
    own = [
        name for name in _PRODUCT_HS_NAMES if name in dataset.variables and not source.hs_variable
    ]
    names = own or cf_names.find_hs(file, dataset, source)
    if not names:
        raise NoWaveHeight(
            f"{file.label} has no {source.hs_variable or 'significant wave height'}. Its variables "
            f"are {listing(dataset.data_vars)}. Name one with hs_variable."
        )
    variable = dataset[names[0]]
    position = _positions(file, dataset, variable)
    if position is None:
        raise InputError(f"{file.label}: {names[0]} has no time and position for each value.")
    time, lat, lon = position
    with netcdf.reporting_damage(file):
        raw = variable.to_numpy()
        factor, _ = cf_names.hs_metres_per_unit(file, variable, source)
        hs = netcdf.packed(variable, raw, factor, netcdf.missing_codes(source)).unpack()
        reason = np.zeros(hs.shape, np.uint8)
        if (flag := _flag(dataset, names[0])) is not None:
            # IMOS's "probably good" is near land or ice, and takes in values of 32.767 m.
            good = cf_flags.accepted(file, flag, source, only_good=True)
            reason[~np.isin(flag.to_numpy(), good)] = quality.Reason.PROVIDER_FLAG
    if (invalid := netcdf.outside_valid_range(variable, raw)) is not None:
        reason[invalid] = quality.Reason.RANGE
    reason[(hs > quality.MAX_HS) | (hs < 0)] = quality.Reason.RANGE
    placed = (time != netcdf.NO_TIME) & (np.abs(lat) <= 90) & np.isfinite(lon)
    for mission, of_mission in _missions(file, dataset, variable):
        keep = placed & of_mission
        yield Track(mission, time[keep], lat[keep], lon[keep], hs[keep], reason[keep])


def _positions(
    file: InputFile, dataset: xr.Dataset, variable: xr.DataArray
) -> tuple[Array, Array, Array] | None:
    """The seconds since 1970, latitude and longitude of each value, or None if any is lacking."""
    lat, lon = (cf_layout.find_position(dataset, variable, axis) for axis in ("lat", "lon"))
    if variable.ndim != 1 or lat is None or lon is None or lat.dims != variable.dims:
        return None
    time = cf_layout.find_time(file, dataset, variable)
    if not time.dims == lon.dims == variable.dims:
        return None
    seconds = netcdf.seconds(file, time)
    with netcdf.reporting_damage(file):
        return seconds, netcdf.decoded(lat), netcdf.decoded(lon)


def _moves_in_orbit(file: InputFile, dataset: xr.Dataset) -> bool:
    """Whether most of the first steps between positions are at a satellite's speed."""
    timed = {each.dims for each in dataset.variables.values() if netcdf.is_time(each)}
    for name in cf_names.candidates(dataset, "lat"):
        if dataset[name].dims in timed and (found := _positions(file, dataset, dataset[name])):
            time, lat, lon = (values[:1000] for values in found)
            km = geography.distance_km(lat[1:], lon[1:], lat[:-1], lon[:-1])
            fast = km > _MIN_KM_PER_SECOND * np.maximum(np.abs(np.diff(time)), 1)
            return bool(fast.size and fast.mean() > 0.5)
    return False


def _flag(dataset: xr.Dataset, name: str) -> xr.DataArray | None:
    """The quality flag of Hs. A calibrated or denoised Hs shares that of its raw measurement."""
    measured = re.sub(r"_(CAL|denoised|adjusted)$", "", name)
    if (flag := cf_flags.find(dataset, name)) is not None:
        return flag
    shared = [measured + end for end in ("_quality_control", "_quality_level", "_quality")]
    return next((dataset[each] for each in shared if each in dataset.variables), None)


def _missions(
    file: InputFile, dataset: xr.Dataset, variable: xr.DataArray
) -> Iterator[tuple[str, Array]]:
    """Each satellite in the file, and which measurements are of_mission own."""
    if "satellite" in dataset.variables and dataset["satellite"].dims == variable.dims:
        codes = dataset["satellite"].to_numpy()
        names = cf_flags.meanings(dataset["satellite"])
        for code in np.unique(codes).tolist():
            yield str(names.get(code, code)).upper(), codes == code
        return
    # IMOS writes "JASON-2 altimeter wave/wind data", and "..._MW_JASON-2_FV02_...".
    in_title = re.match(r"(\S+) altimeter", str(dataset.attrs.get("title", "")))
    in_name = re.search(r"_MW_(.+?)_FV", file.name)
    named = in_title or in_name
    mission = dataset.attrs.get("platform") or (named[1] if named else "altimeter")
    yield str(mission).upper(), np.ones(variable.size, bool)


READER = Reader(
    name="altimeter",
    description="altimeter tracks",
    recognises=recognises,
    read=read,
    keys=("hs_variable", "hs_units", "missing_values", "good_flags"),
)
