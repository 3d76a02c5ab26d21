"""Divide a Zarr source into parts of whole chunks, each of which is read and cached like a file.

So many workers read one store, each chunk once. A part's fingerprint comes from the listing of its
own chunks, so an update reads only the parts that are new or that somebody has corrected.
"""

import hashlib
import itertools
import math
import re
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import xarray as xr
import zarr

from stormcrest.catalog import storage, work_files
from stormcrest.catalog.backends.errors import http_status
from stormcrest.catalog.backends.urls import is_http, split_packed
from stormcrest.catalog.layout import WORK, Root, digest
from stormcrest.core.errors import InputError
from stormcrest.sources import files
from stormcrest.sources.files import ListedFile, Window
from stormcrest.sources.readers import cf_time, netcdf
from stormcrest.sources.readers.base import InputFile
from stormcrest.sources.readers.cf_survey import Needs, find_needs
from stormcrest.sources.source import Source

# A part has at least a year of 3-hourly steps, and enough values to be worth a task.
PART_STEPS, PART_VALUES = 2920, 500_000

# Attributes that a provider rewrites with every addition, and that change no value already read.
_RUNNING_ATTRIBUTE = re.compile(
    r"(?i)history|date|time_coverage|modified|creat|valid_time_|actual_range|uuid|tracking_id"
    r"|(start|stop|end|first|last)_?time|time_?(start|stop|end|min|max)"
)
_REQUESTS_AT_ONCE = 16

_Box = dict[str, slice]


@dataclass(frozen=True)
class Divided:
    """A store as its parts."""

    parts: list[ListedFile]
    size: int  # bytes, of the variables that are read
    sha256: str  # of the listing of the chunks that are read, however they are divided
    work: list[str]  # any folder that remembers where the parts begin


def divide(root: Root, source: Source, file: ListedFile) -> Divided:
    """The parts of a store. A ragged or a forecast one, or one in a zip file, is a single part."""
    is_packed = split_packed(file.url)[1] is not None
    if not is_packed and (divided := _divide_if_plain(root, source, file)):
        return divided
    whole = files.with_listing(file, source.storage_options)
    return Divided([whole], whole.size, _sha256(whole.fingerprint), [])


def _divide_if_plain(root: Root, source: Source, file: ListedFile) -> Divided | None:
    store = storage.zarr_store(file.url, source.storage_options)
    opened = InputFile(file.label, file.name, Path(), 0, store, own_units=file.own_units)
    with opened.resources:
        try:
            needs = find_needs(opened, source)
        except InputError:  # reading it whole says what is wrong, if anything is
            return None
        if needs is None:
            return None
        with netcdf.reporting_damage(opened):
            group = zarr.open_group(store, mode="r")
            arrays = [
                _Stored(file, source, group[name], needs.dataset[name]) for name in needs.names
            ]
            size = sum(each.size for each in arrays)
            netcdf.check_size(replace(opened, size=size), needs.dataset[needs.main])
            return _divide(root, replace(file, size=size), needs, arrays)


def _divide(root: Root, file: ListedFile, needs: Needs, arrays: list[_Stored]) -> Divided:
    time_dim, main = needs.layout.time_dim, needs.dataset[needs.main]
    length = main.sizes[time_dim]

    # Parts are cut where no variable's chunk is, if the chunks allow.
    fields = [each for each in arrays if set(each.variable.dims) == set(main.dims)]
    fields = [each for each in fields if not cf_time.is_time(each.variable)]
    chunks = {str(dim): max(each.chunks[dim] for each in fields) for dim in main.dims}
    unit = chunks[time_dim]
    steps = unit * math.ceil(max(PART_STEPS, PART_VALUES / needs.points.size) / unit)
    work = f"{WORK}/ingest/{digest('parts', file.label, steps)}"
    cuts = _cuts(root, f"{work}/cuts", length, unit, steps)
    boxes = needs.boxes(chunks, steps)

    meaning = [_lasting(needs.dataset.attrs), [each.meaning for each in arrays]]
    parts = []
    for start, stop in itertools.pairwise(cuts):
        for box in boxes:
            window = Window(time_dim, slice(start, stop), box)
            marks = [each.mark({**box, time_dim: window.steps}, time_dim, unit) for each in arrays]
            parts.append(replace(file, window=window, fingerprint=digest(meaning, window, marks)))
    whole = [
        [each.mark({**box, time_dim: slice(0, length)}, time_dim, unit) for each in arrays]
        for box in boxes
    ]
    return Divided(parts, file.size, _sha256(digest(meaning, length, whole)), [work])


def _cuts(root: Root, path: str, length: int, unit: int, steps: int) -> list[int]:
    """Where the parts begin along the time, and where the last ends.

    Every earlier end stays a cut, so that an addition joins no part that has been read. A last
    chunk that is not full is a part of its own, as the next addition will rewrite it.
    """
    earlier = work_files.finished_value(root, path) or []
    ends = sorted({end for end in [*earlier, length // unit * unit] if not end % unit})
    if ends != earlier:
        work_files.write_value(root, path, ends)
    return sorted({*range(0, length, steps), *(end for end in ends if end < length), length})


def _sha256(value: object) -> str:
    return hashlib.sha256(str(value).encode()).hexdigest()


def _lasting(attrs: dict[Any, Any]) -> dict[str, Any]:
    return {str(key): value for key, value in attrs.items() if not _RUNNING_ATTRIBUTE.search(key)}


class _Stored:
    """One variable of a store, and what tells whether a box of it has changed."""

    def __init__(
        self, file: ListedFile, source: Source, array: Any, variable: xr.DataArray
    ) -> None:
        self.variable, self._array, self._file = variable, array, file
        # A shard is one file, so it is the least that a listing can tell about.
        self.chunks = dict(zip(variable.dims, array.shards or array.chunks, strict=True))
        self.meaning = [variable.name, variable.dims, variable.dtype, _lasting(variable.attrs)]
        self._fs, path = storage.filesystem(file.url, source.storage_options)
        self._folder = storage.join(path, array.path)
        self._of_values: dict[str, str] = {}
        self._listed: dict[str, dict[str, Any] | None] = {}
        if not is_http(file.url):
            self._listed.update(storage.find_files(self._fs, self._folder))
        self.size = sum(info["size"] for info in self._listed.values() if info)

    def mark(self, box: _Box, time_dim: str, unit: int) -> str:
        """A key that changes with any value in the box."""
        box = {dim: part for dim, part in box.items() if dim in self.chunks}
        # Coordinates are small, and are often written again as they were. They go by their values.
        if time_dim not in box or (len(box) == 1 and self.chunks[time_dim] > unit):
            if str(box) not in self._of_values:
                values = self.variable.load().variable.isel(box).to_numpy()
                content = (
                    repr(values.tolist()).encode()
                    if values.dtype.kind in "OT"
                    else values.tobytes()
                )
                self._of_values[str(box)] = hashlib.sha256(content).hexdigest()
            return self._of_values[str(box)]

        paths = list(self._chunk_paths(box))
        if is_http(self._file.url):  # a web server lists nothing, so each chunk is asked about
            unknown = [path for path in paths if path not in self._listed]
            with ThreadPoolExecutor(_REQUESTS_AT_ONCE) as pool:
                self._listed.update(zip(unknown, pool.map(self._info, unknown), strict=True))
        infos = map(self._listed.get, paths)
        # Where a server says nothing of changes, the store's metadata stands for them.
        return digest(
            [info and (files.fingerprint(info) or self._file.fingerprint) for info in infos]
        )

    def _chunk_paths(self, box: _Box) -> Iterator[str]:
        numbers = []
        for dim, size in self.chunks.items():
            start, stop, _ = box.get(str(dim), slice(None)).indices(self.variable.sizes[dim])
            numbers.append(range(start // size, math.ceil(stop / size)))
        for index in itertools.product(*numbers):
            yield f"{self._folder}/{self._array.metadata.encode_chunk_key(index)}"

    def _info(self, url: str) -> dict[str, Any] | None:
        """A chunk's description, or None if it was never written, as where all is land."""
        try:
            return self._fs.info(url)
        except FileNotFoundError as error:
            # fsspec reports every failed request so, with the true cause.
            cause = error.__cause__
            if isinstance(cause, Exception) and http_status(cause) != 404:
                raise
            return None
