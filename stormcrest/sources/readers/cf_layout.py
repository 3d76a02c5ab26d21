"""Where and when the values of a netCDF variable lie, and in what tiles to read them."""

import itertools
import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from stormcrest.core import geography
from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError
from stormcrest.core.series import Station
from stormcrest.sources import limits
from stormcrest.sources.readers import cf_flags, cf_names, netcdf
from stormcrest.sources.readers.base import InputFile
from stormcrest.sources.source import Source

# A tile has at most this many values of a variable, and this many bytes of all of them.
TILE_VALUES = 12_000_000
TILE_BYTES = 96 * limits.MB

# Further than any mooring lets a buoy swing.
MOORING_KM = 25.0

_STATION_VARIABLES = ("station_name", "station_id", "station", "site", "site_name", "platform_code")
_STATION_ATTRIBUTES = ("platform_code", "wmo_id", "station", "station_id", "site_code")
_DEPTH_ATTRIBUTES = ("sea_floor_depth_below_sea_level", "bottom_depth", "water_depth", "site_depth")
_UNITS = {"lat": r"degrees?_?n(orth)?", "lon": r"degrees?_?e(ast)?"}


@dataclass(frozen=True)
class Layout:
    """The axes of a variable. Its points are numbered in C order over `space`."""

    time_dim: Any  # None in a file of one time step
    time: Array
    space: dict[Any, int]
    lat: Array
    lon: Array
    depth: Array
    names: list[str] | None

    def stations(self, points: Array) -> list[Station]:
        names = [self.names[at] for at in points] if self.names else [None] * points.size
        columns = (column[points].tolist() for column in (self.lat, self.lon, self.depth))
        return [Station(*row) for row in zip(names, *columns, strict=True)]


def find_time(file: InputFile, dataset: xr.Dataset, variable: xr.DataArray) -> xr.DataArray:
    """The time of a variable's values. In a forecast that is the valid time, not the run's."""
    times = [
        str(name)
        for name, other in dataset.variables.items()
        if netcdf.is_time(other) and other.ndim <= 1 and set(other.dims) <= set(variable.dims)
    ]
    if not times:
        raise InputError(
            f"{file.label}: {variable.name} has no time axis. It needs a time variable with "
            "units such as 'hours since 1970-01-01'."
        )

    def fitness(name: str) -> tuple[bool, ...]:
        time = dataset[name]
        is_run = "reference" in name + str(time.attrs.get("standard_name"))
        return time.ndim == 1, name == "valid_time", not is_run, name in time.dims

    return dataset[max(times, key=fitness)]


def find_position(dataset: xr.Dataset, variable: xr.DataArray, axis: str) -> xr.DataArray | None:
    """The variable's true latitude or longitude, not that of a rotated grid or of cell edges."""
    by_units = [
        str(name)
        for name, other in dataset.variables.items()
        if re.fullmatch(_UNITS[axis], str(other.attrs.get("units", "")).lower())
    ]
    found = [dataset[name] for name in [*cf_names.candidates(dataset, axis), *by_units]]
    found = [each for each in found if not str(each.attrs.get("standard_name")).startswith("grid")]
    on_its_axes = [each for each in found if set(each.dims) <= set(variable.dims)]
    # A buoy's fixes may be on an axis of their own.
    return next(iter(on_its_axes or [each for each in found if each.ndim == 1]), None)


def station_variables(dataset: xr.Dataset) -> list[xr.DataArray]:
    """The variables that may hold the names of stations, the likeliest first."""
    variables = {str(name).lower(): dataset[name] for name in dataset.variables}
    by_role = [each for each in variables.values() if each.attrs.get("cf_role") == "timeseries_id"]
    return [*by_role, *(variables[key] for key in _STATION_VARIABLES if key in variables)]


def describe(
    file: InputFile, dataset: xr.Dataset, variable: xr.DataArray, source: Source
) -> Layout:
    time = find_time(file, dataset, variable)
    time_dim = time.dims[0] if time.ndim else None
    lat, lon = (find_position(dataset, variable, axis) for axis in ("lat", "lon"))
    placed = {dim for each in (lat, lon) if each is not None for dim in each.dims}
    placed |= {
        dim for dim in variable.dims if re.search("(?i)station|site|node|point|^lat|^lon", str(dim))
    }
    space = {dim: size for dim, size in variable.sizes.items() if dim in placed - {time_dim}}
    count = math.prod(space.values())
    if count > limits.GRID_POINTS:
        raise InputError(f"{file.label} has over {limits.GRID_POINTS:,} points. Cut out a region.")
    seconds = netcdf.seconds(file, time).reshape(-1)
    with netcdf.readable(file):
        if (flag := cf_flags.find(dataset, str(time.name))) is not None:
            seconds[np.isin(flag.to_numpy(), cf_flags.condemned(flag)).reshape(-1)] = netcdf.NO_TIME
        if count == 1 and lat is not None and lon is not None and source.lat is None:
            _check_moored(file, lat, lon)
        lats, lons = _per_point(file, lat, space), geography.wrap(_per_point(file, lon, space))
        lats[np.abs(lats) > 90] = np.nan
        if count == 1 and np.isnan(lats + lons).all():
            lats[0], lons[0] = _stated_position(dataset)
        depth = _depth(file, dataset, variable, space)
        return Layout(time_dim, seconds, space, lats, lons, depth, _names(dataset, space))


def tiles(
    layout: Layout, points: Array, steps: range, chunks: Mapping[Any, int], budget: int
) -> Iterator[tuple[dict[Any, slice], list[Station], Array]]:
    """Boxes that cover `points` and `steps`, with their stations and where those lie in the box.

    A box is made of whole chunks, so that none is unpacked twice, and is as long in time as
    `budget` allows, because the archive is laid out by site.
    """
    dims = [layout.time_dim, *layout.space]
    where = np.unravel_index(points, tuple(layout.space.values())) if layout.space else ()
    spans = [steps, *(range(at.min(), at.max() + 1) for at in where)]
    units = [chunks.get(dim, 1) for dim in dims]
    spans = [range(s.start - s.start % unit, s.stop) for s, unit in zip(spans, units, strict=True)]
    shape = [min(unit, len(span)) for unit, span in zip(units, spans, strict=True)]
    last = len(dims) - 1
    for axis in [last, 0, *range(last - 1, 0, -1)] if last > 1 else range(last + 1):
        shape[axis] = min(len(spans[axis]), shape[axis] * max(1, budget // math.prod(shape)))

    corners = [span[::size] for span, size in zip(spans, shape, strict=True)]
    for corner in itertools.product(*corners[1:]):
        inside = np.ones(points.size, bool)
        for at, start, size in zip(where, corner, shape[1:], strict=True):
            inside &= (at >= start) & (at < start + size)
        if not inside.any():
            continue
        box = {}
        offsets = np.zeros(inside.sum(), np.intp)
        for dim, at in zip(layout.space, where, strict=True):
            low, high = int(at[inside].min()), int(at[inside].max()) + 1
            box[dim] = slice(low, high)
            offsets = offsets * (high - low) + at[inside] - low
        stations = layout.stations(points[inside])
        for start in corners[0]:
            during = slice(max(start, steps.start), min(start + shape[0], steps.stop))
            yield {layout.time_dim: during, **box}, stations, offsets


def _check_moored(file: InputFile, lat: xr.DataArray, lon: xr.DataArray) -> None:
    lats, lons = netcdf.decoded(lat).ravel(), netcdf.decoded(lon).ravel()
    if lats.size != lons.size or not (fixed := (np.abs(lats) <= 90) & np.isfinite(lons)).any():
        return
    lats, lons = lats[fixed], lons[fixed]
    middle = np.argsort(lats)[lats.size // 2]
    km = geography.distance_km(lats, lons, lats[middle], lons[middle])
    if np.quantile(km, 0.9) > MOORING_KM:  # a few fixes may be wild
        raise InputError(
            f"{file.label} holds positions up to {km.max():.0f} km apart, so it is not of one "
            "site. To take it as one all the same, give lat and lon."
        )


def _stated_position(dataset: xr.Dataset) -> tuple[float, float]:
    """The middle of the extent in the file's attributes, if that is no larger than a mooring."""
    keys = [[f"geospatial_{axis}_{end}" for axis in ("lat", "lon")] for end in ("min", "max")]
    try:
        low, high = np.array([[float(dataset.attrs[key]) for key in corner] for corner in keys])
    except (KeyError, ValueError, TypeError):
        return math.nan, math.nan
    if not geography.distance_km(low[0], low[1], high[0], high[1]) <= MOORING_KM:
        return math.nan, math.nan
    return (low[0] + high[0]) / 2, (low[1] + high[1]) / 2


def _per_point(file: InputFile, variable: xr.DataArray | None, space: dict[Any, int]) -> Array:
    """One value for each point: the median of those that repeat along time."""
    if variable is None or not variable.size:
        return np.full(math.prod(space.values()), np.nan)
    netcdf.check_size(file, variable)
    others = [dim for dim in variable.dims if dim not in space]
    # A few samples are enough, and a depth on (time, y, x) is as large as Hs.
    samples = max(1, min(25, 1_000_000 // math.prod(space.values())))
    thinned = {dim: slice(None, None, -(-variable.sizes[dim] // samples)) for dim in others[:1]}
    sample = variable.isel(thinned) if variable.size > 100_000 else variable
    values = xr.Variable(sample.dims, netcdf.decoded(sample))
    if others:
        values = values.stack(_repeats=others)
        ordered = np.sort(values.to_numpy(), axis=-1)
        middle = np.isfinite(ordered).sum(axis=-1, keepdims=True) // 2
        values = xr.Variable(values.dims[:-1], np.take_along_axis(ordered, middle, -1)[..., 0])
    return values.set_dims(space).transpose(*space).to_numpy().flatten()


def _depth(
    file: InputFile, dataset: xr.Dataset, variable: xr.DataArray, space: dict[Any, int]
) -> Array:
    for name in cf_names.candidates(dataset, "depth"):
        depth = dataset[name]
        # A plain "depth" is the sea bed only if it varies from point to point; else a sensor's.
        is_level = name.lower() == "depth" and "sea_floor" not in str(depth.attrs)
        if is_level and not (space and set(space) <= set(depth.dims)):
            continue
        if set(depth.dims) <= set(variable.dims):
            values = _per_point(file, depth, space) * cf_names.metres(file, depth)
            if (values < 0).sum() > (values > 0).sum():  # heights of the sea bed
                values = -values
            return np.where(values > 0, values, np.nan)
    stated = (str(dataset.attrs.get(key, "")).strip() for key in _DEPTH_ATTRIBUTES)
    numbers = [float(m[1]) for text in stated if (m := re.fullmatch(r"(\d+\.?\d*) ?m?", text))]
    count = math.prod(space.values())
    return np.full(count, numbers[0] if numbers and numbers[0] > 0 and count == 1 else np.nan)


def _names(dataset: xr.Dataset, space: dict[Any, int]) -> list[str] | None:
    """The stations' own names, if each has one."""
    count = math.prod(space.values())
    if len(space) <= 1:
        for each in station_variables(dataset):
            if each.dims[: len(space)] != tuple(space) or not each.size:
                continue
            if each.ndim > len(space) + (each.dtype == "S1"):
                continue
            names = netcdf.texts(each, count)
            is_counter = names in ([str(n + first) for n in range(count)] for first in (0, 1))
            if all(names) and len(set(names)) == count and not is_counter:
                return names
    stated = (str(dataset.attrs.get(key, "")).strip() for key in _STATION_ATTRIBUTES)
    name = next(filter(None, stated), None)
    return [name] if name and count == 1 else None
