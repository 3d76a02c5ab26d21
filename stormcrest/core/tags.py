"""Stable names for the dataclasses that pass from one stage to the next in work files.

A file holds the tag and not the class's module, so a class can be moved or renamed freely.
"""

from collections.abc import Callable

CLASS_OF_TAG: dict[str, type] = {}
TAG_OF_CLASS: dict[type, str] = {}


def stored_as[Kind](tag: str) -> Callable[[type[Kind]], type[Kind]]:
    """Let work files hold a dataclass, under a `tag` that no other class has."""

    def register(kind: type[Kind]) -> type[Kind]:
        if tag in CLASS_OF_TAG:
            raise ValueError(f"{kind.__name__} and {CLASS_OF_TAG[tag].__name__} share tag {tag!r}.")
        CLASS_OF_TAG[tag], TAG_OF_CLASS[kind] = kind, tag
        return kind

    return register
