"""GRIB 1 and 2, through ecCodes: the fields of the total sea, by their valid times.

A file is a heap of maps in any order. It is read once, and the wanted points of each useful map
go to a scratch file, from which they come back as series.
"""

import datetime as dt
import importlib.util
import re
import shutil
import tempfile
import threading
from collections import defaultdict
from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

import numpy as np

from stormcrest.core import geography
from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError
from stormcrest.core.series import VARIABLES, Rank, Series, Station, Usage
from stormcrest.sources import limits
from stormcrest.sources.points import wanted_points
from stormcrest.sources.readers import extras, netcdf
from stormcrest.sources.readers.base import InputFile, NotOfWaves, NoWaveHeight, Reader
from stormcrest.sources.source import Source
from stormcrest.sources.wording import listing

# A series has at most this many values of a variable, and this many points.
TILE_VALUES = 4_000_000
TILE_POINTS = 250_000

# "GRIB", three bytes and the edition. A bulletin's heading may stand before them.
_START = re.compile(rb"GRIB...[\x01\x02]", re.DOTALL)
# Between messages there may be padding, headings, and the lengths that Fortran writes.
_FILLER = b"\0\r\n" + bytes(range(32, 127))
_RECORD_MARK_BYTES = 8
_NO_VALUE = 1e30

# The parameters of each role, the most fitting first. A code is discipline.category.number in
# GRIB 2, and table.number in GRIB 1, where table 140 is ECMWF's and table 2 the WMO's.
_CODES = {
    "hs": ("10.0.3", "140.229", "2.100"),
    "tp": ("10.0.34", "140.231", "10.0.11", "2.108"),
    "tm01": ("10.0.25", "140.220"),
    "tm02": ("10.0.28", "140.221"),
    "te": ("10.0.15", "140.232"),
    "direction": ("10.0.14", "140.230", "10.0.46", "10.0.10", "2.107"),
    "depth": ("140.219", "10.4.7", "10.4.14"),
}
_ROLE_OF = {code: role for role, codes in _CODES.items() for code in codes}
# The WMO does not say which period these are, so they are used only from centres that do. The
# "primary wave mean period" of NCEP and FNMOC is WAVEWATCH III's peak period.
_CENTRES = {"10.0.11": ("kwbc", "fnmo"), "2.108": ("kwbc", "fnmo"), "10.0.15": ("ecmf",)}
_SPECTRA = ("140.250", "140.251", "10.0.42", "10.0.86")
# GRIB 2's product templates for a plain field or ensemble member, at a time or over one.
_PLAIN_TEMPLATES = (0, 1, 8, 11, 60, 61)
_SEQUENCE_OF_PARTITIONS = 241  # a type of level
_UNITS = {"hs": "m", "direction": "deg", "depth": "m"}
_TIME = Usage("valid time", "time", "UTC", reason="the start of the forecast, plus its step")

# ecCodes keeps its place in a message of several fields in a global.
_scanning = threading.Lock()


@dataclass(frozen=True)
class _Parameter:
    """What the maps of one field hold."""

    name: str  # ecCodes' short name, with its `kind` if it has one
    code: str
    description: str
    units: str
    centre: str
    kind: str  # "" for a plain field; else "mean", "ensemble statistic" and the like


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
    maps: dict[_Parameter, list[_Map]] = field(default_factory=lambda: defaultdict(list))


def recognises(file: InputFile, source: Source) -> bool:
    """Whether a GRIB message starts the file, or follows a bulletin's heading."""
    start = _START.search(file.head)
    return start is not None and file.head[: start.start()].isascii()


def read(file: InputFile, source: Source) -> Iterator[Series]:
    """The series of each grid that has waves. A file may hold only periods or directions."""
    with tempfile.TemporaryFile() as spool:
        parameters, grids = _scan(file, source, spool)
        chosen = [(grid, _choose(list(grid.maps), source)) for grid in grids]
        roles = {parameter: role for _, each in chosen for role, parameter in each.items()}
        _require_waves(file, parameters, roles, source)
        usage = (_TIME, *(_usage(each, roles.get(each), source) for each in parameters))
        notes = _notes(file, parameters, roles, source)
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


class _Message:
    """The keys of one field, as ecCodes decodes them."""

    def __init__(self, eccodes: Any, handle: Any) -> None:
        self.eccodes, self.handle = eccodes, handle

    def has(self, key: str) -> bool:
        return bool(self.eccodes.codes_is_defined(self.handle, key))

    def text(self, key: str) -> str:
        return self.eccodes.codes_get_string(self.handle, key) if self.has(key) else ""

    def number(self, key: str) -> int:
        return self.eccodes.codes_get_long(self.handle, key) if self.has(key) else 0

    def array(self, key: str) -> Array:
        return self.eccodes.codes_get_double_array(self.handle, key)

    def values(self) -> Array:
        """The map, with _NO_VALUE where a bitmap or the packing marks a point as missing."""
        if self.number("numberOfValues") > self.number("numberOfPoints"):
            raise ValueError("a field has more values than its grid has points")
        self.eccodes.codes_set(self.handle, "missingValue", _NO_VALUE)
        return self.array("values")

    def seconds(self, date_key: str, time_key: str) -> int:
        """Seconds since 1970, from keys that hold YYYYMMDD and HHMM."""
        date, (hour, minute) = self.number(date_key), divmod(self.number(time_key), 100)
        when = dt.datetime(date // 10_000, date // 100 % 100, date % 100, hour, minute)
        return int(when.replace(tzinfo=dt.UTC).timestamp())


def _scan(
    file: InputFile, source: Source, spool: IO[bytes]
) -> tuple[list[_Parameter], list[_Grid]]:
    """Every parameter in the file, and the grids of those that may be of use."""
    eccodes = extras.load("eccodes", "grib", f"{file.label} is a GRIB file")
    parameters: dict[_Parameter, None] = {}
    grids: dict[str, _Grid] = {}
    missing = netcdf.missing_codes(source)
    try:
        _check_whole(eccodes, file)
        with closing(_messages(eccodes, file)) as messages:
            for message in messages:
                parameter = _parameter(message)
                parameters[parameter] = None
                if role := _role(parameter, source):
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


def _check_whole(eccodes: Any, file: InputFile) -> None:
    """Raise ValueError at the remains of a message, which ecCodes would pass over in silence."""
    found = eccodes.codes_extract_offsets_sizes(str(file.path), eccodes.CODES_PRODUCT_GRIB)
    end = 0
    with file.path.open("rb") as stream:
        for offset, size in (*found, (file.size, 0)):
            if offset > end:
                stream.seek(end)
                gap = stream.read(min(offset - end, limits.MB))
                is_start = gap.startswith(b"GRIB") or b"GRIB".startswith(gap)
                if is_start or len(gap.translate(None, _FILLER)) > _RECORD_MARK_BYTES:
                    raise ValueError(f"no whole message at byte {end:,}")
            end = offset + size
            if size and not _sections_fit(stream, offset, end):
                raise ValueError(f"the message at byte {offset:,} has a section of a wrong length")


def _sections_fit(stream: IO[bytes], start: int, end: int) -> bool:
    """Whether the sections of a GRIB 2 message fill it. If not, ecCodes may end the process."""
    stream.seek(start + 7)
    if stream.read(1) != b"\x02":
        return True
    at, last = start + 16, end - len(b"7777")
    while at < last:
        stream.seek(at)
        if (length := int.from_bytes(stream.read(4), "big")) < 5:
            return False
        at += length
    return at == last


def _messages(eccodes: Any, file: InputFile) -> Generator[_Message, None, None]:
    """Each field in turn, also where one message of GRIB 2 holds several."""
    with _scanning, file.path.open("rb", buffering=0) as stream:
        eccodes.codes_grib_multi_support_on()
        try:
            while (handle := eccodes.codes_grib_new_from_file(stream)) is not None:
                try:
                    yield _Message(eccodes, handle)
                finally:
                    eccodes.codes_release(handle)
        finally:
            eccodes.codes_grib_multi_support_reset_file(stream)
            eccodes.codes_grib_multi_support_off()


def _parameter(message: _Message) -> _Parameter:
    if message.number("edition") == 1:
        table = message.number("table2Version")
        code = f"{2 if table <= 3 else table}.{message.number('indicatorOfParameter')}"
    else:
        keys = ("discipline", "parameterCategory", "parameterNumber")
        code = ".".join(str(message.number(key)) for key in keys)
    name, description = message.text("shortName"), message.text("name")
    if name in ("unknown", "~"):
        name, description = code, ""
    kind = _kind(message)
    name = f"{name} ({kind})" if kind else name
    return _Parameter(name, code, description, message.text("units"), message.text("centre"), kind)


def _kind(message: _Message) -> str:
    """How a field differs from the plain one whose code it shares, or ""."""
    if message.has("derivedForecast") or message.text("marsType") in ("em", "es", "ep"):
        return "ensemble statistic"
    if message.number("productDefinitionTemplateNumber") not in _PLAIN_TEMPLATES:
        return "part or statistic"  # such as a band of periods, or a probability
    if message.number("typeOfFirstFixedSurface") == _SEQUENCE_OF_PARTITIONS:
        return f"partition {message.number('level')}"
    step = message.text("stepType")
    return "" if step == "instant" else "mean" if step.startswith("avg") else step


def _role(parameter: _Parameter, source: Source) -> str | None:
    """The role that a parameter could have: by the study's word, or else by its code."""
    named = {**source.columns, **({"hs": (source.hs_variable,)} if source.hs_variable else {})}
    for role, names in named.items():
        if role in _CODES and parameter.name in names:
            return role
    by_code = _ROLE_OF.get(parameter.code)
    if by_code in named or parameter.kind not in ("", "mean") or _is_unstated_period(parameter):
        return None
    return by_code


def _is_unstated_period(parameter: _Parameter) -> bool:
    return parameter.code in _CENTRES and parameter.centre not in _CENTRES[parameter.code]


def _grid(file: InputFile, message: _Message, source: Source) -> _Grid:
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


def _map(message: _Message, offset: int) -> _Map:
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


def _wanted_values(message: _Message, grid: _Grid, missing: list[float]) -> Array:
    """A map at the grid's wanted points, in float32 and NaN where missing."""
    if not grid.points.size:
        return np.empty(0, np.float32)
    values = message.values()[grid.points]
    values[values == _NO_VALUE] = np.nan
    for code in missing:  # packing rounds a code as it does any value
        values[np.isclose(values, code, rtol=1e-4, atol=0)] = np.nan
    return values.astype(np.float32)


def _choose(parameters: list[_Parameter], source: Source) -> dict[str, _Parameter]:
    """The most fitting of one grid's parameters for each role."""
    order = list(_ROLE_OF)

    def preference(parameter: _Parameter) -> tuple[bool, int]:
        return bool(parameter.kind), order.index(parameter.code) if parameter.code in order else 0

    chosen: dict[str, _Parameter] = {}
    for parameter in sorted(parameters, key=preference):
        chosen.setdefault(str(_role(parameter, source)), parameter)
    return chosen


def _require_waves(
    file: InputFile, parameters: list[_Parameter], roles: dict[_Parameter, str], source: Source
) -> None:
    """Refuse a file with nothing of use, or a field whose unit does not fit its role."""
    for parameter, role in roles.items():
        unit = _UNITS.get(role, "s")
        stated = parameter.units.lower()
        if stated not in (unit, "unknown") and not (unit == "deg" and stated.startswith(unit)):
            key = "hs_variable" if role == "hs" else "columns"
            raise InputError(
                f"{file.label}: {parameter.name} is {parameter.description} in {parameter.units}, "
                f"so it cannot be {role}. Name another field in {key}."
            )
    if set(roles.values()) & set(VARIABLES):
        return
    names = listing(dict.fromkeys(parameter.name for parameter in parameters))
    wanted = f"field {source.hs_variable}" if source.hs_variable else "Hs of the total sea"
    heights = [each for each in parameters if each.units == "m" and "wave" in each.description]
    remedy = "Download the significant height of combined wind waves and swell: swh, or HTSGW."
    if any(parameter.code in _SPECTRA for parameter in parameters):
        remedy = "Spectra are read from netCDF only. Download them as netCDF, or download swh."
    elif heights:
        remedy += (
            f" If {heights[0].name} is that, whatever its name, set "
            f'hs_variable = "{heights[0].name}".'
        )
    is_of_waves = any(each.code.startswith(("10.0.", "140.")) for each in parameters)
    refusal = NoWaveHeight if is_of_waves or heights else NotOfWaves
    raise refusal(f"{file.label} has no {wanted}. Its fields are {names}. {remedy}")


def _usage(parameter: _Parameter, role: str | None, source: Source) -> Usage:
    if role is None:
        reason = parameter.description or "a parameter that ecCodes does not know"
        if _is_unstated_period(parameter):
            reason += ", a period of unstated kind"
        elif parameter.code in _ROLE_OF and not parameter.kind:
            reason += ", which another field or the study's keys overrule"
        else:
            reason += ", which is no height, period or direction of the total sea"
        return Usage(parameter.name, reason=reason)
    conventions = {"hs": "Hm0", "direction": source.direction_convention or "from"}
    unit = "degrees" if role == "direction" else _UNITS.get(role, "s")
    reason = f"GRIB parameter {parameter.code}"
    is_guess = parameter.units == "unknown"
    return Usage(parameter.name, role, unit, conventions.get(role), is_guess, reason)


def _notes(
    file: InputFile, parameters: list[_Parameter], roles: dict[_Parameter, str], source: Source
) -> list[str]:
    notes = [
        f"{parameter.name} was left out: GRIB does not say which period it is. If you know, name "
        f'it, as in columns = {{ tm01 = "{parameter.name}" }}.'
        for parameter in parameters
        if _is_unstated_period(parameter) and parameter not in roles
    ]
    # Two centres' fields on one grid are two models, which are not mixed.
    for used in (each for each, role in roles.items() if role == "hs"):
        notes += [
            f"{used.name} is that of the centre {used.centre}. That of {other.centre} is left out."
            for other in parameters
            if other.name == used.name and other.centre != used.centre and other not in roles
        ]
    # It is no fault that a field is absent, as each may have a file of its own.
    for role, names in () if file.own_units else source.columns.items():
        if names and role not in _CODES:
            notes.append(f"{role} in columns has no effect on GRIB files.")
        elif names and role not in roles.values():
            notes.append(f"{file.name} has no field {names[0]}, which columns names as {role}.")
    return notes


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
    fields: dict[str, _Parameter],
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
