"""JSON and JSON lines: find the tables in a document, and read them as any table is read."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import xarray as xr

from stormcrest.core.errors import InputError
from stormcrest.core.series import Series, Usage
from stormcrest.sources import limits, vocabulary
from stormcrest.sources.readers import cf
from stormcrest.sources.readers.base import InputFile, NoWaveHeight, Reader
from stormcrest.sources.readers.table import encoding, named
from stormcrest.sources.readers.table import reader as table
from stormcrest.sources.source import Source
from stormcrest.sources.wording import listing, quoted

_START = re.compile(r'\s*(\{\s*["}]|\[\s*[\[{"\]])')
# Lines that are no part of JSON, but that people put round it: comments and Markdown's fences.
_COMMENT = re.compile(r"^[ \t]*(//|#|```).*$", re.MULTILINE)
_SPACE = re.compile(r"\s*")
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_INDEX_KEY = re.compile(r"-?\d+(\.\d+)?$|\d{4}-\d\d-\d\d")
# Keys that only wrap values. Any other stays in the name, as wind.direction is not direction.
_WRAPPERS = ("properties", "data", "instant", "details", "value", "values", "meta", "metadata")
_PLACES = ("location", "position", "coordinates", "station", "site", "geometry")
# Where one site has several tables, the sea states are under the first of these keys.
_MAIN_TABLES = ("waves", "hourly", "minutely_15")
_SITE_ROLES = ("station", "lat", "lon", "depth", "unspecified_depth")

Columns = dict[str, list[Any]]


class _Uneven(Exception):
    """A row or record of a table is unlike the others."""


@dataclass(frozen=True)
class _Table:
    """Equally long columns, and what the objects around them say."""

    path: tuple[str, ...] = ()  # the keys that lead to it
    depth: int = 0  # the objects and lists that it is in
    columns: Columns = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    around: dict[str, Any] = field(default_factory=dict)  # single values, such as latitude

    @property
    def name(self) -> str:
        return ".".join(self.path)

    @property
    def title(self) -> str:
        """What tells it from other tables of the file, if their sites do not."""
        return str(self.around.get("name") or self.around.get("id") or self.name)

    @property
    def site(self) -> dict[str, Any]:
        """The values around it that name and locate its site."""
        return {
            key: value
            for key, value in self.around.items()
            # Open-Meteo counts its locations, but for the first.
            if vocabulary.quantity(key) in _SITE_ROLES and key != "location_id"
        }


def recognises(file: InputFile, source: Source) -> bool:
    """Whether text starts as a JSON object or array of them does, in any Unicode encoding."""
    start = file.head[:4096].lstrip(b"\xef\xbb\xbf\xff\xfe\0").replace(b"\0", b"")
    return bool(_START.match(_COMMENT.sub("", start.decode("latin-1"))))


def read(file: InputFile, source: Source) -> Iterator[Series]:
    """A series for each station of each table that has wave heights."""
    document = _parse(file, source)
    if isinstance(document, dict) and {"dims", "coords", "data_vars"} <= document.keys():
        yield from cf.read_datasets(file, [_dataset(file, document)], source)
        return
    try:
        tables = list(_tables(document, source, _Table(), timed=True))
        tables = tables or list(_tables(document, source, _Table(), timed=False))
    except _Uneven as fault:
        raise InputError(f"{file.label}: {fault}. Mend that, or download the file again.") from None
    if not tables:
        raise NoWaveHeight(f"{file.label} {_why_no_table(document)}")

    read_tables: list[tuple[_Table, list[Series]]] = []
    refusals: list[NoWaveHeight] = []
    for each in _main_tables(tables):
        try:
            read_tables.append((each, _series(file, each, source)))
        except NoWaveHeight as refusal:
            refusals.append(refusal)
    if not read_tables:
        raise refusals[0]
    used = {each.path for each, _ in read_tables}
    unused = tuple(
        Usage(name, reason="a table beside that of the sea states")
        for name in dict.fromkeys(each.name for each in tables if each.path not in used)
    )
    for series in _told_apart(file, read_tables):
        yield replace(series, usage=series.usage + unused)


READER = Reader("json", "JSON files", recognises, read, keys=(*table.KEYS, "encoding"))


def _parse(file: InputFile, source: Source) -> Any:
    """The document. Several in a row, as in JSON lines, make a list."""
    if file.size > limits.JSON_BYTES:
        raise InputError(
            f"{file.label} holds {file.size // limits.MB} MB, and the limit for JSON is "
            f"{limits.JSON_BYTES // limits.MB} MB. Split it, or convert it to Parquet or netCDF."
        )

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        members = dict(pairs)
        if len(members) < len(pairs):
            for key, value in pairs:
                if members[key] != value:
                    raise InputError(
                        f"{file.label} gives {quoted(key)} two values in one object. Remove one."
                    )
        return members

    text, encoding_assumed = encoding.decode(file.content(), file.label, source.encoding)
    text = _COMMENT.sub("", text)
    decoder = json.JSONDecoder(object_pairs_hook=without_repeats, strict=False)
    documents, at = [], 0
    try:
        while (space := _SPACE.match(text, at)) and space.end() < len(text):
            document, at = decoder.raw_decode(text, space.end())
            documents.append(document)
    except json.JSONDecodeError as error:
        place = f"at line {error.lineno}, column {error.colno}"
        if error.pos >= len(whole := text.rstrip()) or whole[-1] not in "}]":
            fault = f"is cut short, {place}. Download it again."
        elif re.search(r",\s*[]}]$", text[max(0, error.pos - 200) : error.pos + 1]):
            fault = f"has a comma before the bracket {place}. JSON allows none there: remove it."
        else:
            remedy = "Set encoding if it is in a code page" if encoding_assumed else "Mend that"
            fault = f"is not sound JSON, {place} ({error.msg}). {remedy}, or download it again."
        raise InputError(f"{file.label} {fault}") from None
    except RecursionError:
        raise InputError(f"{file.label} is nested too deeply for a table. Flatten it.") from None
    first = documents[0]
    is_record = isinstance(first, dict) and not _is_container(first)
    is_record = is_record and "time" in map(vocabulary.quantity, first)
    return documents if len(documents) > 1 or is_record else first


def _dataset(file: InputFile, document: dict[str, Any]) -> xr.Dataset:
    """The dataset that xarray's `to_dict` gave."""
    try:
        dataset = xr.Dataset.from_dict(document)
    except (ValueError, TypeError, KeyError, AttributeError) as error:
        raise InputError(
            f"{file.label} is not a whole xarray dataset ({error}). Save it as netCDF."
        ) from None
    for variable in dataset.data_vars.values():
        if variable.dtype == object:  # numbers among nulls, or else text
            with suppress(ValueError, TypeError):
                variable.data = variable.to_numpy().astype(float)
    return dataset


def _why_no_table(document: Any) -> str:
    """The end of a refusal, with the provider's own words if the document is an error message."""
    members = document if isinstance(document, dict) else {}
    for key in ("reason", "message", "error", "detail"):
        if isinstance(members.get(key), str):
            return f"is a message, not data: {quoted(members[key])}. Download the file again."
    keys = f" Its keys are {listing(members)}." if members else ""
    return (
        f"is JSON with no table of values.{keys} Give a list of records, or an object of columns, "
        "with a time and an Hs."
    )


def _tables(node: Any, source: Source, outer: _Table, *, timed: bool) -> Iterator[_Table]:
    """The tables at or below a node. With `timed`, only those that have a column of times."""
    if _is_single(node) or not node or outer.depth > limits.JSON_DEPTH:
        return
    outer = replace(outer, depth=outer.depth + 1)
    if isinstance(node, list):
        # A list of locations or of pages has a table in each item.
        items = [item for item in node if _is_container(item)]
        if inner := [each for item in items for each in _tables(item, source, outer, timed=True)]:
            yield from inner
            return
        columns = _from_list(node)
    else:
        around, units = outer.around | _single_values(node), outer.units | _units(node)
        outer = replace(outer, around=around, units=units)
        columns = _from_object(node)

    if columns and (not timed or _time_column(columns, source)):
        yield replace(outer, columns=columns)
    elif isinstance(node, dict):
        for key, child in node.items():
            if not _is_single(child):
                # Open-Meteo has hourly_units beside hourly.
                units = outer.units | _units({"units": node.get(f"{key}_units")})
                below = replace(outer, path=(*outer.path, key), units=units)
                yield from _tables(child, source, below, timed=timed)


def _is_single(value: Any) -> bool:
    return not isinstance(value, dict | list)


def _is_container(node: Any) -> bool:
    """Whether a node has objects or lists in it."""
    if _is_single(node):
        return False
    return not all(map(_is_single, node.values() if isinstance(node, dict) else node))


def _single_values(members: dict[str, Any]) -> dict[str, Any]:
    """An object's single values, with those of the objects in it that describe a place."""
    described = {
        key: value
        for key, value in members.items()
        if _is_single(value) or key in (*_PLACES, "meta", "metadata")
    }
    flat = _flattened(described)
    return {key: value for key, value in flat.items() if value is not None and _is_single(value)}


def _units(members: dict[str, Any]) -> dict[str, str]:
    """The units that an object gives by column: as ERDDAP does, or in an object called units."""
    names, units = members.get("columnNames"), members.get("columnUnits")
    meta = members.get("meta")
    stated = members.get("units") or (meta.get("units") if isinstance(meta, dict) else None)
    if isinstance(names, list) and isinstance(units, list):
        stated = dict(zip(map(str, names), units, strict=False))
    if not isinstance(stated, dict):
        return {}
    return {name: unit for name, unit in stated.items() if isinstance(unit, str)}


def _flattened(record: dict[str, Any], prefix: str = "", depth: int = 0) -> dict[str, Any]:
    """A record with the values of its inner objects under names such as wind.speed."""
    flat: dict[str, Any] = {}
    for key, value in record.items():
        name = f"{prefix}{key}"
        if not isinstance(value, dict) or depth > limits.JSON_DEPTH:
            inner = {prefix[:-1] if prefix and key == "value" else name: value}
        elif value.get("type") == "Point" and isinstance(value.get("coordinates"), list):
            inner = dict(zip(("longitude", "latitude"), value["coordinates"], strict=False))
        elif key in _PLACES and not prefix:
            parts = _flattened(value, "", depth + 1)
            inner = {_name_in_place(key, part): each for part, each in parts.items()}
        else:
            inner = _flattened(value, prefix if key in _WRAPPERS else f"{name}.", depth + 1)
        for part, each in inner.items():
            flat[f"{name}.{part}" if part in flat else part] = each
    return flat


def _name_in_place(place: str, key: str) -> str:
    """The name of a value in an object such as station: "lat" stays, and "id" is "station.id"."""
    return key if vocabulary.quantity(key) in _SITE_ROLES else f"{place}.{key}"


def _from_list(items: list[Any]) -> Columns | None:
    """Columns from records, or from rows under a row of names."""
    if isinstance(items[0], dict):
        for number, item in enumerate(items, 1):
            if item is not None and not isinstance(item, dict):
                raise _Uneven(f"item {number:,} of a list of records is {quoted(str(item))}")
        records = [_flattened(item) if _is_container(item) else item for item in items if item]
        names = dict.fromkeys(name for record in records for name in record)
        if len(names) > limits.WORKBOOK_COLUMNS:
            return None
        return {name: [record.get(name) for record in records] for name in names}
    first, *rows = items
    is_header = isinstance(first, list) and all(isinstance(name, str) for name in first)
    return _from_rows(first, rows) if is_header else None


def _from_rows(names: Any, rows: Any) -> Columns | None:
    if not (isinstance(names, list) and isinstance(rows, list) and rows):
        return None
    if not isinstance(rows[0], list) or len(rows[0]) != len(names):
        return None
    if len(set(map(str, names))) < len(names):
        raise _Uneven(f"the columns {listing(names)} repeat a name")
    for number, row in enumerate(rows, 1):
        if (count := len(row) if isinstance(row, list) else 1) != len(names):
            raise _Uneven(f"row {number:,} has {count} values for {len(names)} columns")
    return dict(zip(map(str, names), map(list, zip(*rows, strict=True)), strict=True))


def _from_object(members: dict[str, Any]) -> Columns | None:
    """Columns from ERDDAP's table, from an object of lists, or from pandas' `to_json`."""
    if "columnNames" in members:
        return _from_rows(members["columnNames"], members.get("rows"))
    if columns := _from_rows(members.get("columns"), members.get("data") or members.get("rows")):
        index = members.get("index")
        is_index = isinstance(index, list) and len(index) == len(next(iter(columns.values())))
        return {"index": index, **columns} if isinstance(index, list) and is_index else columns
    if members and all(isinstance(value, dict) and value for value in members.values()):
        inner = dict.fromkeys(key for value in members.values() for key in value)
        if all(map(_INDEX_KEY.match, inner)):  # {column: {index: value}}
            by_index = {name: [*map(column.get, inner)] for name, column in members.items()}
            return {"index": list(inner), **by_index}
        is_flat = not any(isinstance(each, list) for each in next(iter(members.values())).values())
        if is_flat and all(map(_INDEX_KEY.match, members)):  # {index: {column: value}}
            return {"index": list(members), **(_from_list(list(members.values())) or {})}
    if members and not _is_container(members) and all(map(_INDEX_KEY.match, members)):
        return {"index": list(members), "value": list(members.values())}  # a pandas Series
    lists = {
        name: values
        for name, values in members.items()
        if isinstance(values, list) and values and all(map(_is_single, values))
    }
    return lists if len(lists) > 1 else None


def _time_column(columns: Columns, source: Source) -> str | None:
    """A column that holds times or years, by the study's word, its name or its first value."""
    for name in columns:
        if name in source.columns.get("time", ()) or vocabulary.quantity(name) in ("time", "year"):
            return name
    for name, values in columns.items():
        first = str(values[0])
        is_epoch = name in ("index", "ts") and re.fullmatch(r"-?\d{9,}", first)
        if is_epoch or _ISO_DATE.match(first):
            return name
    return None


def _main_tables(tables: list[_Table]) -> list[_Table]:
    """Without those beside a provider's main table, such as daily maxima or swell partitions."""
    for key in _MAIN_TABLES:
        if main := [each for each in tables if each.path[-1:] == (key,)]:
            return main
    return tables


def _series(file: InputFile, found: _Table, source: Source) -> list[Series]:
    """The series of one table, with what stands around it as further columns and as remarks."""
    label = f"{file.label}, {found.name}" if found.path else file.label
    columns = dict(found.columns)
    time = _time_column(columns, source)
    rows = len(columns[time or next(iter(columns))])
    named_by_study = {
        source.hs_variable,
        *(each for role in source.columns.values() for each in role),
    }
    uneven = [name for name, values in columns.items() if len(values) != rows]
    for name in uneven:
        count = len(columns.pop(name))
        if vocabulary.quantity(name) or name in named_by_study or count > rows / 2:
            raise InputError(
                f"{label}: {name} has {count:,} values for {rows:,} times. "
                "Give each list a value, or null, for every time."
            )
    if rows > limits.TABLE_ROWS:
        raise InputError(f"{label} has over {limits.TABLE_ROWS:,} rows. Split it.")
    if time in ("index", "ts") and "time" not in source.columns:
        source = source.model_copy(update={"columns": {**source.columns, "time": (time,)}})

    present = {vocabulary.quantity(name) for name in columns}
    for key, value in found.around.items():
        is_site = key in found.site and vocabulary.quantity(key) not in present
        if is_site or (key,) in source.columns.values():
            columns.setdefault(key, [value] * rows)
    units = {name: unit for name, unit in found.units.items() if unit != "iso8601"}
    around = {key: value for key, value in found.around.items() if key not in columns}
    if "utc_offset_seconds" in around:
        # Open-Meteo's one offset holds all year, whatever zone it names, and not for Unix times.
        around = {key: value for key, value in around.items() if not key.startswith("timezone")}
        if units.get(str(time)) == "unixtime":
            del around["utc_offset_seconds"], units[str(time)]
    remarks = [f"{key}: {value}" for key, value in around.items()]
    lists = tuple(Usage(name, reason="it has no value for each time") for name in uneven)
    return [
        replace(series, usage=series.usage + lists)
        for series in named.series_from_columns(
            label, columns, source, units=units, remarks=remarks
        )
    ]


def _told_apart(file: InputFile, tables: list[tuple[_Table, list[Series]]]) -> Iterator[Series]:
    """Each series. Tables that do not state different sites become sites under their titles."""
    paths: dict[str, set[str]] = {}
    for found, all_series in tables:
        for series in all_series:
            paths.setdefault(repr(series.stations), set()).add(found.title)
    for found, all_series in tables:
        for series in all_series:
            if len(names := paths[repr(series.stations)]) == 1:
                yield series
                continue
            (station,) = series.stations
            name = " ".join(filter(None, (station.name, found.title)))
            note = f"{file.name} has waves under {listing(sorted(names))}. Each is a site."
            yield replace(
                series, stations=(replace(station, name=name),), notes=(*series.notes, note)
            )
