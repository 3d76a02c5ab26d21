"""The chosen columns of a table to a series for each station, with an account of every column."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError
from stormcrest.core.series import Series, Usage
from stormcrest.sources import vocabulary
from stormcrest.sources.readers.table import (
    encoding,
    flags,
    heights,
    names,
    roles,
    stations,
    time_columns,
    times,
    unknown,
    waves,
    zones,
)
from stormcrest.sources.readers.table.column import Column, rows_by_value
from stormcrest.sources.readers.table.layout import Layout
from stormcrest.sources.source import Source
from stormcrest.sources.vocabulary import Provider

# If more rows than this contradict another of the same time, the table is not one series.
_CLASHING_SHARE = 0.1
_FALLBACK = "where the first choice is empty"
_NOT_KNOWN = "not known as a quantity that is used"


@dataclass(frozen=True)
class _Table:
    """A table while it is read. Columns are counted from 0."""

    layout: Layout
    source: Source
    provider: Provider
    choice: roles.Choice
    cells: dict[int, Column]
    notes: list[str]
    used: dict[int, Usage] = field(default_factory=dict)  # grows as columns are read

    @property
    def columns(self) -> dict[str, Column]:
        """The columns whose roles are settled so far, by role."""
        read = {
            usage.role: at for at, usage in self.used.items() if usage.role in self.choice.options
        }
        return {str(role): self.cells[at] for role, at in (read | self.choice.columns).items()}

    @property
    def declared_codes(self) -> list[float]:
        """The codes for no value that the file or its provider declares."""
        return [*heights.declared_codes(self.layout.remarks), *self.provider.missing]

    @property
    def missing(self) -> list[float | str]:
        return [*(self.source.missing_values or ()), *self.declared_codes]


@dataclass(frozen=True)
class _Rows:
    """When and where each row is of. Arrays are (row,)."""

    time: Array  # seconds since 1970, UTC
    time_column: Column
    zone_assumed: bool
    station: Array  # an index into `station_names`
    station_names: list[str | None]


def series(
    layout: Layout,
    source: Source,
    read_columns: Callable[[roles.Choice, list[str]], dict[int, Column]],
    *,
    encoding_assumed: bool = False,
) -> Iterator[Series]:
    """A series for each station of one table. `read_columns` fetches the columns chosen."""
    if not layout.sample:
        raise InputError(f"{layout.sheet.label} has a header but no rows. Export it again.")
    notes: list[str] = []
    provider = vocabulary.recognise(map(names.key, layout.names), "\n".join(layout.remarks))
    choice = roles.choose(layout, source, provider, notes)
    table = _Table(layout, source, provider, choice, read_columns(choice, notes), notes)
    rows = _read_rows(table)

    # The sea states, and which of them the provider rejects.
    hs = _read_hs(table)
    values = {"hs": hs} | _read_periods_and_direction(table, hs)
    flagged = np.zeros(hs.size, bool)
    if flag := table.columns.get("flag"):
        flagged = flags.flagged(flag, hs > 0, source.good_flags, provider, layout.remarks, notes)
    _check_repeats(rows, np.where(flagged, np.nan, hs), notes)

    # Where each station lies.
    depth = _read_depths(table, hs)
    located = stations.locate(
        rows.station_names, rows.station, table.columns, depth, layout.remarks, provider, notes
    )
    not_ascii = [name for name in rows.station_names if name and not name.isascii()]
    if encoding_assumed and not_ascii:
        notes.append(
            f"Names are read as {encoding.FALLBACK}. If {not_ascii[0]} is wrong, set encoding."
        )

    usage = tuple(_usage(table, at) for at in range(len(layout.names)))
    settled = [*source.columns, *(each.role for each in usage)]
    if np.isfinite(depth).any():
        settled.append("depth")
    not_known = [at for at, each in enumerate(usage) if each.reason == _NOT_KNOWN]
    notes += unknown.notes(layout, not_known, settled)
    averaging = heights.averaging_seconds(table.columns["hs"], layout.remarks, rows.time)
    for station, own in zip(located, rows_by_value(rows.station), strict=True):
        yield Series(
            rows.time[own],
            {name: column[own] for name, column in values.items()},
            (station,),
            flagged[own],
            notes=tuple(notes),
            usage=usage,
            averaging_seconds=averaging,
        )


def _read_rows(table: _Table) -> _Rows:
    source, provider, columns = table.source, table.provider, table.columns
    parts = {part: columns[part] for part in time_columns.TIME_PARTS if part in columns}
    time_column = times.joined(parts)
    clock, row_zones = times.read(parts, source.date_order, provider.date_order, table.notes)
    station_names, station = stations.identify(columns, clock)
    file_zones = zones.stated(list(parts.values()), table.layout.remarks)
    time_zone = source.time_zone or (None if file_zones else provider.time_zone)
    time, assumed = zones.to_utc(clock, row_zones, time_column, file_zones, time_zone, station)
    if assumed:
        table.notes.append(
            "The times name no zone and are taken as UTC. If they are not, set time_zone."
        )
    if source.time_zone and all(zones.offset_of(text) is not None for text in set(row_zones)):
        table.notes.append("time_zone has no effect on times that state their own offset.")
    zone = zones.applied(clock, time)
    for part, column in parts.items():
        table.used[table.choice.columns[part]] = Usage(column.name, "time", zone, assumed=assumed)
    return _Rows(time, time_column, assumed, station, station_names)


def _read_hs(table: _Table) -> Array:
    """Hs as (row,) metres, from its column or else from the provider's second one."""
    source, provider = table.source, table.provider

    def read(role: str, reason: str = "") -> Array:
        at = table.choice.columns[role]
        column = table.cells[at]
        metres, unit = heights.read(
            column,
            table.layout.remarks,
            source.hs_units or provider.hs_units,
            source.missing_values,
            table.declared_codes,
            table.notes,
        )
        kind = names.hs_kind(column.name) or names.hs_kind(column.legend) or provider.hs_kind
        table.used[at] = Usage(column.name, "hs", unit or "m", kind, not unit, reason)
        return metres

    hs = read("hs")
    if "fallback_hs" in table.choice.columns:
        hs = np.where(hs > 0, hs, read("fallback_hs", _FALLBACK))
    return hs


def _read_periods_and_direction(table: _Table, hs: Array) -> dict[str, Array]:
    """Periods in s and the direction in degrees, each (row,), by variable name."""
    source, provider, choice = table.source, table.provider, table.choice

    def read(role: str, at: int) -> waves.Reading:
        if role == "direction":
            return waves.direction(
                table.cells[at], source, provider, table.layout.remarks, table.missing
            )
        return waves.period(table.cells[at], role, hs, source, table.missing)

    values = {}
    for role in choice.options:
        if chosen := waves.choose(role, table.layout, choice, partial(read, role), table.notes):
            at, reading = chosen
            values[role], table.used[at] = reading.values, reading.usage
            name = table.cells[at].name
            if (
                provider.is_guess
                and names.key(name) in provider.roles
                and role not in source.columns
            ):
                table.notes.append(
                    f"{name} is taken as {role}, as {provider.name} defines it. "
                    "If it is not, name it in columns."
                )
    if "fallback_tp" in choice.columns:
        at = choice.columns["fallback_tp"]
        reading = read("tp", at)
        first = values.get("tp", reading.values)
        values["tp"] = np.where(first > 0, first, reading.values)
        table.used[at] = replace(reading.usage, reason=_FALLBACK)
    return values


def _read_depths(table: _Table, hs: Array) -> Array:
    """Each row's water depth in metres, or NaN."""
    choice = table.choice
    hs_unit = table.used[choice.columns["hs"]].unit
    depths, usage = stations.depths(
        table.columns, table.layout.remarks, hs, hs_unit, table.missing, table.notes
    )
    if usage and "depth" in choice.columns:
        at = choice.columns["depth"]
        table.used[at] = usage
        if usage.role and at in choice.found.by_role["unspecified_depth"]:
            table.notes.append(
                f"{usage.name} is taken as the water depth. If it is not, set depth."
            )
    return depths


def _usage(table: _Table, at: int) -> Usage:
    """What became of a column, once the table is read."""
    found = table.choice.found
    name, claim = table.layout.names[at] or f"column {at + 1}", found.claims.get(at)
    role = next((role for role, column in table.choice.columns.items() if column == at), None)
    if at in table.used:
        usage = table.used[at]
    elif role:
        usage = Usage(name, role, "degree" if role in ("lat", "lon") else None)
    elif at in found.left_out:
        return Usage(name, reason=found.left_out[at])
    elif claim and not claim.qualifier and claim.role != "density":
        return Usage(name, reason="another column is used instead")
    else:
        return Usage(name, reason=_NOT_KNOWN)
    if usage.reason or claim is None:
        return usage
    is_peak = usage.role == "direction" and claim.role == "peak_direction"
    return replace(usage, reason="at the spectral peak" if is_peak else claim.basis)


def _check_repeats(rows: _Rows, hs: Array, notes: list[str]) -> None:
    """Note or refuse two values of Hs for one station and time.

    They betray a column that was missed, or a local clock.
    """
    time, station, time_column = rows.time, rows.station, rows.time_column
    order = np.flatnonzero(hs > 0)
    order = order[np.lexsort((time[order], station[order]))]
    clash = (np.diff(time[order]) == 0) & (np.diff(station[order]) == 0) & (np.diff(hs[order]) != 0)
    if not clash.any():
        return
    earlier, later = order[:-1][clash], order[1:][clash]
    doubt = f"as on {time_column.line(earlier[0])}, but with another Hs"
    if rows.zone_assumed and zones.looks_like_autumn_change(time[later]):
        time_column.refuse(
            later[0],
            f'{doubt}, as when a local clock goes back. {zones.SET_ZONE} If it is UTC, set "UTC".',
        )
    if later.size > max(1, _CLASHING_SHARE * order.size):
        time_column.refuse(
            later[0],
            f"{doubt}, and {later.size:,} rows are like that. If a column tells them apart, name "
            'it, as in columns = { station = "Buoy" } or columns = { time = ["Date", "Hour"] }. '
            "If none does, give each site a file of its own. A 12-hour clock needs its AM and PM.",
        )
    notes.append(
        f"{time_column.quote(later[0])}, {doubt}. "
        f"The first value is kept at {later.size:,} such times."
    )
