"""Read an archive: one source's sea states on (site, time), as `archive_format` describes them."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import zarr

from stormcrest.catalog import storage
from stormcrest.catalog.archive_format import (
    END_TO_END,
    FORMAT,
    FORMAT_KEY,
    MIN_BLOCKS,
    PERIOD_CODES,
    UPDATE_FORMAT,
    dtype_of,
)
from stormcrest.catalog.layout import CatalogDamaged
from stormcrest.catalog.table_reader import open_dataset
from stormcrest.catalog.zarr_writer import chunk_key, chunk_values
from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError
from stormcrest.core.flags import BITS, names_in
from stormcrest.core.series import Series, as_slice, union_of
from stormcrest.core.site import PeriodKind, Record, Site

if TYPE_CHECKING:
    import xarray as xr

# The most values and sites in a block, which is one task's work: 256 sites of 40 years, 3-hourly.
BLOCK_VALUES = 30_000_000
BLOCK_SITES = 256

_PERIOD_OF_CODE = {code: kind for kind, code in PERIOD_CODES.items()}


class Archive:
    """An archive's arrays, whether it is one store or an update of earlier ones."""

    def __init__(self, url: str, storage_options: storage.Options = None) -> None:
        folder, _, name = url.rpartition("/")
        own = _open_group(url, storage_options)
        # Relative to the folder of archives, the newest first.
        self.stores: list[str] = own.attrs.get("stores", [name])
        self._groups = [
            own if store == name else _open_group(storage.join(folder, store), storage_options)
            for store in self.stores
        ]
        self.attrs: dict[str, Any] = dict(self._groups[0].attrs)
        # The oldest store has most of the values, so its chunks set the size of a read.
        self.chunk_sites: int = self._groups[-1]["hs"].chunks[0]
        self._folder, self._storage_options = folder, storage_options
        self._arrays: dict[tuple[int, str], Any] = {}
        self._last_read: dict[tuple[int, str], tuple[slice, Array]] = {}

    def __contains__(self, name: str) -> bool:
        return name in self._groups[0]

    def per_site(self, name: str) -> Array:
        """An array on (site,)."""
        return self._groups[0][name][:]

    @cached_property
    def store_times(self) -> list[Array]:
        """The times that each store has, in seconds since 1970."""
        return [group["time"][:] for group in self._groups]

    @cached_property
    def time(self) -> Array:
        """Every time of the series, rising."""
        return self.store_times[0] if len(self.stores) == 1 else union_of(self.store_times)

    def values(self, name: str, rows: slice) -> Array:
        """An array on (site, time), at the sites from `rows.start` up to `rows.stop`."""
        if len(self.stores) == 1:
            return self._stored(0, name, rows)
        joined = np.empty((rows.stop - rows.start, self.time.size), dtype_of(name))
        for number in reversed(range(len(self.stores))):
            if self.store_times[number].size:
                joined[:, self._steps[number]] = self._stored(number, name, rows)
        return joined

    @cached_property
    def _steps(self) -> list[Array | slice]:
        """Where each store's times lie in the series."""
        return [as_slice(np.searchsorted(self.time, time)) for time in self.store_times]

    def _stored(self, number: int, name: str, rows: slice) -> Array:
        """Some rows of one store. An update's chunks have many sites, so the last is remembered."""
        known, values = self._last_read.get((number, name), (slice(0, 0), np.empty(0)))
        if not (known.start <= rows.start and rows.stop <= known.stop):
            array = self._array(number, name)
            if (size := array.chunks[0]) <= self.chunk_sites:
                return self._from_chunks(number, name, rows)
            known = slice(rows.start // size * size, math.ceil(rows.stop / size) * size)
            values = array[known]
            self._last_read[number, name] = known, values
        return values[rows.start - known.start : rows.stop - known.start]

    def _from_chunks(self, number: int, name: str, rows: slice) -> Array:
        """Rows within one chunk are unpacked from its file, which spares two of zarr's copies."""
        array = self._array(number, name)
        chunk, first = divmod(rows.start, array.chunks[0])
        last = first + rows.stop - rows.start
        if last <= array.chunks[0] and rows.stop <= array.shape[0]:
            url = storage.join(self._folder, self.stores[number], chunk_key(name, chunk, 2))
            # A chunk of only missing values has no file. That and any damage are left to zarr.
            with suppress(FileNotFoundError, ValueError):
                data = storage.read_bytes(url, self._storage_options)
                return chunk_values(data, array.chunks, array.dtype)[first:last]
        return array[rows]

    def _array(self, number: int, name: str) -> Any:
        if (number, name) not in self._arrays:
            self._arrays[number, name] = self._groups[number][name]
        return self._arrays[number, name]


def _open_group(url: str, storage_options: storage.Options) -> Any:
    try:
        group = zarr.open_group(storage.zarr_store(url, storage_options), mode="r", zarr_format=3)
    except FileNotFoundError:
        raise CatalogDamaged(storage.public_url(url)) from None
    if (found := group.attrs.get(FORMAT_KEY)) not in (FORMAT, UPDATE_FORMAT):
        raise InputError(
            f"{storage.public_url(url)} is an archive of format {found}, and this release reads "
            f"formats up to {UPDATE_FORMAT}. Upgrade stormcrest."
        )
    return group


def read_sites(url: str, storage_options: storage.Options = None) -> list[Site]:
    """The archive's sites in its order, with the flags that reading and quality control raised."""
    archive = Archive(url, storage_options)
    columns = (archive.per_site(name).tolist() for name in ("site", "lat", "lon", "depth"))
    if "flag_mask" in archive:
        masks = archive.per_site("flag_mask").tolist()
    else:  # an archive of the first release, which raised only this flag
        counts = archive.per_site("large_rejections")
        masks = [BITS["large_value_rejected"] if count else 0 for count in counts]
    flags = {mask: tuple(names_in(mask)) for mask in set(masks)}
    return [
        Site(name, lat, lon, depth, flags=flags[mask])
        for name, lat, lon, depth, mask in zip(*columns, masks, strict=True)
    ]


def site_blocks(url: str, storage_options: storage.Options = None) -> list[tuple[int, int]]:
    """The start and stop of blocks of sites that are made of whole chunks."""
    archive = Archive(url, storage_options)
    sites, steps, chunk_sites = archive.attrs["sites"], archive.time.size, archive.chunk_sites
    wanted = min(BLOCK_SITES, BLOCK_VALUES // steps, math.ceil(sites / MIN_BLOCKS))
    size = chunk_sites * max(1, wanted // chunk_sites)
    return [(start, min(start + size, sites)) for start in range(0, sites, size)]


def read_series(
    url: str,
    start: int,
    stop: int,
    *,
    periods: bool = True,
    directions: bool = True,
    storage_options: storage.Options = None,
) -> Iterator[Series]:
    """The sites from `start` up to `stop`, a chunk at a time.

    Of the periods, only those that these sites' analyses use are read.
    """
    archive = Archive(url, storage_options)
    variables, passes = archive.attrs["variables"], archive.attrs["sampling"] == "passes"
    kinds: list[PeriodKind | None] = [None] * (stop - start)
    if periods:
        codes = archive.per_site("period_kind")[start:stop]
        kinds = [_PERIOD_OF_CODE[code] for code in codes.tolist()]

    chunk_sites = archive.chunk_sites
    for chunk_start in range(start - start % chunk_sites, stop, chunk_sites):
        rows = slice(max(chunk_start, start), min(chunk_start + chunk_sites, stop))
        its_kinds = kinds[rows.start - start : rows.stop - start]
        wanted: set[str] = {"hs", *filter(None, its_kinds)}
        if "tm02" in wanted:
            wanted.add("tp")
        if directions:
            wanted.add("direction")
        values = {name: archive.values(name, rows) for name in variables if name in wanted}
        yield Series(archive.time, values, stations=(), passes=passes, period_kinds=its_kinds)


def read_records(
    url: str,
    start: int,
    stop: int,
    *,
    periods: bool = True,
    directions: bool = True,
    storage_options: storage.Options = None,
) -> Iterator[Record]:
    """As `read_series`, but one site at a time."""
    for series in read_series(
        url, start, stop, periods=periods, directions=directions, storage_options=storage_options
    ):
        yield from series.records()


def site_series(url: str, row: int, storage_options: storage.Options = None) -> xr.Dataset:
    """All that the archive has of one site, as labelled arrays."""
    import xarray as xr

    folder = url.rpartition("/")[0]
    urls = [storage.join(folder, store) for store in Archive(url, storage_options).stores]
    parts = [
        open_dataset(storage.zarr_store(each, storage_options)).isel(site=row) for each in urls
    ]
    if len(parts) == 1:
        return parts[0]
    return xr.concat(parts, "time", **END_TO_END).drop_duplicates("time").sortby("time")
