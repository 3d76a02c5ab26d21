"""netCDF files whose stations each have times of their own, taken apart into one dataset each.

These are CF's ragged and incomplete arrays (chapter 9), and ERDDAP's flat tables of rows.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError
from stormcrest.core.series import Usage
from stormcrest.sources import limits
from stormcrest.sources.readers import cf_layout, cf_names, cf_time, netcdf
from stormcrest.sources.readers.base import InputFile
from stormcrest.sources.readers.cf_forecast import Part


def by_station(
    file: InputFile, dataset: xr.Dataset, name: str, columns: cf_names.Columns
) -> Iterator[Part]:
    """A dataset for each station of the variable `name`, or `dataset` if they share their times."""
    variable = dataset[name]
    with netcdf.reporting_damage(file):
        selections = _selections(file, dataset, variable, columns)
        if selections:
            dataset = _loaded(file, dataset, variable)
    if not selections:
        yield Part(dataset)
        return
    labels = cf_layout.station_variables(dataset, columns)[:1]
    usage = tuple(Usage(str(each.name), "station") for each in labels)
    usage += tuple(
        Usage(str(key), "station", reason="it says which rows are each station's")
        for key, each in dataset.variables.items()
        if {"sample_dimension", "instance_dimension"} & set(each.attrs)
    )
    for station, selection in selections:
        part = dataset.isel(selection)
        yield Part(part.assign_attrs(platform_code=station) if station else part, usage=usage)


def _selections(
    file: InputFile, dataset: xr.Dataset, variable: xr.DataArray, columns: cf_names.Columns
) -> list[tuple[str, dict[Any, Any]]]:
    """Each station's name, or "", and the argument of `isel` that selects it.

    Empty if the file is in none of these layouts.
    """
    times = [each for each in dataset.variables.values() if cf_time.is_time(each)]
    # An incomplete array: the time is (station, observation), as the variable is.
    if variable.ndim == 2 and any(each.dims == variable.dims for each in times):
        dim = variable.dims[0]
        lat = cf_layout.find_position(dataset, variable, "lat", columns)
        is_of_stations = lat is not None and lat.dims == (dim,)
        shared = [each for each in times if each.dims == variable.dims[1:]]
        if all(each.dims == variable.dims for each in times) or (is_of_stations and not shared):
            return [(name, {dim: at}) for at, name in enumerate(_names(dataset, dim, columns))]
    if variable.ndim != 1 or variable.dtype.kind not in "fiu":
        return []
    netcdf.check_size(file, variable)
    (rows,) = variable.dims
    # A ragged array: a variable gives each station's count of rows, or each row's station.
    for other in dataset.variables.values():
        if other.attrs.get("sample_dimension") == rows:
            dim, counts = other.dims[0], other.to_numpy().astype(int)
            if counts.sum() > variable.size:
                raise ValueError("its stations have more rows than it holds")
            station_of_row = np.repeat(np.arange(counts.size), counts)
        elif other.dims == (rows,) and "instance_dimension" in other.attrs:
            dim, station_of_row = other.attrs["instance_dimension"], other.to_numpy()
        else:
            continue
        named = enumerate(_names(dataset, dim, columns))
        return [(name, {dim: at, rows: np.flatnonzero(station_of_row == at)}) for at, name in named]
    # A flat table: each row has a time and its station's name.
    if cf_time.find(file, dataset, variable, columns).dims != (rows,):
        return []
    labels: Array = np.array(_names(dataset, rows, columns))
    if not labels.size or not any(labels):
        return []
    return [(str(name), {rows: np.flatnonzero(labels == name)}) for name in np.unique(labels)]


def _names(dataset: xr.Dataset, dim: Any, columns: cf_names.Columns) -> list[str]:
    """The station's name at each index of `dim`, or "" if the file has none."""
    count = dataset.sizes[dim]
    along = [
        each for each in cf_layout.station_variables(dataset, columns) if each.dims[:1] == (dim,)
    ]
    return netcdf.texts(along[0], count) if along and count else [""] * count


def _loaded(file: InputFile, dataset: xr.Dataset, variable: xr.DataArray) -> xr.Dataset:
    """The dataset in memory, without its spectra and the like: picking rows from a file is slow."""
    wide = [name for name, each in dataset.variables.items() if each.size > 64 * variable.size]
    dataset = dataset.drop_vars(wide)
    if dataset.nbytes > limits.TEXT_BYTES:
        raise InputError(
            f"{file.label} holds {dataset.nbytes // limits.MB} MB, and the limit for a table of "
            f"stations is {limits.TEXT_BYTES // limits.MB} MB. Split it by station or by year."
        )
    return dataset.compute()
