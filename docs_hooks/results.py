"""The fields of the result tables, and the flags and statuses that go with them."""

from collections.abc import Mapping

from docs_hooks.flag_notes import NOTES, Note
from docs_hooks.markup import code_list, required, sentence, table, with_details
from stormcrest.catalog import fields
from stormcrest.core import flags

_GROUPS = {**fields.TABLES, "axes": fields.AXES, "coordinates": fields.SITE_COORDINATES}
# Plainer forms of CF's units.
_UNITS = {"1": "", "year-1": "1/year", "m-1": "1/m", "degrees_north": "°N", "degrees_east": "°E"}


def fields_table(group: str) -> str:
    """A row for each variable of a table. The ends of an interval share their variable's row."""
    variables = _GROUPS[group]
    ends = {end for name in variables for end in _interval(name, variables)}
    rows = [_field_row(name, variables) for name in variables if name not in ends]
    return table(["Name", "Unit", "Meaning"], rows, "fields")


def _interval(name: str, variables: Mapping[str, fields.Field]) -> list[str]:
    prefix = "" if name == "crest" else f"{name}_"
    return [prefix + end for end in ("lower", "upper") if prefix + end in variables]


def _field_row(name: str, variables: Mapping[str, fields.Field]) -> list[str]:
    field, details = variables[name], []
    if field.dims:
        details.append(f"Dimensions: {code_list(field.dims)}.")
    if ends := _interval(name, variables):
        details.append(f"Interval: {code_list(ends)}.")
    if field.design_basis:
        details.append("Only with `design_basis`.")
    meaning = field.meaning or sentence(required(field.long_name, f"The field {name}"))
    unit = _UNITS.get(field.units or "", field.units or "")
    return [f"`{name}`", unit, with_details(meaning, " ".join(details))]


def flag_sections(*grade: str) -> str:
    """A section for each flag of a grade, whose words come one by one."""
    names = [name for name in flags.FLAGS if flags.grade_of([name]) == " ".join(grade)]
    return "\n\n".join(_section(name, flags.FLAGS[name]) for name in sorted(names))


def status_sections() -> str:
    return "\n\n".join(_section(name, advice) for name, advice in flags.STATUSES.items())


def _section(name: str, advice: str) -> str:
    note = NOTES.get(name, Note("", ""))
    meaning = required(note.meaning, f"{name}, in docs_hooks/flag_notes.py,")
    condition = required(note.raised_when, f"The condition for {name}")
    grade = f"*Grade: {flags.grade_of([name])}.* " if name in flags.FLAGS else ""
    return "\n\n".join(
        [
            f"### `{name}`",
            f"{grade}{meaning}",
            f"**Raised when** {condition}",
            f"> **Advice.** {advice}",
        ]
    )
