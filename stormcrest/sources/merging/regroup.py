"""Turn many short series of the same points into a few long series of fewer points.

A large grid that is stored map by map can be read only a few time steps at once. Kept so, each
block of sites would later need a tiny read from each of thousands of work files.
"""

import itertools
import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from io import BufferedRandom
from pathlib import Path
from typing import cast

import numpy as np

from stormcrest.core.series import Packed, Series
from stormcrest.sources.merging.stored_series import copy_sites
from stormcrest.sources.readers.base import Track

SHORT_STEPS = 512  # a series with fewer time steps is joined to those that follow it
GROUP_VALUES = 4_000_000  # of one variable in a joined series

_FLAGGED = "flagged"


@dataclass(frozen=True)
class _Spooled:
    """Where one variable of one short series lies in the scratch file, point after point."""

    offset: int  # bytes
    packing: Packed  # with no rows, but their type and length

    def read(self, spool: BufferedRandom, start: int, stop: int) -> Packed:
        """The points from `start` up to `stop`, on (point, time)."""
        empty = self.packing.raw
        raw = np.empty((stop - start, empty.shape[-1]), empty.dtype)
        spool.seek(self.offset + start * raw[0].nbytes)
        spool.readinto(raw.data)
        return replace(self.packing, raw=raw)


def regroup(items: Iterable[Series | Track], scratch: Path) -> Iterator[Series | Track]:
    """The same data, with each run of short series of the same points made into long ones."""
    for stations, run in itertools.groupby(items, _shared_stations):
        if stations is None:
            yield from run
        else:
            yield from _regroup_tiles(cast(Iterator[Series], run), scratch)


def _regroup_tiles(tiles: Iterator[Series], scratch: Path) -> Iterator[Series]:
    """Series of the same points, in turn. Long ones, or a lone one, pass as they are."""
    first = next(tiles)
    if first.time.size >= SHORT_STEPS or (second := next(tiles, None)) is None:
        yield from itertools.chain([first], tiles)
        return
    with tempfile.TemporaryFile(dir=scratch) as spool:
        yield from _lengthened(itertools.chain([first, second], tiles), spool)


def _shared_stations(item: Series | Track) -> int | None:
    """A key that the series of one set of points share: a reader gives them the very same list."""
    return id(item.stations) if isinstance(item, Series) and item.gridded else None


def _lengthened(short: Iterable[Series], spool: BufferedRandom) -> Iterator[Series]:
    """Write all the short series to the scratch file, then read them back by groups of points."""
    times, tiles = [], []
    for series in short:
        values = {name: series.packed(name) for name in series.values}
        if series.flagged is not None:
            values[_FLAGGED] = Packed(series.flagged)
        times.append(series.time)
        tiles.append({name: _spool(each, spool) for name, each in values.items()})

    time = np.concatenate(times)
    size = max(1, GROUP_VALUES // time.size)
    for start in range(0, len(series.stations), size):
        stations = series.stations[start : start + size]
        joined = {
            name: _joined([tile[name].read(spool, start, start + len(stations)) for tile in tiles])
            for name in tiles[0]
        }
        flagged = joined.pop(_FLAGGED).raw if _FLAGGED in joined else None
        yield replace(series, time=time, values=joined, stations=stations, flagged=flagged)


def _spool(packed: Packed, spool: BufferedRandom) -> _Spooled:
    """Add a variable to the end of the scratch file."""
    by_point = np.empty(packed.raw.shape, packed.raw.dtype)
    copy_sites(packed.raw, np.arange(len(by_point)), by_point)
    spooled = _Spooled(spool.tell(), replace(packed, raw=by_point[:0].copy()))
    spool.write(by_point.data)
    return spooled


def _joined(parts: list[Packed]) -> Packed:
    """One variable's parts end to end in time. They stay packed if all are packed alike."""
    if len({(part.raw.dtype, part.scale, part.offset, part.missing) for part in parts}) > 1:
        parts = [Packed(part.unpack()) for part in parts]
    return replace(parts[0], raw=np.concatenate([part.raw for part in parts], axis=1))
