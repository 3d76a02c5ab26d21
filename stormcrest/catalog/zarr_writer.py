"""The files of a Zarr 3 store, for archives and tables alike.

Many workers each write the chunks of their own sites. The files are made here and not through zarr
or `to_zarr(region=...)`, which cost a copy, a scan for fill values and several milliseconds a
variable: more than the science of a small block. It also gives each file's bytes for its checksum.
"""

import json
import struct
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numcodecs import CRC32C, Blosc, VLenUTF8

from stormcrest.core.constants import Array

# Nothing opens a store until this file lies at its root, so it is written last.
METADATA = "zarr.json"
TIME_ATTRIBUTES = {"units": "seconds since 1970-01-01", "calendar": "proleptic_gregorian"}

File = tuple[str, bytes]  # the path inside the store, and the content


@dataclass(frozen=True)
class Compression:
    """How an array's chunks are packed: by Blosc, with shuffled bytes."""

    codec: str = "lz4"
    level: int = 5
    block_bytes: int = 0  # 0 leaves it to Blosc
    checksum: bool = False  # whether a CRC-32C ends each chunk


def chunk_file(
    name: str, values: Array, compression: Compression, number: int = 0, length: int | None = None
) -> File:
    """Chunk `number` of an array that is split along its first axis, if at all.

    `length` is that of a chunk along this axis. The last chunk is padded to it. Text is held in
    arrays of objects.
    """
    if length is not None and len(values) < length:
        shape = (length - len(values), *values.shape[1:])
        values = np.concatenate([values, np.full(shape, _fill_value(values.dtype), values.dtype)])
    if values.dtype.hasobject:
        data = VLenUTF8().encode(values.ravel())
    else:
        data = np.ascontiguousarray(values, values.dtype.newbyteorder("<")).ravel()
    blosc = Blosc(compression.codec, compression.level, Blosc.SHUFFLE, compression.block_bytes)
    data = blosc.encode(data)
    if compression.checksum:
        data = CRC32C(location="end").encode(data)
    return chunk_key(name, number, values.ndim), bytes(data)


def chunk_key(name: str, number: int, dimensions: int) -> str:
    """The path of an array's chunk inside its store."""
    indices = [number if axis == 0 else 0 for axis in range(dimensions)]
    return ".".join([f"{name}/c", *map(str, indices)])


def chunk_values(data: bytes, shape: tuple[int, ...], dtype: np.dtype[Any]) -> Array:
    """The numbers that `chunk_file` packed, with no checksum."""
    values = np.empty(shape, dtype.newbyteorder("<"))
    # Blosc would fill only the start from a smaller chunk, and read past the end of a cut one.
    if data[4:8] + data[12:16] != struct.pack("<II", values.nbytes, len(data)):
        raise ValueError("the chunk does not have the size that its header gives")
    Blosc().decode(data, values)
    return values


def array_metadata(
    dims: Sequence[Any],
    shape: tuple[int, ...],
    chunks: tuple[int, ...],
    dtype: np.dtype[Any],
    attributes: Mapping[str, Any],
    compression: Compression,
) -> dict[str, Any]:
    """The description of an array whose chunks `chunk_file` makes."""
    is_text = dtype.hasobject
    codecs = [
        _extension("vlen-utf8") if is_text else _extension("bytes", endian="little"),
        _extension(
            "blosc",
            cname=compression.codec,
            clevel=compression.level,
            blocksize=compression.block_bytes,
            shuffle="shuffle",
            typesize=1 if is_text else dtype.itemsize,
        ),
    ]
    if compression.checksum:
        codecs.append({"name": "crc32c"})
    return {
        "zarr_format": 3,
        "node_type": "array",
        "shape": shape,
        "data_type": "string" if is_text else dtype.name,
        "chunk_grid": _extension("regular", chunk_shape=chunks),
        "chunk_key_encoding": _extension("default", separator="."),
        "fill_value": _fill_value(dtype),
        "codecs": codecs,
        "dimension_names": dims,
        "attributes": dict(attributes),
    }


def metadata_files(
    arrays: Mapping[str, Mapping[str, Any]], attributes: Mapping[str, Any]
) -> Iterator[File]:
    """Each array's metadata, and last the store's own, which repeats them for a quick opening."""
    for name, metadata in arrays.items():
        yield f"{name}/{METADATA}", _json(metadata)
    group = {
        "zarr_format": 3,
        "node_type": "group",
        "attributes": attributes,
        "consolidated_metadata": {"kind": "inline", "must_understand": False, "metadata": arrays},
    }
    yield METADATA, _json(group)


def _fill_value(dtype: np.dtype[Any]) -> Any:
    """As Zarr's metadata spells it. NumPy reads "NaN" too."""
    return {"f": "NaN", "O": "", "b": False}.get(dtype.kind, 0)


def _extension(name: str, **configuration: Any) -> dict[str, Any]:
    return {"name": name, "configuration": configuration}


def _json(content: Mapping[str, Any]) -> bytes:
    return json.dumps(content, default=lambda value: value.tolist()).encode()
