"""Find the header among the title, notes and units above a table, and with it the separator."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from stormcrest.sources import limits
from stormcrest.sources.readers.table import names, numbers, spellings
from stormcrest.sources.readers.table.splitting import COMMENT, Grid, Row

# The names may stand this many rows above the first values.
_HEADER_ROWS = 5
_REMARK_CHARACTERS = 1_000


@dataclass(frozen=True)
class Layout:
    grid: Grid
    line: int  # of the header, or of the first values if there is none
    names: list[str]  # all empty if the table has no header
    below: list[str]  # for each column, the text between its name and its values
    above: list[str]  # for each column, the name of its group
    remarks: list[str]  # the other lines above the values
    skipped: list[Row]  # every row above the values
    sample: list[Row]  # the first rows of values
    has_hs: bool = False
    fits: bool = True  # the first values are as many as the names

    def first_value(self, column: int) -> str:
        cells = (row[column] for _, row in self.sample if column < len(row))
        return next((cell for cell in cells if not numbers.is_blank(cell)), "")


def find(grids: Sequence[Grid], hs_name: str | None) -> Layout | None:
    """The first table with Hs, split in the way that suits it. Failing that, any table."""
    others: list[Layout] = []
    for grid in grids:
        for layout in _tables(grid, hs_name):
            if grid.spaced and _splits_names(layout):
                continue
            if layout.has_hs and layout.fits and has_time(layout) and _has_heights(layout):
                return layout
            others.append(layout)
    return max(others, key=_promise, default=None)


def _splits_names(layout: Layout) -> bool:
    """Whether the spaces are inside names, as in "time,Swell Hs", and not between them."""
    return any(
        re.match(r"[^(\[]*[,;]|.*[,;]$", name)
        or (names.is_part(name) and spellings.is_time_of_day(layout.first_value(at)))
        for at, name in enumerate(layout.names)
    )


def _promise(layout: Layout) -> tuple[bool, ...]:
    named = sum(map(bool, layout.names)) > 1
    timed = has_time(layout)
    return layout.has_hs and timed, len(layout.sample) > 2, layout.has_hs, timed, named, layout.fits


def is_values(cells: Sequence[str]) -> bool:
    if len(cells) < 2 or COMMENT.match(cells[0]):
        return False
    filled = [cell for cell in cells[:40] if not numbers.is_blank(cell)]
    count = sum(map(numbers.is_number, filled))
    return (count > 1 and 2 * count >= len(filled)) or any(map(spellings.is_date, filled))


def headings(cells: Sequence[str], spaced: bool) -> list[str]:
    """A row as names: without a comment mark, and with "Dir (deg, TN)" in one piece."""
    first = cells[0].lstrip("#%!/ ").strip('"') if cells else ""
    found = [first] if first or not spaced else []
    for cell in cells[1:]:
        is_open = found and len(re.findall(r"[(\[]", found[-1])) > len(
            re.findall(r"[)\]]", found[-1])
        )
        if is_open and re.match(r"[^(\[]*[)\]]", cell):
            found[-1] += f", {cell.strip()}"
        else:
            found.append(cell.strip())
    return found


def _tables(grid: Grid, hs_name: str | None) -> Iterator[Layout]:
    """A layout for each run of rows with values."""
    head = islice(grid.rows(), limits.TABLE_HEAD_ROWS)
    stripped = ((line, [cell.strip() for cell in cells]) for line, cells in head)
    rows: list[Row] = []
    words_since, run, characters = 0, 0, 0
    for row in stripped:
        characters += len(row[1]) + sum(map(len, row[1]))
        if characters > limits.TABLE_HEAD_CHARACTERS:
            break
        if not any(row[1]):
            continue
        rows.append(row)
        if is_values(row[1]):
            run += 1
            if run < 20:
                continue
            yield _layout(grid, rows, words_since, len(rows) - run, hs_name)
            return
        if run:
            yield _layout(grid, rows[:-1], words_since, len(rows) - 1 - run, hs_name)
            words_since, run = len(rows) - 1, 0
    if run or rows:
        yield _layout(grid, rows, words_since, len(rows) - run, hs_name)


def _layout(grid: Grid, rows: list[Row], since: int, start: int, hs_name: str | None) -> Layout:
    """`rows[since:start]` are words, and the rest are values."""
    width = len(rows[start][1]) if start < len(rows) else 0

    def merit(at: int) -> tuple[bool, bool, int, int]:
        cells = headings(rows[at][1], grid.spaced)
        roles = {names.role(cell) for cell in cells} - {None}
        is_row = sum(map(bool, cells)) > 1 or len(cells) == width
        return is_row and _names_hs(cells, hs_name), len(cells) == width, len(roles), -at

    at = max(range(max(since, start - _HEADER_ROWS), start), key=merit, default=None)
    if at is None or (len(rows[at][1]) < 2 and width):
        blank, remarks = [""] * width, [_line(row) for row in rows[:start]]
        return Layout(
            grid, rows[start][0], blank, blank, blank, remarks, rows[:start], rows[start:]
        )
    # A first row with a fault in it is still a row, and not a line of units.
    start = next((n for n in range(at + 1, start) if _has_a_number(rows[n][1], rows[at][1])), start)
    return _under_header(grid, rows, at, start, has_hs=merit(at)[0])


def _under_header(grid: Grid, rows: list[Row], at: int, start: int, *, has_hs: bool) -> Layout:
    written = headings(rows[at][1], grid.spaced)
    header = _with_index(written, rows[start:])
    shift = [""] * (len(header) - len(written))
    under = [headings(cells, grid.spaced) for _, cells in rows[at + 1 : start]]
    aligned = [cells for cells in under if len(cells) == len(written) or not grid.spaced]
    below = [" ".join(c[n] for c in aligned if n < len(c)).strip() for n in range(len(written))]
    remarks = [_line(row) for row in rows[:at]]
    remarks += [f"Units: {' '.join(cells)}" for cells in under if cells not in aligned]
    return Layout(
        grid=grid,
        line=rows[at][0],
        names=header,
        below=shift + below,
        above=shift + _groups(rows[at - 1][1] if at and not grid.spaced else [], len(written)),
        remarks=remarks,
        skipped=rows[:start],
        sample=rows[start:],
        has_hs=has_hs,
        fits=start == len(rows) or _fits(header, rows[start][1], grid.spaced),
    )


def _line(row: Row) -> str:
    return " ".join(filter(None, row[1]))[:_REMARK_CHARACTERS]


def _names_hs(cells: list[str], hs_name: str | None) -> bool:
    if hs_name and hs_name.casefold() in map(str.casefold, cells):
        return True
    return any(names.role(cell) in ("hs", "wave_height") for cell in cells)


def _has_a_number(cells: list[str], header: list[str]) -> bool:
    if COMMENT.match(cells[0]):
        return False
    under_hs = (c for c, name in zip(cells, header, strict=False) if _names_hs([name], None))
    return any(map(numbers.is_number, under_hs)) or bool(re.match(r"\d\d", cells[0]))


def has_time(layout: Layout) -> bool:
    roles = [names.role(name) for name in layout.names]
    values = [layout.first_value(at) for at in range(len(roles))]
    named = any(
        role in names.TIME_ROLES and (value[:1].isdigit() or not layout.sample)
        for role, value in zip(roles, values, strict=True)
    )
    return named or any(map(spellings.is_date, values))


def _has_heights(layout: Layout) -> bool:
    """Whether numbers stand under Hs, as they do not under a title that speaks of it."""
    columns = [at for at, name in enumerate(layout.names) if _names_hs([name], None)]
    values = [layout.first_value(at) for at in columns]
    return not values or any(not v or numbers.is_number(v) for v in values)


def _fits(header: list[str], cells: list[str], spaced: bool) -> bool:
    if spaced:
        return len(cells) == len(header)
    return not any(cells[len(header) :]) and not any(header[len(cells) :])


def _with_index(header: list[str], sample: list[Row]) -> list[str]:
    """R and pandas can leave the first column, of row numbers or dates, without a name."""
    if not sample or len(cells := sample[0][1]) != len(header) + 1 or not cells[-1]:
        return header
    if names.TIME_ROLES & {names.role(name) for name in header}:
        is_index = cells[0] in ("0", "1") and spellings.is_date(cells[1])
    else:
        is_index = spellings.is_date(cells[0]) and not spellings.is_time_of_day(cells[1])
        is_index &= any("." in cell for cell in cells[1:])  # else a decimal comma split a number
    return ["", *header] if is_index else header


def _groups(cells: list[str], width: int) -> list[str]:
    """A group's name, such as Swell, spans the empty cells to its right. A title is no group."""
    found = [""] * width
    if any(cells[1:]) and (len(cells) == width or not cells[0]) and not COMMENT.match(cells[0]):
        for at in range(width):
            found[at] = (cells[at] if at < len(cells) else "") or found[max(at - 1, 0)]
    return found
