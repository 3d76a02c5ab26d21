"""Read an archive: one source's sea states on (site, time), as `archive_format` describes them."""

import math
from collections.abc import Iterator
from typing import Any

import zarr

from stormcrest.catalog import storage
from stormcrest.catalog.archive_format import FORMAT, MIN_BLOCKS, PERIOD_CODES
from stormcrest.core.errors import InputError
from stormcrest.core.flags import BITS, names_in
from stormcrest.core.series import Series
from stormcrest.core.site import PeriodKind, Record, Site

# The most values and sites in a block, which is one task's work: 256 sites of 40 years, 3-hourly.
BLOCK_VALUES = 30_000_000
BLOCK_SITES = 256

_PERIOD_OF_CODE = {code: kind for kind, code in PERIOD_CODES.items()}


def open_archive(url: str, storage_options: storage.Options = None) -> Any:
    """The archive as a Zarr group. One of another format is refused."""
    group = zarr.open_group(storage.zarr_store(url, storage_options), mode="r", zarr_format=3)
    if (found := group.attrs.get("stormcrest_archive_format")) != FORMAT:
        raise InputError(
            f"{storage.public_url(url)} is an archive of format {found}, and this release reads "
            f"format {FORMAT}. Upgrade stormcrest."
        )
    return group


def read_sites(url: str, storage_options: storage.Options = None) -> list[Site]:
    """The archive's sites in its order, with the flags that reading and quality control raised."""
    group = open_archive(url, storage_options)
    columns = (group[name][:].tolist() for name in ("site", "lat", "lon", "depth"))
    if "flag_mask" in group:
        masks = group["flag_mask"][:].tolist()
    else:  # an archive of the first release, which raised only this flag
        masks = [BITS["large_value_rejected"] if n else 0 for n in group["large_rejections"][:]]
    flags = {mask: tuple(names_in(mask)) for mask in set(masks)}
    return [
        Site(name, lat, lon, depth, flags=flags[mask])
        for name, lat, lon, depth, mask in zip(*columns, masks, strict=True)
    ]


def site_blocks(url: str, storage_options: storage.Options = None) -> list[tuple[int, int]]:
    """The start and stop of blocks of sites that are made of whole chunks."""
    hs = open_archive(url, storage_options)["hs"]
    (sites, steps), chunk_sites = hs.shape, hs.chunks[0]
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
    group = open_archive(url, storage_options)
    time, hs = group["time"][:], group["hs"]
    passes = group.attrs["sampling"] == "passes"
    kinds: list[PeriodKind | None] = [None] * (stop - start)
    if periods:
        kinds = [_PERIOD_OF_CODE[code] for code in group["period_kind"][start:stop].tolist()]

    chunk_sites = hs.chunks[0]
    for chunk_start in range(start - start % chunk_sites, stop, chunk_sites):
        rows = slice(max(chunk_start, start), min(chunk_start + chunk_sites, stop))
        its_kinds = kinds[rows.start - start : rows.stop - start]
        values = {"hs": hs[rows]}
        wanted = set(filter(None, its_kinds))
        if "tm02" in wanted and "tp" in group.attrs["variables"]:
            wanted.add("tp")
        values.update((kind, group[kind][rows]) for kind in wanted)
        if directions and "direction" in group.attrs["variables"]:
            values["direction"] = group["direction"][rows]
        yield Series(time, values, stations=(), passes=passes, period_kinds=its_kinds)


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
