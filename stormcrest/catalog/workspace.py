"""What every stage is given: where to write, and a way to run its blocks."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from stormcrest.catalog.layout import Root

# Runs a module-level function over items, and returns its small results in order.
MapTasks = Callable[[Callable[[Any], Any], Iterable[Any]], list[Any]]


def map_here(function: Callable[[Any], Any], items: Iterable[Any]) -> list[Any]:
    """The MapTasks that needs no cluster."""
    return [function(item) for item in items]


@dataclass(frozen=True)
class Workspace:
    """The catalog that a stage works in, and how it runs. Only `root` is sent to workers."""

    root: Root
    map_tasks: MapTasks = map_here
    force: bool = False  # do again what is already done
    say: Callable[[str], None] = lambda message: None  # shows the user a sentence
