"""The one type that carries sea states from a reader to the storm stage.

A reader yields `Series`. The same type is put in order, stored in work files and read back, merged,
put through quality control, written to the archive and read from it. The science then takes one
site at a time, as the `Record` that `Series.records` gives.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from itertools import pairwise

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.site import PeriodKind, Record
from stormcrest.core.tags import stored_as

# Hs in m, periods in s, and the direction that waves come from in degrees clockwise from north.
VARIABLES = ("hs", "tp", "tm01", "tm02", "te", "direction")
# Two more variables, present only where something is rejected: the `quality.Reason` of each
# rejected Hs (0 for the others), and the value that quality control took out of "hs".
REASON, REJECTED_HS = "rejection_reason", "hs_rejected"


class Rank(IntEnum):
    """How far a file is trusted. Where files overlap, the lowest rank is kept."""

    CHECKED = 0  # through the provider's quality control, or nothing says otherwise
    DERIVED = 1  # computed here from spectra
    REALTIME = 2
    REALTIME_SUMMARY = 3  # repeats the records of a realtime file, under other time stamps


@dataclass(frozen=True)
class Packed:
    """An array as a file stores it: value = raw × scale + offset.

    A variable stays packed until it is merged, which halves the bytes moved.
    """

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
    lat: float = math.nan  # degrees north
    lon: float = math.nan  # degrees east
    depth: float = math.nan  # m


@stored_as("usage")
@dataclass(frozen=True)
class Usage:
    """What became of one column or variable of a file."""

    name: str  # as the file spells it
    # One of VARIABLES, or "time", "flag", "station", "lat", "lon" or "depth". None if left out.
    role: str | None = None
    unit: str | None = None  # that the file's values were taken to be in, or the zone of its times
    # For Hs, "Hm0" or "H1/3". For a direction, "from" or "to". None where it is not known.
    convention: str | None = None
    assumed: bool = False  # whether the unit or the convention is a guess
    reason: str = ""  # why it was left out, or what its role rests on


@dataclass(frozen=True)
class Series:
    """Sea states at a block of sites on one time axis. A large file or archive yields several.

    A reader may give its times in any order, and the variables of one site as (time,). From
    `sources.intake.admit` on, times rise strictly and every variable is (site, time).
    """

    time: Array  # (time,) int64 seconds since 1970, UTC
    values: Mapping[str, Array | Packed]  # by name in VARIABLES; NaN where missing
    # One for each row. Empty once the rows are an archive's sites, which the archive describes.
    stations: Sequence[Station] = (Station(),)

    # What only a reader knows.
    # Shaped like Hs: True where the provider marks Hs as bad, or as uint8 a `quality.Reason` or 0.
    flagged: Array | None = None
    rank: Rank = Rank.CHECKED
    gridded: bool = False  # the stations are points of a model, which the study may sample
    repeated: int = 0  # records that the reader itself dropped as repeats
    notes: tuple[str, ...] = ()  # sentences for the user, such as what was assumed
    usage: tuple[Usage, ...] = ()  # of every column or variable of the file
    # Where the file says that each Hs is a mean over time, that time. See `meaning`.
    averaging_seconds: float = 0.0
    flags: tuple[str, ...] = ()  # of `core.flags`, that the check of meaning raises

    passes: bool = False  # altimeter passes, too far apart to resolve a storm
    # The period that each site's analysis uses, or None. Quality control chooses it.
    period_kinds: Sequence[PeriodKind | None] = ()

    def array(self, name: str) -> Array:
        """A variable in SI units. Unless it is packed, this is the series' own array."""
        values = self.values[name]
        return values.unpack() if isinstance(values, Packed) else values

    def packed(self, name: str) -> Packed:
        """A variable as it is held, with no copy. A plain array has scale 1 and offset 0."""
        values = self.values[name]
        return values if isinstance(values, Packed) else Packed(values)

    def at_sites(self, rows: Array | slice) -> Series:
        """Some of the sites of an admitted series, in the order of `rows`."""
        return replace(
            self,
            values={name: _select(values, rows) for name, values in self.values.items()},
            stations=_items(self.stations, rows),
            period_kinds=_items(self.period_kinds, rows),
        )

    def at_times(self, steps: Array) -> Series:
        """Some of the times of a series whose variables are (site, time)."""
        columns = slice(None), steps
        values = {name: _select(values, columns) for name, values in self.values.items()}
        return replace(self, time=self.time[steps], values=values)

    def records(self) -> Iterator[Record]:
        """Each site of a series that has been through quality control. Nothing is copied."""
        hs = self.array("hs")
        directions = self.array("direction") if "direction" in self.values else None
        for row, kind in zip(range(len(hs)), self.period_kinds, strict=True):
            period = self.array(kind)[row] if kind else None
            direction = None if directions is None else _unless_empty(directions[row])
            has_tp = kind == "tm02" and "tp" in self.values
            tp = self.array("tp")[row] if has_tp else None
            yield Record(self.time, hs[row], period, kind or "tm02", direction, self.passes, tp)


def union_of(times: Iterable[Array]) -> Array:
    """Every time that any of these rising axes has, rising."""
    # A stable sort is quick on runs that already rise, which np.unique is not.
    time = np.sort(np.concatenate(list(times)), kind="stable")
    return time[np.diff(time, prepend=time[0] - 1) > 0]


def as_slice(index: Array) -> Array | slice:
    """Evenly rising indices as a slice, which NumPy copies through far faster."""
    stride = int(index[1] - index[0]) if index.size > 1 else 1
    if index.size and stride > 0 and (index[1:] - index[:-1] == stride).all():
        return slice(int(index[0]), int(index[-1]) + 1, stride)
    return index


def without(values: Array, indices: Array) -> Array:
    """A series less the values at these rising `indices`. With none, it is not copied."""
    if not indices.size:
        return values
    if indices.size > values.size // 512:
        return np.delete(values, indices)
    # Whole stretches are copied several times as fast as single values are picked.
    edges = [-1, *indices.tolist(), values.size]
    return np.concatenate([values[last + 1 : next_one] for last, next_one in pairwise(edges)])


def _select(values: Array | Packed, index: Array | slice | tuple[slice, Array]) -> Array | Packed:
    if isinstance(values, Packed):
        return Packed(values.raw[index], values.scale, values.offset, values.missing)
    return values[index]


def _items[Item](items: Sequence[Item], rows: Array | slice) -> Sequence[Item]:
    if not items:
        return items
    return items[rows] if isinstance(rows, slice) else [items[row] for row in rows]


def _unless_empty(values: Array) -> Array | None:
    """None for an array of only NaN. A look at the first value usually spares the scan."""
    return None if np.isnan(values[0]) and np.isnan(values).all() else values
