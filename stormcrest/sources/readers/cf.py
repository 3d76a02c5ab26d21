"""CF netCDF and Zarr: hindcasts on grids, meshes and stations, and buoys of any network.

`cf_names` and `cf_fields` choose the variables, `cf_time` and `cf_layout` say when and where their
values lie, and `cf_values` reads them. `cf_ragged` and `cf_forecast` first take apart the files
that have more than one axis of times.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import xarray as xr

from stormcrest.core import quality
from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError
from stormcrest.core.series import Rank, Series, Usage
from stormcrest.sources.points import wanted_points
from stormcrest.sources.readers import (
    cf_fields,
    cf_forecast,
    cf_layout,
    cf_names,
    cf_ragged,
    cf_time,
    cf_values,
    netcdf,
)
from stormcrest.sources.readers.base import InputFile, NotOfWaves, NoWaveHeight, Reader
from stormcrest.sources.source import Source
from stormcrest.sources.wording import listing

# Depth levels, versions or frequency bands of one place and time.
_MAX_LAYERS = 2000
_NAME_POSITIONS = (
    'Name the variables that hold them in degrees, as in columns = { lat = "y", lon = "x" }, '
    "or add them to the file."
)


def read_datasets(file: InputFile, groups: list[xr.Dataset], source: Source) -> Iterator[Series]:
    """The series in a file's CF datasets, which another reader may have built in memory."""
    source = own_source(file, source)
    choices = [(group, name) for group in groups for name in cf_names.find_hs(file, group, source)]
    found = _with_hs(file, choices, source) if choices else _without_hs(file, groups, source)
    settled = None
    usage: tuple[Usage, ...] = ()
    for series in found:
        if series.usage != settled:  # the tiles of a grid share theirs
            settled, usage = series.usage, cf_fields.account(groups, series.usage)
        yield replace(series, usage=usage)


def own_source(file: InputFile, source: Source) -> Source:
    """The source without the keys that are meant for the tables beside this file."""
    if not file.own_units:
        return source
    columns = {role: names for role, names in source.columns.items() if names}
    return source.model_copy(update={"time_zone": None, "columns": columns})


def points_to_read(layout: cf_layout.Layout, source: Source) -> tuple[bool, Array]:
    """Whether the points are a model's, and the numbers of those that the source wants.

    A study can sample points only if they have positions.
    """
    count = layout.lat.size
    gridded = count > 1 and not (layout.names and np.isnan(layout.lat + layout.lon).any())
    return gridded, wanted_points(layout.lat, layout.lon, source) if gridded else np.arange(count)


def no_wave_height(file: InputFile, groups: list[xr.Dataset], source: Source) -> NoWaveHeight:
    """The refusal of a file with no Hs. It suggests only variables that could be Hs."""
    wanted = f"variable {source.hs_variable}" if source.hs_variable else "significant wave height"
    names = [str(name) for group in groups for name in group.data_vars]
    data = [name for name in dict.fromkeys(names) if not name.endswith(("_QC", "_DM"))]
    message = f"{file.label} has no {wanted}. Its variables are {listing(data)}."
    if possible := _possible_hs(file, groups):
        remedy = f'If {" or ".join(possible[:3])} is Hs, name it: hs_variable = "{possible[0]}".'
        return NoWaveHeight(f"{message} {remedy}")

    for group in groups:
        for name in map(str, group.data_vars):
            if why_not := cf_names.objection(group, name):
                message += f" {name} was left out: {why_not}."
    texts = (cf_names.description(each) for group in groups for each in group.variables.values())
    is_of_waves = any("wave" in text or "swell" in text for text in texts)
    message += " None of them can be Hs, so it needs the files that have it."
    if is_of_waves:
        return NoWaveHeight(message)
    if any(cf_names.candidates(group, "depth") for group in groups):
        message += " To use its depths, give it as bathymetry."
    return NotOfWaves(message)


def _possible_hs(file: InputFile, groups: list[xr.Dataset]) -> list[str]:
    """The variables in time that hs_variable might name."""
    found = []
    for group in groups:
        timed = {
            dim for each in group.variables.values() if cf_time.is_time(each) for dim in each.dims
        }
        names = cf_names.might_be_hs(file, group)
        found += [name for name in names if not timed or timed & set(group[name].dims)]
    return list(dict.fromkeys(found))


def _has_hs(file: InputFile, source: Source) -> bool:
    if not netcdf.is_netcdf(file):
        return False
    return any(cf_names.find_hs(file, group, source) for group in netcdf.groups(file))


def _read(file: InputFile, source: Source) -> Iterator[Series]:
    return read_datasets(file, netcdf.groups(file), source)


WITHOUT_HS = Reader(
    name="cf_without_hs",
    description="netCDF and Zarr files of spectra, periods or directions",
    recognises=lambda file, source: netcdf.is_netcdf(file),
    read=_read,
    keys=(
        "missing_values",
        "good_flags",
        "direction_convention",
        "columns",
        "time_zone",
        "valid_range",
    ),
)
WITH_HS = Reader(
    name="cf",
    description="netCDF and Zarr files with an Hs variable",
    recognises=_has_hs,
    read=_read,
    keys=(*WITHOUT_HS.keys, "hs_variable", "hs_units"),
)


def _with_hs(
    file: InputFile, choices: list[tuple[xr.Dataset, str]], source: Source
) -> Iterator[Series]:
    """Read each variable that is Hs, with the periods and direction beside it.

    A buoy may change from one measure of Hs, or one sensor, to another, so the later variables
    fill the gaps of the first. A model has one, and only that is read.
    """
    kinds = {name: cf_names.hs_kind(group, name) for group, name in choices}
    notes: tuple[str, ...] = ()
    if len(kinds) > 1:
        names = ", ".join(f"{name} ({kind})" if kind else name for name, kind in kinds.items())
        notes = (f"Of {names}, the first is taken as Hs. Set hs_variable for another.",)

    is_model = False
    measured: dict[str | None, Array] = {}  # each station's times that have an Hs so far
    for order, (group, name) in enumerate(choices):
        for series in _read_variable(file, group, source, "hs", name):
            is_model = is_model or series.gridded
            if len(choices) > 1 and not is_model and len(series.stations) == 1:
                station = series.stations[0].name
                times = series.time[quality.is_measured(series.array("hs")[0])]
                earlier = measured.get(station, times[:0])
                measured[station] = np.union1d(earlier, times)
                if order and np.isin(times, earlier).all() and name != choices[0][1]:
                    continue  # it fills no gap
            rank = series.rank if order == 0 else max(series.rank, Rank.DERIVED)
            yield replace(series, rank=rank, notes=series.notes + notes)
        if is_model:
            break


def _without_hs(file: InputFile, groups: list[xr.Dataset], source: Source) -> Iterator[Series]:
    """Read spectra, or else periods and direction: a hindcast may have a file for each variable."""
    possible = _possible_hs(file, groups)
    if source.hs_variable and possible:
        raise no_wave_height(file, groups, source)
    for group in groups:
        if (spectra := cf_names.candidates(group, "density")) and not source.hs_variable:
            yield from _read_variable(file, group, source, "density", spectra[0])
            return
        for role, quantities in cf_fields.BESIDE_HS.items():
            for name in cf_names.chosen(group, source.columns, role, *quantities):
                choice = cf_fields.choose(file, group, source, role, group[name])
                if choice.fields:
                    notes = tuple(
                        f"{' or '.join(possible[:3])} may be Hs. If so, name it, as in "
                        f'hs_variable = "{each}".'
                        for each in possible[:1]
                    )
                    for series in _read_variable(file, group, source, role, name):
                        yield replace(series, notes=series.notes + notes)
                    return
                if not possible:
                    raise NotOfWaves(f"{file.label} has no Hs. {' '.join(choice.notes)}")
    raise no_wave_height(file, groups, source)


def _read_variable(
    file: InputFile, dataset: xr.Dataset, source: Source, quantity: str, name: str
) -> Iterator[Series]:
    """Read the variable `name`, which holds `quantity`, with those that go with it."""
    for station in cf_ragged.by_station(file, dataset, name, source.columns):
        for part in cf_forecast.by_valid_time(file, station.dataset, name, source.columns):
            for series in _read_tiles(file, part.dataset, source, quantity, name):
                yield replace(
                    series,
                    rank=Rank(series.rank + part.is_spare),
                    usage=series.usage + station.usage + part.usage,
                    notes=series.notes + part.notes,
                )


def _read_tiles(
    file: InputFile, dataset: xr.Dataset, source: Source, quantity: str, name: str
) -> Iterator[Series]:
    """A series for each tile of a dataset whose points share one time axis."""
    main = dataset[name]
    netcdf.check_size(file, main)
    choice = cf_fields.choose(file, dataset, source, quantity, main)
    layout = cf_layout.describe(file, dataset, main, source)
    fields, usage = choice.fields, choice.usage + layout.usage
    averaging = 0.0
    on_averaging: tuple[str, ...] = ()
    if quantity == "hs":
        averaging, on_averaging = cf_time.averaging(file, dataset, main, layout.times)
    notes = dict.fromkeys(choice.notes + layout.notes + on_averaging)

    # Choose the points and times.
    count = layout.lat.size
    if count > 1 and not layout.names and np.isnan(layout.lat + layout.lon).all():
        raise InputError(
            f"{file.label}: the points of {name} have no latitude and longitude. {_NAME_POSITIONS}"
        )
    gridded, points = points_to_read(layout, source)
    if file.window:
        points = layout.within(points, file.window.box)
    dated = layout.time != cf_time.NO_TIME
    if undated := int((~dated).sum()):
        notes[f"{file.name}: {undated} records with no time, or a bad one, were left out."] = None
    steps = np.flatnonzero(dated & source.covers(layout.time))
    if not (points.size and steps.size):
        return

    # Size the tiles to fit in memory.
    layers = main.size // (count * layout.time.size)
    if not 0 < layers <= _MAX_LAYERS:
        raise InputError(
            f"{file.label}: {name} has axes without a latitude and longitude "
            f"({listing(main.dims)}). {_NAME_POSITIONS}"
        )
    bytes_per_record = sum(field.variable.dtype.itemsize for field in fields.values())
    budget = min(cf_layout.TILE_VALUES, cf_layout.TILE_BYTES // bytes_per_record) // layers
    span = range(steps[0], steps[-1] + 1)
    rank = max(_rank(file, dataset), Rank.DERIVED if quantity == "density" else Rank.CHECKED)

    for tile in cf_layout.tiles(layout, points, span, netcdf.chunk_shape(main), budget):
        during = tile.box[layout.time_dim]
        reader = cf_values.TileReader(file, tile.box, tile.offsets, dated[during], notes)
        if quantity == "density":
            values, flagged = cf_values.from_spectra(reader, dataset, fields["density"]), None
        else:
            values, flagged = cf_values.integral_parameters(reader, fields)
        yield Series(
            layout.time[during][dated[during]],
            values,
            tile.stations,
            flagged,
            rank,
            gridded,
            notes=tuple(notes),
            usage=usage,
            averaging_seconds=averaging,
        )


def _rank(file: InputFile, dataset: xr.Dataset) -> Rank:
    """REALTIME for realtime buoy data and ERA5's early release, which are revised later."""
    early = (
        "expver" in dataset.variables
        and np.isin(dataset["expver"].to_numpy().astype(str), ["0005", "5"]).any()
    )
    realtime = str(dataset.attrs.get("data_mode")).strip() == "R" or file.name.endswith("_rt.nc")
    return Rank.REALTIME if early or realtime else Rank.CHECKED
