"""A table as the files of a Zarr 3 store, so that many workers can each write their own sites.

The files are made here and not through `to_zarr(region=...)`, which costs several milliseconds a
variable: more than the science of a small block. It also yields each file's bytes for its checksum.
"""

import json
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import xarray as xr
from numcodecs import CRC32C, Blosc, VLenUTF8

from stormcrest.core.constants import Array

# Every look-up starts by reading these for all sites, so each is stored in one piece.
INDEX_COLUMNS = ("site", "lat", "lon")

_COMPRESSION: dict[str, Any] = {"cname": "lz4", "clevel": 5, "blocksize": 0}
_TIME = {
    "units": "seconds since 1970-01-01",
    "calendar": "proleptic_gregorian",
    "_FillValue": int(np.iinfo("int64").min),
}

Files = Iterator[tuple[str, bytes]]


def frame_files(
    sample: xr.Dataset, index: Mapping[str, Array], chunk_sites: int, attrs: Mapping[str, Any]
) -> Files:
    """The metadata, and the variables that are not split by site.

    `sample` is the table for any of the sites; `index` holds the INDEX_COLUMNS of all of them.
    """
    arrays = {}
    for name, variable in _variables(sample):
        values = _stored(variable.values)
        if _is_split(name, variable):
            shape = (len(index["site"]), *values.shape[1:])
            chunks = (chunk_sites, *values.shape[1:])
        else:
            values = index[name].astype(values.dtype) if "site" in variable.dims else values
            shape = chunks = values.shape
            yield _chunk_key(name, 0, values.ndim), _encode(values)
        arrays[name] = _array_metadata(variable, values, shape, chunks)
        yield f"{name}/zarr.json", _json(arrays[name])
    coordinates = " ".join(str(name) for name in sample.coords if name not in sample.dims)
    group = {
        "zarr_format": 3,
        "node_type": "group",
        "attributes": {**sample.attrs, **attrs, "coordinates": coordinates},
        "consolidated_metadata": {"kind": "inline", "must_understand": False, "metadata": arrays},
    }
    yield "zarr.json", _json(group)


def chunk_files(table: xr.Dataset, number: int, chunk_sites: int) -> Files:
    """Chunk `number` of every variable that is split by site. The last may have fewer sites."""
    for name, variable in _variables(table):
        if _is_split(name, variable):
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
        values = values.astype("datetime64[s]").view("int64")
    if values.dtype.kind in "OUT":
        return values.astype(object, copy=False)
    return values.astype(values.dtype.newbyteorder("<"), copy=False)


def _fill(values: Array) -> Any:
    return {"f": "NaN", "O": "", "b": False}.get(values.dtype.kind, 0)


def _array_metadata(
    variable: xr.Variable, values: Array, shape: tuple[int, ...], chunks: tuple[int, ...]
) -> dict[str, Any]:
    is_text = values.dtype.hasobject
    blosc = {**_COMPRESSION, "shuffle": "shuffle", "typesize": 1 if is_text else values.itemsize}
    return {
        "zarr_format": 3,
        "node_type": "array",
        "shape": shape,
        "data_type": "string" if is_text else values.dtype.name,
        "chunk_grid": _extension("regular", chunk_shape=chunks),
        "chunk_key_encoding": _extension("default", separator="."),
        "fill_value": _fill(values),
        "codecs": [
            _extension("vlen-utf8") if is_text else _extension("bytes", endian="little"),
            _extension("blosc", **blosc),
            {"name": "crc32c"},
        ],
        "dimension_names": variable.dims,
        "attributes": {**variable.attrs, **(_TIME if variable.dtype.kind == "M" else {})},
    }


def _extension(name: str, **configuration: Any) -> dict[str, Any]:
    return {"name": name, "configuration": configuration}


def _chunk_key(name: str, number: int, ndim: int) -> str:
    return ".".join([f"{name}/c", *[str(number), *"0" * ndim][:ndim]])


def _encode(values: Array) -> bytes:
    flat = np.ascontiguousarray(values).ravel()
    raw = VLenUTF8().encode(flat) if values.dtype.hasobject else flat
    compressed = Blosc(shuffle=Blosc.SHUFFLE, **_COMPRESSION).encode(raw)
    return bytes(CRC32C(location="end").encode(compressed))


def _json(content: Mapping[str, Any]) -> bytes:
    return json.dumps(content, default=lambda value: value.tolist()).encode()
