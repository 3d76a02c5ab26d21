"""A slab: part of one file's series, laid out so that a range of bytes is a range of sites.

Slabs turn files of one year and all sites into chunks of all years and few sites, without holding
either in memory.
"""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from stormcrest.catalog import storage
from stormcrest.core import geography, quality
from stormcrest.core.constants import Array
from stormcrest.core.series import VARIABLES, Packed, Series
from stormcrest.sources.source import Source

# The column that holds a quality.Reason for each value that its provider or reader rejects.
REASON = "reason"


@dataclass(frozen=True)
class Column:
    """How one variable is stored. The fields after `dtype` are those of `Packed`."""

    name: str
    dtype: str
    scale: float = 1.0
    offset: float = 0.0
    missing: tuple[float, ...] = ()

    def packed(self, raw: Array) -> Packed:
        return Packed(raw, self.scale, self.offset, self.missing)


@dataclass(frozen=True)
class Slab:
    """What a slab holds. Its file has a row per site, with each column's whole series in turn."""

    path: str  # relative to the catalog
    columns: tuple[Column, ...]
    time: Array
    names: list[str]  # "" where the file gives none
    position: Array  # latitude, longitude and depth of each site
    wet: Array  # whether the site has any value here, and so a row
    rank: int
    gridded: bool

    @property
    def has_hs(self) -> bool:
        return self.columns[0].name == "hs"

    @property
    def row_type(self) -> np.dtype[Any]:
        return row_type(self.columns, self.time.size)


def row_type(columns: tuple[Column, ...], steps: int) -> np.dtype[Any]:
    return np.dtype([(column.name, column.dtype, (steps,)) for column in columns], align=True)


def read_rows(
    url: str, rows: np.dtype[Any], start: int, stop: int, storage_options: storage.Options
) -> Array:
    first, size = start * rows.itemsize, (stop - start) * rows.itemsize
    try:
        if storage.is_local(url):
            data = np.fromfile(storage.local_path(url), np.uint8, size, offset=first)
        else:
            fs, path = storage.filesystem(url, storage_options)
            data = np.frombuffer(fs.cat_file(path, start=first, end=first + size), np.uint8)
    except FileNotFoundError:
        data = np.empty(0, np.uint8)
    if data.size != size:
        label = storage.public_url(url)
        raise OSError(f"The work file {label} is missing or cut short. Run again with --force.")
    return data.view(rows)


def make_slab(
    series: Series, source: Source, path: str, counts: Counter[str]
) -> tuple[Slab, Array | None]:
    """A reader's series as a slab and its rows, or None for rows if it has no value to keep."""
    values = {name: _as_rows(series.values[name]) for name in VARIABLES if name in series.values}
    if series.flagged is not None and series.flagged.any():
        reason = np.asarray(series.flagged, np.uint8) * np.uint8(quality.Reason.PROVIDER_FLAG)
        values[REASON] = _as_rows(Packed(reason))
    counts["repeated"] += series.repeated
    time, values = _in_order(np.asarray(series.time, np.int64), values, source, counts)
    if len(series.stations) == 1 and "hs" in values and not series.gridded:
        time, values = _measured(time, values, counts)

    names = [station.name or "" for station in series.stations]
    position = np.array([(at.lat, at.lon, at.depth) for at in series.stations], float)
    position[:, :2] = position[:, :2].round(geography.DECIMALS + 2 * (not series.gridded))
    position[:, 1] = geography.wrap(position[:, 1]).round(6)
    filled = _has_values(next(iter(values.values())))
    order = site_order(names, position)
    columns = tuple(
        Column(name, each.raw.dtype.newbyteorder("<").str, each.scale, each.offset, each.missing)
        for name, each in values.items()
    )
    slab = Slab(
        path, columns, time, [names[at] for at in order], position[order], filled[order],
        int(series.rank), series.gridded,
    )  # fmt: skip
    if not filled.any():
        return slab, None
    rows = np.zeros(filled.sum(), slab.row_type)
    for name, each in values.items():
        gather(each.raw, order[filled[order]], rows[name])
    return slab, rows


def site_order(names: list[str], position: Array) -> Array:
    """By name, then from north to south and west to east: the same in every slab and archive."""
    return np.lexsort((position[:, 1], -position[:, 0], np.array(names, str)))


def _as_rows(values: Array | Packed) -> Packed:
    if isinstance(values, Packed) and values.raw.itemsize > 4:
        values = values.unpack()  # the archive has no use for more than float32
    if not isinstance(values, Packed):
        with np.errstate(over="ignore"):
            values = Packed(np.asarray(values, np.float32))
    return replace(values, raw=np.atleast_2d(values.raw))


def _select(values: dict[str, Packed], steps: Array) -> dict[str, Packed]:
    return {name: replace(each, raw=each.raw[:, steps]) for name, each in values.items()}


def _in_order(
    time: Array, values: dict[str, Packed], source: Source, counts: Counter[str]
) -> tuple[Array, dict[str, Packed]]:
    """Times within the study's dates, rising, each once: the first good copy of each is kept."""
    covered = source.covers(time)
    if covered.all() and (time[1:] > time[:-1]).all():
        return time, values
    steps = np.flatnonzero(covered)
    steps = steps[np.argsort(time[steps], kind="stable")]
    time, values = time[steps], _select(values, steps)
    is_first = np.diff(time, prepend=time[:1] - 1) > 0
    if is_first.all():
        return time, values

    main = next(iter(values.values())).unpack()
    present = ~np.isnan(main) & ~quality.is_placeholder(main)
    flagged = values[REASON].raw > 0 if REASON in values else False
    flaw = np.where(present, flagged | (main > quality.MAX_HS), 2).astype(np.int64)
    starts = np.flatnonzero(is_first)
    best = np.minimum.reduceat(flaw * time.size + np.arange(time.size), starts, axis=1) % time.size
    counts["repeated"] += main.shape[0] * (time.size - starts.size)
    return time[starts], {
        name: replace(each, raw=np.take_along_axis(each.raw, best, axis=1))
        for name, each in values.items()
    }


def _measured(
    time: Array, values: dict[str, Packed], counts: Counter[str]
) -> tuple[Array, dict[str, Packed]]:
    """A buoy's rows that have Hs. Five in six may carry only the weather."""
    hs = values["hs"].unpack()[0]
    zero = np.abs(hs) < quality.MIN_HS
    keep = ~np.isnan(hs) & ~quality.is_placeholder(hs)
    counts["zeros"] += int(zero.sum())
    counts["missing"] += int((~keep & ~zero).sum())
    return time[keep], _select(values, keep)


def _has_values(values: Packed) -> Array:
    """Which sites have a value. Only those with none at the first time need a closer look."""

    def holds(raw: Array) -> Array:
        unpacked = replace(values, raw=raw).unpack()
        return np.asarray(((unpacked >= quality.MIN_HS) & (unpacked < 999)).any(axis=1))

    found = holds(values.raw[:, :1])
    if values.raw.size and not found.all():
        found[~found] = holds(values.raw[~found])
    return found


def gather(raw: Array, sites: Array, out: Array) -> None:
    """`out[:] = raw[sites]`, in blocks that fit the cache when `raw` is laid out by time."""
    if abs(raw.strides[1]) <= abs(raw.strides[0]):
        out[:] = raw[sites]
        return
    by_time = raw.T
    for start in range(0, by_time.shape[0], 128):
        during = slice(start, start + 128)
        out[:, during] = by_time[during].take(sites, axis=1).T
