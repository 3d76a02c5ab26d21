"""NDBC's standard meteorological files of every generation, and its realtime .txt and .spec."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError
from stormcrest.core.series import VARIABLES, Rank, Series, Usage
from stormcrest.sources.readers import ndbc_text
from stormcrest.sources.readers.base import InputFile, NoWaveHeight, Reader
from stormcrest.sources.source import Source

_COLUMNS = {"hs": "WVHT", "tp": "DPD", "tm02": "APD", "direction": "MWD"}
_PLACE = ("lat", "lon", "depth")  # read only where the study names their columns
_UNITS = {"hs": "m", "depth": "m", "direction": "degrees", "lat": "degrees", "lon": "degrees"}
_PARTS_OF_THE_SEA = ("SWH", "SWP", "SWD", "WWH", "WWP", "WWD")  # in .spec files
# The columns that only realtime .txt and .spec files have.
_RANKS = {"PTDY": Rank.REALTIME, "STEEPNESS": Rank.REALTIME_SUMMARY}
_METRES = {"m": 1.0, "ft": 0.3048}
_ROW_SECONDS = 600  # between the rows of a realtime file


def recognises(file: InputFile, source: Source) -> bool:
    return "WVHT" in ndbc_text.header_names(file)


def read(file: InputFile, source: Source) -> Iterator[Series]:
    """Hs, Tp, Tm02 and direction, as a series for each table in the file."""
    for table in ndbc_text.tables(file):
        if "WVHT" not in table.names:
            raise NoWaveHeight(
                f"{file.label} has no wave height: there is no WVHT among its columns. "
                "Give the station's standard meteorological files."
            )
        columns = _columns(table, file, source)
        time, numbers = table.parse([table.names.index(name) for name in columns.values()])
        values = {}
        for role, column in zip(columns, numbers.T, strict=True):
            missing = 999 if _UNITS.get(role) == "degrees" else 99  # a direction of 99 is real
            values[role] = np.where(column == missing, np.nan, column)
        unit = _unit_of_hs(table, columns["hs"])
        values["hs"] *= _METRES[unit]
        place: dict[str, Any] = {
            role: _usual(values.pop(role)) for role in _PLACE if role in values
        }

        rank = next((_RANKS[name] for name in _RANKS if name in table.names), Rank.CHECKED)
        keep = np.ones(time.size, bool)
        if rank == Rank.REALTIME:
            keep = ~_merge_repeats(time, values)
        yield Series(
            time[keep],
            {variable: column[keep] for variable, column in values.items()},
            (replace(ndbc_text.station(file), **place),),
            rank=rank,
            repeated=int(time.size - keep.sum()),
            usage=_usage(table, columns, unit),
        )


def _columns(table: ndbc_text.Table, file: InputFile, source: Source) -> dict[str, str]:
    """The column of each role: NDBC's own, unless the study names another that the file has."""
    columns = {role: name for role, name in _COLUMNS.items() if name in table.names}
    given = {**source.columns, "hs": (source.hs_variable or "",)} if not file.own_units else {}
    for role in (*VARIABLES, *_PLACE):
        if given.get(role) == ():
            columns.pop(role, None)
        for name in map(str.upper, given.get(role, ())):
            if name in table.names[table.date_columns :]:
                others = {key: each for key, each in columns.items() if each != name or key == "hs"}
                columns = others | {role: name}
    return columns


def _unit_of_hs(table: ndbc_text.Table, name: str) -> str:
    units = dict(zip(table.names, table.units, strict=False))
    if (unit := units.get(name, "m").lower()) not in _METRES:
        raise InputError(
            f"{table.label} gives {name} in {unit!r}, and Hs must be in m or ft. Mend the line of "
            "units, or name another column with hs_variable."
        )
    return unit


def _usual(values: Array) -> float:
    """The median of the values that are known, or NaN."""
    known = values[~np.isnan(values)]
    return float(np.median(known)) if known.size else np.nan


def _usage(table: ndbc_text.Table, columns: dict[str, str], unit_of_hs: str) -> tuple[Usage, ...]:
    """What became of each column. NDBC documents their units and conventions."""
    roles = {name: role for role, name in columns.items()}
    usage = []
    for name in table.names[table.date_columns :]:
        if role := roles.get(name):
            unit = unit_of_hs if role == "hs" else _UNITS.get(role, "s")
            reason = "as NDBC defines it" if _COLUMNS.get(role) == name else "named by the study"
            convention = {"hs": "Hm0", "direction": "from"}.get(role)
            usage.append(Usage(name, role, unit, convention, reason=reason))
        elif name in _COLUMNS.values():
            usage.append(Usage(name, reason="the study leaves it out"))
        elif name in _PARTS_OF_THE_SEA:
            usage.append(Usage(name, reason="it is of a part of the sea"))
        else:
            usage.append(Usage(name, reason="the analysis has no use for it"))
    return (*table.time_usage(), *usage)


def _merge_repeats(time: Array, values: dict[str, Array]) -> Array:
    """Find the rows of a realtime file whose wave record comes again ten minutes later.

    Returns (row,) booleans that mark the earlier of each pair. What only the earlier row has is
    copied to the later, in `values` itself.
    """
    order = np.argsort(time, kind="stable")
    earlier, later = order[:-1], order[1:]
    has_hs = ~np.isnan(values["hs"])
    is_pair = (time[later] - time[earlier] == _ROW_SECONDS) & has_hs[earlier] & has_hs[later]
    for column in values.values():
        differs = np.abs(column[earlier] - column[later]) > 0  # False if either is missing
        is_pair &= ~differs
    is_pair[1:] &= ~is_pair[:-1]  # a record is written twice at most

    earlier, later = earlier[is_pair], later[is_pair]
    for column in values.values():
        column[later] = np.fmax(column[earlier], column[later])
    repeated = np.zeros(time.size, bool)
    repeated[earlier] = True
    return repeated


READER = Reader(
    "ndbc", "NDBC's standard meteorological files", recognises, read, ("columns", "hs_variable")
)
