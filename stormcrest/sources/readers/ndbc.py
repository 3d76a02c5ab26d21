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
_ROW_SECONDS = 600


def recognises(file: InputFile, source: Source) -> bool:
    return "WVHT" in ndbc_text.header_names(file)


def read(file: InputFile, source: Source) -> Iterator[Series]:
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
        values["hs"] *= _metres(table)

        rank = next((_RANKS[name] for name in _RANKS if name in table.names), Rank.CHECKED)
        keep = ~_fold_echoes(time, values) if "PTDY" in table.names else np.ones(time.size, bool)
        yield Series(
            time[keep],
            {variable: column[keep] for variable, column in values.items()},
            (ndbc_text.station(file),),
            rank=rank,
            repeated=int(time.size - keep.sum()),
        )


def _metres(table: ndbc_text.Table) -> float:
    units = dict(zip(table.names, table.units, strict=False))
    if (unit := units.get("WVHT", "m").lower()) not in _METRES:
        raise InputError(f"{table.label} gives WVHT in {unit!r}. Give it in m or ft.")
    return _METRES[unit]


def _fold_echoes(time: Array, values: dict[str, Array]) -> Array:
    """Mark the rows whose wave record comes again ten minutes later, and complete the later."""
    order = np.argsort(time, kind="stable")
    first, second = order[:-1], order[1:]
    echo = (time[second] - time[first] == _ROW_SECONDS) & ~np.isnan(values["hs"][first])
    echo &= ~np.isnan(values["hs"][second])
    for column in values.values():
        echo &= ~(np.abs(column[first] - column[second]) > 0)
    echo[1:] &= ~echo[:-1].copy()  # a record is written twice at most
    for column in values.values():
        column[second[echo]] = np.fmax(column[first[echo]], column[second[echo]])
    marked = np.zeros(time.size, bool)
    marked[first[echo]] = True
    return marked


READER = Reader("ndbc", "NDBC's standard meteorological files", recognises, read)
