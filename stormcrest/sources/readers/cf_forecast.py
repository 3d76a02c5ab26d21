"""Forecasts by run and lead time, taken apart into datasets with one axis of valid times."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError
from stormcrest.core.series import Usage
from stormcrest.sources.readers import cf_names, cf_time, cf_units, netcdf
from stormcrest.sources.readers.base import InputFile

_LEAD_NAMES = ("step", "lead", "leadtime", "lead_time", "forecast_period", "forecast_hour")


@dataclass(frozen=True)
class Part:
    """Some of the values of a file, each at a time of its own."""

    dataset: xr.Dataset
    is_spare: bool = False  # whether a forecast of shorter lead is for the same times
    usage: tuple[Usage, ...] = ()
    notes: tuple[str, ...] = ()


def by_valid_time(
    file: InputFile, dataset: xr.Dataset, name: str, columns: cf_names.Columns
) -> Iterator[Part]:
    """The parts of a forecast of the variable `name`, or the whole dataset if it is none."""
    found = _valid_times(file, dataset, dataset[name])
    given = cf_names.named(dataset, columns, "time")
    if found is None or (given and given != [found[1][0]]):
        yield Part(dataset)
        return
    valid, (time, *others) = found
    usage = tuple(Usage(each, "time", reason="a part of the valid time") for each in others)
    dataset = dataset.drop_vars([time, *others])
    dates = valid.copy(data=valid.to_numpy().astype("datetime64[s]"))
    if valid.ndim < 2:
        yield Part(dataset.assign({time: dates}), usage=usage)
        return

    # Both the latest run and the shortest lead give the best forecast of a time, so those go first.
    runs, leads = valid.dims
    table = np.ma.masked_equal(valid.to_numpy(), cf_time.NO_TIME)
    if valid.sizes[runs] < valid.sizes[leads]:
        dim, along, order = runs, leads, np.argsort(-table.min(axis=1).filled(0))
    else:
        after_start = table - table.min(axis=1, keepdims=True)
        dim, along, order = leads, runs, np.argsort(after_start.max(axis=0).filled(0))
    notes: tuple[str, ...] = ()
    if np.unique(table.compressed()).size < table.count():
        notes = (f"The forecasts of {name} overlap. Each time takes that of the shortest lead.",)
    seen: Array = np.empty(0, np.int64)
    for index in order.tolist():
        times = valid.isel({dim: index}).to_numpy()
        is_repeat = np.isin(times, seen)
        seen = np.union1d(seen, times)
        for is_spare in (False, True):
            if (steps := np.flatnonzero(is_repeat == is_spare)).size:
                box = {dim: index, along: _as_slice(steps)}
                part = dataset.isel(box).assign({time: dates.isel(box)})
                yield Part(part, is_spare, usage, notes)


def _valid_times(
    file: InputFile, dataset: xr.Dataset, variable: xr.DataArray
) -> tuple[xr.Variable, list[str]] | None:
    """Seconds since 1970 on (run, lead), and the variables that say so. None if it is no forecast.

    Where the file has one run or one lead, that axis may be absent.
    """
    beside = {
        str(name): each
        for name, each in dataset.variables.items()
        if set(each.dims) <= set(variable.dims)
    }
    times = {name: each for name, each in beside.items() if cf_time.is_time(each)}
    leads = [name for name, each in beside.items() if name not in times and _is_lead(name, each)]
    runs = [name for name, each in times.items() if each.ndim <= 1]
    tables = [name for name, each in times.items() if each.ndim == 2]
    has_runs = any(cf_time.is_run(name, times[name]) for name in runs)
    axes = {dim for name in (*runs, *leads) for dim in beside[name].dims}
    tables = [name for name in tables if axes & set(times[name].dims)]
    if tables and (has_runs or leads or tables[0] == "valid_time"):
        valid = xr.Variable(times[tables[0]].dims, cf_time.seconds(file, dataset[tables[0]]))
        run_dims = [dim for name in runs for dim in times[name].dims if dim in valid.dims]
        lead_dims = [dim for name in leads for dim in beside[name].dims if dim in valid.dims]
        order = (..., lead_dims[0]) if lead_dims else (*run_dims[:1], ...)
        return valid.transpose(*order), [tables[0], *runs, *leads]

    # With no valid time in the file, it is the start of the run plus the lead.
    if len(runs) != 1 or not leads:
        return None
    run, lead = dataset[runs[0]], dataset[leads[0]]
    has_own_axis = lead.ndim == 1 and lead.dims != run.dims
    if not (has_own_axis or cf_time.is_run(runs[0], run)) or runs[0] == "valid_time":
        return None
    start = xr.Variable(run.dims, cf_time.seconds(file, run))
    later = xr.Variable(lead.dims, _lead_seconds(file, lead))
    is_known = (start != cf_time.NO_TIME) & later.notnull()
    valid = (start + later.fillna(0).astype(np.int64)).where(is_known, cf_time.NO_TIME)
    return valid, [runs[0], leads[0]]


def _is_lead(name: str, variable: xr.Variable) -> bool:
    if variable.ndim > 1 or variable.dtype.kind not in "fium":
        return False
    if variable.attrs.get("standard_name") == "forecast_period":
        return True
    is_duration = variable.dtype.kind == "m" or cf_units.size(variable, "duration") is not None
    return name.lower() in _LEAD_NAMES and is_duration


def _lead_seconds(file: InputFile, lead: xr.DataArray) -> Array:
    if lead.dtype.kind == "m":
        return lead.to_numpy() / np.timedelta64(1, "s")
    if (unit := cf_units.size(lead, "duration")) is None:
        raise InputError(
            f"{file.label}: the lead time {lead.name} has no known unit. Give it units such as "
            "'hours'."
        )
    with netcdf.reporting_damage(file):
        return np.rint(netcdf.decoded(lead) * unit)


def _as_slice(steps: Array) -> Any:
    """Indices as a slice where they follow one another, since a file reads that much faster."""
    is_unbroken = steps[-1] - steps[0] + 1 == steps.size
    return slice(int(steps[0]), int(steps[-1]) + 1) if is_unbroken else steps
