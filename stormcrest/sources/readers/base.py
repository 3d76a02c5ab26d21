"""The interface of a file format.

A reader is a module with two functions and a line in `registry.READERS`:

    recognises(file: InputFile) -> bool
    read(file: InputFile, source: Source) -> Iterator[Series | Track]

It turns the format's missing codes into NaN, its units into SI and its times into UTC. Sorting,
repeated times, zeros, `start` and `end`, merging and quality control are done for it afterwards.
"""

from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, Protocol

from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError
from stormcrest.core.series import Series
from stormcrest.sources import limits
from stormcrest.sources.source import Source

HEAD_BYTES = 65_536


class NoWaveHeight(InputError):
    """A file is sound but holds no Hs. Beside others in a zip file, it is passed over."""


@dataclass(frozen=True)
class InputFile:
    """A file on the local disk, already fetched and unpacked, or a Zarr store where it lies."""

    label: str  # starts every message: the user's path or URL, without credentials
    name: str  # the last part of the path, without .gz and the like
    path: Path
    size: int
    store: Any = None  # a Zarr store, which has no local path
    resources: ExitStack = field(default_factory=ExitStack)  # closed once the file is read
    own_units: bool = False  # hs_units is for the source's tables: a unit that netCDF states stands

    @cached_property
    def head(self) -> bytes:
        """The first bytes, by which to recognise the format."""
        if self.store is not None:
            return b""
        with self.path.open("rb") as stream:
            return stream.read(HEAD_BYTES)

    def content(self) -> bytes:
        """The whole of a file that is parsed in memory."""
        if self.size > limits.TEXT_BYTES:
            raise InputError(
                f"{self.label} holds {self.size // limits.MB} MB, and the limit for a table is "
                f"{limits.TEXT_BYTES // limits.MB} MB. Split it, or convert it to netCDF."
            )
        return self.path.read_bytes()


@dataclass(frozen=True)
class Track:
    """Measurements along the ground track of one altimeter."""

    mission: str
    time: Array
    lat: Array
    lon: Array
    hs: Array
    reason: Array  # of core.quality.Reason; 0 where the measurement is good


class Reader(Protocol):
    """What a format's module provides."""

    def recognises(self, file: InputFile) -> bool: ...

    def read(self, file: InputFile, source: Source) -> Iterator[Series | Track]: ...
