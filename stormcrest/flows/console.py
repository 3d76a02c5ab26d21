"""The terminal. Progress and messages go to standard error, and names are never markup."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from stormcrest.outputs.formatting import printable


def say(message: str) -> None:
    """Print a message on standard error, with any control characters made visible."""
    print("\n".join(map(printable, message.split("\n"))), file=sys.stderr, flush=True)


@contextmanager
def progress(label: str, total: int | None = None) -> Iterator[Callable[[], None]]:
    """Show a bar while work goes on, if there is a terminal. Yield a function to advance it."""
    if not sys.stderr.isatty():
        yield lambda: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    columns = TextColumn(label), BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=total)
        yield lambda: bar.advance(task)
