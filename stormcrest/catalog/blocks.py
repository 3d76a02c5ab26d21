"""Files that carry one value per site from a stage to the next.

The values are the frozen dataclasses of `stormcrest.core`. They are stored as msgpack rather than
pickled, so that reading a shared catalog can never run someone else's code.
"""

import dataclasses
import zlib
from collections.abc import Iterable, Iterator
from functools import cache
from importlib import import_module
from typing import Any

import msgpack
import numpy as np
from numcodecs import LZ4

from stormcrest.catalog.layout import FORMAT, CatalogDamaged, Root

_ARRAY, _SCALAR, _TUPLE, _DATACLASS = "\0array", "\0scalar", "\0tuple", "\0dataclass"
_CODEC = LZ4()


def pack(value: Any) -> bytes:
    return _CODEC.encode(msgpack.packb(value, default=_to_plain, strict_types=True))


def unpack(packed: bytes) -> Any:
    return msgpack.unpackb(_CODEC.decode(packed), object_hook=_from_plain, strict_map_key=False)


def write_block(root: Root, path: str, packed: Iterable[bytes], **header: Any) -> None:
    body = msgpack.packb([{"format": FORMAT, **header}, list(packed)])
    root.write(path, body + _check(body), sync=False)


def read_header(root: Root, path: str) -> dict[str, Any] | None:
    """The header of a block that is there and whole, else None."""
    content = _read(root, path)
    return content[0] if content else None


def read_block(root: Root, path: str, start: int = 0, stop: int | None = None) -> Iterator[Any]:
    """The values from `start` to `stop`, unpacked one at a time."""
    content = _read(root, path)
    if content is None:
        raise CatalogDamaged(f"{root}/{path}")
    return map(unpack, content[1][start:stop])


def _read(root: Root, path: str) -> list[Any] | None:
    data = memoryview(root.read(path) or b"")
    body = data[:-4]
    return msgpack.unpackb(body) if body and data[-4:] == _check(body) else None


def _check(body: bytes | memoryview) -> bytes:
    return zlib.crc32(body).to_bytes(4, "little")


def _to_plain(value: Any) -> dict[str, Any]:
    if isinstance(value, np.ndarray) and not value.dtype.hasobject:
        return {_ARRAY: [value.dtype.str, list(value.shape), value.tobytes()]}
    if isinstance(value, np.generic):
        return {_SCALAR: [value.dtype.str, value.tobytes()]}
    if type(value) is tuple:
        return {_TUPLE: list(value)}
    if dataclasses.is_dataclass(value):
        name = f"{type(value).__module__}:{type(value).__name__}"
        return {_DATACLASS: [name, [getattr(value, field) for field in _core_class(name)[1]]]}
    raise TypeError(f"A block cannot hold a {type(value).__name__}.")


def _from_plain(plain: dict[Any, Any]) -> Any:
    if _ARRAY in plain:
        dtype, shape, data = plain[_ARRAY]
        return np.frombuffer(data, dtype).reshape(shape)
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
