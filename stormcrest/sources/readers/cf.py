"""CF netCDF and Zarr: hindcasts on grids, meshes and stations, and buoys of any network."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr

from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError
from stormcrest.core.series import VARIABLES, Packed, Rank, Series
from stormcrest.sources.points import wanted_points
from stormcrest.sources.readers import cf_flags, cf_layout, cf_names, cf_ragged, netcdf, spectra
from stormcrest.sources.readers.base import InputFile, NoWaveHeight, Reader
from stormcrest.sources.source import Source
from stormcrest.sources.wording import listing

# Depth levels, versions or frequency bands of one place and time.
_MAX_LAYERS = 2000
_BESIDE_HS = tuple(name for name in VARIABLES if name != "hs")


@dataclass(frozen=True)
class _Field:
    """A variable, with what turns it into one of the archive's."""

    variable: xr.DataArray
    factor: float = 1.0  # to metres or degrees
    rotation: float = 0.0  # degrees added to a direction
    flag: xr.DataArray | None = None  # the provider's quality flag
    accepted: tuple[float, ...] = ()  # the flag's values under which data is used
    missing: tuple[float, ...] = ()  # the study's codes for no value


def _has_hs(file: InputFile, source: Source) -> bool:
    if not netcdf.is_netcdf(file):
        return False
    return any(cf_names.find_hs(file, group, source) for group in netcdf.groups(file))


def read_datasets(file: InputFile, groups: list[xr.Dataset], source: Source) -> Iterator[Series]:
    """The series in a file's CF datasets, which another reader may have built in memory."""
    has_hs = any(cf_names.find_hs(file, group, source) for group in groups)
    return (_read_with_hs if has_hs else _read_without_hs)(file, groups, source)


def _read(file: InputFile, source: Source) -> Iterator[Series]:
    return read_datasets(file, netcdf.groups(file), source)


def _read_with_hs(file: InputFile, groups: list[xr.Dataset], source: Source) -> Iterator[Series]:
    """Read each variable that is Hs, with the periods and direction beside it.

    A buoy may change from one measure of Hs, or one sensor, to another, so the later variables
    fill the gaps of the first. A model has one, and only that is read.
    """
    choices = [(group, name) for group in groups for name in cf_names.find_hs(file, group, source)]
    names = list(dict.fromkeys(name for _, name in choices))
    notes: tuple[str, ...] = ()
    if len(names) > 1:
        notes = (f"Of {', '.join(names)}, the first is taken as Hs. Set hs_variable for another.",)
    is_model = False
    for order, (group, name) in enumerate(choices):
        for series in _read_variable(file, group, source, "hs", name):
            is_model = is_model or series.gridded
            rank = series.rank if order == 0 else max(series.rank, Rank.DERIVED)
            yield replace(series, rank=rank, notes=series.notes + notes)
        if is_model:
            break


def _read_without_hs(file: InputFile, groups: list[xr.Dataset], source: Source) -> Iterator[Series]:
    """Read spectra, or else periods and direction: a hindcast may have a file for each variable."""
    if not source.hs_variable:
        for group in groups:
            for quantity in ("density", *_BESIDE_HS):
                if found := cf_names.candidates(group, quantity):
                    yield from _read_variable(file, group, source, quantity, found[0])
                    return
    wanted = f"variable {source.hs_variable}" if source.hs_variable else "significant wave height"
    data = [name for name in map(str, groups[0].data_vars) if not name.endswith(("_QC", "_DM"))]
    raise NoWaveHeight(
        f"{file.label} has no {wanted}. Its variables are {listing(data)}. "
        "If one of them is Hs, name it in the study with hs_variable."
    )


WITHOUT_HS = Reader(
    name="cf_without_hs",
    description="netCDF and Zarr files of spectra, periods or directions",
    recognises=lambda file, source: netcdf.is_netcdf(file),
    read=_read,
    keys=("missing_values", "good_flags", "direction_convention"),
)
WITH_HS = Reader(
    name="cf",
    description="netCDF and Zarr files with an Hs variable",
    recognises=_has_hs,
    read=_read,
    keys=(*WITHOUT_HS.keys, "hs_variable", "hs_units"),
)


def _read_variable(
    file: InputFile, dataset: xr.Dataset, source: Source, quantity: str, name: str
) -> Iterator[Series]:
    """Read the variable `name`, which holds `quantity`, with those that go with it."""
    for part in cf_ragged.by_station(file, dataset, name):
        yield from _read_tiles(file, part, source, quantity, name)


def _read_tiles(
    file: InputFile, dataset: xr.Dataset, source: Source, quantity: str, name: str
) -> Iterator[Series]:
    """A series for each tile of a dataset whose points share one time axis."""
    main = dataset[name]
    netcdf.check_size(file, main)
    layout = cf_layout.describe(file, dataset, main, source)
    fields, notes = _fields(file, dataset, source, quantity, main)

    # Choose the points and times. The study can sample points only if they have positions.
    count = layout.lat.size
    unplaced = np.isnan(layout.lat + layout.lon)
    if count > 1 and not layout.names and unplaced.all():
        raise InputError(f"{file.label}: the points of {name} have no latitude and longitude.")
    gridded = count > 1 and not (layout.names and unplaced.any())
    points = wanted_points(layout.lat, layout.lon, source) if gridded else np.arange(count)
    dated = layout.time != netcdf.NO_TIME
    if undated := int((~dated).sum()):
        notes += (f"{file.name}: {undated} records with no time, or a bad one, were left out.",)
    steps = np.flatnonzero(dated & source.covers(layout.time))
    if not (points.size and steps.size):
        return

    # Size the tiles to fit in memory.
    layers = main.size // (count * layout.time.size)
    if not 0 < layers <= _MAX_LAYERS:
        raise InputError(
            f"{file.label}: {name} has axes without a latitude and longitude "
            f"({listing(main.dims)}). Add those variables to the file."
        )
    bytes_per_record = sum(field.variable.dtype.itemsize for field in fields.values())
    budget = min(cf_layout.TILE_VALUES, cf_layout.TILE_BYTES // bytes_per_record) // layers
    span = range(steps[0], steps[-1] + 1)

    for tile in cf_layout.tiles(layout, points, span, netcdf.chunk_shape(main), budget):
        during = tile.box[layout.time_dim]
        reader = _TileReader(file, tile.box, tile.offsets, dated[during])
        rank = _rank(file, dataset)
        if quantity == "density":
            values, flagged = _from_spectra(reader, dataset, fields["density"]), None
            rank = max(rank, Rank.DERIVED)
        else:
            values, flagged = _integral_parameters(reader, fields)
        time = layout.time[during][dated[during]]
        yield Series(time, values, tile.stations, flagged, rank, gridded, notes=notes)


def _variables_beside(
    dataset: xr.Dataset, quantity: str, main: xr.DataArray
) -> dict[str, xr.DataArray]:
    """`main` and the periods and direction on the same axes, by quantity."""
    variables = {quantity: main}
    if quantity == "density":
        return variables
    for other in (*_BESIDE_HS, "frequency_of_peak"):
        for name in cf_names.candidates(dataset, other):
            if set(dataset[name].dims) == set(main.dims):
                variables.setdefault(other, dataset[name])
    if "tp" in variables:
        variables.pop("frequency_of_peak", None)
    return variables


def _fields(
    file: InputFile, dataset: xr.Dataset, source: Source, quantity: str, main: xr.DataArray
) -> tuple[dict[str, _Field], tuple[str, ...]]:
    """How to read `main` and the variables beside it, with notes on what was assumed."""
    fields = {}
    notes: list[str] = []
    for key, variable in _variables_beside(dataset, quantity, main).items():
        netcdf.check_size(file, variable)
        field = _Field(variable, missing=netcdf.missing_codes(source))
        if key == "hs":
            factor, unit_notes = cf_names.hs_metres_per_unit(file, variable, source)
            field = replace(field, factor=factor)
            notes += unit_notes
        elif key == "direction":
            given = source.direction_convention
            is_to = cf_names.is_direction_to(variable) if given is None else given == "to"
            if is_to is None:
                notes.append(
                    f"{variable.name} was left out: the file does not say whether waves come from "
                    'it or go to it. Set direction_convention to "from" or "to".'
                )
                continue
            field = _as_direction_from(field, is_to)
        if (flag := cf_flags.find(dataset, str(variable.name))) is not None:
            field = replace(field, flag=flag, accepted=tuple(cf_flags.accepted(file, flag, source)))
        fields[key] = field
    return fields, tuple(notes)


def _as_direction_from(field: _Field, is_to: bool) -> _Field:
    """A direction's field, set to give the degrees from which the waves come."""
    in_radians = str(field.variable.attrs.get("units", "")).strip().lower().startswith("rad")
    return replace(
        field,
        factor=math.degrees(1) if in_radians else 1.0,
        rotation=180.0 if is_to else 0.0,
        missing=tuple(code for code in field.missing if not 0 <= code <= 360),  # 99° is real
    )


@dataclass(frozen=True)
class _TileReader:
    """Reads the wanted times and points in one box of a file."""

    file: InputFile
    box: dict[Any, slice]  # by dimension, the time first
    offsets: Array  # (point,) the wanted points' numbers within the box
    steps: Array  # (time,) True at the wanted times of the box

    def read(self, variable: xr.DataArray, like: xr.DataArray) -> Array:
        """Raw values on (point, time, layer). The layers are all other axes of `like`.

        A variable that lacks some axes of `like`, as a flag may, is repeated along them.
        """
        box = {dim: part for dim, part in self.box.items() if dim in like.dims}
        with netcdf.reporting_damage(self.file):
            part = variable.variable.isel(box, missing_dims="ignore").load()
        sizes = like.variable.isel(box).sizes
        layer_dims = [dim for dim in like.dims if dim not in box]
        order = [*box, *layer_dims]
        raw = part.set_dims({dim: sizes[dim] for dim in order}).transpose(*order).to_numpy()
        layers = math.prod(sizes[dim] for dim in layer_dims)
        raw = raw.reshape(self.steps.size, -1, layers)  # (time, point, layer)
        # Selecting copies the array, so it is done only where something is left out.
        if not self.steps.all():
            raw = raw[self.steps]
        if self.offsets.size != raw.shape[1]:
            raw = raw.take(self.offsets, axis=1)
        return raw.transpose(1, 0, 2)

    def values(self, field: _Field) -> tuple[Packed, Array | None]:
        """A field on (point, time, layer), and where its provider rejects it."""
        raw = self.read(field.variable, field.variable)
        stored = netcdf.packed(field.variable, raw, field.factor, field.missing)
        bad = netcdf.outside_valid_range(field.variable, raw)
        if field.flag is not None:
            flag = self.read(field.flag, field.variable)
            flagged = ~np.isin(flag, field.accepted) & ~np.isnan(flag)
            bad = flagged if bad is None else bad | flagged
        return replace(stored, offset=stored.offset + field.rotation), bad


def _integral_parameters(
    tile: _TileReader, fields: dict[str, _Field]
) -> tuple[dict[str, Any], Array | None]:
    """Hs, periods and direction on (point, time), and where the provider rejects Hs.

    A rejected Hs is kept, so that it can be counted. Any other rejected value becomes NaN.
    """
    values: dict[str, Array | Packed] = {}
    flagged = None
    for key, field in fields.items():
        stored, bad = tile.values(field)
        if stored.raw.shape[2] > 1:
            stored, bad = _filled_layer(tile, field, stored, bad)
        else:
            stored = replace(stored, raw=stored.raw[..., 0])
            bad = None if bad is None else bad[..., 0]
        if key == "hs":
            values[key], flagged = stored, bad
        elif key == "frequency_of_peak":
            frequency = stored.unpack()
            values["tp"] = 1 / np.where(frequency > 0, frequency, np.nan)
        elif bad is not None and bad.any():
            values[key] = np.where(bad, np.nan, stored.unpack())
        else:
            values[key] = stored
    return values, flagged


def _filled_layer(
    tile: _TileReader, field: _Field, stored: Packed, bad: Array | None
) -> tuple[Packed, Array | None]:
    """The one layer that has a value: a buoy's depth level, or ERA5's final or early version."""
    layers = stored.unpack()
    filled = ~np.isnan(layers)
    extra = [dim for dim, size in field.variable.sizes.items() if dim not in tile.box and size > 1]
    # Layers must agree, except ERA5's versions, of which the first is the final one.
    if extra != ["expver"] and (np.fmax.reduce(layers, 2) > np.fmin.reduce(layers, 2)).any():
        raise InputError(
            f"{tile.file.label}: {field.variable.name} has several values for one place and time, "
            f"along {listing(extra)}. Save a file with just one of them."
        )
    first = filled.argmax(axis=2)[..., None]
    bad = None if bad is None else np.take_along_axis(bad, first, 2)[..., 0]
    return Packed(np.take_along_axis(layers, first, 2)[..., 0]), bad


def _from_spectra(tile: _TileReader, dataset: xr.Dataset, field: _Field) -> dict[str, Any]:
    """Hm0 and the periods on (point, time), from a spectral density over frequency."""
    density = field.variable
    bands = [dim for dim, size in density.sizes.items() if dim not in tile.box and size > 1]
    units = str(dataset[bands[0]].attrs.get("units", "")).lower() if len(bands) == 1 else ""
    if units not in ("hz", "hertz", "s-1", "1/s") or "log" in str(density.attrs.get("units")):
        raise InputError(
            f"{tile.file.label} has no Hs, and {density.name} is not a density over frequencies "
            "in Hz. Give a file with the wave parameters."
        )
    frequency = netcdf.decoded(dataset[bands[0]])
    stored, bad = tile.values(field)
    values = stored.unpack() if bad is None else np.where(bad, np.nan, stored.unpack())
    return spectra.sea_states(frequency, values, spectra.band_widths(frequency))


def _rank(file: InputFile, dataset: xr.Dataset) -> Rank:
    """REALTIME for realtime buoy data and ERA5's early release, which are revised later."""
    early = (
        "expver" in dataset.variables
        and np.isin(dataset["expver"].to_numpy().astype(str), ["0005", "5"]).any()
    )
    realtime = str(dataset.attrs.get("data_mode")).strip() == "R" or file.name.endswith("_rt.nc")
    return Rank.REALTIME if early or realtime else Rank.CHECKED
