"""The interface of a file format.

A reader is a module with two functions and a line in `registry.READERS`:

    recognises(file: InputFile) -> bool
    read(file: InputFile, source: Source) -> Iterator[Series | Track]

It turns the format's missing codes into NaN, its units into SI and its times into UTC. Sorting,
repeated times, zeros, `start` and `end`, merging and quality control are done for it afterwards.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError
from stormcrest.sources import limits
from stormcrest.sources.source import Source

VARIABLES = ("hs", "tp", "tm01", "tm02", "te", "direction")
HEAD_BYTES = 65_536


class NoWaveHeight(InputError):
    """A file is sound but holds no Hs. Beside others in a zip file, it is passed over."""


class Rank(IntEnum):
    """Where files overlap, the lowest rank is kept."""

    CHECKED = 0  # through the provider's quality control, or nothing says otherwise
    DERIVED = 1  # computed here from spectra
    REALTIME = 2
    REALTIME_SUMMARY = 3  # repeats the records of a realtime file, under other time stamps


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
class Packed:
    """Values as a file stores them. They stay so until merged, which halves the bytes moved."""

    raw: Array
    scale: float = 1.0
    offset: float = 0.0
    missing: tuple[float, ...] = ()  # in raw units

    def unpack(self, out: Array | None = None, dtype: type = np.float32) -> Array:
        """The values in SI units, NaN where missing."""
        values = np.empty(self.raw.shape, dtype) if out is None else out
        with np.errstate(over="ignore", invalid="ignore"):
            values[...] = self.raw
            if self.scale != 1:
                values *= self.scale
            if self.offset:
                values += self.offset
            for code in self.missing:
                if (absent := self.raw == code).any():
                    values[absent] = np.nan
        return values


@dataclass(frozen=True)
class Station:
    """What a file says of a site. With no name, the series belongs to the source's one site."""

    name: str | None = None
    lat: float = math.nan
    lon: float = math.nan
    depth: float = math.nan


@dataclass(frozen=True)
class Series:
    """Sea states at one site, or at many on one time axis. A large file yields several."""

    time: Array  # int64 seconds since 1970, UTC, in any order
    values: Mapping[str, Array | Packed]  # keys from VARIABLES; (time,) or (station, time)
    stations: Sequence[Station] = (Station(),)
    flagged: Array | None = None  # shaped like hs: True where the provider marks Hs as bad
    rank: Rank = Rank.CHECKED
    gridded: bool = False  # the stations are points of a model, which the study may sample
    repeated: int = 0  # records that the reader itself dropped as repeats
    notes: tuple[str, ...] = ()  # sentences for the user, such as what was assumed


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
