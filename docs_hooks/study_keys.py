"""The tables of study keys, from the pydantic models and the `Attributes` of their docstrings."""

import datetime as dt
import inspect
import json
import pkgutil
import re
from collections.abc import Sequence
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from docs_hooks.markup import code_list, required, table, with_details
from stormcrest.core.validation import Between, OneOf
from stormcrest.sources.table_keys import ROLES

_NOUNS = {
    bool: "`true` or `false`",
    int: "whole number",
    float: "number",
    str: "string",
    dt.date: "date",
}
# These have a default that their model does not hold. Their descriptions give it.
_OPTIONAL = ("name", "analysis")
# A validator rewrites these before their annotation applies, so it does not say what a user writes.
_WRITTEN_AS = {"columns": f"table with any of the keys {code_list(ROLES)}"}


def keys_table(*models: str) -> str:
    """A row for each key that these models add to their bases. Each is a path below stormcrest."""
    rows = []
    for path in models:
        model = pkgutil.resolve_name(f"stormcrest.{path}")
        descriptions = _attributes(model)
        for name in inspect.get_annotations(model):
            field = model.model_fields[name]
            meaning = required(descriptions.get(name), f"The key {name} of {model.__name__}")
            allowed = _WRITTEN_AS.get(name) or _allowed(field.annotation, field.metadata)
            details = allowed and f"Type: {allowed}."
            rows.append([f"`{name}`", _default(name, field), with_details(meaning, details)])
    return table(["Key", "Default", "Meaning"], rows, "keys")


def _attributes(model: type[BaseModel]) -> dict[str, str]:
    section = inspect.cleandoc(model.__doc__ or "").partition("\nAttributes:\n")[2]
    return dict(re.findall(r"(?m)^    (\w+):(.*(?:\n {8}.*)*)", section))


def _default(name: str, field: FieldInfo) -> str:
    """As it would be written in TOML."""
    if field.is_required():
        return "" if name in _OPTIONAL else "*Required*"
    value = field.get_default(call_default_factory=True)
    if value in (None, (), {}):
        return ""
    return "`" + re.sub(r"\.0\b", "", json.dumps(value)) + "`"


def _allowed(annotation: Any, metadata: Sequence[Any] = ()) -> str:
    """A type with its limits and choices, in words."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _allowed(arguments[0], [*arguments[1:], *metadata])
    if origin in (Union, UnionType):
        return " or ".join(_allowed(each, metadata) for each in arguments if each is not NoneType)
    if origin is Literal:
        return _choices(arguments)
    if origin is tuple and arguments[-1] is not Ellipsis:
        return f"list of {len(arguments)}, each a {_allowed(arguments[0])}"
    most = _constraint(metadata, "max_length")
    if origin in (tuple, list):
        each = _allowed(arguments[0])
        article = "" if each.startswith("one of") else "a "
        return f"list of at most {most:,}, each {article}{each}"
    if origin is dict:
        return f"table of at most {most:,} keys" if most else "table"
    if annotation is Any:
        return ""
    if issubclass(annotation, BaseModel):
        return "table"
    return _scalar(_NOUNS[annotation], metadata)


def _scalar(noun: str, metadata: Sequence[Any]) -> str:
    low, high = _constraint(metadata, "ge"), _constraint(metadata, "le")
    for check in (getattr(each, "func", None) for each in metadata):
        if isinstance(check, OneOf):
            return _choices(list(check.names))
        if isinstance(check, Between):
            low, high = check.low, check.high
    if low is None:
        return noun
    if high is None:
        return f"{noun} of {_number(low)} or more"
    return f"{noun} from {_number(low)} to {_number(high)}"


def _constraint(metadata: Sequence[Any], name: str) -> Any:
    """The value of one of pydantic's own constraints, such as `ge`, or None."""
    for each in metadata:
        for constraint in each.metadata if isinstance(each, FieldInfo) else [each]:
            if hasattr(constraint, name):
                return getattr(constraint, name)
    return None


def _choices(names: Sequence[str]) -> str:
    return "one of " + code_list(f'"{name}"' for name in names)


def _number(value: float) -> str:
    return f"{value:,.10g}".replace("-", "−")
