"""Stable names for the dataclasses that pass from one stage to the next in work files.

A file holds the tag and not the class's module, so a class can be moved or renamed freely.
"""

from collections.abc import Callable
from typing import TypeVar

Class = TypeVar("Class", bound=type)

CLASS_OF_TAG: dict[str, type] = {}
TAG_OF_CLASS: dict[type, str] = {}


def stored_as(tag: str) -> Callable[[Class], Class]:
    """Let work files hold a dataclass, under a `tag` that no other class has."""

    def register(kind: Class) -> Class:
        if tag in CLASS_OF_TAG:
            raise ValueError(f"{kind.__name__} and {CLASS_OF_TAG[tag].__name__} share tag {tag!r}.")
        CLASS_OF_TAG[tag], TAG_OF_CLASS[kind] = kind, tag
        return kind

    return register
