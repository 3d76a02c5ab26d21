"""Sites and records from the pandas and xarray objects that users hold in memory."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import xarray as xr

from stormcrest.core import quality
from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError
from stormcrest.core.site import MAX_DEPTH, PERIOD_PREFERENCE, Record, Site, preferred_period

Waves: TypeAlias = pd.Series | pd.DataFrame | xr.DataArray | xr.Dataset

_VARIABLES = ("hs", *PERIOD_PREFERENCE, "direction")
_METRES = {"", "m", "meter", "meters", "metre", "metres"}
_BLOCK_VALUES = 30_000_000  # of one variable, loaded at a time


def sites_in(waves: Waves, depth: float | xr.DataArray | None) -> Iterator[tuple[Site, Record]]:
    """Every site of `waves`, with its series in order and through quality control."""
    if isinstance(waves, pd.Series | pd.DataFrame):
        yield _from_pandas(waves, depth)
    elif isinstance(waves, xr.DataArray | xr.Dataset):
        yield from _from_xarray(waves, depth)
    else:
        raise InputError(
            f"Hs is a {type(waves).__name__}. Give a pandas Series or an xarray object with times."
        )


def _from_pandas(waves: pd.Series | pd.DataFrame, depth: Any) -> tuple[Site, Record]:
    time = _seconds(waves.index)
    if isinstance(waves, pd.Series):
        name, columns = "site" if waves.name is None else str(waves.name), {"hs": waves}
    else:
        if waves.columns.has_duplicates:
            raise InputError(f"The columns {list(waves.columns)} repeat a name. Keep one of each.")
        name, columns = "site", {key: waves[key] for key in _present(waves)}
    try:
        values = {
            key: _in_seconds(column).to_numpy(np.float32, na_value=np.nan)
            for key, column in columns.items()
        }
    except (TypeError, ValueError) as error:
        raise InputError(f"The values are not numbers ({error}). Use pandas.to_numeric.") from error
    return _checked(Site(name, depth=_depth(depth)), time, values, _are_passes(waves))


def _are_passes(waves: Waves) -> bool:
    return waves.attrs.get("sampling") == "passes"


def _from_xarray(waves: xr.DataArray | xr.Dataset, depth: Any) -> Iterator[tuple[Site, Record]]:
    data = waves.to_dataset(name="hs") if isinstance(waves, xr.DataArray) else waves
    names = _present(data)
    hs = data["hs"]
    if str(units := hs.attrs.get("units", "")).strip().lower() not in _METRES:
        raise InputError(f"Hs is in {units!r}. Convert it to metres and set its units to 'm'.")
    times = [d for d in hs.dims if d in hs.coords and hs[d].dtype.kind == "M"]
    if len(times) != 1:
        raise InputError(
            f"Hs lies on {hs.dims}. Give it exactly one dimension of datetime64 times."
        )
    time = _seconds(hs.indexes[times[0]])
    dims = [dim for dim in hs.dims if dim != times[0]]
    if not dims:
        data, dims = data.expand_dims("_point"), ["_point"]

    if not hs.size:
        raise InputError(f"Hs is empty, with sizes {dict(hs.sizes)}. Check the selection.")
    if wider := [name for name in names if not set(data[name].dims) <= set(data["hs"].dims)]:
        raise InputError(f"{wider[0]} has a dimension that Hs lacks. Select one value along it.")
    plan = data["hs"].isel({times[0]: 0}, drop=True).transpose(*dims)
    sites = _sites(plan, data.get("depth") if depth is None else depth)
    # Whole rows of the first dimension keep each Dask chunk from being read many times over.
    row = plan.size // max(plan.shape[0], 1)
    rows = max(_BLOCK_VALUES // max(row * time.size, 1), 1)
    for start in range(0, plan.shape[0], rows):
        block = data[names].isel({dims[0]: slice(start, start + rows)}).compute()
        arrays = {
            name: _in_seconds(block[name])
            .broadcast_like(block["hs"])
            .transpose(*dims, times[0])
            .to_numpy()
            for name in names
        }
        flat = {
            k: np.ascontiguousarray(v, np.float32).reshape(-1, time.size) for k, v in arrays.items()
        }
        for index, site in enumerate(sites[start * row : (start + rows) * row]):
            series = {name: values[index] for name, values in flat.items()}
            yield _checked(site, time, series, _are_passes(waves))


def _present(table: pd.DataFrame | xr.Dataset) -> list[str]:
    if "hs" not in table:
        raise InputError(
            f"There is no 'hs' among {[str(key) for key in table]}. Rename the significant wave "
            f"height to 'hs', and any of the others to {', '.join(_VARIABLES[1:])}."
        )
    if miscased := [k for k in map(str, table) if k.lower() in _VARIABLES and k not in _VARIABLES]:
        raise InputError(f"{miscased[0]!r} would be ignored. Rename it to {miscased[0].lower()!r}.")
    return [name for name in _VARIABLES if name in table]


def _in_seconds(values: Any) -> Any:
    """xarray decodes a period whose unit is "seconds" as a time delta."""
    return values / np.timedelta64(1, "s") if values.dtype.kind == "m" else values


def _sites(plan: xr.DataArray, depth: Any) -> list[Site]:
    def spread(values: xr.DataArray) -> Array:
        try:
            aligned = xr.align(plan, values, join="exact")[1]
            return aligned.broadcast_like(plan).transpose(*plan.dims).to_numpy().ravel()
        except ValueError as error:
            raise InputError(f"{values.name} does not lie on the sites of Hs: {error}") from error

    def coordinate(*names: str) -> Array:
        found = [name for name in names if name in plan.coords]
        return spread(plan[found[0]]) if found else np.full(plan.size, np.nan)

    lat = coordinate("lat", "latitude")
    lon = coordinate("lon", "longitude")
    lon = np.where(lon > 180, lon - 360, lon)
    if isinstance(depth, xr.DataArray) and (depth > 0).any():
        # Land has a depth of 0 or less. Should such a point hold waves, it is flagged.
        depth = depth.where(depth > 0)
    depths = spread(depth) if isinstance(depth, xr.DataArray) else [depth] * plan.size
    labels = ["site"] if "site" in plan.coords else [d for d in plan.dims if d != "_point"]
    parts = zip(*(spread(plan[label]) for label in labels), strict=True)
    names = ["_".join(map(str, part)) for part in parts] or ["site"]
    return [
        Site(name, float(y), float(x), _depth(d))
        for name, y, x, d in zip(names, lat, lon, depths, strict=True)
    ]


def _depth(depth: Any) -> float:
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


def _checked(
    site: Site, time: Array, values: Mapping[str, Array], passes: bool
) -> tuple[Site, Record]:
    if (time[1:] <= time[:-1]).any():
        order = _in_order(site, time, values["hs"])
        time, values = time[order], {name: series[order] for name, series in values.items()}
    values = {name: series if name == "hs" else series.copy() for name, series in values.items()}
    for name in values.keys() - {"hs"}:
        (quality.tidy_direction if name == "direction" else quality.tidy_period)(values[name])
    hs, rejected, _ = quality.screen(time, values["hs"], neighbours=not passes)
    if rejected.size and quality.large_rejections(hs, values["hs"][rejected]).any():
        site = Site(site.name, site.lat, site.lon, site.depth, flags=("large_value_rejected",))
    filled = {kind: int((values[kind] > 0).sum()) for kind in PERIOD_PREFERENCE if kind in values}
    kind = PERIOD_PREFERENCE[max(preferred_period(filled), 0)]
    return site, Record(time, hs, values.get(kind), kind, values.get("direction"), passes)


def _in_order(site: Site, time: Array, hs: Array) -> Array:
    """The samples by time. Of a repeated time, the first copy that holds a value is kept."""
    usable = (hs > 0) & (hs <= quality.MAX_HS)
    order = np.lexsort((~usable, time))
    repeats = np.diff(time[order]) == 0
    differ = repeats & usable[order][1:] & (np.abs(np.diff(hs[order])) > quality.CONFLICT_METRES)
    if differ.any():
        first = np.datetime64(int(time[order][differ.argmax()]), "s")
        raise InputError(
            f"{site.name}: {differ.sum()} times have two different values of Hs, first at {first}. "
            "Give each station its own series, or keep one copy of each time."
        )
    return order[np.append(True, ~repeats)]
