"""Checks on settings, and the wording of their refusals."""

import dataclasses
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
        """Refuse an unknown key, with the nearest known one, and a boolean in place of a value."""
        if not isinstance(given, dict):
            return given
        for key, value in given.items():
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


@dataclasses.dataclass(frozen=True)
class Between:
    """A check that a number lies from `low` to `high`. The manual reads the limits from it."""

    low: float
    high: float
    what: str

    def __call__(self, value: float) -> float:
        if not self.low <= value <= self.high:
            raise ValueError(f"Give {self.what} from {self.low:g} to {self.high:g}.")
        return value


@dataclasses.dataclass(frozen=True, eq=False)
class OneOf:
    """A check that a name is among `names`. The manual reads the choices from it."""

    names: Collection[str] = dataclasses.field(repr=False)

    def __call__(self, name: str) -> str:
        if name not in self.names:
            raise ValueError(f"Choose from {', '.join(self.names)}.")
        return name


def between(low: float, high: float, what: str) -> AfterValidator:
    """Hold a key to the range from `low` to `high`. `what` names it, with its unit."""
    return AfterValidator(Between(low, high, what))


def one_of(names: Collection[str]) -> AfterValidator:
    """Hold a key to `names`, such as those of a registry."""
    return AfterValidator(OneOf(names))


def as_list(value: Any) -> Any:
    """A lone value stands for a list of one."""
    return [value] if isinstance(value, str | int | float) else value


def distinct(values: tuple[Any, ...]) -> tuple[Any, ...]:
    """Refuse an empty list, or one with a value twice."""
    if not values or len(set(values)) < len(values):
        raise ValueError("Give at least one value, and each only once.")
    return values


# Plainer words for pydantic's own messages, by the type of its error.
_REMEDIES = {
    "model_type": "Give a table of keys, as in { key = value }.",
    "tuple_type": "Give a list in square brackets.",
    "float_parsing": "Give a number, with a decimal point and no unit.",
    "float_type": "Give a number.",
    "string_type": "Give text in quotation marks.",
}
_MOST_QUOTED = 20  # values of a list


def explain(error: ValidationError, where: str) -> str:
    """One line for each fault: where it is, the value, and what is allowed."""
    return "\n".join(f"{where}: {_sentence(dict(fault))}" for fault in error.errors())


def _sentence(fault: dict[str, Any]) -> str:
    """One of pydantic's errors, as in "sources[0].depth is -52.1. Give ..."."""
    path, given = fault["loc"], fault["input"]
    key = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in path).lstrip(".")
    if fault["type"] == "missing":
        if path and isinstance(path[-1], int):
            return f"{key.rpartition('[')[0]} has too few values. Give the whole list."
        return f"{key} is missing. Add it."
    if fault["type"] == "extra_forbidden":
        return f"{key} = {given!r} is not a known key. Remove it, or check its spelling."

    message = fault["msg"].removeprefix("Value error, ").rstrip(".") + "."
    remedy = _REMEDIES.get(fault["type"], message)
    if fault["type"] == "too_long":
        most = fault["ctx"]["max_length"]
        otherwise = ", or share them among several studies" if most > _MOST_QUOTED else ""
        remedy = f"Give at most {most:,} values{otherwise}."
    if not key:
        return remedy
    if isinstance(given, dict):  # a whole table is too long to quote
        return f"{key}: {remedy}"
    if isinstance(given, list | tuple) and len(given) > _MOST_QUOTED:
        return f"{key} has {len(given):,} values. {remedy}"
    return f"{key} is {given!r}. {remedy}"
