"""Work files, which carry values from one step to the next: most often one value per site.

A value is made of plain data, NumPy arrays and dataclasses marked with `core.tags.stored_as`. Its
structure is stored as msgpack rather than pickled, so that reading a shared catalog can never run
someone else's code. Its arrays follow raw and are read back as views: compressing them would cost
as much as the fit.

    signature | a frame for each value | a frame with the fields of each tag used | CRC-32

A frame is a length, that many bytes, and padding to a multiple of eight.

Ingest's series are too large to read whole, so they are stored as rows that are read by range:

    signature | a frame of equal rows

No such read could test a CRC. A file of rows has none, and is synced to the disk instead.
"""

import dataclasses
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from typing import Any

import msgpack
import numpy as np

from stormcrest.catalog import storage
from stormcrest.catalog.layout import CatalogDamaged, Root
from stormcrest.core.constants import Array
from stormcrest.core.tags import CLASS_OF_TAG, TAG_OF_CLASS

FORMAT = 2

_SIGNATURE = b"scwork\0" + bytes([FORMAT])
_WORD_BYTES, _CRC_BYTES = 8, 4
_ROWS_START = len(_SIGNATURE) + _WORD_BYTES
# The keys that stand for what msgpack has no type for.
_ARRAY, _SCALAR, _DATACLASS = "\0array", "\0scalar", "\0dataclass"
_TUPLE, _SLICE = "\0tuple", "\0slice"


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
    return map(_unpack, _value_frames(data, f"{root}/{path}")[start:stop])


def finished_work(root: Root, path: str) -> Iterator[Any] | None:
    """The values of a work file, or None if it is missing, damaged or outdated."""
    try:
        return read_work(root, path)
    except (CatalogDamaged, WorkOutdated):
        return None


def write_value(root: Root, path: str, value: Any) -> None:
    """Write a work file of one value."""
    write_work(root, path, [value])


def read_value(root: Root, path: str) -> Any:
    """The value of a work file of one. Unlike `read_work`, it leaves no file open."""
    (frame,) = _value_frames(memoryview(root.read(path) or b""), f"{root}/{path}")
    return _unpack(frame)


def finished_value(root: Root, path: str) -> Any:
    """The value of a work file of one, or None if it is missing, damaged or outdated."""
    try:
        return read_value(root, path)
    except (CatalogDamaged, WorkOutdated):
        return None


@contextmanager
def writing_rows(root: Root, path: str, row_type: np.dtype[Any], count: int) -> Iterator[Array]:
    """An array of `count` rows to fill, which is then written with no copy of it made."""
    size = count * row_type.itemsize
    content = np.zeros(_ROWS_START + size + -size % _WORD_BYTES, np.uint8)
    content.data[:_ROWS_START] = _SIGNATURE + size.to_bytes(_WORD_BYTES, "little")
    yield content[_ROWS_START : _ROWS_START + size].view(row_type)
    data: Any = content.data if storage.is_local(root.url) else content.tobytes()
    root.write(path, data)


def read_rows(root: Root, path: str, row_type: np.dtype[Any], numbers: Array) -> Array:
    """The rows with these rising numbers. Each run of neighbours takes one read."""
    parts = []
    for run in np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1):
        start, size = _ROWS_START + int(run[0]) * row_type.itemsize, run.size * row_type.itemsize
        data = _read_range(root, path, start, size)
        if data.size != size:
            raise OSError(
                f"The work file {root}/{path} is missing or cut short. Run again with --force."
            )
        parts.append(data.view(row_type))
    return parts[0] if len(parts) == 1 else np.concatenate(parts)


def _read_range(root: Root, path: str, start: int, size: int) -> Array:
    """As many of the bytes as there are."""
    url = root.at(path)
    try:
        if storage.is_local(url):
            return np.fromfile(storage.local_path(url), np.uint8, size, offset=start)
        fs, inside = storage.filesystem(url, root.storage_options)
        return np.frombuffer(fs.cat_file(inside, start=start, end=start + size), np.uint8)
    except FileNotFoundError:
        return np.empty(0, np.uint8)


def _value_frames(data: memoryview, label: str) -> list[memoryview]:
    """The frame of each value in a file, once the file is known to be sound and of this release."""
    content, crc = data[:-_CRC_BYTES], data[-_CRC_BYTES:]
    if not content or crc != zlib.crc32(content).to_bytes(_CRC_BYTES, "little"):
        raise CatalogDamaged(label)
    if content[: len(_SIGNATURE)] != _SIGNATURE:
        raise WorkOutdated(label)

    *values, legend = _frames(content[len(_SIGNATURE) :])
    for tag, fields in msgpack.unpackb(legend).items():
        if tag not in CLASS_OF_TAG or tuple(fields) != _field_names(CLASS_OF_TAG[tag]):
            raise WorkOutdated(label)
    return values


def _file_parts(values: Iterable[Any]) -> Iterator[Any]:
    tags: set[str] = set()
    yield _SIGNATURE
    for value in values:
        yield from _framed(_pack(value, tags))
    legend = {tag: _field_names(CLASS_OF_TAG[tag]) for tag in sorted(tags)}
    yield from _framed(msgpack.packb(legend))


def _with_crc(parts: Iterable[Any]) -> Iterator[Any]:
    crc = 0
    for part in parts:
        crc = zlib.crc32(part, crc)
        yield part
    yield crc.to_bytes(_CRC_BYTES, "little")


def _pack(value: Any, tags: set[str]) -> bytes:
    """A frame for the value's structure, then one for each array. Its tags are added to `tags`."""
    arrays: dict[int, tuple[int, Array]] = {}
    structure = msgpack.packb(value, default=partial(_to_plain, arrays, tags), strict_types=True)
    contents = [structure, *(array.ravel().view(np.uint8) for _, array in arrays.values())]
    return b"".join(part for content in contents for part in _framed(content))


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


def _to_plain(arrays: dict[int, tuple[int, Array]], tags: set[str], value: Any) -> dict[str, Any]:
    """What msgpack stores in place of `value`. An array is numbered, and added to `arrays` once."""
    if isinstance(value, np.ndarray) and not value.dtype.hasobject:
        number, _ = arrays.setdefault(id(value), (len(arrays), value))
        return {_ARRAY: [value.dtype.str, list(value.shape), number]}
    if isinstance(value, np.generic):
        return {_SCALAR: [value.dtype.str, value.tobytes()]}
    if type(value) is tuple:
        return {_TUPLE: list(value)}
    if type(value) is slice:
        return {_SLICE: [value.start, value.stop, value.step]}
    kind: type = type(value)
    if tag := TAG_OF_CLASS.get(kind):
        tags.add(tag)
        names = _field_names(kind)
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
    if _SLICE in plain:
        return slice(*plain[_SLICE])
    if _DATACLASS in plain:
        tag, values = plain[_DATACLASS]
        kind = CLASS_OF_TAG[tag]
        return kind(**dict(zip(_field_names(kind), values, strict=True)))
    return plain


@cache
def _field_names(kind: Any) -> tuple[str, ...]:
    return tuple(field.name for field in dataclasses.fields(kind) if field.init)
