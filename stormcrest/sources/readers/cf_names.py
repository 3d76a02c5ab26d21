"""Which variable of a netCDF file is Hs, a period, the direction, the position or the depth.

A variable's standard name, its own name and its long name each make it a candidate, in that order
of trust. Its unit and what else it says of itself can then rule it out.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache

import numpy as np
import xarray as xr

from stormcrest.core.errors import InputError
from stormcrest.core.site import PERIOD_PREFERENCE
from stormcrest.sources import meaning, vocabulary
from stormcrest.sources.readers import cf_units, netcdf
from stormcrest.sources.readers.base import InputFile
from stormcrest.sources.source import Source
from stormcrest.sources.vocabulary import spelling

Columns = Mapping[str, Sequence[str]]  # the study's `columns`

# The kind of unit that each quantity has.
UNIT_KINDS = {
    **dict.fromkeys(("hs", "wave_height", "depth", "unspecified_depth"), "length"),
    **dict.fromkeys((*PERIOD_PREFERENCE, "period"), "duration"),
    **dict.fromkeys(("direction", "peak_direction", "lat", "lon"), "angle"),
    "frequency_of_peak": "frequency",
}
# A loose label does not overrule one of these closer ones.
_CLOSER = {
    "period": PERIOD_PREFERENCE,
    "direction": ("peak_direction",),
    "wave_height": ("hs",),
    "unspecified_depth": ("depth",),
}

# Some files give a part of the sea, or a statistic of Hs, the standard name of the whole.
_PART_BY_NAME = re.compile(r"(?i)swell|wind_?(sea|wave)|_(ww|sw\d?|sea)$|^p(hs|tp|dir)\d")
_STATISTIC_BY_NAME = re.compile(r"(?i)_(std|std_dev|max|min|err\w*|qc|uncertainty)$")
# The others are searched for in the standard name and the long name.
_PART = re.compile(r"swell|wind ?(sea|wave)|partition|infragravity")
_WHOLE_SEA = re.compile(r"(wind|sea)[\w ]*(and|&|\+|/) ?swell|swell ?(and|&|\+|/) ?(wind|sea)")
_STATISTIC = re.compile(
    r"\b(max|min)(imum)? (?!energy|spectr)(\w+ ){0,3}(height|period)|highest wave|deviation"
    r"|uncertainty|\berror|number of|\bflags?\b|spread"
)
_NOT_OF_WAVES = re.compile(
    r"precip|\brain|snow|temperature|\bdew|pressure|humidity|salinity|current|velocity|speed"
    r"|\bair\b|\bice\b|flux|heat|stress|cloud|\bwind\b(?! ?(sea|wave|and))"
)
_OF_WAVES = re.compile(r"wave(?!.induced)|significant")  # as in "wave height from pressure"
_NOT_A_WAVE_HEIGHT = re.compile(r"depth|level|elevation|length|thickness|tide|height above|crest")
_TO = re.compile(r"\bto direction|going to|towards?\b|\(to\)|oceanographic")
_FROM = re.compile(r"\bfrom direction|coming from|direction from|\(from\)|meteorolog")
_HM0 = re.compile(r"\bh ?m[0o]\b|spectral|altimet")
_ONE_THIRD = re.compile(r"1/3|one.third|highest third|time.(domain|series)|zero.(up|down)?.?cross")


class Basis(IntEnum):
    """What a variable's role rests on, the most trusted first."""

    STANDARD_NAME = 0
    NAME = 1
    LONG_NAME = 2


@dataclass(frozen=True)
class Label:
    """What a variable is said to hold."""

    quantity: str  # a key of vocabulary.QUANTITIES
    basis: Basis
    slip: vocabulary.Slip | None = None  # by which its standard name is known to be wrong


def label(dataset: xr.Dataset, name: str) -> Label | None:
    """What a variable's names say that it holds, or None if they are not known."""
    if slip := _slip(dataset, name):
        return Label(slip.quantity, Basis.NAME, slip)
    return _label_of(name, *_descriptions(dataset, name))


@lru_cache(maxsize=1024)  # every search looks at each variable, and a source's files are alike
def _label_of(name: str, long_name: str, standard_name: str) -> Label | None:
    said = _said(name, long_name, standard_name)
    said.append((vocabulary.IN_NETCDF.get(spelling(name)), Basis.NAME))
    labels = [Label(quantity, basis) for quantity, basis in said if quantity]
    if not labels:
        return None
    first = labels[0]
    closer = (each for each in labels if each.quantity in _CLOSER.get(first.quantity, ()))
    return Label(next(closer, first).quantity, first.basis)


def _descriptions(dataset: xr.Dataset, name: str) -> tuple[str, str]:
    """A variable's long name and standard name."""
    attrs = dataset.variables[name].attrs
    return str(attrs.get("long_name", "")), str(attrs.get("standard_name", ""))


def _said(name: str, long_name: str, standard_name: str) -> list[tuple[str | None, Basis]]:
    """The quantity, if any, that each of a variable's names stands for."""
    # "Mean period (Tm02)" says its kind by the symbol.
    symbols = map(vocabulary.quantity, re.findall(r"\bt[\w-]+", long_name.lower()))
    # Some writers put any name under standard_name, and then it is worth no more than a name.
    standard = standard_name.strip().lower()
    by_standard = vocabulary.quantity(standard)
    is_standard = by_standard and standard in vocabulary.QUANTITIES[by_standard].standard
    return [
        (by_standard if is_standard else None, Basis.STANDARD_NAME),
        (vocabulary.quantity(name), Basis.NAME),
        (by_standard, Basis.NAME),
        (vocabulary.quantity(long_name), Basis.LONG_NAME),
        *((symbol, Basis.LONG_NAME) for symbol in symbols if symbol in PERIOD_PREFERENCE),
    ]


def objection(dataset: xr.Dataset, name: str) -> str | None:
    """Why a variable cannot be what its `label` says, or None if it can."""
    variable, said = dataset.variables[name], label(dataset, name)
    if said and said.quantity == "density" and said.basis != Basis.STANDARD_NAME:
        axes = (dataset.variables[dim] for dim in variable.dims if dim in dataset.variables)
        has_bands = any(cf_units.size(axis, "frequency") for axis in axes)
        return None if has_bands else "it has no axis of frequencies"
    if said is None or (kind := UNIT_KINDS.get(said.quantity)) is None:
        return None
    if variable.dtype.kind not in "fiu":
        return "it does not hold numbers"
    is_of_waves = said.quantity not in ("lat", "lon", "depth", "unspecified_depth")
    if is_of_waves and name in dataset.dims:
        return "it is an axis"
    if said.basis == Basis.STANDARD_NAME:
        return _other_by_name(name)
    if other := what_else(dataset, name):
        return other
    unit = cf_units.stated(variable)
    if said.quantity in ("lat", "lon"):
        is_unfit = cf_units.size(variable, "length") is not None or unit == "km"
    else:
        # A length in an unknown unit is told of when it is read: hs_units can settle that of Hs.
        is_unfit = bool(unit) and kind != "length" and cf_units.size(variable, kind) is None
    if is_unfit:
        return f"its unit is {variable.attrs['units']}"
    return None


def what_else(dataset: xr.Dataset, name: str) -> str | None:
    """What a variable says it is, if that is no plain figure of the whole sea. Else None."""
    attrs = dataset.variables[name].attrs
    keys = ["long_name"] if _slip(dataset, name) else ["long_name", "standard_name"]
    for key in keys:
        text = _words(attrs, key)
        if (_NOT_OF_WAVES.search(text) and not _OF_WAVES.search(text)) or _STATISTIC.search(text):
            return f"the file calls it {str(attrs[key])!r}"
        if _is_part(text):
            return "it is of a part of the sea"
    return _other_by_name(name)


def candidates(dataset: xr.Dataset, *quantities: str) -> list[str]:
    """The variables that could be one of `quantities`, the most fitting first."""
    found = []
    for key, variable in dataset.variables.items():
        name, said = str(key), label(dataset, str(key))
        if said and said.quantity in quantities and not objection(dataset, name):
            known = vocabulary.QUANTITIES[said.quantity]
            order = (
                _is_part(_words(variable.attrs, "long_name")),
                quantities.index(said.quantity),
                said.basis,
                not cf_units.stated(variable),
                _place(str(variable.attrs.get("standard_name")), known.standard),
                _place(spelling(name), known.names),
            )
            found.append((order, name))
    return [name for _, name in sorted(found)]


def named(dataset: xr.Dataset, columns: Columns, role: str) -> list[str] | None:
    """The variables that the study names for a role: none if it is to be left out.

    None if the study leaves the choice open, or names what only its other files have.
    """
    if role not in columns or not all(name in dataset.variables for name in columns[role]):
        return None
    return list(columns[role])


def chosen(dataset: xr.Dataset, columns: Columns, role: str, *quantities: str) -> list[str]:
    """The variables that the study names for a role, or else the candidates with no other role."""
    if (given := named(dataset, columns, role)) is not None:
        return given
    taken = {name for names in columns.values() for name in names}
    return [name for name in candidates(dataset, *quantities) if name not in taken]


def find_hs(file: InputFile, dataset: xr.Dataset, source: Source) -> list[str]:
    """The variables that are Hs by the study's word or by their labels, Hm0 before H1/3."""
    if source.hs_variable:
        return [source.hs_variable] if source.hs_variable in dataset.variables else []
    found = chosen(dataset, source.columns, "hs", "hs", "wave_height")
    # A variable in another unit, such as a heat flux called hs, gives way to any length.
    found = [name for name in found if _is_length(dataset.variables[name])] or found
    thirds = [name for name in found if hs_kind(dataset, name) == "H1/3"]
    others = [name for name in found if name not in thirds]
    if known := [name for name in others if vocabulary.quantity(name) in ("hs", "wave_height")]:
        return known + thirds

    # Nothing tells apart two variables of unknown name with the same label.
    alike = [name for name in others if label(dataset, name) == label(dataset, others[0])]
    if len(alike) > 1 and not thirds:
        raise InputError(
            f"{file.label} has several variables that could be Hs: {', '.join(alike)}. "
            f'Name one in the study, as in hs_variable = "{alike[0]}".'
        )
    return thirds if len(alike) > 1 else alike + thirds


def might_be_hs(file: InputFile, dataset: xr.Dataset) -> list[str]:
    """The variables of unknown name whose axes, unit, description and values would suit Hs."""
    found = []
    for key, variable in dataset.data_vars.items():
        name, said = str(key), label(dataset, str(key))
        is_other = said is not None and said.quantity not in ("hs", "wave_height")
        if is_other or what_else(dataset, name) or _NOT_A_WAVE_HEIGHT.search(description(variable)):
            continue
        is_flag = "flag_meanings" in variable.attrs
        if variable.dtype.kind in "fiu" and variable.ndim and _is_length(variable) and not is_flag:
            values = netcdf.sample(file, variable) * (cf_units.size(variable, "length") or 1.0)
            values = values[~np.isnan(values)]
            # With no unit it may be in centimetres.
            metres = values if cf_units.stated(variable) else values / 100
            is_sea = values.size and np.quantile(values, 0.1) >= 0 and values.max() > 0.1
            if is_sea and not meaning.why_not_hs(metres):
                found.append(name)
    return sorted(found, key=lambda name: not cf_units.stated(dataset[name]))


def hs_kind(dataset: xr.Dataset, name: str) -> str | None:
    """Whether a height is "Hm0" or "H1/3", or None if neither the file nor its provider says."""
    text = description(dataset.variables[name])
    if _HM0.search(text):
        return "Hm0"
    if _ONE_THIRD.search(text):
        return "H1/3"
    return vocabulary.convention(name) or provider(dataset).hs_kind


def direction_convention(dataset: xr.Dataset, name: str) -> str | None:
    """Whether waves come "from" a direction or go "to" it, or None if nothing says."""
    if slip := _slip(dataset, name):
        return slip.direction
    for key in ("standard_name", "long_name", "direction_reference", "comment", "description"):
        text = _words(dataset.variables[name].attrs, key)
        if _TO.search(text):
            return "to"
        if _FROM.search(text):
            return "from"
    return vocabulary.convention(name) or provider(dataset).directions


def says_its_period(dataset: xr.Dataset, name: str) -> bool:
    """Whether the metadata of a variable say which kind of period it is."""
    return any(
        quantity in PERIOD_PREFERENCE for quantity, _ in _said(name, *_descriptions(dataset, name))
    )


def provider(dataset: xr.Dataset) -> vocabulary.Provider:
    return vocabulary.recognise(map(str, dataset.variables))


def description(variable: xr.DataArray | xr.Variable) -> str:
    """A variable's standard name and long name, as plain words in lower case."""
    return f"{_words(variable.attrs, 'standard_name')}; {_words(variable.attrs, 'long_name')}"


def _slip(dataset: xr.Dataset, name: str) -> vocabulary.Slip | None:
    """The known slip of a provider that this variable's standard name is, if any."""
    attrs = dataset.variables[name].attrs
    for slip in vocabulary.SLIPS:
        if str(attrs.get("standard_name", "")).strip() not in slip.standard:
            continue
        own = {spelling(name), spelling(str(attrs.get("long_name", "")))}
        around = {spelling(str(each)) for each in (*dataset.variables, dataset.attrs.get("id"))}
        if own & slip.names and (not slip.beside or slip.beside & around):
            return slip
    return None


def _other_by_name(name: str) -> str | None:
    if _PART_BY_NAME.search(name) and not _WHOLE_SEA.search(name.lower().replace("_", " ")):
        return "it is of a part of the sea"
    return "it is a statistic or a flag" if _STATISTIC_BY_NAME.search(name) else None


def _is_part(text: str) -> bool:
    return bool(_PART.search(text)) and not _WHOLE_SEA.search(text)


def _is_length(variable: xr.DataArray | xr.Variable) -> bool:
    return not cf_units.stated(variable) or cf_units.size(variable, "length") is not None


def _words(attrs: Mapping[object, object], key: str) -> str:
    return str(attrs.get(key, "")).lower().replace("_", " ")


def _place(name: str, names: Sequence[str]) -> int:
    return names.index(name) if name in names else len(names)
