"""GRIB 1 and 2, through ecCodes: the fields of the total sea, by their valid times.

A file is a heap of maps in any order. It is read once, and the wanted points of each useful map
go to a scratch file, from which they come back as series. `grib_messages` decodes the maps, and
`grib_fields` chooses among them.
"""

import importlib.util
import re
import shutil
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO

import numpy as np

from stormcrest.core import geography
from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError
from stormcrest.core.series import VARIABLES, Rank, Series, Station, Usage
from stormcrest.sources import limits
from stormcrest.sources.points import wanted_points
from stormcrest.sources.readers import extras, grib_fields, grib_messages, netcdf
from stormcrest.sources.readers.base import InputFile, Reader
from stormcrest.sources.readers.grib_fields import Parameter
from stormcrest.sources.readers.grib_messages import NO_VALUE, Message
from stormcrest.sources.source import Source

# A series has at most this many values of a variable, and this many points.
TILE_VALUES = 4_000_000
TILE_POINTS = 250_000

# "GRIB", three bytes and the edition. A bulletin's heading may stand before them.
_START = re.compile(rb"GRIB...[\x01\x02]", re.DOTALL)
_TIME = Usage("valid time", "time", "UTC", reason="the start of the forecast, plus its step")


@dataclass(frozen=True)
class _Map:
    """One field at one time, whose wanted points are in the scratch file."""

    time: int  # valid, in seconds since 1970
    lead: int  # seconds since the start of its forecast
    member: int  # of an ensemble; 0 for the control, and where there is none
    is_early: bool  # ERA5's early release
    span: int  # seconds over which it is a mean; 0 if that is not stated
    offset: int  # bytes


@dataclass
class _Grid:
    """The wanted points of one grid, and the maps on it."""

    size: int  # of the whole grid
    points: Array  # (point,) their places among a map's values
    lat: Array  # (point,) degrees north
    lon: Array  # (point,) degrees east
    maps: dict[Parameter, list[_Map]] = field(default_factory=lambda: defaultdict(list))


def recognises(file: InputFile, source: Source) -> bool:
    """Whether a GRIB message starts the file, or follows a bulletin's heading."""
    start = _START.search(file.head)
    return start is not None and file.head[: start.start()].isascii()


def read(file: InputFile, source: Source) -> Iterator[Series]:
    """The series of each grid that has waves. A file may hold only periods or directions."""
    with tempfile.TemporaryFile() as spool:
        parameters, grids = _scan(file, source, spool)
        chosen = [(grid, grib_fields.choose(list(grid.maps), source)) for grid in grids]
        roles = {parameter: role for _, each in chosen for role, parameter in each.items()}
        grib_fields.require_waves(file, parameters, roles, source)
        usage = (
            _TIME,
            *(grib_fields.usage_of(each, roles.get(each), source) for each in parameters),
        )
        notes = grib_fields.notes_on(file, parameters, roles, source)
        for grid, fields in chosen:
            if fields.keys() & set(VARIABLES):
                yield from _series(file, source, spool, grid, fields, notes, usage)


READER = Reader(
    name="grib",
    description="GRIB files",
    recognises=recognises,
    read=read,
    keys=("columns", "hs_variable", "missing_values", "direction_convention"),
)


def _scan(file: InputFile, source: Source, spool: IO[bytes]) -> tuple[list[Parameter], list[_Grid]]:
    """Every parameter in the file, and the grids of those that may be of use."""
    eccodes = extras.load("eccodes", "grib", f"{file.label} is a GRIB file")
    parameters: dict[Parameter, None] = {}
    grids: dict[str, _Grid] = {}
    missing = netcdf.missing_codes(source)
    try:
        grib_messages.check_whole(eccodes, file)
        with closing(grib_messages.each_field(eccodes, file)) as messages:
            for message in messages:
                parameter = grib_fields.parameter_of(message)
                parameters[parameter] = None
                if role := grib_fields.role_of(parameter, source):
                    key = message.text("md5GridSection")
                    if key not in grids:
                        grids[key] = _grid(file, message, source)
                    entry = _map(message, spool.tell())
                    maps = grids[key].maps[parameter]
                    if (not maps) if role == "depth" else source.covers(entry.time):
                        codes = [c for c in missing if role != "direction" or not 0 <= c <= 360]
                        spool.write(_wanted_values(message, grids[key], codes).data)
                        maps.append(entry)
    except InputError:
        raise
    except (eccodes.CodesInternalError, ValueError, IndexError) as error:
        raise InputError(
            f"{file.label} is damaged or cut short ({error}). Download it again."
        ) from None
    return list(parameters), list(grids.values())


def _grid(file: InputFile, message: Message, source: Source) -> _Grid:
    size = message.number("numberOfPoints")
    if size > limits.GRID_POINTS:
        raise InputError(f"{file.label} has over {limits.GRID_POINTS:,} points. Cut out a region.")
    try:
        lat, lon = message.array("latitudes"), geography.wrap(message.array("longitudes"))
    except message.eccodes.CodesInternalError:
        raise InputError(
            f"{file.label}: ecCodes gives no positions for its grid ({message.text('gridType')}). "
            "Give it on a grid of latitudes and longitudes, or as netCDF with the positions."
        ) from None
    points = wanted_points(lat, lon, source) if size > 1 else np.arange(size)
    places = points
    if message.number("alternativeRowScanning"):
        # ecCodes gives such values in their stored order, but the positions in straight rows.
        along = "Nj" if message.number("jPointsAreConsecutive") else "Ni"
        places = _in_alternate_rows(points, message.number(along))
    return _Grid(size, places, lat[points], lon[points])


def _in_alternate_rows(points: Array, row_length: int) -> Array:
    """The places of points among values whose every second row runs backwards."""
    row, column = np.divmod(points, row_length)
    return row * row_length + np.where(row % 2, row_length - 1 - column, column)


def _map(message: Message, offset: int) -> _Map:
    time = message.seconds("validityDate", "validityTime")
    span = 0
    if message.text("stepType") != "instant":
        message.eccodes.codes_set(message.handle, "stepUnits", "m")
        span = 60 * (message.number("endStep") - message.number("startStep"))
    return _Map(
        time=time,
        lead=time - message.seconds("dataDate", "dataTime"),
        member=message.number("perturbationNumber"),
        is_early=message.text("experimentVersionNumber") == "0005",
        span=span,
        offset=offset,
    )


def _wanted_values(message: Message, grid: _Grid, missing: list[float]) -> Array:
    """A map at the grid's wanted points, in float32 and NaN where missing."""
    if not grid.points.size:
        return np.empty(0, np.float32)
    values = message.values()[grid.points]
    values[values == NO_VALUE] = np.nan
    for code in missing:  # packing rounds a code as it does any value
        values[np.isclose(values, code, rtol=1e-4, atol=0)] = np.nan
    return values.astype(np.float32)


def _one_per_time(file: InputFile, maps: list[_Map], notes: list[str]) -> dict[int, _Map]:
    """The map of one parameter to use at each valid time."""
    members = {each.member for each in maps}
    if len(members) > 1:
        if 0 not in members:
            raise InputError(
                f"{file.label} holds {len(members)} members of an ensemble, and no control. Give "
                "each member a source of its own. This command of ecCodes splits the file: "
                f'{_grib_copy()} {file.name} "member[perturbationNumber].grib"'
            )
        notes.append(f"Of the {len(members)} members of the ensemble, only the control is read.")
        maps = [each for each in maps if each.member == 0]
    best: dict[int, _Map] = {}
    for each in sorted(maps, key=lambda each: (each.is_early, each.lead)):
        best.setdefault(each.time, each)
    if any(each.lead != best[each.time].lead for each in maps):
        notes.append("Where forecasts overlap, the one with the shortest lead is used.")
    elif len(best) < len(maps):
        notes.append(f"{file.name} repeats some times. The first final copy of each is used.")
    return best


def _grib_copy() -> str:
    """The command that filters GRIB files. The extra installs it, but not on the PATH."""
    library = importlib.util.find_spec("eccodeslib")
    folder = library and library.origin and Path(library.origin).parent / "bin"
    return shutil.which("grib_copy", path=folder or None) or "grib_copy"


def _series(
    file: InputFile,
    source: Source,
    spool: IO[bytes],
    grid: _Grid,
    fields: dict[str, Parameter],
    file_notes: list[str],
    usage: tuple[Usage, ...],
) -> Iterator[Series]:
    """Tiles of one grid. Those of the same points share their list of stations."""
    notes = list(file_notes)
    maps = {
        role: _one_per_time(file, grid.maps[fields[role]], notes)
        for role in VARIABLES
        if role in fields
    }
    main = next(iter(maps))  # Hs, if the file has it
    times = sorted({time for each in maps.values() for time in each})
    early = {time for time, each in maps[main].items() if each.is_early}
    averaging = _averaging_seconds(maps[main]) if fields[main].kind == "mean" else 0.0

    for first in range(0, grid.points.size, TILE_POINTS):
        block = range(first, min(first + TILE_POINTS, grid.points.size))
        depths = grid.maps[fields["depth"]] if "depth" in fields else []
        depth = _spooled(spool, [depths[0] if depths else None], block)[:, 0]
        lat, lon = (each[first : block.stop].tolist() for each in (grid.lat, grid.lon))
        depth = np.where(depth > 0, depth, np.nan).tolist()
        stations = [Station(None, *row) for row in zip(lat, lon, depth, strict=True)]
        length = max(1, TILE_VALUES // len(block))
        for rank in (Rank.CHECKED, Rank.REALTIME):
            ranked = [time for time in times if (time in early) == (rank == Rank.REALTIME)]
            stations = list(stations)  # so that tiles of different ranks are not joined
            for start in range(0, len(ranked), length):
                during = ranked[start : start + length]
                values = {
                    role: _spooled(spool, [each.get(time) for time in during], block)
                    for role, each in maps.items()
                }
                if "direction" in values and source.direction_convention == "to":
                    values["direction"] = (values["direction"] + 180) % 360
                yield Series(
                    np.array(during, np.int64),
                    values,
                    stations,
                    rank=rank,
                    gridded=grid.size > 1,
                    notes=tuple(dict.fromkeys(notes)),
                    usage=usage,
                    averaging_seconds=averaging,
                )


def _averaging_seconds(maps: dict[int, _Map]) -> float:
    """The time over which fields are means: as stated, or else the step from one to the next."""
    spans = [each.span for each in maps.values() if each.span > 0] or np.diff(sorted(maps))
    return float(np.median(spans)) if len(spans) else 0.0


def _spooled(spool: IO[bytes], maps: list[_Map | None], points: range) -> Array:
    """Some points of some maps, on (point, time). NaN where there is no map."""
    values = np.full((len(maps), len(points)), np.nan, np.float32)
    for row, each in zip(values, maps, strict=True):
        if each is not None:
            spool.seek(each.offset + points.start * row.itemsize)
            row[:] = np.frombuffer(spool.read(row.nbytes), np.float32)
    return values.T
