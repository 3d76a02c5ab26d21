"""Tell of a key of a source that does nothing.

A key that none of the source's formats can use is refused: each reader declares its own keys. One
that they could use, but that finds nothing to act on, gets a note.
"""

from collections.abc import Collection

from stormcrest.core.errors import InputError
from stormcrest.core.series import Usage
from stormcrest.sources.readers import netcdf, registry
from stormcrest.sources.readers.base import Reader
from stormcrest.sources.readers.table import reader as table
from stormcrest.sources.source import Source
from stormcrest.sources.wording import listing

# The names of the formats whose units are often unstated, and which hs_units is first meant for.
TABLES = {table.TEXT.name, table.WORKBOOK.name, "parquet", "json"}
# In a source with tables, other formats keep their own units, clock and choice of variables.
FIRST_FOR_TABLES = ("hs_units", "time_zone", "columns", "hs_variable")
SELF_DESCRIBING = {"cf", "cf_without_hs", "ndbc", "spectra_2d", "grib"}
_NDBC = {"ndbc", "ndbc_spectra"}
# The formats that pass over a name which a file lacks, as another file of the source may have it.
_NAMED_ACROSS_FILES = {"cf", "cf_without_hs", "altimeter", *_NDBC}


def is_meant_for(key: str, formats: set[str], beside: set[str]) -> bool:
    """Whether a key that is given for files of all the formats `beside` is for these `formats`."""
    if key in ("columns", "hs_variable") and formats <= _NDBC and beside - _NDBC:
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


def require_named(
    source: Source, formats: Collection[str], usage: Collection[Usage], label: str
) -> None:
    """Raise InputError if the source names a variable or column that none of its files has."""
    present = {each.name.casefold() for each in usage}
    if not present or not set(formats) <= _NAMED_ACROSS_FILES:
        return
    for key, _, name in _named(source):
        if name.casefold() not in present:
            names = listing(dict.fromkeys(each.name for each in usage), 30)
            raise InputError(f"{label} has no {name}, which {key} names. Choose from {names}.")


def without_effect(
    source: Source, formats: Collection[str], usage: Collection[Usage], *, is_sampled: bool
) -> list[str]:
    """A note on each key that found nothing to act on.

    `is_sampled` is whether the sites are the nearest wet points to places that the source names.
    """
    is_tracks = "altimeter" in formats
    roles = {each.role for each in usage}
    idle = {}
    if source.radius_km is not None and not (is_tracks or is_sampled):
        idle["radius_km"] = "it is for altimeters, and for points or lat and lon on a grid"
    for key in ("ndbc_url", "ndbc_timeout_seconds"):
        if not source.ndbc and key in source.model_dump(exclude_defaults=True):
            idle[key] = "it is for the stations that ndbc lists"
    if is_tracks and source.bbox:
        idle["bbox"] = "altimeter passes are gathered around lat and lon"
    if is_tracks and not source.quality_control:
        idle["quality_control"] = "altimeter passes are not tested against their neighbours"
    if usage and source.good_flags is not None and "flag" not in roles:
        idle["good_flags"] = 'no quality flag is read. Name one with columns = { flag = "..." }'
    if usage and source.direction_convention and "direction" not in roles:
        idle["direction_convention"] = "no direction is read"
    if set(formats) <= _NAMED_ACROSS_FILES:
        if source.missing_values and not netcdf.missing_codes(source):
            idle["missing_values"] = "it has only texts, and these files only numbers"
        used = {(each.name.casefold(), each.role) for each in usage}
        for key, role, name in _named(source):
            if usage and (name.casefold(), role) not in used:
                idle[key] = f"{name} is not read as {role}"
    return [f"{key} has no effect: {why}." for key, why in idle.items()]


def _named(source: Source) -> list[tuple[str, str, str]]:
    """The key, the role and the name of each column or variable that the source names."""
    found = [("hs_variable", "hs", source.hs_variable)] if source.hs_variable else []
    for role, names in source.columns.items():
        found += [(f"columns.{role}", role, name) for name in names]
    return found


def _readers_using(key: str) -> list[Reader]:
    return [reader for reader in registry.READERS if key in reader.keys]
