"""Small pieces of Markdown."""

from collections.abc import Iterable, Sequence


def table(headings: Sequence[str], rows: Iterable[Sequence[str]], kind: str) -> str:
    """A table whose first column is a name. `kind` is a class for docs/assets/manual.css."""
    lines = [_row(headings), _row(["---"] * len(headings)), *map(_row, rows)]
    return "\n".join([f'<div class="reference {kind}" markdown>', "", *lines, "", "</div>"])


def _row(cells: Sequence[str]) -> str:
    return f"| {' | '.join(' '.join(cell.split()) for cell in cells)} |"


def with_details(text: str, details: str) -> str:
    """A cell with a second line in smaller type."""
    return f'{text} <span class="details">{details}</span>' if details else text


def code_list(names: Iterable[object]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def sentence(phrase: str) -> str:
    first = phrase[:1].upper() if phrase[:1].isascii() else phrase[:1]  # λ is not Λ
    return f"{first}{phrase[1:].removesuffix('.')}."


def required(description: str | None, name: str) -> str:
    """The description of something public. Without one, the build and its test fail."""
    if not (description and description.strip()):
        raise ValueError(f"{name} has no description. Give it one where it is defined.")
    return description
