"""Series from the pandas and xarray objects that users hold in memory.

This is only their first step, as a reader is a file's. They then pass through the same
`check_meaning`, `admit` and `quality_control`.
"""

import math
import re
import zlib
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice, repeat
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
import xarray as xr

from stormcrest.core import quality
from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError
from stormcrest.core.flags import FLAGS, mask_of, names_in
from stormcrest.core.series import Series, Station, Usage
from stormcrest.core.site import MAX_DEPTH, PERIOD_PREFERENCE, Record, Site
from stormcrest.sources import intake, vocabulary
from stormcrest.sources.checks.as_read import check_meaning
from stormcrest.sources.meaning import averaging_seconds
from stormcrest.sources.screening import quality_control

Waves: TypeAlias = pd.Series | pd.DataFrame | xr.DataArray | xr.Dataset

# The coordinate by which a Dataset from `read` shows that its Hs is still as it was checked.
CHECKSUM = "hs_checksum"
# Flags that no longer hold once the user has mended Hs. If they do, they are raised again.
_FOUND_AFRESH = {"unit_doubtful", "daily_values"}
_CONVERT = "Convert it to metres: divide centimetres by 100."
_H_ONE_THIRD = re.compile(r"(?i)h_?1/3|highest (one.)?third")

_VARIABLES = ("hs", *PERIOD_PREFERENCE, "direction")
_ROLE_OF = {"peak_direction": "direction", "unspecified_depth": "depth"}
_METRES = {"", "m", "meter", "meters", "metre", "metres"}
_LOADED_VALUES = 30_000_000  # of one variable, loaded from Dask at a time
_SERIES_VALUES = 1_000_000  # of one variable, copied and checked at a time
_LONE_SITE = "_point"  # the dimension given to Hs that has only time


def sites_in(
    waves: Waves,
    depth: float | xr.DataArray | None,
    on_note: Callable[[str], object] = lambda note: None,
) -> Iterator[tuple[Site, Record]]:
    """Every site of `waves`, with its series in order and through quality control.

    `on_note` is given a sentence on each thing that was corrected, left out or put in doubt.
    """
    for note in _on_ignored(waves, depth):
        on_note(note)
    earlier = _earlier_checks(waves)
    for given in series_in(waves, depth):
        checked = check_meaning(_with_attributes(given, waves), "analyse", _CONVERT)
        series = intake.admit(checked, grade=_grade_or_refuse)
        # Quality control works in place, and these may be the user's own arrays.
        copies = {name: series.array(name).copy() for name in series.values}
        for note in series.notes:
            on_note(note)

        # What `read` gave has been tested as its keys asked, and a second test could differ.
        before = list(islice(earlier, len(series.stations)))
        is_new = not all(
            each.checksum is not None and each.checksum == zlib.crc32(hs)
            for each, hs in zip(before, copies["hs"], strict=True)
        )
        series, qualities = quality_control(
            replace(series, values=copies), neighbours=is_new, count_lone_periods=is_new
        )
        for at, found, record, known in zip(
            series.stations, qualities, series.records(), before, strict=True
        ):
            for note in found.notes if is_new else ():
                on_note(f"{at.name}: {note}")
            kept = [flag for flag in known.flags if not (is_new and flag in _FOUND_AFRESH)]
            flags = tuple(names_in(mask_of([*kept, *series.flags, *found.flags])))
            yield Site(at.name or "", at.lat, at.lon, at.depth, flags=flags), record


def _on_ignored(waves: Waves, depth: object) -> Iterator[str]:
    """A note on each column that a file's reader would have used, and `analyse` does not."""
    if not isinstance(waves, pd.DataFrame | xr.Dataset):
        return
    has_depth = depth is not None or (isinstance(waves, xr.Dataset) and "depth" in waves)
    for name in map(str, waves):
        quantity = vocabulary.quantity(name)
        role = _ROLE_OF.get(quantity or "", quantity)
        if role in _VARIABLES[1:] and role not in waves:
            yield f"{name} is not used. If it is {role}, give it that name."
        elif role == "depth" and not has_depth:
            yield f"{name} is not used. If it is the water depth, give it as depth=."


class _Checked(NamedTuple):
    """What `read` says of a site: its flags, and the checksum of its Hs as it was then."""

    flags: tuple[str, ...] = ()
    checksum: int | None = None


def _earlier_checks(waves: Waves) -> Iterator[_Checked]:
    """One for each site, in the order of `series_in`."""
    if not isinstance(waves, xr.DataArray | xr.Dataset) or CHECKSUM not in waves.coords:
        return repeat(_Checked())
    checksums, hs = waves[CHECKSUM], waves.get("hs") if isinstance(waves, xr.Dataset) else waves
    if hs is None or hs.ndim != checksums.ndim + 1 or "flags" not in waves.coords:
        return repeat(_Checked())
    return (
        _Checked(tuple(flag for flag in str(flags).split() if flag in FLAGS), checksum)
        for flags, checksum in zip(waves["flags"].values.flat, checksums.values.flat, strict=True)
    )


def _with_attributes(series: Series, waves: Waves) -> Series:
    """The series with what its object's attributes say of Hs and of the direction."""
    if isinstance(waves, pd.Series | pd.DataFrame):
        return series
    hs = waves["hs"] if isinstance(waves, xr.Dataset) else waves
    described = " ".join(str(hs.attrs.get(key, "")) for key in ("cell_methods", "long_name"))
    usage = [Usage("hs", "hs", "m", "H1/3" if _H_ONE_THIRD.search(described) else None)]
    values = dict(series.values)
    if "direction" in values:
        attrs = waves["direction"].attrs
        unit = "rad" if str(attrs.get("units", "")).lower().startswith("rad") else "degree"
        is_to = str(attrs.get("standard_name", "")).endswith("_to_direction")
        usage.append(Usage("direction", "direction", unit, "to" if is_to else "from"))
        if unit == "rad" or is_to:
            given = series.array("direction")
            values["direction"] = (np.degrees(given) if unit == "rad" else given) + 180 * is_to
    seconds = averaging_seconds(described, series.time)
    return replace(series, values=values, usage=tuple(usage), averaging_seconds=seconds)


def series_in(waves: Waves, depth: float | xr.DataArray | None) -> Iterator[Series]:
    """The sea states in `waves` as a reader would give them, a block of sites at a time."""
    if isinstance(waves, pd.Series | pd.DataFrame):
        yield _from_pandas(waves, depth)
    elif isinstance(waves, xr.DataArray | xr.Dataset):
        yield from _from_xarray(waves, depth)
    else:
        raise InputError(
            f"Hs is a {type(waves).__name__}. Give a pandas Series or an xarray object with times."
        )


def _from_pandas(waves: pd.Series | pd.DataFrame, depth: Any) -> Series:
    time = _seconds(waves.index)
    if isinstance(waves, pd.Series):
        name, columns = "site" if waves.name is None else str(waves.name), {"hs": waves}
    else:
        if waves.columns.has_duplicates:
            raise InputError(f"The columns {list(waves.columns)} repeat a name. Keep one of each.")
        name, columns = "site", {key: waves[key] for key in _variables_of(waves)}
    try:
        values = {
            key: _in_seconds(column).to_numpy(np.float32, na_value=np.nan)
            for key, column in columns.items()
        }
    except (TypeError, ValueError) as error:
        raise InputError(f"The values are not numbers ({error}). Use pandas.to_numeric.") from error
    return Series(time, values, (Station(name, depth=_depth(depth)),), passes=_are_passes(waves))


def _from_xarray(waves: xr.DataArray | xr.Dataset, depth: Any) -> Iterator[Series]:
    data = waves.to_dataset(name="hs") if isinstance(waves, xr.DataArray) else waves
    names = _variables_of(data)

    # Tell the dimension of time from those of the sites.
    hs = data["hs"]
    if str(units := hs.attrs.get("units", "")).strip().lower() not in _METRES:
        raise InputError(f"Hs is in {units!r}. Convert it to metres and set its units to 'm'.")
    time_dims = [dim for dim in hs.dims if dim in hs.coords and hs[dim].dtype.kind == "M"]
    if len(time_dims) != 1:
        raise InputError(
            f"Hs lies on {hs.dims}. Give it exactly one dimension of datetime64 times."
        )
    (time_dim,) = time_dims
    time = _seconds(hs.indexes[time_dim])
    site_dims = [dim for dim in hs.dims if dim != time_dim]
    if not site_dims:
        data, site_dims = data.expand_dims(_LONE_SITE), [_LONE_SITE]
    if not hs.size:
        raise InputError(f"Hs is empty, with sizes {dict(hs.sizes)}. Check the selection.")
    if wider := [name for name in names if not set(data[name].dims) <= set(data["hs"].dims)]:
        raise InputError(f"{wider[0]} has a dimension that Hs lacks. Select one value along it.")

    grid = data["hs"].isel({time_dim: 0}, drop=True).transpose(*site_dims)
    stations = _stations(grid, data.get("depth") if depth is None else depth)

    # Load whole rows of the first dimension, so that no Dask chunk is read many times over.
    row_sites = grid.size // grid.shape[0]
    rows = max(_LOADED_VALUES // (row_sites * time.size), 1)
    series_sites = max(_SERIES_VALUES // time.size, 1)
    for row in range(0, grid.shape[0], rows):
        block = data[names].isel({site_dims[0]: slice(row, row + rows)}).compute()
        values = {name: _by_site(block, name, [*site_dims, time_dim]) for name in names}
        its_stations = stations[row * row_sites : (row + rows) * row_sites]
        loaded = Series(time, values, its_stations, passes=_are_passes(waves))
        for start in range(0, len(its_stations), series_sites):
            yield loaded.at_sites(slice(start, start + series_sites))


def _by_site(block: xr.Dataset, name: str, dims: list[Any]) -> Array:
    """A variable as float32 on (site, time). The last of `dims` is time."""
    values = _in_seconds(block[name]).broadcast_like(block["hs"]).transpose(*dims).to_numpy()
    return np.ascontiguousarray(values, np.float32).reshape(-1, values.shape[-1])


def _are_passes(waves: Waves) -> bool:
    return waves.attrs.get("sampling") == "passes"


def _variables_of(table: pd.DataFrame | xr.Dataset) -> list[str]:
    """The names of Hs, and of the periods and direction that the table has."""
    if "hs" not in table:
        raise InputError(
            f"There is no 'hs' among {[str(key) for key in table]}. Rename the significant wave "
            f"height to 'hs', and any of the others to {', '.join(_VARIABLES[1:])}."
        )
    if miscased := [k for k in map(str, table) if k.lower() in _VARIABLES and k not in _VARIABLES]:
        raise InputError(f"{miscased[0]!r} would be ignored. Rename it to {miscased[0].lower()!r}.")
    return [name for name in _VARIABLES if name in table]


def _in_seconds(values: Any) -> Any:
    """Time deltas as numbers: xarray decodes so a period whose unit is "seconds"."""
    return values / np.timedelta64(1, "s") if values.dtype.kind == "m" else values


def _stations(grid: xr.DataArray, depth: Any) -> list[Station]:
    """The name, position and depth of each point of `grid`, which is Hs at one time."""

    def per_site(values: xr.DataArray) -> Array:
        try:
            aligned = xr.align(grid, values, join="exact")[1]
            return aligned.broadcast_like(grid).transpose(*grid.dims).to_numpy().ravel()
        except ValueError as error:
            raise InputError(f"{values.name} does not lie on the sites of Hs: {error}") from error

    def coordinate(*names: str) -> Array:
        found = [name for name in names if name in grid.coords]
        return per_site(grid[found[0]]) if found else np.full(grid.size, np.nan)

    lat = coordinate("lat", "latitude")
    lon = coordinate("lon", "longitude")
    lon = np.where(lon > 180, lon - 360, lon)
    if isinstance(depth, xr.DataArray) and (depth > 0).any():
        # Land has a depth of 0 or less. Should such a point hold waves, it is flagged.
        depth = depth.where(depth > 0)
    depths = per_site(depth) if isinstance(depth, xr.DataArray) else [depth] * grid.size
    labels = ["site"] if "site" in grid.coords else [d for d in grid.dims if d != _LONE_SITE]
    parts = zip(*(per_site(grid[label]) for label in labels), strict=True)
    names = ["_".join(map(str, part)) for part in parts] or ["site"]
    return [
        Station(name, float(y), float(x), _depth(d))
        for name, y, x, d in zip(names, lat, lon, depths, strict=True)
    ]


def _depth(depth: Any) -> float:
    """A given depth in m, or NaN for none. One that no sea has is refused."""
    try:
        metres = math.nan if depth is None else float(depth)
    except (TypeError, ValueError):
        metres = -1
    if metres <= 0 or MAX_DEPTH < metres < math.inf:
        raise InputError(f"depth is {depth}. Give the water depth in metres as a positive number.")
    return metres


def _seconds(index: pd.Index) -> Array:
    """UTC seconds since 1970. Times with no zone are taken as UTC."""
    if not isinstance(index, pd.DatetimeIndex) or index.empty or index.hasnans:
        raise InputError(
            "Hs needs a time for every value. Index it by pandas.to_datetime(...), with no NaT."
        )
    per_second = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}[index.unit]
    return index.asi8 // per_second


def _grade_or_refuse(series: Series) -> Array:
    """Grade the copies of repeated times for `admit`, and refuse two that are usable but differ.

    Files that overlap have an order of preference. In one object, such copies are more likely to
    be of two stations.
    """
    hs = series.array("hs")
    usable = (hs > 0) & (hs <= quality.MAX_HS)
    for station, values, kept in zip(series.stations, hs, usable, strict=True):
        time = series.time[kept]
        differ = (np.diff(time) == 0) & (np.abs(np.diff(values[kept])) > quality.CONFLICT_METRES)
        if differ.any():
            first = np.datetime64(int(time[differ.argmax()]), "s")
            raise InputError(
                f"{station.name}: {differ.sum()} times have two different values of Hs, first at "
                f"{first}. Give each station its own series, or keep one copy of each time."
            )
    return np.where(usable, intake.GOOD, intake.BAD)
