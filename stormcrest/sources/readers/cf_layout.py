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
from stormcrest.core.series import Station, Usage
from stormcrest.sources import limits, vocabulary
from stormcrest.sources.readers import cf_names, cf_time, cf_units, netcdf
from stormcrest.sources.readers.base import InputFile
from stormcrest.sources.source import Source

# A tile has at most this many values of a variable, and this many bytes of all of them.
TILE_VALUES = 12_000_000
TILE_BYTES = 96 * limits.MB

# Further than any mooring lets a buoy swing.
MOORING_KM = 25.0

# Other variables with a station's names may hold anything, such as the type of a buoy.
_PLAINLY_A_STATION = re.compile(r"(?i)station|site|platform_code")
_STATION_ATTRIBUTES = ("platform_code", "wmo_id", "station", "station_id", "site_code")
_DEPTH_ATTRIBUTES = ("sea_floor_depth_below_sea_level", "bottom_depth", "water_depth", "site_depth")
_OF_THE_SEA_BED = re.compile(
    r"(?i)bathymetr|^dep\b|(water|nominal|total|mean) ?depth"
    r"|(bed|bottom|floor) ?(level|elevation|depth)"
)
_SPATIAL_DIMENSION = re.compile(r"(?i)station|site|node|point|^lat|^lon")
_WEST_OR_SOUTH = re.compile(r"(?i)west|south|^long?_?w$")
_UNITS = {"lat": r"degrees?_?n(orth)?", "lon": r"degrees?_?e(ast)?"}


@dataclass(frozen=True)
class Layout:
    """The axes of a variable. Its points are numbered in C order over `space`."""

    times: cf_time.Times
    space: dict[Any, int]  # the length of each spatial dimension; none for a single site
    lat: Array  # (point,) degrees north, NaN if unknown
    lon: Array  # (point,) degrees east
    depth: Array  # (point,) m
    names: list[str] | None  # of the points, if each has one
    usage: tuple[Usage, ...]  # of the variables that gave all this
    notes: tuple[str, ...]

    @property
    def time(self) -> Array:
        """(time,) seconds since 1970, or cf_time.NO_TIME."""
        return self.times.utc

    @property
    def time_dim(self) -> Any:
        """None in a file of one time step."""
        return next(iter(self.times.variable.dims), None)

    def within(self, points: Array, box: Mapping[str, slice]) -> Array:
        """Those of the points that lie in a box, which has a range for each spatial dimension."""
        for axis, dim in enumerate(self.space):
            index = np.unravel_index(points, tuple(self.space.values()))[axis]
            points = points[(index >= box[dim].start) & (index < box[dim].stop)]
        return points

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


def find_position(
    dataset: xr.Dataset, variable: xr.DataArray, axis: str, columns: cf_names.Columns | None = None
) -> xr.DataArray | None:
    """The variable's true latitude or longitude, not that of a rotated grid or of cell edges."""
    if (given := cf_names.named(dataset, columns or {}, axis)) is not None:
        found = [dataset[name] for name in given if dataset[name].dtype.kind in "fiu"]
    else:
        by_units = [
            str(name)
            for name, other in dataset.variables.items()
            if re.fullmatch(_UNITS[axis], cf_units.stated(other))
        ]
        found = [dataset[name] for name in [*cf_names.candidates(dataset, axis), *by_units]]
        found = [each for each in found if not cf_names.description(each).startswith("grid")]
    on_its_axes = [each for each in found if set(each.dims) <= set(variable.dims)]
    # A buoy's fixes may be on an axis of their own.
    return next(iter(on_its_axes or [each for each in found if each.ndim == 1]), None)


def station_variables(dataset: xr.Dataset, columns: cf_names.Columns) -> list[xr.DataArray]:
    """The variables that may hold the names of stations, the likeliest first."""
    if (given := cf_names.named(dataset, columns, "station")) is not None:
        return [dataset[name] for name in given]
    found = []
    for key, each in dataset.variables.items():
        name = str(key).lower()
        has_role = each.attrs.get("cf_role") == "timeseries_id"
        is_plain = _PLAINLY_A_STATION.match(name)
        is_list = each.dtype.kind in "OSTU" and each.ndim > (each.dtype == "S1")
        if has_role or (vocabulary.quantity(name) == "station" and (is_plain or is_list)):
            order = not has_role, not is_plain, "station" not in name, "name" not in name
            found.append(((*order, "id" not in name), str(key)))
    return [dataset[name] for _, name in sorted(found)]


def describe(
    file: InputFile, dataset: xr.Dataset, variable: xr.DataArray, source: Source
) -> Layout:
    """The times of a variable, and the position, depth and name of each of its points."""
    lat, lon = (find_position(dataset, variable, axis, source.columns) for axis in ("lat", "lon"))
    times = cf_time.read(file, dataset, variable, source)

    # A dimension is spatial if the position or the station's name varies along it, or by its name.
    spatial = {dim for each in (lat, lon) if each is not None for dim in each.dims}
    spatial |= {dim for dim in variable.dims if _SPATIAL_DIMENSION.search(str(dim))}
    for name in cf_names.named(dataset, source.columns, "station") or ():
        spatial.update(dataset[name].dims)
    spatial -= set(times.variable.dims)
    space = {dim: size for dim, size in variable.sizes.items() if dim in spatial}
    count = math.prod(space.values())
    if count > limits.GRID_POINTS:
        raise InputError(f"{file.label} has over {limits.GRID_POINTS:,} points. Cut out a region.")

    with netcdf.reporting_damage(file):
        if count == 1 and lat is not None and lon is not None and source.lat is None:
            _check_moored(file, lat, lon)
        lats = _in_degrees(file, lat, space)
        lons = geography.wrap(_in_degrees(file, lon, space))
        lats[np.abs(lats) > 90] = np.nan
        if count == 1 and np.isnan(lats + lons).all():
            lats[0], lons[0] = _stated_position(dataset)
        depth, of_depth, notes = _depth(file, dataset, variable, space, source)
        names, of_names = _names(dataset, space, source.columns)
    usage = (*times.usage, *position_usage(lat, lon), *of_depth, *of_names)
    return Layout(times, space, lats, lons, depth, names, usage, times.notes + notes)


def position_usage(lat: xr.DataArray | None, lon: xr.DataArray | None) -> list[Usage]:
    found = {"lat": lat, "lon": lon}
    return [Usage(str(at.name), axis, "degrees") for axis, at in found.items() if at is not None]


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
    except KeyError, ValueError, TypeError:
        return math.nan, math.nan
    if not geography.distance_km(low[0], low[1], high[0], high[1]) <= MOORING_KM:
        return math.nan, math.nan
    return (low[0] + high[0]) / 2, (low[1] + high[1]) / 2


def _in_degrees(file: InputFile, position: xr.DataArray | None, space: dict[Any, int]) -> Array:
    """A latitude or longitude as (point,) degrees north or east."""
    values = _one_per_point(file, position, space)
    if position is None:
        return values
    is_reversed = _WEST_OR_SOUTH.search(cf_units.stated(position) or str(position.name))
    return values * (cf_units.size(position, "angle") or 1.0) * (-1 if is_reversed else 1)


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
    file: InputFile,
    dataset: xr.Dataset,
    variable: xr.DataArray,
    space: dict[Any, int],
    source: Source,
) -> tuple[Array, list[Usage], tuple[str, ...]]:
    """The water depth as (point,) metres, from a variable or else an attribute. NaN if unknown."""
    count = math.prod(space.values())
    given = cf_names.named(dataset, source.columns, "depth")
    doubtful, unknown_units = [], []
    for name in cf_names.chosen(dataset, source.columns, "depth", "depth", "unspecified_depth"):
        depth = dataset[name]
        if not set(depth.dims) <= set(variable.dims) or depth.dtype.kind not in "fiu":
            continue
        if not given and not _is_sea_bed(dataset, name, space):
            doubtful.append(name)
            continue
        unit = cf_units.stated(depth)
        if unit and cf_units.size(depth, "length") is None:
            unknown_units.append(Usage(name, reason=f"its unit, {unit}, is not a known length"))
            continue
        values = _one_per_point(file, depth, space) * cf_units.metres_per_unit(file, depth)
        if (values < 0).sum() > (values > 0).sum():  # heights of the sea bed
            values = -values
        usage = Usage(name, "depth", vocabulary.length_unit(unit) or unit or "m", assumed=not unit)
        return np.where(values > 0, values, np.nan), [usage], ()

    stated = _stated_depth(dataset) if count == 1 and given is None else math.nan
    notes: tuple[str, ...] = ()
    if math.isnan(stated):
        # A sensor at the surface has a depth too, but nobody would take that for the water's.
        notes = tuple(
            f"{name} was left out, as it may be a sensor's depth. If it is the water's, set "
            f'columns = {{ depth = "{name}" }}.'
            for name in doubtful
            if name not in dataset.dims and (netcdf.sample(file, dataset[name]) > 5).all()
        )
        notes += tuple(
            f"{each.name} was left out: {each.reason}. Give depth or bathymetry in the study."
            for each in unknown_units
        )
        if given is None:
            notes += tuple(_on_possible_depths(dataset, variable))
    return np.full(count, stated), unknown_units, notes


def _on_possible_depths(dataset: xr.Dataset, variable: xr.DataArray) -> Iterator[str]:
    """A note on each length of unknown name that is described as the sea bed is."""
    for key, other in dataset.variables.items():
        name = str(key)
        is_length = set(other.dims) <= set(variable.dims) and cf_units.size(other, "length")
        text = f"{name} {cf_names.description(other)}"
        if is_length and _OF_THE_SEA_BED.search(text) and not cf_names.label(dataset, name):
            yield (
                f"{name} was left out. If it is the water depth, set "
                f'columns = {{ depth = "{name}" }}.'
            )


def _is_sea_bed(dataset: xr.Dataset, name: str, space: dict[Any, int]) -> bool:
    """A plain "depth" is the sea bed only if it varies from point to point; else a sensor's."""
    said, depth = cf_names.label(dataset, name), dataset[name]
    if (said and said.quantity == "depth") or "sea_floor" in str(depth.attrs):
        return True
    # By CF, the standard name "depth" is that of a measurement.
    is_plain = name.lower() == "depth" and depth.attrs.get("standard_name") != "depth"
    return is_plain and bool(space) and set(space) <= set(depth.dims)


def _stated_depth(dataset: xr.Dataset) -> float:
    """The depth in an attribute such as water_depth = "52.1 m", or NaN."""
    for key in _DEPTH_ATTRIBUTES:
        if match := re.fullmatch(r"(\d+\.?\d*) ?m?", str(dataset.attrs.get(key, "")).strip()):
            depth = float(match[1])
            return depth if depth > 0 else math.nan
    return math.nan


def _names(
    dataset: xr.Dataset, space: dict[Any, int], columns: cf_names.Columns
) -> tuple[list[str] | None, list[Usage]]:
    """The stations' own names, if each has one, and the variable that holds them."""
    given = cf_names.named(dataset, columns, "station")
    count = math.prod(space.values())
    if len(space) <= 1:
        for each in station_variables(dataset, columns):
            if each.dims[: len(space)] != tuple(space) or not each.size:
                continue
            character_axes = 1 if each.dtype == "S1" else 0
            if each.ndim > len(space) + character_axes:
                continue
            names = netcdf.texts(each, count)
            numbers = [str(number) for number in range(count + 1)]
            is_counter = names in (numbers[:-1], numbers[1:])  # 0, 1, 2, ... or 1, 2, 3, ...
            if all(names) and len(set(names)) == count and (given or not is_counter):
                return names, [Usage(str(each.name), "station")]
    stated = (str(dataset.attrs.get(key, "")).strip() for key in _STATION_ATTRIBUTES)
    name = next(filter(None, stated), None)
    return ([name] if name and count == 1 and given != [] else None), []
