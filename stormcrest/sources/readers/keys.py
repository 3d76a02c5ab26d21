"""Which keys of a source each file format can use. One that no file can use is refused."""

from collections.abc import Collection

from stormcrest.core.errors import InputError
from stormcrest.sources.source import Source

TABLES = {"table", "workbook"}
_WITH_HS = {*TABLES, "cf", "altimeter"}
_OF_TABLES = TABLES, "CSV, text and Excel tables"
_OF_HS = _WITH_HS, "tables, and netCDF and Zarr files with an Hs variable"
_NOT_NDBC = "tables, netCDF and Zarr files"

# The formats, as the registry names them, and as a message does.
_USED_BY = {
    "columns": _OF_TABLES,
    "date_order": _OF_TABLES,
    "time_zone": _OF_TABLES,
    "sheet": ({"workbook"}, "Excel workbooks"),
    "encoding": ({"table"}, "CSV and text tables"),
    "hs_variable": _OF_HS,
    "hs_units": _OF_HS,
    "missing_values": ({*_WITH_HS, "cf_without_hs"}, _NOT_NDBC),
    "good_flags": ({*_WITH_HS, "cf_without_hs"}, _NOT_NDBC),
    "direction_convention": ({*TABLES, "cf", "cf_without_hs"}, f"the directions in {_NOT_NDBC}"),
}


def is_usable(key: str, formats: Collection[str]) -> bool:
    return key not in _USED_BY or not _USED_BY[key][0].isdisjoint(formats)


def require_usable(source: Source, formats: Collection[str], label: str) -> None:
    given = source.model_dump(include=set(_USED_BY), exclude_defaults=True)
    faults = [
        f"{key} applies only to {_USED_BY[key][1]}, and would do nothing to {label}. Remove it."
        for key in given
        if not is_usable(key, formats)
    ]
    if faults:
        raise InputError(" ".join(faults))
