"""The water levels in a netCDF file, a Zarr store or a table, less those that are flagged as bad.

The `Source` here describes the levels: its `hs_variable` and `hs_units` are theirs.
"""

import re
from dataclasses import dataclass

import numpy as np
import xarray as xr

from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError
from stormcrest.core.series import Series
from stormcrest.sources import vocabulary
from stormcrest.sources.readers import cf_flags, cf_time, cf_units, netcdf
from stormcrest.sources.readers.base import InputFile, Reader
from stormcrest.sources.readers.table import names
from stormcrest.sources.readers.table.reader import TEXT, WORKBOOK
from stormcrest.sources.source import Source
from stormcrest.sources.table_keys import ROLES
from stormcrest.sources.wording import listing

_SET_UNITS = 'Set units to "m", "cm", "mm" or "ft".'
# The table reader's words, and those that stand for them in `water_level`.
_WORDS = {"hs_variable": "variable", "hs_units": "units", "median Hs": "median", "Hs": "level"}


@dataclass(frozen=True)
class Levels:
    """The samples of one file."""

    time: Array  # seconds since 1970, UTC
    level: Array  # metres, and NaN where missing
    flagged: Array  # True where the provider marks the level as bad
    notes: tuple[str, ...] = ()  # what was assumed


def read_levels(file: InputFile, source: Source) -> Levels:
    if netcdf.is_netcdf(file):
        return _from_netcdf(file, source)
    for reader in (WORKBOOK, TEXT):
        if reader.recognises(file, source):
            try:
                return _from_table(reader, file, source)
            except InputError as error:
                raise InputError(_reworded(str(error), file)) from None
    raise InputError(
        f"{file.label} is not netCDF, Zarr, a text table or a workbook. Save the levels as one of "
        "those, or pass them to `stormcrest.analyse` as a pandas Series."
    )


def _from_netcdf(file: InputFile, source: Source) -> Levels:
    variable = source.hs_variable
    with file.resources:
        groups = netcdf.groups(file)
        dataset = next((group for group in groups if variable in group.data_vars), None)
        if dataset is None:
            known = listing(dict.fromkeys(name for group in groups for name in group.data_vars))
            raise InputError(f"{file.label} has no {variable}. Set variable to one of {known}.")
        level = dataset[variable]
        metres = vocabulary.METRES_PER_UNIT.get(source.hs_units or "") or cf_units.size(
            level, "length"
        )
        if metres is None:
            raise InputError(
                f"{file.label}: {variable} has the units {cf_units.stated(level)!r}, which is no "
                f"known length. {_SET_UNITS}"
            )
        times = cf_time.read(file, dataset, level, source)
        if level.size != times.utc.size:
            raise InputError(
                f"{file.label}: {variable} has {level.size // max(times.utc.size, 1)} values at "
                "each time, as a grid has. Give path a file with the level of one place."
            )
        netcdf.check_size(file, level)
        with netcdf.reporting_damage(file):
            raw = level.to_numpy().ravel()
            flagged = _flagged_in_netcdf(file, dataset, level, source)
        codes = netcdf.missing_codes(source)
        values = netcdf.packed(level, raw, metres, codes).unpack(dtype=np.float64)
    timed = times.utc != cf_time.NO_TIME
    return Levels(times.utc[timed], values[timed], flagged[timed])


def _flagged_in_netcdf(
    file: InputFile, dataset: xr.Dataset, level: xr.DataArray, source: Source
) -> Array:
    """Where the flag that the study names, or else the level's own, is not a good one."""
    given = source.columns.get("flag")
    flag = cf_flags.find(dataset, str(level.name)) if given is None else None
    if given:
        flag = dataset.get(given[0])
        if flag is None or flag.dtype.kind not in "fiu" or not {*flag.dims} <= {*level.dims}:
            raise InputError(
                f"{file.label}: columns.flag is {given[0]!r}, which is no variable of numbers on "
                f"the axes of {level.name}. Name one, or give false to use every level."
            )
    if flag is None:
        return np.zeros(level.size, bool)
    values = flag.variable.set_dims(level.sizes).to_numpy().ravel()
    return ~np.isin(values, cf_flags.accepted(file, flag, source)) & ~np.isnan(values)


def _from_table(reader: Reader, file: InputFile, source: Source) -> Levels:
    """Read the level as if it were a table's Hs, with no period, direction or depth beside it."""

    def read(**given: tuple[str, ...]) -> Series:
        unwanted = dict.fromkeys({*ROLES} - {"time", "flag", "station"}, ())
        keys = source.model_copy(update={"columns": source.columns | unwanted | given})
        series, *others = reader.read(file, keys)
        if others:
            raise InputError(f"{file.label} has several stations. Give path the file of one.")
        assert isinstance(series, Series)
        return series

    series = read()
    (level,) = (column for column in series.usage if column.role == "hs")
    if level.assumed:
        raise InputError(f"{file.label} does not give the unit of {level.name}. {_SET_UNITS}")

    # The reader takes a flag such as Tide_QC for that of another quantity than its own.
    flags = [column for column in series.usage if names.role(column.name) == "flag"]
    own = [column for column in flags if names.key(level.name) in names.key(column.name)]
    is_overlooked = own and not any(column.role for column in own)
    if is_overlooked and "flag" not in source.columns:
        series = read(flag=(own[0].name,))

    assert series.flagged is not None
    notes = tuple(_reworded(note, file) for note in series.notes)
    return Levels(series.time, series.array("hs"), series.flagged, notes)


def _reworded(message: str, file: InputFile) -> str:
    """A message of the table reader in the words of `water_level`, but for names that it quotes."""
    pattern = rf"{re.escape(file.label)}|'[^']*'|\b(?:{'|'.join(_WORDS)})\b"
    return re.sub(pattern, lambda match: _WORDS.get(match[0], match[0]), message)
