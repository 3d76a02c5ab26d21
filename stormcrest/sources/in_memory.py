"""Series from the pandas and xarray objects that users hold in memory.

This is only their first step, as a reader is a file's. They then pass through the same
`check_meaning`, `admit` and `quality_control`. Each site is judged alone, so that its result does
not depend on which others share its block.
"""

import math
import re
import zlib
from collections.abc import Hashable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from stormcrest.catalog.tables import as_text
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

type Waves = pd.Series | pd.DataFrame | xr.DataArray | xr.Dataset

# The coordinate by which a Dataset from `read` shows that its Hs is still as it was checked.
CHECKSUM = "hs_checksum"
# Flags that no longer hold once the user has mended Hs. If they do, they are raised again.
_FOUND_AFRESH = {"unit_doubtful", "daily_values"}
_CONVERT = (
    "Convert it to metres: divide centimetres by 100. If only some sites are wrong, mask them."
)
_H_ONE_THIRD = re.compile(r"(?i)h_?1/3|highest (one.)?third")

_VARIABLES = ("hs", *PERIOD_PREFERENCE, "direction")
_ROLE_OF = {"peak_direction": "direction", "unspecified_depth": "depth"}
_METRES = {"", "m", "meter", "meters", "metre", "metres"}
LOADED_VALUES = 30_000_000  # of one variable, in one block of sites
TIME_DIM = "_time"  # in the standard form


class CheckedSite(NamedTuple):
    """A site, with its series in order and through quality control."""

    site: Site
    record: Record
    notes: tuple[str, ...]  # on each thing that was corrected, left out or put in doubt
    refusal: str | None  # why its Hs is that of no sea. The record is then empty


def sites_in(waves: Waves, depth: float | xr.DataArray | None) -> Iterator[CheckedSite]:
    """Every site of `waves`, checked."""
    if isinstance(waves, pd.Series | pd.DataFrame):
        yield _checked(_from_pandas(waves, depth))
    else:
        yield from sites_of_block(standard_form(waves, depth))


def sites_of_block(seas: xr.Dataset) -> Iterator[CheckedSite]:
    """Every site of a Dataset in `standard_form`, or of a block of it, in the order of `ravel`."""
    dims = site_dims(seas["hs"])
    time = seas["time"].to_numpy()
    # A file that was opened without Dask is loaded some rows at a time.
    rows = max(LOADED_VALUES * seas.sizes[dims[0]] // seas["hs"].size, 1)
    for first in range(0, seas.sizes[dims[0]], rows):
        block = seas.isel({dims[0]: slice(first, first + rows)}).compute()
        values = {name: _by_site(block, name, dims) for name in _variables_of(block)}
        series = Series(time, values, _stations(block, dims), passes=_are_passes(seas))
        series = _with_attributes(series, block)
        flags, checksums = (_per_site(block, name, dims) for name in ("flags", CHECKSUM))
        for row in range(len(series.stations)):
            yield _checked(series.at_sites(slice(row, row + 1)), str(flags[row]), checksums[row])


def _checked(given: Series, flags_as_read: str = "", checksum: int = -1) -> CheckedSite:
    """Check the one site of a series. `read` gives it flags, and the checksum of its Hs then."""
    (at,) = given.stations
    site = Site(at.name or "", at.lat, at.lon, at.depth)
    try:
        meant = check_meaning(given, site.name, _CONVERT)
    except InputError as error:
        empty = Record(given.time[:0], np.empty(0, np.float32))
        note = "Hs is left out, as no sea is so high."
        return CheckedSite(replace(site, flags=("unit_doubtful",)), empty, (note,), str(error))
    series = intake.admit(meant, grade=_grade_or_refuse)
    # Quality control works in place, and these may be the user's own arrays.
    copies = {name: series.array(name).copy() for name in series.values}

    # What `read` gave has been tested as its keys asked, and a second test could differ.
    is_new = checksum < 0 or checksum != zlib.crc32(copies["hs"].data)
    series, (found,) = quality_control(
        replace(series, values=copies), neighbours=is_new, count_lone_periods=is_new
    )
    kept = set(flags_as_read.split()) & FLAGS.keys() - (_FOUND_AFRESH if is_new else set())
    flags = tuple(names_in(mask_of([*kept, *series.flags, *found.flags])))
    notes = series.notes + found.notes if is_new else series.notes
    return CheckedSite(replace(site, flags=flags), next(series.records()), notes, None)


def notes_on_unused(waves: Waves, depth: object) -> Iterator[str]:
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


def _with_attributes(series: Series, waves: xr.Dataset) -> Series:
    """The series with what its object's attributes say of Hs and of the direction."""
    hs = waves["hs"]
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


def _from_pandas(waves: pd.Series | pd.DataFrame, depth: Any) -> Series:
    time = _seconds(waves.index)
    if isinstance(waves, pd.Series):
        name, columns = "site" if waves.name is None else str(waves.name), {"hs": waves}
    else:
        if waves.columns.has_duplicates:
            raise InputError(f"The columns {list(waves.columns)} repeat a name. Keep one of each.")
        name, columns = "site", {key: waves[key] for key in _variables_of(waves)}
    try:
        values = {key: _numbers(_in_seconds(column)) for key, column in columns.items()}
    except (TypeError, ValueError) as error:
        raise InputError(f"The values are not numbers ({error}). Use pandas.to_numeric.") from error
    return Series(time, values, (Station(name, depth=_depth(depth)),), passes=_are_passes(waves))


def _numbers(column: pd.Series) -> Array:
    """As float32, with NaN where missing. Floats have that already, and need no search for it."""
    if column.dtype in (np.float32, np.float64):
        return column.to_numpy(np.float32)
    return column.to_numpy(np.float32, na_value=np.nan)


def standard_form(waves: Waves, depth: Any) -> xr.Dataset:
    """The sea states of an xarray object, and all that is known of its sites. No chunk is read.

    Hs keeps the order of its dimensions. They are renamed, so that none can clash with a variable:
    TIME_DIM, and _0, _1 and so on for the sites, of which there is at least one. `time` is in
    seconds, and the variables of `_of_sites` stand in place of the coordinates.
    """
    if not isinstance(waves, xr.DataArray | xr.Dataset):
        raise InputError(
            f"Hs is a {type(waves).__name__}. Give a pandas Series or an xarray object with times."
        )
    data = waves.to_dataset(name="hs") if isinstance(waves, xr.DataArray) else waves
    names = _variables_of(data)
    hs = data["hs"]
    if str(units := hs.attrs.get("units", "")).strip().lower() not in _METRES:
        raise InputError(f"Hs is in {units!r}. Convert it to metres and set its units to 'm'.")
    time_dim = time_dim_of(hs)
    time = _seconds(hs.indexes[time_dim])
    if not hs.size:
        raise InputError(f"Hs is empty, with sizes {dict(hs.sizes)}. Check the selection.")
    if wider := [name for name in names if not set(data[name].dims) <= set(hs.dims)]:
        raise InputError(f"{wider[0]} has a dimension that Hs lacks. Select one value along it.")

    grid = hs.isel({time_dim: 0}, drop=True)
    variables = {name: data[name].variable for name in names}
    variables |= _of_sites(grid, data.get("depth") if depth is None else depth)
    new_dims = {dim: f"_{axis}" for axis, dim in enumerate(grid.dims)} | {time_dim: TIME_DIM}
    renamed = {name: each.to_base_variable() for name, each in variables.items()}
    for each in renamed.values():
        each.dims = tuple(new_dims[dim] for dim in each.dims)
    seas = xr.Dataset(renamed | {"time": (TIME_DIM, time)}, attrs=waves.attrs)
    return seas if grid.dims else seas.assign(hs=seas["hs"].expand_dims("_0"))


def time_dim_of(hs: xr.DataArray) -> Hashable:
    """The one dimension of Hs that has times."""
    found = [dim for dim in hs.dims if dim in hs.coords and hs[dim].dtype.kind == "M"]
    if len(found) != 1:
        raise InputError(
            f"Hs lies on {hs.dims}. Give it exactly one dimension of datetime64 times."
        )
    return found[0]


def site_dims(hs: xr.DataArray) -> list[Hashable]:
    """The dimensions of the sites in the standard form."""
    return [dim for dim in hs.dims if dim != TIME_DIM]


def _of_sites(grid: xr.DataArray, depth: Any) -> dict[str, xr.Variable]:
    """The sites' positions, depths, labels and earlier checks. `grid` is Hs at one time."""

    def coordinate(*names: str, default: object = np.nan) -> xr.Variable:
        found = [name for name in names if name in grid.coords]
        return grid[found[0]].variable if found else xr.Variable((), default)

    was_read = CHECKSUM in grid.coords and "flags" in grid.coords
    variables = {
        "lat": coordinate("lat", "latitude"),
        "lon": coordinate("lon", "longitude"),
        "depth": _depths(grid, depth),
        "flags": as_text(grid["flags"].variable) if was_read else xr.Variable((), ""),
        CHECKSUM: grid[CHECKSUM].variable if was_read else xr.Variable((), -1),
    }
    for at, name in enumerate(["site"] if "site" in grid.coords else grid.dims):
        label = grid[name].variable.to_base_variable()
        # Dask cannot hold pandas' own types, such as categories.
        variables[f"label_{at}"] = as_text(label if label.chunks else label.as_numpy())
    return variables


def _depths(grid: xr.DataArray, depth: Any) -> xr.Variable:
    """The given depths on the sites of `grid`. Those that Dask holds are checked once loaded."""
    if not isinstance(depth, xr.DataArray):
        return xr.Variable((), _depth(depth))
    try:
        xr.align(grid, depth, join="exact", copy=False)
        if wider := [dim for dim in depth.dims if dim not in grid.dims]:
            raise ValueError(f"it has the dimension {wider[0]!r}")
    except ValueError as error:
        raise InputError(
            f"depth does not lie on the sites of Hs: {error}. Give it their dimensions and "
            "coordinates, as with isel or reindex_like."
        ) from error
    # Land has a depth of 0 or less. Should such a point hold waves, it is flagged.
    # If all do, they are more likely to be heights of the bed, and stay to be refused.
    is_wet = depth.variable > 0
    metres = depth.variable.where(is_wet | ~is_wet.any())
    for each in np.unique(metres) if metres.chunks is None else ():
        _depth(each)
    return metres


def _by_site(block: xr.Dataset, name: str, dims: list[Hashable]) -> Array:
    """A variable as float32 on (site, time)."""
    sizes = {dim: block.sizes[dim] for dim in (*dims, TIME_DIM)}
    values = _in_seconds(block[name].variable).set_dims(sizes).to_numpy()
    return np.ascontiguousarray(values, np.float32).reshape(-1, sizes[TIME_DIM])


def _per_site(block: xr.Dataset, name: str, dims: list[Hashable]) -> Array:
    """A variable of `_of_sites` on (site,)."""
    return block[name].variable.set_dims({dim: block.sizes[dim] for dim in dims}).to_numpy().ravel()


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


def _stations(block: xr.Dataset, dims: list[Hashable]) -> list[Station]:
    """The name, position and depth of each site of a block."""
    lat, lon, depths = (_per_site(block, name, dims) for name in ("lat", "lon", "depth"))
    lon = np.where(lon > 180, lon - 360, lon)
    labels = sorted(name for name in map(str, block.variables) if name.startswith("label_"))
    parts = zip(*(_per_site(block, label, dims) for label in labels), strict=True)
    names = ["_".join(map(str, part)) for part in parts] or ["site"]
    return [
        Station(name, float(y), float(x), _depth(d))
        for name, y, x, d in zip(names, lat, lon, depths, strict=True)
    ]


def _depth(depth: Any) -> float:
    """A given depth in m, or NaN for none. One that no sea has is refused."""
    try:
        metres = math.nan if depth is None else float(depth)
    except TypeError, ValueError:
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
