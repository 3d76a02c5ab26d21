"""Checks on settings, and the wording of their refusals."""

import difflib
from collections.abc import Collection
from typing import Any

from pydantic import AfterValidator, BaseModel, ConfigDict, ValidationError, model_validator


class Settings(BaseModel):
    """A table of settings that refuses unknown keys by name."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        for key, value in given.items() if isinstance(given, dict) else ():
            field = cls.model_fields.get(key)
            if field is None:
                close = difflib.get_close_matches(str(key), cls.model_fields, n=1)
                hint = f"Did you mean {close[0]}? " if close else ""
                raise ValueError(
                    f"{key} = {value!r} is not a known key. "
                    f"{hint}The keys here are {', '.join(cls.model_fields)}."
                )
            # pydantic would take true for 1.
            values = value if isinstance(value, list | tuple) else [value]
            if any(isinstance(v, bool) for v in values) and "bool" not in str(field.annotation):
                raise ValueError(f"{key} is {value!r}. Give a value, not true or false.")
        return given


def between(low: float, high: float, what: str) -> AfterValidator:
    def check(value: float) -> float:
        if not low <= value <= high:
            raise ValueError(f"Give {what} from {low:g} to {high:g}.")
        return value

    return AfterValidator(check)


def one_of(names: Collection[str]) -> AfterValidator:
    def check(name: str) -> str:
        if name not in names:
            raise ValueError(f"Choose from {', '.join(names)}.")
        return name

    return AfterValidator(check)


def as_list(value: Any) -> Any:
    """A lone value stands for a list of one."""
    return [value] if isinstance(value, str | int | float) else value


def distinct(values: tuple[Any, ...]) -> tuple[Any, ...]:
    if not values or len(set(values)) < len(values):
        raise ValueError("Give at least one value, and each only once.")
    return values


_REMEDIES = {
    "model_type": "Give a table of keys, as in { key = value }.",
    "tuple_type": "Give a list in square brackets.",
    "float_parsing": "Give a number, with a decimal point and no unit.",
    "float_type": "Give a number.",
    "string_type": "Give text in quotation marks.",
}


def explain(error: ValidationError, where: str) -> str:
    """One line for each fault: where it is, the value, and what is allowed."""
    return "\n".join(f"{where}: {_sentence(dict(fault))}" for fault in error.errors())


def _sentence(fault: dict[str, Any]) -> str:
    key = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in fault["loc"])
    key = key.lstrip(".")
    remedy = fault["msg"].removeprefix("Value error, ").rstrip(".") + "."
    remedy = _REMEDIES.get(fault["type"], remedy)
    if fault["type"] == "missing" and fault["loc"] and isinstance(fault["loc"][-1], int):
        return f"{key.rpartition('[')[0]} has too few values. Give the whole list."
    if fault["type"] == "missing":
        return f"{key} is missing. Add it."
    if fault["type"] == "extra_forbidden":
        return f"{key} = {fault['input']!r} is not a known key. Remove it, or check its spelling."
    if isinstance(fault["input"], dict) or not key:
        return f"{key}: {remedy}" if key else remedy
    return f"{key} is {fault['input']!r}. {remedy}"
