"""Choose the variables that go with Hs, settle how each is read, and account for all the others."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError
from stormcrest.core.series import VARIABLES, Usage
from stormcrest.core.site import PERIOD_PREFERENCE
from stormcrest.sources import meaning, vocabulary
from stormcrest.sources.readers import cf_flags, cf_names, cf_range, cf_units, netcdf
from stormcrest.sources.readers.base import InputFile
from stormcrest.sources.source import Source
from stormcrest.sources.wording import listing

# Each role beside Hs, and the quantities of the vocabulary that can fill it, the best first.
BESIDE_HS = {role: (role,) for role in VARIABLES if role != "hs"} | {
    "tp": ("tp", "frequency_of_peak"),
    "direction": ("direction", "peak_direction"),
}
_ROLE_OF = {quantity: role for role, each in BESIDE_HS.items() for quantity in each}
# 2π Hs / (g Tp²) stays under 0.07 in real seas. Rad/s taken for Hz makes it 39 times that.
_STEEPEST_PEAK = 0.1


@dataclass(frozen=True)
class Field:
    """A variable, with what turns it into one of the archive's."""

    variable: xr.DataArray
    usage: Usage
    kind: str  # of its unit, as `cf_units.size` names them, or "density"
    factor: float = 1.0  # to metres, seconds, hertz or degrees
    rotation: float = 0.0  # degrees added to a direction
    missing: tuple[float, ...] = ()  # the study's codes for no value
    valid: cf_range.ValidRange | None = None
    flag: xr.DataArray | None = None  # the provider's quality flag
    accepted: tuple[float, ...] = ()  # the flag's values under which data is used
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Choice:
    """The fields that are read, by role, and what became of the variables that were weighed."""

    fields: dict[str, Field]
    usage: tuple[Usage, ...]
    notes: tuple[str, ...]


def choose(
    file: InputFile, dataset: xr.Dataset, source: Source, quantity: str, main: xr.DataArray
) -> Choice:
    """How to read `main`, which holds `quantity`, and the periods and direction beside it."""
    fields: dict[str, Field] = {}
    left_out: list[Usage] = []
    notes: list[str] = []
    if quantity == "density":
        usage = Usage(str(main.name), "hs", "m²/Hz", "Hm0", reason="the moments of the spectrum")
        fields[quantity] = Field(main, usage, "density")
    elif quantity == "hs":
        fields[quantity] = hs_field(file, dataset, main, source)
    for role in BESIDE_HS if quantity != "density" else ():
        field, refused = _fill(file, dataset, source, role, main, fields.get("hs"))
        left_out += refused
        if field is not None:
            fields[role] = field
        else:
            notes += [f"{each.name} was left out: {each.reason}." for each in refused[:1]]
    if quantity != "density":
        notes += _on_unused(dataset, source, main, fields, {each.name for each in left_out})

    fields = {role: with_checks(file, dataset, source, field) for role, field in fields.items()}
    used = [field.usage for field in fields.values()]
    flags = [flag_usage(field) for field in fields.values() if field.flag is not None]
    notes = [note for field in fields.values() for note in field.notes] + notes
    return Choice(fields, (*used, *flags, *left_out), tuple(notes))


def hs_field(file: InputFile, dataset: xr.Dataset, variable: xr.DataArray, source: Source) -> Field:
    """How to read a variable as Hs."""
    name = str(variable.name)
    _require_numbers(file, variable, "hs_variable")
    factor, unit, notes = cf_units.of_hs(file, variable, source)
    usage = Usage(
        name,
        "hs",
        unit,
        cf_names.hs_kind(dataset, name),
        assumed=not (cf_units.stated(variable) or source.hs_units),
        reason="named by hs_variable" if source.hs_variable else _basis(dataset, name),
    )
    return Field(variable, usage, "length", factor, notes=notes)


def with_checks(
    file: InputFile, dataset: xr.Dataset, source: Source, field: Field, *, only_good: bool = False
) -> Field:
    """The field with its missing codes, its valid range and its quality flag."""
    netcdf.check_size(file, field.variable)
    missing = netcdf.missing_codes(source)
    if field.kind == "angle":
        missing = tuple(code for code in missing if not 0 <= code <= 360)  # 99° is real
    field = replace(field, missing=missing)
    valid = cf_range.declared(field.variable, field.kind, field.factor)
    if source.valid_range:
        field = replace(field, valid=valid)
    elif valid is None and field.usage.role == "hs":
        note = f"valid_range has no effect on {field.usage.name}, which declares no range."
        field = replace(field, notes=(*field.notes, note))

    # A flag that the study names is that of Hs, and false leaves out every flag.
    given = cf_names.named(dataset, source.columns, "flag")
    if given and field.usage.role == "hs":
        flag = dataset[given[0]]
        _require_numbers(file, flag, "columns.flag")
        if not set(flag.dims) <= set(field.variable.dims):
            raise _on_other_axes(file, flag, field.variable, "flag")
    elif given != [] and (found := cf_flags.find(dataset, field.usage.name)) is not None:
        flag = found
    else:
        return field
    accepted = cf_flags.accepted(file, flag, source, only_good=only_good)
    return replace(field, flag=flag, accepted=tuple(accepted))


def flag_usage(field: Field) -> Usage:
    """What became of the quality flag of a field that has one."""
    assert field.flag is not None
    values = listing(f"{value:g}" for value in field.accepted)
    reason = f"{field.usage.name} is used where this is {values}"
    return Usage(str(field.flag.name), "flag", reason=reason)


def account(groups: Iterable[xr.Dataset], settled: Iterable[Usage]) -> tuple[Usage, ...]:
    """The usage of every variable of a file: that which is `settled`, and why the rest is left."""
    known: dict[str, Usage] = {}
    for each in settled:
        known.setdefault(each.name, each)
    in_role = {each.role: each.name for each in reversed(known.values())}
    usage: dict[str, Usage] = {}
    for dataset in groups:
        bounds = {str(each.attrs.get("bounds")): name for name, each in dataset.variables.items()}
        for name in map(str, dataset.variables):
            if name in known:
                usage[name] = known[name]
            elif name in bounds:
                usage[name] = Usage(name, reason=f"it has the bounds of {bounds[name]}")
            elif name not in usage:
                usage[name] = Usage(name, reason=_why_left_out(dataset, name, in_role))
    return tuple(usage.values())


def _why_left_out(dataset: xr.Dataset, name: str, in_role: dict[str | None, str]) -> str:
    said = cf_names.label(dataset, name)
    if reason := cf_names.objection(dataset, name):
        return reason
    quantity = said.quantity if said else ""
    role = {"wave_height": "hs", "density": "hs", **_ROLE_OF}.get(quantity, quantity)
    if role in in_role:
        return f"{in_role[role]} is used instead"
    if quantity == "period":
        return "the file does not say which period it is"
    if quantity == "unspecified_depth":
        return "it may be a sensor's depth"
    return cf_names.what_else(dataset, name) or "the analysis has no use for it"


def _fill(
    file: InputFile,
    dataset: xr.Dataset,
    source: Source,
    role: str,
    main: xr.DataArray,
    hs: Field | None,
) -> tuple[Field | None, list[Usage]]:
    """The first variable that can fill a role, and why those before it cannot."""
    given = cf_names.named(dataset, source.columns, role)
    refused = []
    for name in cf_names.chosen(dataset, source.columns, role, *BESIDE_HS[role]):
        variable = dataset[name]
        if hs is not None and name == main.name:
            continue
        if given:
            _require_numbers(file, variable, f"columns.{role}")
        if set(variable.dims) != set(main.dims):
            if given:
                raise _on_other_axes(file, variable, main, role)
            if not set(variable.dims) > set(main.dims):  # as a direction for each frequency is
                refused.append(Usage(name, reason=f"it is not on the axes of {main.name}"))
            continue
        usage = Usage(name, role, reason="named in columns" if given else _basis(dataset, name))
        if role == "direction":
            field = _direction(dataset, variable, usage, source)
        else:
            field = _period(file, dataset, variable, usage, hs, is_given=bool(given))
        if isinstance(field, Field):
            return field, refused
        refused.append(Usage(name, reason=field))
    return None, refused


def _period(
    file: InputFile,
    dataset: xr.Dataset,
    variable: xr.DataArray,
    usage: Usage,
    hs: Field | None,
    *,
    is_given: bool,
) -> Field | str:
    """How to read a period or its frequency, or why it is none."""
    name, unit = usage.name, cf_units.stated(variable)
    said = cf_names.label(dataset, name)
    if (factor := cf_units.size(variable, "duration")) is not None:
        field = Field(
            variable, replace(usage, unit="s" if factor == 1 else unit), "duration", factor
        )
    elif cf_units.size(variable, "frequency") or (said and said.quantity == "frequency_of_peak"):
        field = _frequency(file, variable, usage, hs)
    else:
        # With no unit to vouch for it, its values must. Those of the rest are checked later.
        why_not = meaning.why_not_period(
            netcdf.sample(file, variable), _heights(file, hs, variable)
        )
        if why_not and not is_given:
            return f"it is no wave period, as {why_not}"
        notes = (f"{name} is read in seconds, though its file says {unit}.",) if unit else ()
        field = Field(variable, replace(usage, unit="s", assumed=True), "duration", notes=notes)

    # ECMWF's mwp is Te, but other providers may mean another period by it.
    is_usual_meaning = vocabulary.IN_NETCDF.get(vocabulary.spelling(name)) == usage.role
    is_open = is_usual_meaning and not is_given and not cf_names.says_its_period(dataset, name)
    if is_open and hs is not None and not cf_names.provider(dataset).name:
        other = "tm01" if usage.role == "tm02" else "tm02"
        note = (
            f"{name} is taken as {usage.role}, as the file does not say which mean period it is. "
            f'If it is another, say so, as in columns = {{ {other} = "{name}" }}.'
        )
        field = replace(field, usage=replace(field.usage, assumed=True), notes=(*field.notes, note))
    return field


def _frequency(file: InputFile, variable: xr.DataArray, usage: Usage, hs: Field | None) -> Field:
    """How to read a frequency. "s-1" may stand for Hz or for rad/s, so the sea must decide."""
    factor = cf_units.size(variable, "frequency")
    if factor == cf_units.RADIANS_PER_SECOND:
        return Field(variable, replace(usage, unit="rad/s"), "frequency", factor)

    frequency, heights = netcdf.sample(file, variable), _heights(file, hs, variable)
    known = (frequency > 0) & (frequency < 10)
    if heights is None:
        # Few seas peak above 0.4 Hz, and few below 0.4 rad/s. With a unit stated, that is too weak.
        is_angular = factor is None and known.any() and np.median(frequency[known]) > 0.4
    else:
        known &= heights > 0
        steepness = meaning.steepness(heights[known], 1 / frequency[known])
        is_angular = known.any() and np.median(steepness) > _STEEPEST_PEAK
    if not is_angular:
        return Field(variable, replace(usage, unit="Hz", assumed=factor is None), "frequency")
    note = (
        f"{usage.name} is read in rad/s: in Hz its periods would be too short for a sea. To leave "
        f"it out, set columns = {{ {usage.role} = false }}."
    )
    usage = replace(usage, unit="rad/s", assumed=True)
    return Field(variable, usage, "frequency", cf_units.RADIANS_PER_SECOND, notes=(note,))


def _direction(
    dataset: xr.Dataset, variable: xr.DataArray, usage: Usage, source: Source
) -> Field | str:
    """How to read a direction as the degrees from which the waves come, or why it cannot be."""
    convention = source.direction_convention or cf_names.direction_convention(dataset, usage.name)
    if convention is None:
        return (
            "the file does not say whether waves come from it or go to it. "
            'Set direction_convention to "from" or "to"'
        )
    notes: tuple[str, ...] = ()
    said = cf_names.label(dataset, usage.name)
    if said and said.slip and not source.direction_convention:
        notes = (
            f"{usage.name} is read as where the waves come {convention}: {said.slip.provider} "
            "labels it wrongly. direction_convention overrules this.",
        )
    factor = cf_units.size(variable, "angle")
    unit = "radians" if factor == math.degrees(1) else "degrees"
    usage = replace(usage, unit=unit, convention=convention, assumed=factor is None)
    rotation = 180.0 if convention == "to" else 0.0
    return Field(variable, usage, "angle", factor or 1.0, rotation, notes=notes)


def _heights(file: InputFile, hs: Field | None, like: xr.DataArray) -> Array | None:
    """Hs in m where `netcdf.sample` takes the values of `like`, if its unit is known."""
    if hs is None or hs.usage.assumed:
        return None
    return hs.factor * netcdf.sample(file, hs.variable.transpose(*like.dims))


def _on_unused(
    dataset: xr.Dataset,
    source: Source,
    main: xr.DataArray,
    fields: dict[str, Field],
    refused: set[str],
) -> list[str]:
    """Notes on the variables that a user might expect to fill a role which is left empty."""
    empty = [role for role in BESIDE_HS if role not in fields and source.columns.get(role) != ()]
    periods = [role for role in PERIOD_PREFERENCE if role in empty]
    settled = refused | {field.usage.name for field in fields.values()}
    notes = []
    for key, variable in dataset.variables.items():
        name = str(key)
        if name in settled or name in dataset.coords or set(variable.dims) != set(main.dims):
            continue
        said, why_not = cf_names.label(dataset, name), cf_names.objection(dataset, name)
        if said and _ROLE_OF.get(said.quantity) in empty:
            if why_not and vocabulary.quantity(name) == said.quantity:
                notes.append(f"{name} was left out: {why_not}.")
            continue
        is_explained = variable.attrs.get("standard_name", "unknown") not in ("unknown", "")
        is_unknown = said is None and not is_explained
        if why_not or cf_names.what_else(dataset, name):
            continue
        is_period = (said and said.quantity == "period") or (
            is_unknown and cf_units.size(variable, "duration") is not None
        )
        if is_period and periods:
            notes.append(
                f"{name} was left out: the file does not say which period it is. To use it, "
                f'give its kind, as in columns = {{ {periods[0]} = "{name}" }}.'
            )
        elif is_unknown and "direction" in empty and cf_units.size(variable, "angle"):
            notes.append(
                f"{name} was left out. If it is the direction of the waves, set "
                f'columns = {{ direction = "{name}" }}.'
            )
    return notes


def _basis(dataset: xr.Dataset, name: str) -> str:
    """What a variable's role rests on, for the user."""
    said = cf_names.label(dataset, name)
    if said is None:
        return "by its name"
    if said.slip:
        return f"by its name: {said.slip.provider} gives it a wrong standard name"
    basis = f"by its {said.basis.name.lower().replace('_', ' ')}"
    return f"the peak direction, {basis}" if said.quantity == "peak_direction" else basis


def _require_numbers(file: InputFile, variable: xr.DataArray, key: str) -> None:
    if variable.dtype.kind not in "fiub":
        raise InputError(
            f"{file.label}: {variable.name} does not hold numbers. Name another variable in {key}."
        )


def _on_other_axes(
    file: InputFile, variable: xr.DataArray, main: xr.DataArray, role: str
) -> InputError:
    return InputError(
        f"{file.label}: {variable.name} is on ({listing(variable.dims)}), and {main.name} on "
        f"({listing(main.dims)}). Name a variable on the same axes in columns.{role}, or false."
    )
