"""NDBC's standard meteorological files of every generation, and its realtime .txt and .spec."""

from collections.abc import Iterator

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError
from stormcrest.core.series import Rank, Series
from stormcrest.sources.readers import ndbc_text
from stormcrest.sources.readers.base import InputFile, NoWaveHeight, Reader
from stormcrest.sources.source import Source

# Each column's variable and missing code. A direction of 99 is real.
_COLUMNS = {"WVHT": ("hs", 99), "DPD": ("tp", 99), "APD": ("tm02", 99), "MWD": ("direction", 999)}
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
        present = [name for name in _COLUMNS if name in table.names]
        time, numbers = table.parse([table.names.index(name) for name in present])
        values = {}
        for name, column in zip(present, numbers.T, strict=True):
            variable, missing = _COLUMNS[name]
            values[variable] = np.where(column == missing, np.nan, column)
        values["hs"] *= _metres_per_unit(table)

        rank = next((_RANKS[name] for name in _RANKS if name in table.names), Rank.CHECKED)
        keep = np.ones(time.size, bool)
        if rank == Rank.REALTIME:
            keep = ~_merge_repeats(time, values)
        yield Series(
            time[keep],
            {variable: column[keep] for variable, column in values.items()},
            (ndbc_text.station(file),),
            rank=rank,
            repeated=int(time.size - keep.sum()),
        )


def _metres_per_unit(table: ndbc_text.Table) -> float:
    units = dict(zip(table.names, table.units, strict=False))
    if (unit := units.get("WVHT", "m").lower()) not in _METRES:
        raise InputError(f"{table.label} gives WVHT in {unit!r}. Give it in m or ft.")
    return _METRES[unit]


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


READER = Reader("ndbc", "NDBC's standard meteorological files", recognises, read)
