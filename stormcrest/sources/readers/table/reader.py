"""A table to a series for each of its stations."""

from collections.abc import Iterator

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError
from stormcrest.core.series import Series
from stormcrest.core.site import PERIOD_PREFERENCE
from stormcrest.sources.readers.base import InputFile, NoWaveHeight, Reader, unknown_format
from stormcrest.sources.readers.table import (
    body,
    encoding,
    flags,
    heights,
    layout,
    providers,
    roles,
    splitting,
    stations,
    times,
    waves,
    workbook,
    zones,
)
from stormcrest.sources.readers.table.column import Column, groups
from stormcrest.sources.readers.table.layout import Layout
from stormcrest.sources.source import Source
from stormcrest.sources.wording import listing

# If more rows than this contradict another of the same time, the table is not one series.
_CLASHING_SHARE = 0.1


def _read_workbook(file: InputFile, source: Source) -> Iterator[Series]:
    for sheet in _sheets(file, source):
        yield from _series(sheet, source, encoding_assumed=False)


def _read_text(file: InputFile, source: Source) -> Iterator[Series]:
    text, encoding_assumed = encoding.decode(file.content(), file.label, source.encoding)
    table = layout.find(splitting.grids(text, file.label), source.hs_variable)
    if table is None or len(table.names) < 2 or not (table.sample or table.has_hs):
        raise unknown_format(file)
    yield from _series(table, source, encoding_assumed=encoding_assumed)


_KEYS = (
    "columns",
    "date_order",
    "time_zone",
    "hs_variable",
    "hs_units",
    "missing_values",
    "good_flags",
    "direction_convention",
)
WORKBOOK = Reader(
    name="workbook",
    description="Excel workbooks",
    recognises=lambda file, source: workbook.is_workbook(file.head),
    read=_read_workbook,
    keys=(*_KEYS, "sheet"),
)
TEXT = Reader(
    name="table",
    description="CSV and text tables",
    recognises=lambda file, source: file.store is None and encoding.is_text(file.head),
    read=_read_text,
    keys=(*_KEYS, "encoding"),
)


def _sheets(file: InputFile, source: Source) -> list[Layout]:
    sheets = workbook.sheets(file)
    if absent := [name for name in source.sheet if name not in sheets]:
        raise InputError(
            f"{file.label} has no sheet {absent[0]!r}. Set sheet to one of {listing(sheets)}."
        )
    found = {
        name: table
        for name in source.sheet or sheets
        if (table := layout.find([sheets[name]], source.hs_variable))
    }
    if not found or len(found) < len(source.sheet):
        raise NoWaveHeight(f"{file.label} has no table in {listing(source.sheet or sheets)}.")
    if source.sheet:
        return list(found.values())
    tables = [name for name, table in found.items() if table.sample] or list(found)
    with_hs = [name for name in tables if found[name].has_hs and layout.has_time(found[name])]
    if len(candidates := with_hs or (tables if source.hs_variable else tables[:1])) > 1:
        raise InputError(
            f"{file.label} has waves in the sheets {listing(map(repr, candidates))}. Name one, as "
            f'in sheet = "{candidates[0]}", or list those that are parts of one record.'
        )
    return [found[candidates[0]]]


def _series(table: Layout, source: Source, encoding_assumed: bool) -> Iterator[Series]:
    if not table.sample:
        raise InputError(f"{table.grid.label} has a header but no rows. Export it again.")
    notes: list[str] = []
    provider = providers.recognise(table.names)
    columns = body.gather(table, roles.choose(table, source, provider, notes), notes)
    parts = {part: columns[part] for part in roles.TIME_PARTS if part in columns}
    when = times.as_one(parts)

    clock, written = times.read(parts, source.date_order, provider.date_order, notes)
    called, index = stations.identify(columns, clock)
    said = zones.stated(list(parts.values()), table.remarks)
    key = source.time_zone or (None if said else provider.time_zone)
    time, zone_assumed = zones.to_utc(clock, written, when, said, key, index)
    if zone_assumed:
        notes.append("The times name no zone and are taken as UTC. If they are not, set time_zone.")

    values = _values(columns, table, source, provider, notes)
    hs = values["hs"]
    flagged = np.zeros(hs.size, bool)
    if "flag" in columns:
        flagged = flags.flagged(
            columns["flag"], hs > 0, source.good_flags, provider, table.remarks, notes
        )
    _check_repeats(when, time, index, np.where(flagged, np.nan, hs), zone_assumed, notes)
    found = stations.locate(called, index, columns, hs, table.remarks, provider, notes)
    if encoding_assumed and (odd := [name for name in called if name and not name.isascii()]):
        notes.append(f"Names are read as {encoding.FALLBACK}. If {odd[0]} is wrong, set encoding.")
    for station, rows in zip(found, groups(index), strict=True):
        at_station = {name: column[rows] for name, column in values.items()}
        yield Series(time[rows], at_station, (station,), flagged[rows], notes=tuple(notes))


def _values(
    columns: dict[str, Column],
    table: Layout,
    source: Source,
    provider: providers.Provider,
    notes: list[str],
) -> dict[str, Array]:
    units = source.hs_units or provider.hs_units
    missing = [*(source.missing_values or ()), *heights.declared_codes(table.remarks)]
    values = {}
    for role, column in columns.items():
        name = role.removeprefix("spare_")
        if name == "hs":
            values[role] = heights.read(column, table.remarks, units, source.missing_values, notes)
        elif name in PERIOD_PREFERENCE:
            values[role] = waves.period(column, name, missing)
        elif name == "direction":
            values[role] = waves.direction(column, source.direction_convention, missing, notes)
    for name in ("hs", "tp"):
        if (spare := values.pop(f"spare_{name}", None)) is not None:
            values[name] = np.where(values[name] > 0, values[name], spare)
    return values


def _check_repeats(
    when: Column, time: Array, station: Array, hs: Array, zone_assumed: bool, notes: list[str]
) -> None:
    """Two values of Hs for one time betray a column that was missed, or a local clock."""
    rows = np.flatnonzero(hs > 0)
    rows = rows[np.lexsort((time[rows], station[rows]))]
    clash = (np.diff(time[rows]) == 0) & (np.diff(station[rows]) == 0) & (np.diff(hs[rows]) != 0)
    if not clash.any():
        return
    earlier, later = rows[:-1][clash], rows[1:][clash]
    doubt = f"as on {when.line(earlier[0])}, but with another Hs"
    if zone_assumed and zones.looks_like_autumn_change(time[later]):
        when.refuse(
            later[0],
            f'{doubt}, as when a local clock goes back. {zones.SET_ZONE} If it is UTC, set "UTC".',
        )
    if later.size > max(1, _CLASHING_SHARE * rows.size):
        when.refuse(
            later[0],
            f"{doubt}, and {later.size:,} rows are like that. If a column tells them apart, name "
            'it, as in columns = { station = "Buoy" } or columns = { time = ["Date", "Hour"] }. '
            "A 12-hour clock needs its AM and PM.",
        )
    notes.append(
        f"{when.quote(later[0])}, {doubt}. The first value is kept at {later.size:,} such times."
    )
