"""What a reader of a file format is given, and what it gives back.

A new format is one module that defines a `Reader`, and one line in `registry.READERS`.
"""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError
from stormcrest.core.series import Series, Usage
from stormcrest.sources import limits
from stormcrest.sources.files import Window
from stormcrest.sources.source import Source

HEAD_BYTES = 65_536


class NoWaveHeight(InputError):
    """A file is sound but holds no Hs. Beside others in a zip file, it is passed over."""


class NotOfWaves(NoWaveHeight):
    """A file is of wind, rain or the like. Beside others in a folder too, it is passed over."""


@dataclass(frozen=True)
class InputFile:
    """A file on the local disk, already fetched and unpacked, or a Zarr store where it lies."""

    label: str  # starts every message: the user's path or URL, without credentials
    name: str  # the last part of the path, without .gz and the like
    path: Path
    size: int
    store: Any = None  # a Zarr store, which has no local path
    resources: ExitStack = field(default_factory=ExitStack)  # closed once the file is read
    # The source has tables too, for which `keys.FIRST_FOR_TABLES` are meant. What this file says of
    # its own units, clock and variables then stands.
    own_units: bool = False
    window: Window | None = None  # the part of the store to read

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
    notes: tuple[str, ...] = ()
    usage: tuple[Usage, ...] = ()  # of every variable of the file


@dataclass(frozen=True)
class Reader:
    """A file format: how to recognise it, how to read it, and which keys of a source it uses.

    `read` turns the format's missing codes into NaN, its units into SI and its times into UTC.
    Sorting, repeated times, zeros, `start` and `end`, merging and quality control follow by
    themselves.
    """

    name: str  # recorded in the catalog's work files, so it must not change
    description: str  # in the plural, for messages: "Excel workbooks"
    recognises: Callable[[InputFile, Source], bool]
    read: Callable[[InputFile, Source], Iterator[Series | Track]]
    # Once any reader lists a key, a source that sets it is refused unless one of its files has
    # such a reader. So keys that hold for all formats, such as start and depth, are not listed.
    keys: tuple[str, ...] = ()


def unknown_format(file: InputFile) -> NoWaveHeight:
    """The refusal of a file that no reader can make anything of."""
    return NoWaveHeight(
        f"{file.label} is in no format that stormcrest reads. "
        "Give netCDF, Zarr, GRIB, an NDBC file, or a table with a time and an Hs column as "
        "text, Excel, Parquet or JSON."
    )
