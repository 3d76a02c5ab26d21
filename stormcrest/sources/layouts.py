"""What became of the columns and variables of a source's files, once for each layout."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, replace
from typing import Any

from stormcrest.core.series import Usage
from stormcrest.core.usage import files_in_words, use_in_words

Layout = tuple[Usage, ...]


def distinct(layouts: Iterable[Layout]) -> list[Layout]:
    """The first of each layout, without those that are empty."""
    found: dict[Layout, Layout] = {}
    for layout in filter(None, layouts):
        found.setdefault(_key(layout), layout)
    return list(found.values())


def summarise(files: Iterable[tuple[str, Sequence[Layout]]]) -> list[dict[str, Any]]:
    """Each layout as the archive and the manifest keep it, from each file's name and layouts.

    It has the name of its `first_file`, the number of `files`, and its `columns`.
    """
    found: dict[Layout, dict[str, Any]] = {}
    for name, layouts in files:
        for layout in layouts:
            if (key := _key(layout)) not in found:
                found[key] = {"first_file": name, "files": 0, "columns": [*map(asdict, layout)]}
            found[key]["files"] += 1
    return list(found.values())


def lines(summary: Sequence[dict[str, Any]]) -> Iterator[str]:
    """The result of `summarise` as text: each layout's files, and a line for each column."""
    for layout in summary:
        yield f"Columns of {files_in_words(layout)}:"
        width = min(max(len(column["name"]) for column in layout["columns"]), 40)
        for column in layout["columns"]:
            reason = f": {column['reason']}" if column["reason"] else ""
            yield f"  {column['name']:<{width}}  {use_in_words(column)}{reason}"


def stated(summary: Sequence[dict[str, Any]], role: str, field: str) -> str | None:
    """The units or conventions of a role over all layouts, as in "Hm0 or H1/3". None if unknown."""
    columns = (column for layout in summary for column in layout["columns"])
    found = dict.fromkeys(column[field] for column in columns if column["role"] == role)
    return " or ".join(filter(None, found)) or None


def _key(layout: Layout) -> Layout:
    """A reason may quote a file's own values, so it makes no new layout."""
    return tuple(replace(each, reason="") for each in layout)
