"""A table to a series for each of its stations."""

from collections.abc import Callable, Iterator
from functools import partial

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
from stormcrest.sources.readers.table.column import Column, rows_by_value
from stormcrest.sources.readers.table.layout import Layout
from stormcrest.sources.source import Source
from stormcrest.sources.wording import listing

# If more rows than this contradict another of the same time, the table is not one series.
_CLASHING_SHARE = 0.1


def _read_workbook(file: InputFile, source: Source) -> Iterator[Series]:
    for sheet in _sheets(file, source):
        yield from series(sheet, source, partial(body.read_columns, sheet))


def _read_text(file: InputFile, source: Source) -> Iterator[Series]:
    text, encoding_assumed = encoding.decode(file.content(), file.label, source.encoding)
    table = layout.find(splitting.candidate_sheets(text, file.label), source.hs_variable)
    if table is None or len(table.names) < 2 or not (table.sample or table.has_hs):
        raise unknown_format(file)
    yield from series(
        table, source, partial(body.read_columns, table), encoding_assumed=encoding_assumed
    )


KEYS = (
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
    keys=(*KEYS, "sheet"),
)
TEXT = Reader(
    name="table",
    description="CSV and text tables",
    recognises=lambda file, source: file.store is None and encoding.is_text(file.head),
    read=_read_text,
    keys=(*KEYS, "encoding"),
)


def _sheets(file: InputFile, source: Source) -> list[Layout]:
    """The table in each sheet that the study names, or else in the one sheet that has waves."""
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
    # With no Hs anywhere, the first table is read so that its refusal can list its columns.
    candidates = with_hs or (tables if source.hs_variable else tables[:1])
    if len(candidates) > 1:
        raise InputError(
            f"{file.label} has waves in the sheets {listing(map(repr, candidates))}. Name one, as "
            f'in sheet = "{candidates[0]}", or list those that are parts of one record.'
        )
    return [found[candidates[0]]]


def series(
    table: Layout,
    source: Source,
    read_columns: Callable[[dict[str, int], list[str]], dict[str, Column]],
    *,
    encoding_assumed: bool = False,
) -> Iterator[Series]:
    """A series for each station of one table. `read_columns` fetches the columns chosen."""
    if not table.sample:
        raise InputError(f"{table.sheet.label} has a header but no rows. Export it again.")
    notes: list[str] = []
    provider = providers.recognise(table.names)
    columns = read_columns(roles.choose(table, source, provider, notes), notes)

    # The time and the station of each row.
    time_parts = {part: columns[part] for part in roles.TIME_PARTS if part in columns}
    time_column = times.joined(time_parts)
    clock, row_zones = times.read(time_parts, source.date_order, provider.date_order, notes)
    station_names, station_of_row = stations.identify(columns, clock)
    file_zones = zones.stated(list(time_parts.values()), table.remarks)
    time_zone = source.time_zone or (None if file_zones else provider.time_zone)
    time, zone_assumed = zones.to_utc(
        clock, row_zones, time_column, file_zones, time_zone, station_of_row
    )
    if zone_assumed:
        notes.append("The times name no zone and are taken as UTC. If they are not, set time_zone.")

    # The sea states, and which of them the provider rejects.
    values = _values(columns, table, source, provider, notes)
    hs = values["hs"]
    flagged = np.zeros(hs.size, bool)
    if "flag" in columns:
        flagged = flags.flagged(
            columns["flag"], hs > 0, source.good_flags, provider, table.remarks, notes
        )
    accepted_hs = np.where(flagged, np.nan, hs)
    _check_repeats(time_column, time, station_of_row, accepted_hs, zone_assumed, notes)

    # Where each station lies, and its own rows.
    located = stations.locate(
        station_names, station_of_row, columns, hs, table.remarks, provider, notes
    )
    not_ascii = [name for name in station_names if name and not name.isascii()]
    if encoding_assumed and not_ascii:
        notes.append(
            f"Names are read as {encoding.FALLBACK}. If {not_ascii[0]} is wrong, set encoding."
        )
    for station, rows in zip(located, rows_by_value(station_of_row), strict=True):
        at_station = {name: column[rows] for name, column in values.items()}
        yield Series(time[rows], at_station, (station,), flagged[rows], notes=tuple(notes))


def _values(
    columns: dict[str, Column],
    table: Layout,
    source: Source,
    provider: providers.Provider,
    notes: list[str],
) -> dict[str, Array]:
    """Hs in m, periods in s and direction in degrees, each (row,), by variable name."""
    units = source.hs_units or provider.hs_units
    missing = [*(source.missing_values or ()), *heights.declared_codes(table.remarks)]
    values = {}
    for role, column in columns.items():
        name = role.removeprefix("fallback_")
        if name == "hs":
            values[role] = heights.read(column, table.remarks, units, source.missing_values, notes)
        elif name in PERIOD_PREFERENCE:
            values[role] = waves.period(column, name, missing)
        elif name == "direction":
            values[role] = waves.direction(column, source.direction_convention, missing, notes)
    for name in ("hs", "tp"):
        if (fallback := values.pop(f"fallback_{name}", None)) is not None:
            values[name] = np.where(values[name] > 0, values[name], fallback)
    return values


def _check_repeats(
    time_column: Column,
    time: Array,
    station: Array,
    hs: Array,
    zone_assumed: bool,
    notes: list[str],
) -> None:
    """Note or refuse two values of Hs for one station and time.

    They betray a column that was missed, or a local clock.
    """
    rows = np.flatnonzero(hs > 0)
    rows = rows[np.lexsort((time[rows], station[rows]))]
    clash = (np.diff(time[rows]) == 0) & (np.diff(station[rows]) == 0) & (np.diff(hs[rows]) != 0)
    if not clash.any():
        return
    earlier, later = rows[:-1][clash], rows[1:][clash]
    doubt = f"as on {time_column.line(earlier[0])}, but with another Hs"
    if zone_assumed and zones.looks_like_autumn_change(time[later]):
        time_column.refuse(
            later[0],
            f'{doubt}, as when a local clock goes back. {zones.SET_ZONE} If it is UTC, set "UTC".',
        )
    if later.size > max(1, _CLASHING_SHARE * rows.size):
        time_column.refuse(
            later[0],
            f"{doubt}, and {later.size:,} rows are like that. If a column tells them apart, name "
            'it, as in columns = { station = "Buoy" } or columns = { time = ["Date", "Hour"] }. '
            "A 12-hour clock needs its AM and PM.",
        )
    notes.append(
        f"{time_column.quote(later[0])}, {doubt}. "
        f"The first value is kept at {later.size:,} such times."
    )
