"""Work files, which carry values from one stage to the next: most often one value per site.

A value is made of plain data, NumPy arrays and dataclasses marked with `core.tags.stored_as`. Its
structure is stored as msgpack rather than pickled, so that reading a shared catalog can never run
someone else's code. Its arrays follow raw and are read back as views: compressing them would cost
as much as the fit.

    signature | a frame for each value | a frame with the fields of each tag used | CRC-32

A frame is a length, that many bytes, and padding to a multiple of eight.
"""

import dataclasses
import zlib
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

import msgpack
import numpy as np

from stormcrest.catalog import storage
from stormcrest.catalog.layout import CatalogDamaged, Root
from stormcrest.core.tags import CLASS_OF_TAG, TAG_OF_CLASS

_SIGNATURE = b"scwork\0\2"
_WORD_BYTES, _CRC_BYTES = 8, 4
# The keys that stand for what msgpack has no type for.
_ARRAY, _SCALAR, _TUPLE, _DATACLASS = "\0array", "\0scalar", "\0tuple", "\0dataclass"


class WorkOutdated(Exception):
    """A work file is sound, but another release wrote it. Its stage makes it again."""

    def __str__(self) -> str:
        return f"{self.args[0]} was written by another release. Run the study again to remake it."


def write_work(root: Root, path: str, values: Iterable[Any]) -> None:
    """Write `values` to the file at `path` in the catalog, each as it comes."""
    storage.write_chunks(root.at(path), _with_crc(_file_parts(values)), root.storage_options)


def read_work(root: Root, path: str, start: int = 0, stop: int | None = None) -> Iterator[Any]:
    """The values from `start` up to `stop`, unpacked one at a time. Their arrays are read-only."""
    try:
        data = storage.view_bytes(root.at(path), root.storage_options)
    except FileNotFoundError:
        raise CatalogDamaged(f"{root}/{path}") from None
    content, crc = data[:-_CRC_BYTES], data[-_CRC_BYTES:]
    if not content or crc != zlib.crc32(content).to_bytes(_CRC_BYTES, "little"):
        raise CatalogDamaged(f"{root}/{path}")
    if content[: len(_SIGNATURE)] != _SIGNATURE:
        raise WorkOutdated(f"{root}/{path}")

    *values, legend = _frames(content[len(_SIGNATURE) :])
    for tag, fields in msgpack.unpackb(legend).items():
        if tag not in CLASS_OF_TAG or tuple(fields) != _field_names(tag):
            raise WorkOutdated(f"{root}/{path}")
    return map(_unpack, values[start:stop])


def finished_work(root: Root, path: str) -> Iterator[Any] | None:
    """The values of a work file, or None if it is missing, damaged or outdated."""
    try:
        return read_work(root, path)
    except (CatalogDamaged, WorkOutdated):
        return None


def _file_parts(values: Iterable[Any]) -> Iterator[Any]:
    tags: set[str] = set()
    yield _SIGNATURE
    for value in values:
        yield from _framed(_pack(value, tags))
    legend = {tag: _field_names(tag) for tag in sorted(tags)}
    yield from _framed(msgpack.packb(legend))


def _with_crc(parts: Iterable[Any]) -> Iterator[Any]:
    crc = 0
    for part in parts:
        crc = zlib.crc32(part, crc)
        yield part
    yield crc.to_bytes(_CRC_BYTES, "little")


def _pack(value: Any, tags: set[str]) -> bytes:
    """A frame for the value's structure, then one for each array. Its tags are added to `tags`."""
    arrays: list[Any] = []
    structure = msgpack.packb(value, default=partial(_to_plain, arrays, tags), strict_types=True)
    return b"".join(part for content in [structure, *arrays] for part in _framed(content))


def _unpack(packed: memoryview) -> Any:
    structure, *arrays = _frames(packed)
    hook = partial(_from_plain, arrays)
    return msgpack.unpackb(structure, object_hook=hook, strict_map_key=False)


def _framed(content: Any) -> tuple[bytes, Any, bytes]:
    padding = bytes(-len(content) % _WORD_BYTES)  # keeps the next array aligned for NumPy
    return len(content).to_bytes(_WORD_BYTES, "little"), content, padding


def _frames(data: memoryview) -> Iterator[memoryview]:
    position = 0
    while position < len(data):
        start = position + _WORD_BYTES
        size = int.from_bytes(data[position:start], "little")
        yield data[start : start + size]
        position = start + size + -size % _WORD_BYTES


def _to_plain(arrays: list[Any], tags: set[str], value: Any) -> dict[str, Any]:
    if isinstance(value, np.ndarray) and not value.dtype.hasobject:
        arrays.append(value.ravel().view(np.uint8))
        return {_ARRAY: [value.dtype.str, list(value.shape), len(arrays) - 1]}
    if isinstance(value, np.generic):
        return {_SCALAR: [value.dtype.str, value.tobytes()]}
    if type(value) is tuple:
        return {_TUPLE: list(value)}
    if tag := TAG_OF_CLASS.get(type(value)):
        tags.add(tag)
        names = _field_names(tag)
        return {_DATACLASS: [tag, [getattr(value, name) for name in names]]}
    raise TypeError(f"A work file cannot hold a {type(value).__name__}. Mark it with stored_as.")


def _from_plain(arrays: list[memoryview], plain: dict[Any, Any]) -> Any:
    if _ARRAY in plain:
        dtype, shape, number = plain[_ARRAY]
        return np.frombuffer(arrays[number], dtype).reshape(shape)
    if _SCALAR in plain:
        dtype, data = plain[_SCALAR]
        return np.frombuffer(data, dtype)[0]
    if _TUPLE in plain:
        return tuple(plain[_TUPLE])
    if _DATACLASS in plain:
        tag, values = plain[_DATACLASS]
        kind = CLASS_OF_TAG[tag]
        return kind(**dict(zip(_field_names(tag), values, strict=True)))
    return plain


def _field_names(tag: str) -> tuple[str, ...]:
    kind: Any = CLASS_OF_TAG[tag]
    return tuple(field.name for field in dataclasses.fields(kind) if field.init)
