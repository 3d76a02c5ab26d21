"""Refuse a key of a source that none of its files can use. Each reader declares its own keys."""

from collections.abc import Collection

from stormcrest.core.errors import InputError
from stormcrest.sources.readers import registry
from stormcrest.sources.readers.base import Reader
from stormcrest.sources.readers.table import reader as table
from stormcrest.sources.source import Source

# The names of the formats whose units are often unstated, and which hs_units is first meant for.
TABLES = {table.TEXT.name, table.WORKBOOK.name, "parquet", "json"}
# In a source with tables, other formats keep their own units, clock and choice of variables.
FIRST_FOR_TABLES = ("hs_units", "time_zone", "columns", "hs_variable")
SELF_DESCRIBING = {"cf", "cf_without_hs", "ndbc", "spectra_2d", "grib"}


def is_meant_for(key: str, formats: set[str], beside: set[str]) -> bool:
    """Whether a key that is given for files of all the formats `beside` is for these `formats`."""
    if (
        key in ("columns", "hs_variable")
        and formats == {"ndbc"}
        and beside - {"ndbc", "ndbc_spectra"}
    ):
        return False
    if key in FIRST_FOR_TABLES and key != "hs_variable" and beside & TABLES:
        return bool(formats & TABLES)
    return is_usable(key, formats)


def is_usable(key: str, formats: Collection[str]) -> bool:
    """Whether `key` has an effect on files of these formats, given by their readers' names."""
    readers = _readers_using(key)
    # A key that no reader declares, such as start or depth, holds for every format.
    return not readers or any(reader.name in formats for reader in readers)


def require_usable(source: Source, formats: Collection[str], label: str) -> None:
    """Raise InputError if the source sets a key that would do nothing to these formats."""
    faults = []
    for key in source.model_dump(exclude_defaults=True):
        if not is_usable(key, formats):
            *others, last = (reader.description for reader in _readers_using(key))
            files = f"{', to '.join(others)} and to {last}" if others else last
            faults.append(
                f"{key} applies only to {files}, and would do nothing to {label}. Remove it."
            )
    if faults:
        raise InputError(" ".join(faults))


def _readers_using(key: str) -> list[Reader]:
    return [reader for reader in registry.READERS if key in reader.keys]
