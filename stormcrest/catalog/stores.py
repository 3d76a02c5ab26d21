"""A table as the files of a Zarr store, so that many workers can each write their own sites.

Chunks are encoded here and not through `to_zarr(region=...)`, which costs several milliseconds a
variable: more than the science of a small block. It also yields each file's bytes for its checksum.
"""

import warnings
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import xarray as xr
import zarr
from numcodecs import CRC32C, Blosc, VLenUTF8
from xarray.backends.zarr import FillValueCoder
from zarr.codecs import BloscCodec, Crc32cCodec
from zarr.storage import MemoryStore

from stormcrest.core.constants import Array

# Every look-up starts by reading these for all sites, so each is stored in one piece.
INDEX_COLUMNS = ("site", "lat", "lon")

_COMPRESSION: dict[str, Any] = {"cname": "lz4", "clevel": 5}
_TIME = {"units": "seconds since 1970-01-01", "calendar": "proleptic_gregorian"}

Files = Iterator[tuple[str, bytes]]


def frame_files(
    sample: xr.Dataset, index: Mapping[str, Array], chunk_sites: int, attrs: Mapping[str, Any]
) -> Files:
    """The metadata, and the variables that are not split by site.

    `sample` is the table for any of the sites; `index` holds the INDEX_COLUMNS of all of them.
    """
    metadata: dict[str, Any] = {}
    attributes = _json({**sample.attrs, **attrs})
    if coordinates := [str(name) for name in sample.coords if name not in sample.dims]:
        attributes["coordinates"] = " ".join(coordinates)
    group = zarr.create_group(MemoryStore(metadata), zarr_format=3, attributes=attributes)
    for name, variable in _variables(sample):
        values = _stored(variable.values)
        if _is_split(name, variable):
            shape = (len(index["site"]), *values.shape[1:])
            _declare(group, name, variable, shape, (chunk_sites, *values.shape[1:]))
            continue
        if "site" in variable.dims:
            values = index[name].astype(values.dtype)
        _declare(group, name, variable, values.shape, values.shape)
        if values.size:
            yield _chunk_key(name, 0, values.ndim), _encode(values)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Consolidated metadata is currently not part")
        zarr.consolidate_metadata(group.store)
    yield from ((key, buffer.to_bytes()) for key, buffer in metadata.items())


def chunk_files(table: xr.Dataset, number: int, chunk_sites: int) -> Files:
    """Chunk `number` of every variable that is split by site. The last may have fewer sites."""
    for name, variable in _variables(table):
        if _is_split(name, variable) and variable.size:
            values = _stored(variable.values)
            if missing := chunk_sites - len(values):
                padding = np.full((missing, *values.shape[1:]), _fill(values), values.dtype)
                values = np.concatenate([values, padding])
            yield _chunk_key(name, number, values.ndim), _encode(values)


def outline(table: xr.Dataset) -> dict[str, Any]:
    """All that must agree between the frame and a chunk for the chunk to read back right."""
    return {
        name: [variable.dims, variable.shape[1:], _stored(variable.values[:1]).dtype.str]
        for name, variable in _variables(table)
        if _is_split(name, variable)
    }


def _variables(table: xr.Dataset) -> Iterator[tuple[str, xr.Variable]]:
    for name, variable in table.variables.items():
        site_first = variable.transpose("site", ...) if "site" in variable.dims[1:] else variable
        yield str(name), site_first


def _is_split(name: str, variable: xr.Variable) -> bool:
    return "site" in variable.dims and name not in INDEX_COLUMNS


def _stored(values: Array) -> Array:
    if values.dtype.kind == "M":
        return values.astype("datetime64[s]").view("int64")
    return values.astype(object) if values.dtype.kind in "UT" else values


def _fill(values: Array) -> Any:
    return {"f": np.nan, "O": "", "b": False}.get(values.dtype.kind, 0)


def _declare(
    group: zarr.Group,
    name: str,
    variable: xr.Variable,
    shape: tuple[int, ...],
    chunks: tuple[int, ...],
) -> None:
    values = _stored(variable.values)
    attributes = _json(variable.attrs)
    if variable.dtype.kind == "M":
        attributes |= _TIME | {"_FillValue": int(np.iinfo("int64").min)}
    elif variable.dtype.kind == "f" and name not in variable.dims:
        attributes["_FillValue"] = FillValueCoder.encode(np.nan, values.dtype)
    group.create_array(
        name,
        shape=shape,
        chunks=tuple(max(size, 1) for size in chunks),
        dtype=str if values.dtype.hasobject else values.dtype,
        fill_value=_fill(values),
        compressors=[BloscCodec(shuffle="shuffle", **_COMPRESSION), Crc32cCodec()],
        dimension_names=[str(dim) for dim in variable.dims],
        attributes=attributes,
    )


def _chunk_key(name: str, number: int, ndim: int) -> str:
    return "/".join([name, "c", *[str(number), *"0" * ndim][:ndim]])


def _encode(values: Array) -> bytes:
    flat = np.ascontiguousarray(values).ravel()
    raw = VLenUTF8().encode(flat) if values.dtype.hasobject else flat
    compressed = Blosc(shuffle=Blosc.SHUFFLE, **_COMPRESSION).encode(raw)
    return bytes(CRC32C(location="end").encode(compressed))


def _json(attrs: Mapping[Any, Any]) -> dict[str, Any]:
    return {
        str(key): value.tolist() if isinstance(value, np.ndarray | np.generic) else value
        for key, value in attrs.items()
    }
