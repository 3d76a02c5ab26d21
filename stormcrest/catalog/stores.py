"""A table of results as the files of a Zarr store, in chunks of sites."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import xarray as xr

from stormcrest.catalog import zarr_writer
from stormcrest.catalog.zarr_writer import Compression, File
from stormcrest.core.constants import Array

# Every look-up starts by reading these for all sites, so each is stored as one chunk.
INDEX_COLUMNS = ("site", "lat", "lon")

_COMPRESSION = Compression(checksum=True)
_TIME_ATTRIBUTES = {**zarr_writer.TIME_ATTRIBUTES, "_FillValue": int(np.iinfo("int64").min)}


def frame_files(
    sample: xr.Dataset, index: Mapping[str, Array], chunk_sites: int, attrs: Mapping[str, Any]
) -> Iterator[File]:
    """The files that a table has once: its metadata, and the variables not split by site.

    `sample` is the table for any of the sites; `index` holds the INDEX_COLUMNS of all of them.
    """
    arrays = {}
    for name, variable in _variables(sample):
        values = _as_stored(variable.values)
        if _is_split(name, variable):
            shape = (len(index["site"]), *values.shape[1:])
            chunks = (chunk_sites, *values.shape[1:])
        else:
            if "site" in variable.dims:
                values = index[name].astype(values.dtype)
            shape = chunks = values.shape
            yield zarr_writer.chunk_file(name, values, _COMPRESSION)
        attributes = variable.attrs | (_TIME_ATTRIBUTES if variable.dtype.kind == "M" else {})
        arrays[name] = zarr_writer.array_metadata(
            variable.dims, shape, chunks, values.dtype, attributes, _COMPRESSION
        )
    coordinates = " ".join(str(name) for name in sample.coords if name not in sample.dims)
    yield from zarr_writer.metadata_files(
        arrays, {**sample.attrs, **attrs, "coordinates": coordinates}
    )


def chunk_files(table: xr.Dataset, number: int, chunk_sites: int) -> Iterator[File]:
    """Chunk `number` of every variable that is split by site. The last may have fewer sites."""
    for name, variable in _variables(table):
        if _is_split(name, variable):
            values = _as_stored(variable.values)
            yield zarr_writer.chunk_file(name, values, _COMPRESSION, number, chunk_sites)


def outline(table: xr.Dataset) -> dict[str, Any]:
    """The dimensions, shapes and types in which a chunk must agree with the table's metadata."""
    return {
        name: [variable.dims, variable.shape[1:], _as_stored(variable.values[:1]).dtype.str]
        for name, variable in _variables(table)
        if _is_split(name, variable)
    }


def _variables(table: xr.Dataset) -> Iterator[tuple[str, xr.Variable]]:
    """Each variable and coordinate by name, with the sites on its first axis."""
    for name, variable in table.variables.items():
        site_first = variable.transpose("site", ...) if "site" in variable.dims[1:] else variable
        yield str(name), site_first


def _is_split(name: str, variable: xr.Variable) -> bool:
    return "site" in variable.dims and name not in INDEX_COLUMNS


def _as_stored(values: Array) -> Array:
    """Times as seconds since 1970, text as objects, and numbers little-endian."""
    if values.dtype.kind == "M":
        values = values.astype("datetime64[s]", copy=False).view("int64")
    if values.dtype.kind in "OUT":
        return values.astype(object, copy=False)
    return values.astype(values.dtype.newbyteorder("<"), copy=False)
