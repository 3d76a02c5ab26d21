"""Work files, which carry values from one step to the next: most often one value per site.

A value is made of plain data, NumPy arrays and dataclasses marked with `core.tags.stored_as`. Its
structure is stored as msgpack rather than pickled, so that reading a shared catalog can never run
someone else's code. Its arrays are stored raw and are read back as views: compressing them would
cost more than the fit. A read-only array that a value shares with the last is not stored again.

    signature | two frames a value: arrays, structure | a frame of each tag's fields | CRC-32C

A frame is a length, that many bytes, and padding to a multiple of eight.

Ingest's series are too large to read whole, so they are stored as rows that are read by range:

    signature | a frame of equal rows

No such read could test a CRC. A file of rows has none, and is synced to the disk instead.
"""

import dataclasses
import math
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache, lru_cache, partial
from typing import Any

import google_crc32c
import msgpack
import numpy as np

from stormcrest.catalog import storage
from stormcrest.catalog.layout import CatalogDamaged, Root
from stormcrest.core.constants import Array
from stormcrest.core.tags import CLASS_OF_TAG, TAG_OF_CLASS

FORMAT = 3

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
    return map(partial(_unpack, data), _structures(data, f"{root}/{path}")[start:stop])


def finished_work(root: Root, path: str) -> Iterator[Any] | None:
    """The values of a work file, or None if it is missing, damaged or outdated."""
    try:
        return read_work(root, path)
    except CatalogDamaged, WorkOutdated:
        return None


def write_value(root: Root, path: str, value: Any) -> None:
    """Write a work file of one value."""
    write_work(root, path, [value])


def read_value(root: Root, path: str) -> Any:
    """The value of a work file of one. Unlike `read_work`, it leaves no file open."""
    data = memoryview(root.read(path) or b"")
    (structure,) = _structures(data, f"{root}/{path}")
    return _unpack(data, structure)


def finished_value(root: Root, path: str) -> Any:
    """The value of a work file of one, or None if it is missing, damaged or outdated."""
    try:
        return read_value(root, path)
    except CatalogDamaged, WorkOutdated:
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


def _structures(data: memoryview, label: str) -> list[memoryview]:
    """The structure of each value, once the file is known to be sound and of this release."""
    content, crc = data[:-_CRC_BYTES], int.from_bytes(data[-_CRC_BYTES:], "little")
    if content[: len(_SIGNATURE)] != _SIGNATURE:
        # The first two formats had zlib's CRC, which takes five times as long.
        is_sound = content and crc in (google_crc32c.value(content), zlib.crc32(content))
        raise WorkOutdated(label) if is_sound else CatalogDamaged(label)
    if crc != google_crc32c.value(content):
        raise CatalogDamaged(label)

    *frames, legend = _frames(content[len(_SIGNATURE) :])
    for tag, fields in msgpack.unpackb(legend).items():
        if tag not in CLASS_OF_TAG or tuple(fields) != _field_names(CLASS_OF_TAG[tag]):
            raise WorkOutdated(label)
    return frames[1::2]


def _file_parts(values: Iterable[Any]) -> Iterator[bytes]:
    yield _SIGNATURE
    packer = _Packer()
    yield from map(packer.frames, values)
    legend = {tag: _field_names(CLASS_OF_TAG[tag]) for tag in sorted(packer.tags)}
    yield b"".join(_framed(msgpack.packb(legend)))


def _with_crc(parts: Iterable[bytes]) -> Iterator[bytes]:
    crc = 0
    for part in parts:
        crc = google_crc32c.extend(crc, part)
        yield part
    yield crc.to_bytes(_CRC_BYTES, "little")


class _Packer:
    """Turns the values of one file into their frames, in order."""

    def __init__(self) -> None:
        self.tags: set[str] = set()
        self._end = len(_SIGNATURE)  # of the file so far
        self._parts: list[Any] = []
        # By its id, each array of this value and of the last, with its offset in the file.
        self._arrays: dict[int, tuple[Array, int]] = {}
        self._last_arrays: dict[int, tuple[Array, int]] = {}

    def frames(self, value: Any) -> bytes:
        self._last_arrays, self._arrays, self._parts = self._arrays, {}, []
        start = self._end = self._end + _WORD_BYTES
        structure = msgpack.packb(value, default=self._to_plain, strict_types=True)
        size = (self._end - start).to_bytes(_WORD_BYTES, "little")
        frames = b"".join([size, *self._parts, *_framed(structure)])
        self._end = start - _WORD_BYTES + len(frames)
        return frames

    def _offset(self, array: Array) -> int:
        """Where an array lies in the file. It is added unless it is there."""
        key = id(array)
        if key in self._last_arrays and not array.flags.writeable:
            self._arrays[key] = self._last_arrays[key]
        elif key not in self._arrays:
            self._arrays[key] = array, self._end
            padding = bytes(-array.nbytes % _WORD_BYTES)
            self._parts += array.ravel().view(np.uint8), padding
            self._end += array.nbytes + len(padding)
        return self._arrays[key][1]

    def _to_plain(self, value: Any) -> dict[str, Any]:
        """What msgpack stores in place of `value`."""
        if isinstance(value, np.ndarray) and not value.dtype.hasobject:
            return {_ARRAY: [_dtype_name(value.dtype), list(value.shape), self._offset(value)]}
        if isinstance(value, np.generic):
            return {_SCALAR: [value.dtype.str, value.tobytes()]}
        if type(value) is tuple:
            return {_TUPLE: list(value)}
        if type(value) is slice:
            return {_SLICE: [value.start, value.stop, value.step]}
        kind: type = type(value)
        if tag := TAG_OF_CLASS.get(kind):
            self.tags.add(tag)
            return {_DATACLASS: [tag, [getattr(value, name) for name in _field_names(kind)]]}
        raise TypeError(f"A work file cannot hold a {kind.__name__}. Mark it with stored_as.")


def _unpack(data: memoryview, structure: memoryview) -> Any:
    hook = partial(_from_plain, data)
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


def _from_plain(file: memoryview, plain: dict[Any, Any]) -> Any:
    if _ARRAY in plain:
        dtype, shape, offset = plain[_ARRAY]
        # `frombuffer` refuses Python objects, and bytes that the file does not have.
        values = np.frombuffer(file, _dtype(dtype), math.prod(shape), offset)
        return values if len(shape) == 1 else values.reshape(shape)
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


@lru_cache(maxsize=64)
def _dtype(name: str) -> np.dtype[Any]:
    return np.dtype(name)


@lru_cache(maxsize=64)
def _dtype_name(dtype: np.dtype[Any]) -> str:
    return dtype.str


@cache
def _field_names(kind: Any) -> tuple[str, ...]:
    return tuple(field.name for field in dataclasses.fields(kind) if field.init)
