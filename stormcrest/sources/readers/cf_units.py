"""The units that netCDF variables state, as factors to metres, seconds, hertz and degrees."""

import math
import re

import xarray as xr

from stormcrest.core.constants import DAY, HOUR
from stormcrest.core.errors import InputError
from stormcrest.sources import vocabulary
from stormcrest.sources.readers.base import InputFile
from stormcrest.sources.source import Source

RADIANS_PER_SECOND = 1 / (2 * math.pi)  # in Hz

# For each kind of quantity: a pattern of the unit's spellings, and its size.
_UNITS = {
    "length": {r"dm|decimet(er|re)s?": 0.1},  # the others are in the vocabulary
    "duration": {
        r"s|se[ckg][a-z]*": 1.0,
        r"ms|millisec\w*": 1e-3,
        r"us|microsec\w*": 1e-6,
        r"ns|nanosec\w*": 1e-9,  # as xarray may save what it took for a time span
        r"min|mins|minutes?": 60.0,
        r"h|hrs?|hours?": HOUR,
        r"d|days?": DAY,
    },
    "frequency": {
        r"hz|hertz|(1|cycles?) ?/ ?s(ec\w*)?|s(ec\w*)?[*^]*-1": 1.0,
        r"rad\w*( ?/ ?| per )s(ec\w*)?|rad\w*[ .]?s(ec\w*)?[*^]*-1": RADIANS_PER_SECOND,
    },
    "angle": {
        r"(?!.*(celsius|kelvin|fahrenheit|[ _gse°][cfk]$)).*(deg|°|gra[dau]).*": 1.0,
        r"rad(ian)?s?": math.degrees(1),
    },
}
_NO_UNIT = ("", "1", "-", "none", "unknown", "n/a", "na", "~")


def stated(variable: xr.DataArray | xr.Variable) -> str:
    """The variable's unit in lower case, or "" if it has none."""
    unit = str(variable.attrs.get("units", "")).strip("[](). ").lower()
    return "" if unit in _NO_UNIT else unit


def size(variable: xr.DataArray | xr.Variable, kind: str) -> float | None:
    """The size of the variable's unit, or None if it has none of this kind.

    `kind` is "length" (in m), "duration" (s), "frequency" (Hz) or "angle" (degrees).
    """
    unit = stated(variable)
    if kind == "length" and (length := vocabulary.length_unit(unit)):
        return vocabulary.METRES_PER_UNIT[length]
    return next((size for words, size in _UNITS[kind].items() if re.fullmatch(words, unit)), None)


def metres_per_unit(file: InputFile, depth: xr.DataArray) -> float:
    """Metres per unit of a depth or an elevation. One with no units is in metres."""
    factor = size(depth, "length") if stated(depth) else 1.0
    if factor is None:
        raise InputError(
            f"{file.label}: {depth.name} is in {stated(depth)!r}, which is not a known length. "
            "Save it in m or ft, or give depth in the study in its place."
        )
    return factor


def of_hs(
    file: InputFile, variable: xr.DataArray, source: Source
) -> tuple[float, str, tuple[str, ...]]:
    """Metres per unit of Hs and that unit, by `hs_units` or else the file. Notes say any doubt."""
    name, unit, given = variable.name, stated(variable), source.hs_units
    factor = size(variable, "length")
    unit = vocabulary.length_unit(unit) or unit
    if given is None:
        if factor is not None:
            return factor, unit, ()
        if unit:
            raise InputError(
                f"{file.label}: {name} is in {unit!r}, which is not a known length. If it is Hs "
                'all the same, set hs_units to "m", "cm", "mm" or "ft". If not, name Hs with '
                "hs_variable."
            )
        note = f"{name} has no units and was taken to be in metres. If not, set hs_units."
        return 1.0, "m", (note,)
    by_key = vocabulary.METRES_PER_UNIT[given]
    if factor is None or factor == by_key:
        return by_key, given, ()
    if file.own_units:
        note = f"{name} is read in {unit}, as its file says. hs_units is for the tables."
        return factor, unit, (note,)
    return by_key, given, (f"{name} is read in {given}, by hs_units. Its file says {unit}.",)
