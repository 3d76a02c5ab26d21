"""Read an archive: one Zarr store of sea states on (site, time), chunked by site."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import zarr

from stormcrest.catalog import storage
from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError
from stormcrest.core.site import PERIOD_PREFERENCE, Record, Site

FORMAT = 1

# Values in a block of sites: 256 sites of 40 years, 3-hourly.
BLOCK_VALUES = 30_000_000
BLOCK_SITES = 256
# A small archive is still cut into this many blocks, so that every worker has some.
MIN_BLOCKS = 4


def read_sites(url: str, storage_options: storage.Options = None) -> list[Site]:
    group = open_archive(url, storage_options)
    columns = (group[name][:].tolist() for name in ("site", "lat", "lon", "depth"))
    return [
        Site(name, lat, lon, depth, flags=("large_value_rejected",) if large else ())
        for name, lat, lon, depth, large in zip(*columns, group["large_rejections"][:], strict=True)
    ]


def site_blocks(url: str, storage_options: storage.Options = None) -> list[tuple[int, int]]:
    """The start and stop of blocks of sites that are made of whole chunks."""
    hs = open_archive(url, storage_options)["hs"]
    (sites, steps), chunk = hs.shape, hs.chunks[0]
    size = min(BLOCK_SITES, BLOCK_VALUES // steps, -(-sites // MIN_BLOCKS))
    size = chunk * max(1, size // chunk)
    return [(start, min(start + size, sites)) for start in range(0, sites, size)]


def read_records(
    url: str,
    start: int,
    stop: int,
    *,
    periods: bool = True,
    directions: bool = True,
    storage_options: storage.Options = None,
) -> Iterator[Record]:
    """The records of the sites from `start` up to `stop`. One chunk is in memory at a time."""
    group = open_archive(url, storage_options)
    time, hs = group["time"][:], group["hs"]
    variables = group.attrs["variables"]
    kinds = group["period_kind"][start:stop] if periods else np.full(stop - start, -1)
    passes = group.attrs["sampling"] == "passes"
    chunk = hs.chunks[0]
    for corner in range(start - start % chunk, stop, chunk):
        rows = slice(max(corner, start), min(corner + chunk, stop))
        its_kinds = kinds[rows.start - start : rows.stop - start].tolist()
        period = {kind: group[PERIOD_PREFERENCE[kind]][rows] for kind in set(its_kinds) - {-1}}
        direction = group["direction"][rows] if directions and "direction" in variables else None
        for row, (values, kind) in enumerate(zip(hs[rows], its_kinds, strict=True)):
            yield Record(
                time,
                values,
                period[kind][row] if kind >= 0 else None,
                PERIOD_PREFERENCE[max(kind, 0)],
                _if_any(direction[row]) if direction is not None else None,
                passes,
            )


def open_archive(url: str, storage_options: storage.Options = None) -> Any:
    group = zarr.open_group(storage.zarr_store(url, storage_options), mode="r", zarr_format=3)
    if (found := group.attrs.get("stormcrest_archive_format")) != FORMAT:
        raise InputError(
            f"{storage.public_url(url)} is an archive of format {found}, and this release reads "
            f"format {FORMAT}. Upgrade stormcrest."
        )
    return group


def _if_any(values: Array) -> Array | None:
    return values if not np.isnan(values[0]) or not np.isnan(values).all() else None
