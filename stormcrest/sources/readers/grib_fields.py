"""Which field of a GRIB file fills each role, and what is said of the others."""

from dataclasses import dataclass

from stormcrest.core.errors import InputError
from stormcrest.core.series import VARIABLES, Usage
from stormcrest.sources.readers.base import InputFile, NotOfWaves, NoWaveHeight
from stormcrest.sources.readers.grib_messages import Message
from stormcrest.sources.source import Source
from stormcrest.sources.wording import listing

# The parameters of each role, the most fitting first. A code is discipline.category.number in
# GRIB 2, and table.number in GRIB 1, where table 140 is ECMWF's and table 2 the WMO's.
_CODES = {
    "hs": ("10.0.3", "140.229", "2.100"),
    "tp": ("10.0.34", "140.231", "10.0.11", "2.108"),
    "tm01": ("10.0.25", "140.220"),
    "tm02": ("10.0.28", "140.221"),
    "te": ("10.0.15", "140.232"),
    "direction": ("10.0.14", "140.230", "10.0.46", "10.0.10", "2.107"),
    "depth": ("140.219", "10.4.7", "10.4.14"),
}
_ROLE_OF = {code: role for role, codes in _CODES.items() for code in codes}
# The WMO does not say which period these are, so they are used only from centres that do. The
# "primary wave mean period" of NCEP and FNMOC is WAVEWATCH III's peak period.
_CENTRES = {"10.0.11": ("kwbc", "fnmo"), "2.108": ("kwbc", "fnmo"), "10.0.15": ("ecmf",)}
_SPECTRA = ("140.250", "140.251", "10.0.42", "10.0.86")
# GRIB 2's product templates for a plain field or ensemble member, at a time or over one.
_PLAIN_TEMPLATES = (0, 1, 8, 11, 60, 61)
_SEQUENCE_OF_PARTITIONS = 241  # a type of level
_UNITS = {"hs": "m", "direction": "deg", "depth": "m"}


@dataclass(frozen=True)
class Parameter:
    """What the maps of one field hold."""

    name: str  # ecCodes' short name, with its `kind` if it has one
    code: str
    description: str
    units: str
    centre: str
    kind: str  # "" for a plain field; else "mean", "ensemble statistic" and the like


def parameter_of(message: Message) -> Parameter:
    if message.number("edition") == 1:
        table = message.number("table2Version")
        code = f"{2 if table <= 3 else table}.{message.number('indicatorOfParameter')}"
    else:
        keys = ("discipline", "parameterCategory", "parameterNumber")
        code = ".".join(str(message.number(key)) for key in keys)
    name, description = message.text("shortName"), message.text("name")
    if name in ("unknown", "~"):
        name, description = code, ""
    kind = _kind(message)
    name = f"{name} ({kind})" if kind else name
    return Parameter(name, code, description, message.text("units"), message.text("centre"), kind)


def _kind(message: Message) -> str:
    """How a field differs from the plain one whose code it shares, or ""."""
    if message.has("derivedForecast") or message.text("marsType") in ("em", "es", "ep"):
        return "ensemble statistic"
    if message.number("productDefinitionTemplateNumber") not in _PLAIN_TEMPLATES:
        return "part or statistic"  # such as a band of periods, or a probability
    if message.number("typeOfFirstFixedSurface") == _SEQUENCE_OF_PARTITIONS:
        return f"partition {message.number('level')}"
    step = message.text("stepType")
    return "" if step == "instant" else "mean" if step.startswith("avg") else step


def role_of(parameter: Parameter, source: Source) -> str | None:
    """The role that a parameter could have: by the study's word, or else by its code."""
    named = {**source.columns, **({"hs": (source.hs_variable,)} if source.hs_variable else {})}
    for role, names in named.items():
        if role in _CODES and parameter.name in names:
            return role
    by_code = _ROLE_OF.get(parameter.code)
    if by_code in named or parameter.kind not in ("", "mean") or _is_unstated_period(parameter):
        return None
    return by_code


def _is_unstated_period(parameter: Parameter) -> bool:
    return parameter.code in _CENTRES and parameter.centre not in _CENTRES[parameter.code]


def choose(parameters: list[Parameter], source: Source) -> dict[str, Parameter]:
    """The most fitting of one grid's parameters for each role."""
    order = list(_ROLE_OF)

    def preference(parameter: Parameter) -> tuple[bool, int]:
        return bool(parameter.kind), order.index(parameter.code) if parameter.code in order else 0

    chosen: dict[str, Parameter] = {}
    for parameter in sorted(parameters, key=preference):
        chosen.setdefault(str(role_of(parameter, source)), parameter)
    return chosen


def require_waves(
    file: InputFile, parameters: list[Parameter], roles: dict[Parameter, str], source: Source
) -> None:
    """Refuse a file with nothing of use, or a field whose unit does not fit its role."""
    for parameter, role in roles.items():
        unit = _UNITS.get(role, "s")
        stated = parameter.units.lower()
        if stated not in (unit, "unknown") and not (unit == "deg" and stated.startswith(unit)):
            key = "hs_variable" if role == "hs" else "columns"
            raise InputError(
                f"{file.label}: {parameter.name} is {parameter.description} in {parameter.units}, "
                f"so it cannot be {role}. Name another field in {key}."
            )
    if set(roles.values()) & set(VARIABLES):
        return
    names = listing(dict.fromkeys(parameter.name for parameter in parameters))
    wanted = f"field {source.hs_variable}" if source.hs_variable else "Hs of the total sea"
    heights = [each for each in parameters if each.units == "m" and "wave" in each.description]
    remedy = "Download the significant height of combined wind waves and swell: swh, or HTSGW."
    if any(parameter.code in _SPECTRA for parameter in parameters):
        remedy = "Spectra are read from netCDF only. Download them as netCDF, or download swh."
    elif heights:
        remedy += (
            f" If {heights[0].name} is that, whatever its name, set "
            f'hs_variable = "{heights[0].name}".'
        )
    is_of_waves = any(each.code.startswith(("10.0.", "140.")) for each in parameters)
    refusal = NoWaveHeight if is_of_waves or heights else NotOfWaves
    raise refusal(f"{file.label} has no {wanted}. Its fields are {names}. {remedy}")


def usage_of(parameter: Parameter, role: str | None, source: Source) -> Usage:
    if role is None:
        reason = parameter.description or "a parameter that ecCodes does not know"
        if _is_unstated_period(parameter):
            reason += ", a period of unstated kind"
        elif parameter.code in _ROLE_OF and not parameter.kind:
            reason += ", which another field or the study's keys overrule"
        else:
            reason += ", which is no height, period or direction of the total sea"
        return Usage(parameter.name, reason=reason)
    conventions = {"hs": "Hm0", "direction": source.direction_convention or "from"}
    unit = "degrees" if role == "direction" else _UNITS.get(role, "s")
    reason = f"GRIB parameter {parameter.code}"
    is_guess = parameter.units == "unknown"
    return Usage(parameter.name, role, unit, conventions.get(role), is_guess, reason)


def notes_on(
    file: InputFile, parameters: list[Parameter], roles: dict[Parameter, str], source: Source
) -> list[str]:
    notes = [
        f"{parameter.name} was left out: GRIB does not say which period it is. If you know, name "
        f'it, as in columns = {{ tm01 = "{parameter.name}" }}.'
        for parameter in parameters
        if _is_unstated_period(parameter) and parameter not in roles
    ]
    # Two centres' fields on one grid are two models, which are not mixed.
    for used in (each for each, role in roles.items() if role == "hs"):
        notes += [
            f"{used.name} is that of the centre {used.centre}. That of {other.centre} is left out."
            for other in parameters
            if other.name == used.name and other.centre != used.centre and other not in roles
        ]
    # It is no fault that a field is absent, as each may have a file of its own.
    for role, names in () if file.own_units else source.columns.items():
        if names and role not in _CODES:
            notes.append(f"{role} in columns has no effect on GRIB files.")
        elif names and role not in roles.values():
            notes.append(f"{file.name} has no field {names[0]}, which columns names as {role}.")
    return notes
