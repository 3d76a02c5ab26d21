"""Write an archive. Workers put whole chunks in place; the metadata, written last, completes it.

Until the root's zarr.json exists, nothing opens the store, so a killed ingest shows no reader a
part of one.
"""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import zarr
from numcodecs import Blosc
from zarr.codecs import BloscCodec
from zarr.storage import MemoryStore

from stormcrest.catalog import archive
from stormcrest.catalog.layout import Root
from stormcrest.core.constants import Array
from stormcrest.core.quality import Reason
from stormcrest.core.site import PERIOD_PREFERENCE
from stormcrest.sources.readers.cf_names import QUANTITIES

MARKER = "zarr.json"
CHUNK_VALUES = 1_000_000
CHUNK_SITES = 64

# Zstandard packs 5% tighter than LZ4, at twice the CPU. That is spent only on Hs, which every
# analysis fetches whole.
_ZSTD: dict[str, Any] = {"cname": "zstd", "clevel": 1, "blocksize": 2**18}
_LZ4: dict[str, Any] = {"cname": "lz4", "clevel": 5}

_LABELS = {
    "hs": ("significant wave height", "m"),
    "tp": ("peak period", "s"),
    "tm01": ("mean period m0/m1", "s"),
    "tm02": ("mean zero-crossing period", "s"),
    "te": ("energy period", "s"),
    "direction": ("direction that waves come from, clockwise from true north", "degree"),
    "lat": ("latitude", "degrees_north"),
    "lon": ("longitude", "degrees_east"),
    "depth": ("water depth", "m"),
}
_ATTRIBUTES: dict[str, dict[str, Any]] = {
    name: {"standard_name": QUANTITIES[name].standard[0], "long_name": label, "units": units}
    for name, (label, units) in _LABELS.items()
} | {
    "site": {"long_name": "site name", "cf_role": "timeseries_id"},
    "time": {
        "standard_name": "time",
        "units": "seconds since 1970-01-01",
        "calendar": "proleptic_gregorian",
    },
    "hs_rejected": {"long_name": "wave height rejected by quality control", "units": "m"},
    "rejection_reason": {
        "long_name": "why the wave height was rejected",
        "flag_values": [0, *map(int, Reason)],
        "flag_meanings": " ".join(["not_rejected", *(reason.name.lower() for reason in Reason)]),
    },
    "rejections": {"long_name": "number of rejected values"},
    "large_rejections": {"long_name": "rejected values that would have been among the largest"},
    "period_kind": {
        "long_name": "the period that the analysis uses",
        "flag_values": list(range(-1, len(PERIOD_PREFERENCE))),
        "flag_meanings": " ".join(["none", *PERIOD_PREFERENCE]),
    },
}


def sites_per_chunk(sites: int, steps: int) -> int:
    return max(1, min(CHUNK_VALUES // steps, CHUNK_SITES, -(-sites // archive.MIN_BLOCKS)))


def write_chunk(workspace: Root, path: str, name: str, number: int, values: Array) -> None:
    """Store one whole chunk. Going round zarr spares its copy and its scan for fill values."""
    little_endian = values.astype(values.dtype.newbyteorder("<"), copy=False)
    encoded = Blosc(**_compression(name), shuffle=Blosc.SHUFFLE).encode(little_endian)
    workspace.write(f"{path}/{name}/c.{number}.0", encoded)


def complete(
    workspace: Root,
    path: str,
    time: Array,
    per_site: Mapping[str, Array],
    attrs: Mapping[str, Any],
) -> None:
    """Write the coordinates and the metadata. `attrs` names the `variables` that have chunks."""
    sites = len(per_site["site"])
    content: dict[str, Any] = {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # consolidated metadata is not yet in the specification
        store = MemoryStore(content)
        about = {"stormcrest_archive_format": archive.FORMAT, "Conventions": "CF-1.11"}
        about |= {"featureType": "timeSeries", "coordinates": "lat lon depth"}
        group = zarr.create_group(store, attributes=about | dict(attrs))
        _create(group, "time", ("time",), time.shape, time.shape, "int64")[:] = time
        for name, values in per_site.items():
            kind = str if values.dtype == object else values.dtype
            _create(group, name, ("site",), (sites,), (sites,), kind)[:] = values
        shape, chunks = (sites, time.size), (sites_per_chunk(sites, time.size), time.size)
        for name in [*attrs["variables"], "hs_rejected", "rejection_reason"]:
            dtype = "uint8" if name == "rejection_reason" else "float32"
            _create(group, name, ("site", "time"), shape, chunks, dtype)
        zarr.consolidate_metadata(store)
    for key in sorted(content, key=MARKER.__eq__):
        workspace.write(f"{path}/{key}", content[key].to_bytes())


def _compression(name: str) -> dict[str, Any]:
    return _ZSTD if name == "hs" else _LZ4


def _create(
    group: zarr.Group,
    name: str,
    dims: tuple[str, ...],
    shape: tuple[int, ...],
    chunks: tuple[int, ...],
    dtype: Any,
) -> Any:
    kind = np.dtype(dtype).kind
    return group.create_array(
        name,
        shape=shape,
        chunks=chunks,
        dtype=dtype,
        fill_value={"f": np.nan, "U": ""}.get(kind, 0),
        compressors=BloscCodec(**_compression(name), shuffle="shuffle"),
        chunk_key_encoding={"name": "default", "separator": "."},
        dimension_names=dims,
        attributes=_ATTRIBUTES[name],
    )
