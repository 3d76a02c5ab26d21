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
_SPATIAL_DIMENSION = re.compile(r"(?i)station|site|node|point|^lat|^lon")
_UNITS = {"lat": r"degrees?_?n(orth)?", "lon": r"degrees?_?e(ast)?"}


@dataclass(frozen=True)
class Layout:
    """The axes of a variable. Its points are numbered in C order over `space`."""

    time_dim: Any  # None in a file of one time step
    time: Array  # (time,) seconds since 1970, or netcdf.NO_TIME
    space: dict[Any, int]  # the length of each spatial dimension; none for a single site
    lat: Array  # (point,) degrees north, NaN if unknown
    lon: Array  # (point,) degrees east
    depth: Array  # (point,) m
    names: list[str] | None  # of the points, if each has one

    def stations(self, points: Array) -> list[Station]:
        names = [self.names[at] for at in points] if self.names else [None] * points.size
        columns = (column[points].tolist() for column in (self.lat, self.lon, self.depth))
        return [Station(*row) for row in zip(names, *columns, strict=True)]


@dataclass(frozen=True)
class Tile:
    """A box of times and points that is read at once."""

    box: dict[Any, slice]  # by dimension, the time first
    stations: list[Station]  # the wanted points in the box
    offsets: Array  # (station,) their numbers among the box's points, in C order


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

    def preference(name: str) -> tuple[bool, ...]:
        time = dataset[name]
        is_run = "reference" in name + str(time.attrs.get("standard_name"))
        return time.ndim == 1, name == "valid_time", not is_run, name in time.dims

    return dataset[max(times, key=preference)]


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
    """The times of a variable, and the position, depth and name of each of its points."""
    time = find_time(file, dataset, variable)
    time_dim = time.dims[0] if time.ndim else None
    lat, lon = (find_position(dataset, variable, axis) for axis in ("lat", "lon"))

    # A dimension is spatial if the position varies along it, or if its name says so.
    spatial = {dim for each in (lat, lon) if each is not None for dim in each.dims}
    spatial |= {dim for dim in variable.dims if _SPATIAL_DIMENSION.search(str(dim))}
    space = {dim: size for dim, size in variable.sizes.items() if dim in spatial - {time_dim}}
    count = math.prod(space.values())
    if count > limits.GRID_POINTS:
        raise InputError(f"{file.label} has over {limits.GRID_POINTS:,} points. Cut out a region.")

    seconds = netcdf.seconds(file, time).reshape(-1)
    with netcdf.reporting_damage(file):
        if (flag := cf_flags.find(dataset, str(time.name))) is not None:
            is_bad = np.isin(flag.to_numpy(), cf_flags.bad_values(flag))
            seconds[is_bad.reshape(-1)] = netcdf.NO_TIME
        if count == 1 and lat is not None and lon is not None and source.lat is None:
            _check_moored(file, lat, lon)
        lats = _one_per_point(file, lat, space)
        lons = geography.wrap(_one_per_point(file, lon, space))
        lats[np.abs(lats) > 90] = np.nan
        if count == 1 and np.isnan(lats + lons).all():
            lats[0], lons[0] = _stated_position(dataset)
        depth = _depth(file, dataset, variable, space)
        return Layout(time_dim, seconds, space, lats, lons, depth, _names(dataset, space))


def tiles(
    layout: Layout, points: Array, steps: range, chunks: Mapping[Any, int], budget: int
) -> Iterator[Tile]:
    """Tiles of about `budget` values that cover `points` and the time `steps`.

    A tile is made of whole `chunks` of the file, so that none is decompressed twice.
    """
    # The range to cover along each dimension, the time first, from the start of a chunk.
    indices = np.unravel_index(points, tuple(layout.space.values())) if layout.space else ()
    wanted = [steps, *(range(index.min(), index.max() + 1) for index in indices)]
    chunk_shape = [chunks.get(dim, 1) for dim in (layout.time_dim, *layout.space)]
    spans = [
        range(span.start - span.start % chunk, span.stop)
        for span, chunk in zip(wanted, chunk_shape, strict=True)
    ]
    shape = _tile_shape([len(span) for span in spans], chunk_shape, budget)
    time_starts, *space_starts = (span[::size] for span, size in zip(spans, shape, strict=True))

    for corner in itertools.product(*space_starts):
        inside = np.ones(points.size, bool)
        for index, start, size in zip(indices, corner, shape[1:], strict=True):
            inside &= (index >= start) & (index < start + size)
        if not inside.any():
            continue
        # Shrink the box to the wanted points in it.
        box = {}
        offsets = np.zeros(inside.sum(), np.intp)
        for dim, index in zip(layout.space, indices, strict=True):
            low, high = int(index[inside].min()), int(index[inside].max()) + 1
            box[dim] = slice(low, high)
            offsets = offsets * (high - low) + index[inside] - low
        stations = layout.stations(points[inside])
        for start in time_starts:
            during = slice(max(start, steps.start), min(start + shape[0], steps.stop))
            yield Tile({layout.time_dim: during, **box}, stations, offsets)


def _tile_shape(lengths: list[int], chunk_shape: list[int], budget: int) -> list[int]:
    """One chunk, grown by whole chunks along one axis after another while `budget` allows.

    Axis 0 is the time, which grows early because the archive is laid out by site. On a grid the
    last axis goes before it, since the file holds those values side by side.
    """
    shape = [min(chunk, length) for chunk, length in zip(chunk_shape, lengths, strict=True)]
    last = len(shape) - 1
    order = [last, 0, *range(last - 1, 0, -1)] if last > 1 else range(len(shape))
    for axis in order:
        factor = max(1, budget // math.prod(shape))
        shape[axis] = min(lengths[axis], shape[axis] * factor)
    return shape


def _check_moored(file: InputFile, lat: xr.DataArray, lon: xr.DataArray) -> None:
    """Refuse the record of a drifting buoy or a ship."""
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


def _one_per_point(file: InputFile, variable: xr.DataArray | None, space: dict[Any, int]) -> Array:
    """A position or depth as (point,): the median, where it repeats along time. NaN if absent."""
    count = math.prod(space.values())
    if variable is None or not variable.size:
        return np.full(count, np.nan)
    netcdf.check_size(file, variable)
    others = [dim for dim in variable.dims if dim not in space]
    if others and variable.size > 100_000:
        # A few samples are enough, and a depth on (time, y, x) is as large as Hs.
        samples = max(1, min(25, 1_000_000 // count))
        stride = math.ceil(variable.sizes[others[0]] / samples)
        variable = variable.isel({others[0]: slice(None, None, stride)})
    values = xr.Variable(variable.dims, netcdf.decoded(variable))
    if others:
        values = values.stack(_repeats=others)
        ordered = np.sort(values.to_numpy(), axis=-1)  # NaN goes last
        middle = np.isfinite(ordered).sum(axis=-1, keepdims=True) // 2
        values = xr.Variable(values.dims[:-1], np.take_along_axis(ordered, middle, -1)[..., 0])
    return values.set_dims(space).transpose(*space).to_numpy().flatten()


def _depth(
    file: InputFile, dataset: xr.Dataset, variable: xr.DataArray, space: dict[Any, int]
) -> Array:
    """The water depth as (point,) metres, from a variable or else an attribute. NaN if unknown."""
    for name in cf_names.candidates(dataset, "depth"):
        depth = dataset[name]
        # A plain "depth" is the sea bed only if it varies from point to point; else a sensor's.
        is_level = name.lower() == "depth" and "sea_floor" not in str(depth.attrs)
        if is_level and not (space and set(space) <= set(depth.dims)):
            continue
        if set(depth.dims) <= set(variable.dims):
            values = _one_per_point(file, depth, space) * cf_names.metres_per_unit(file, depth)
            if (values < 0).sum() > (values > 0).sum():  # heights of the sea bed
                values = -values
            return np.where(values > 0, values, np.nan)
    count = math.prod(space.values())
    return np.full(count, _stated_depth(dataset) if count == 1 else np.nan)


def _stated_depth(dataset: xr.Dataset) -> float:
    """The depth in an attribute such as water_depth = "52.1 m", or NaN."""
    for key in _DEPTH_ATTRIBUTES:
        if match := re.fullmatch(r"(\d+\.?\d*) ?m?", str(dataset.attrs.get(key, "")).strip()):
            depth = float(match[1])
            return depth if depth > 0 else math.nan
    return math.nan


def _names(dataset: xr.Dataset, space: dict[Any, int]) -> list[str] | None:
    """The stations' own names, if each has one."""
    count = math.prod(space.values())
    if len(space) <= 1:
        for each in station_variables(dataset):
            if each.dims[: len(space)] != tuple(space) or not each.size:
                continue
            character_axes = 1 if each.dtype == "S1" else 0
            if each.ndim > len(space) + character_axes:
                continue
            names = netcdf.texts(each, count)
            numbers = [str(number) for number in range(count + 1)]
            is_counter = names in (numbers[:-1], numbers[1:])  # 0, 1, 2, ... or 1, 2, 3, ...
            if all(names) and len(set(names)) == count and not is_counter:
                return names
    stated = (str(dataset.attrs.get(key, "")).strip() for key in _STATION_ATTRIBUTES)
    name = next(filter(None, stated), None)
    return [name] if name and count == 1 else None
