"""A series in a work file, laid out so that a range of bytes is a range of sites.

This is what turns files of one year and all sites into chunks of all years and a few sites, without
holding either in memory. The work file has a row for each site that has a value, and a row has
each variable's whole series in turn.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from stormcrest.catalog import work_files
from stormcrest.catalog.layout import Root
from stormcrest.core import geography, quality
from stormcrest.core.constants import Array
from stormcrest.core.series import Packed, Rank, Series
from stormcrest.core.tags import stored_as

_MISSING_FROM = 999  # no variable is truly this large
_CACHED_STEPS = 128  # time steps of all sites that fit in the processor's cache


@stored_as("series-encoding")
@dataclass(frozen=True)
class Encoding:
    """How one variable is stored. The fields after `dtype` are those of `Packed`."""

    name: str
    dtype: str
    scale: float
    offset: float
    missing: tuple[float, ...]

    @classmethod
    def of(cls, name: str, values: Packed) -> Encoding:
        # Python's own numbers: a NumPy float64 would change the precision of the unpacking.
        missing = tuple(np.asarray(code).item() for code in values.missing)
        dtype = values.raw.dtype.newbyteorder("<").str
        return cls(name, dtype, float(values.scale), float(values.offset), missing)


@stored_as("series-entry")
@dataclass(frozen=True)
class SeriesEntry:
    """The index entry of a stored series: where it lies, and its sites and times. It has no Hs."""

    path: str  # in the catalog; absent if no station is wet, or once an archive holds the series
    encodings: tuple[Encoding, ...]
    time: Array  # (time,) seconds since 1970
    names: list[str]  # of each station; "" where the file gives none
    position: Array  # (station, 3): latitude and longitude in degrees, and depth in m
    wet: Array  # (station,): whether it has any value here, and so a row
    rank: int
    gridded: bool
    flags: tuple[str, ...] = ()
    content: str = ""  # a key that is the same for the same series of any copy of its file

    @property
    def has_hs(self) -> bool:
        return self.encodings[0].name == "hs"


def store_series(root: Root, path: str, series: Series) -> SeriesEntry:
    """Write an admitted series to a work file, with its stations in `site_order`."""
    names = [str(station.name or "") for station in series.stations]
    position = _positions(series)
    order = site_order(names, position)
    if series.passes:  # every pass was measured, however wild its value
        wet = np.ones(len(names), bool)
    else:
        wet = _has_values(series.packed(next(iter(series.values))))
    encodings = tuple(Encoding.of(name, series.packed(name)) for name in series.values)

    if (stored := order[wet[order]]).size:
        row_type = _row_type(encodings, series.time.size)
        with work_files.writing_rows(root, path, row_type, stored.size) as rows:
            for name in series.values:
                copy_sites(series.packed(name).raw, stored, out=rows[name])
    return SeriesEntry(
        path,
        encodings,
        series.time,
        names=[names[at] for at in order],
        position=position[order],
        wet=wet[order],
        rank=int(series.rank),
        gridded=bool(series.gridded),
        flags=series.flags,
    )


def load_series(
    root: Root, path: str, encodings: tuple[Encoding, ...], time: Array, rank: int, rows: Array
) -> Series:
    """Some rows of a stored series, still packed. `rows` are their rising numbers."""
    stored = work_files.read_rows(root, path, _row_type(encodings, time.size), rows)
    values = {
        each.name: Packed(stored[each.name], each.scale, each.offset, each.missing)
        for each in encodings
    }
    return Series(time, values, stations=(), rank=Rank(rank))


def site_order(names: list[str], position: Array) -> Array:
    """By name, then from north to south and west to east, in every work file and archive."""
    return np.lexsort((position[:, 1], -position[:, 0], np.array(names, str)))


def copy_sites(values: Array, sites: Array, out: Array) -> None:
    """`out[:] = values[sites]` on (site, time), and fast even if `values` is laid out by time."""
    if abs(values.strides[1]) <= abs(values.strides[0]):
        out[:] = values[sites]
        return
    by_time = values.T
    for start in range(0, by_time.shape[0], _CACHED_STEPS):
        during = slice(start, start + _CACHED_STEPS)
        out[:, during] = by_time[during].take(sites, axis=1).T


def _row_type(encodings: tuple[Encoding, ...], steps: int) -> np.dtype[Any]:
    return np.dtype([(each.name, each.dtype, (steps,)) for each in encodings], align=True)


def _positions(series: Series) -> Array:
    """(station, 3), rounded so that files of different precision agree on a model's points."""
    position = np.array([(at.lat, at.lon, at.depth) for at in series.stations], float)
    decimals = geography.DECIMALS if series.gridded else geography.DECIMALS + 2
    position[:, :2] = position[:, :2].round(decimals)
    position[:, 1] = geography.wrap(position[:, 1]).round(6)
    return position


def _has_values(values: Packed) -> Array:
    """Which sites have a value. Only those with none at the first time need a closer look."""

    def any_value(raw: Array) -> Array:
        unpacked = replace(values, raw=raw).unpack()
        return np.asarray(((unpacked >= quality.MIN_HS) & (unpacked < _MISSING_FROM)).any(axis=1))

    found = any_value(values.raw[:, :1])
    if values.raw.size and not found.all():
        found[~found] = any_value(values.raw[~found])
    return found
