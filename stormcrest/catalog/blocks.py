"""Files that carry one value per site from a stage to the next.

The values are the frozen dataclasses of `stormcrest.core`. Their structure is stored as msgpack
rather than pickled, so that reading a shared catalog can never run someone else's code. Their
arrays follow raw and are read back as views: compressing them would cost as much as the fit.
"""

import dataclasses
import zlib
from collections.abc import Iterable, Iterator
from functools import cache, partial
from importlib import import_module
from itertools import islice
from typing import Any

import msgpack
import numpy as np

from stormcrest.catalog import storage
from stormcrest.catalog.layout import CatalogDamaged, Root

_ARRAY, _SCALAR, _TUPLE, _DATACLASS = "\0array", "\0scalar", "\0tuple", "\0dataclass"
_WORD, _CRC = 8, 4  # bytes


def write_block(root: Root, path: str, values: Iterable[Any]) -> None:
    """Each value is written as it comes."""
    storage.write_parts(root.at(path), _checked(_framed(map(pack, values))), root.storage_options)


def read_block(root: Root, path: str, start: int = 0, stop: int | None = None) -> Iterator[Any]:
    """The values from `start` to `stop`, unpacked one at a time. Their arrays are read-only."""
    try:
        data = storage.view_bytes(root.at(path), root.storage_options)
    except FileNotFoundError:
        data = memoryview(b"")
    if len(data) <= _CRC or data[-_CRC:] != zlib.crc32(data[:-_CRC]).to_bytes(_CRC, "little"):
        raise CatalogDamaged(f"{root}/{path}")
    return map(unpack, islice(_pieces(data[:-_CRC]), start, stop))


def finished_block(root: Root, path: str) -> Iterator[Any] | None:
    """The values of a block that is there and whole, else None."""
    try:
        return read_block(root, path)
    except CatalogDamaged:
        return None


def pack(value: Any) -> bytes:
    arrays: list[Any] = []
    structure = msgpack.packb(value, default=partial(_to_plain, arrays), strict_types=True)
    return b"".join(_framed([structure, *arrays]))


def unpack(packed: bytes | memoryview) -> Any:
    structure, *arrays = _pieces(memoryview(packed))
    hook = partial(_from_plain, arrays)
    return msgpack.unpackb(structure, object_hook=hook, strict_map_key=False)


def _checked(parts: Iterable[Any]) -> Iterator[Any]:
    crc = 0
    for part in parts:
        crc = zlib.crc32(part, crc)
        yield part
    yield crc.to_bytes(_CRC, "little")


def _framed(pieces: Iterable[Any]) -> Iterator[Any]:
    """Each piece after its length, and padded so that the next one is aligned for NumPy."""
    for piece in pieces:
        yield from (len(piece).to_bytes(_WORD, "little"), piece, bytes(-len(piece) % _WORD))


def _pieces(data: memoryview) -> Iterator[memoryview]:
    start = _WORD
    while start <= len(data):
        size = int.from_bytes(data[start - _WORD : start], "little")
        yield data[start : start + size]
        start += size + -size % _WORD + _WORD


def _to_plain(arrays: list[Any], value: Any) -> dict[str, Any]:
    if isinstance(value, np.ndarray) and not value.dtype.hasobject:
        arrays.append(value.ravel().view(np.uint8))
        return {_ARRAY: [value.dtype.str, list(value.shape), len(arrays) - 1]}
    if isinstance(value, np.generic):
        return {_SCALAR: [value.dtype.str, value.tobytes()]}
    if type(value) is tuple:
        return {_TUPLE: list(value)}
    if dataclasses.is_dataclass(value):
        name = f"{type(value).__module__}:{type(value).__name__}"
        return {_DATACLASS: [name, [getattr(value, field) for field in _core_class(name)[1]]]}
    raise TypeError(f"A block cannot hold a {type(value).__name__}.")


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
        name, values = plain[_DATACLASS]
        kind, names = _core_class(name)
        return kind(**dict(zip(names, values, strict=True)))
    return plain


@cache
def _core_class(name: str) -> tuple[type, tuple[str, ...]]:
    module, _, attribute = name.partition(":")
    if module.startswith("stormcrest.core."):
        kind = getattr(import_module(module), attribute, None)
        if isinstance(kind, type) and dataclasses.is_dataclass(kind) and kind.__module__ == module:
            return kind, tuple(field.name for field in dataclasses.fields(kind) if field.init)
    raise TypeError(f"A block holds only the dataclasses of stormcrest.core, not {name}.")
