"""Gather the chosen columns from the rows under the header. No row is dropped unseen."""

import re
from itertools import dropwhile
from operator import itemgetter
from typing import NoReturn

import numpy as np

from stormcrest.core.errors import InputError
from stormcrest.sources.readers.table import names, numbers, spellings
from stormcrest.sources.readers.table.column import Column
from stormcrest.sources.readers.table.layout import Layout, headings, is_values
from stormcrest.sources.readers.table.splitting import COMMENT, Row
from stormcrest.sources.wording import quoted

_FOOTER_ROWS = 30
_RULE = re.compile(r"[-=_+:| ]*").fullmatch


def gather(layout: Layout, chosen: dict[str, int], notes: list[str]) -> dict[str, Column]:
    time, hs, width = chosen.get("time", chosen.get("year", 0)), chosen["hs"], len(layout.names)
    _check_above(layout, time, hs)
    pick = itemgetter(*chosen.values())
    repeats = {_key(cells) for _, cells in layout.skipped}
    is_unnamed_after_hs = layout.names[hs + 1 : hs + 2] == [""] and any(layout.names)
    lines: list[int] = []
    picked: list[str] = []  # row after row
    strays: list[Row] = []  # rows without a date, which may only come last
    short: list[Row] = []
    for line, cells in dropwhile(lambda row: row[0] < layout.sample[0][0], layout.grid.rows()):
        if layout.grid.separator == "," and (len(cells) > width or is_unnamed_after_hs):
            _check_decimal_comma(layout, (line, cells), hs)
        if len(cells) != width or not cells[time][:1].isdigit() or cells[0][:1] in "#%!/":
            cells = [cell.strip() for cell in cells]
            if _is_filler(layout, (line, cells), repeats):
                continue
            if not _is_dated(cells, time):
                strays.append((line, cells))
                if len(strays) > _FOOTER_ROWS:
                    _refuse_stray(layout, strays[0], time)
                continue
            if any(layout.names[len(cells) :]):
                short.append((line, cells))
            cells = _fitted(layout, (line, cells), time)
        if strays:
            _refuse_stray(layout, strays[0], time)
        lines.append(line)
        picked += pick(cells)

    _check_ends(layout, lines, strays, short, time, notes)
    grid, at_lines = layout.grid, np.array(lines)
    return {
        role: Column(
            grid.label,
            layout.names[at] or f"column {at + 1}",
            layout.below[at],
            [cell.strip() for cell in picked[place :: len(chosen)]],
            at_lines,
            grid.row_word,
            layout.above[at],
        )
        for place, (role, at) in enumerate(chosen.items())
    }


def _key(cells: list[str]) -> tuple[str, ...]:
    return tuple(filter(None, cells))


def _is_dated(cells: list[str], time: int) -> bool:
    """Whether a row was meant as a record, be its date sound or not."""
    cell = numbers.tidy(cells[time]) if time < len(cells) else ""
    return cell.lstrip("-")[:1].isdigit() or spellings.is_date(cell)


def _is_filler(layout: Layout, row: Row, repeats: set[tuple[str, ...]]) -> bool:
    """An empty row, a comment, a rule, or the header again where files were joined."""
    cells = row[1]
    if _RULE("".join(cells)) or _key(cells) in repeats:
        return True
    if not COMMENT.match(cells[0]):
        return all(map(numbers.is_blank, cells))
    found = headings(cells, layout.grid.spaced)
    roles = {names.role(name) for name in found}
    if len(found) == len(layout.names) and "hs" in roles and roles & names.TIME_ROLES:
        _refuse(layout, row, "a second header differs from the first. Give each table a file.")
    return True


def _fitted(layout: Layout, row: Row, time: int) -> list[str]:
    cells, width = row[1], len(layout.names)
    is_bare_time = not any(cells[time + 1 :])
    if any(cells[width:]) or (layout.grid.spaced and len(cells) < width and not is_bare_time):
        count = max(at for at, cell in enumerate(cells) if cell) + 1
        remedy = "Fill each gap with NaN, and write names without spaces."
        if not layout.grid.spaced:
            remedy = "Put quotes round a value that holds the separator, such as a decimal comma."
        _refuse(layout, row, f"{count} values stand under {width} names. {remedy}")
    return cells + [""] * (width - len(cells))


def _check_decimal_comma(layout: Layout, row: Row, hs: int) -> None:
    """A decimal comma splits Hs in two, which a spare column at the end can hide."""
    cells = row[1]
    value = ",".join(cells[hs : hs + 2]).strip()
    if not re.fullmatch(r"\d,\d+", value) or COMMENT.match(cells[0]):
        return
    if not any(len(other) == len(cells) and "." in other[hs] for _, other in layout.sample):
        remedy = "Put quotes round such values, or save the table with semicolons."
        _refuse(layout, row, f"Hs seems to be {value!r}, split at a decimal comma. {remedy}")


def _check_above(layout: Layout, time: int, hs: int) -> None:
    for row in layout.skipped:
        cells = row[1]
        is_record = len(cells) == len(layout.names) and is_values(cells) and _is_dated(cells, time)
        if is_record and numbers.is_number(cells[hs]):
            _refuse(layout, row, "a row of values stands above the header. Move it below.")


def _check_ends(
    layout: Layout,
    lines: list[int],
    strays: list[Row],
    short: list[Row],
    time: int,
    notes: list[str],
) -> None:
    word = layout.grid.row_word
    for row in strays:
        # A summary has a label, or stands alone. Values without either have lost their dates.
        is_unlabelled = all(numbers.is_number(cell) or not cell for cell in row[1])
        if not lines or any(map(spellings.is_date, row[1][:1])) or (is_unlabelled and strays[1:]):
            _refuse_stray(layout, row, time)
    if strays:
        first = quoted(" ".join(_key(strays[0][1])))
        notes.append(
            f"{layout.grid.label}: the text from {word} {strays[0][0]} on ({first}) has no date "
            "and is passed over."
        )
    if not lines:
        raise InputError(f"{layout.grid.label} has a header but no rows. Export it again.")
    if short and short[-1][0] == lines[-1] and layout.grid.ends_abruptly and len(short) == 1:
        _refuse(
            layout, short[0], "the file ends part-way through a row. Copy it again, or mend it."
        )
    if short and word == "line":
        notes.append(
            f"{layout.grid.label}: {len(short):,} rows, from line {short[0][0]} on, have fewer "
            "values than names. Their last columns are taken as empty."
        )


def _refuse_stray(layout: Layout, row: Row, time: int) -> NoReturn:
    cell = row[1][time] if time < len(row[1]) else ""
    name = layout.names[time] or "the time"
    _refuse(
        layout,
        row,
        f"{name} is {quoted(cell)}, which is not a date. Mend the row or remove it; if another "
        "table starts here, give it a file of its own.",
    )


def _refuse(layout: Layout, row: Row, complaint: str) -> NoReturn:
    raise InputError(f"{layout.grid.label}, {layout.grid.row_word} {row[0]}: {complaint}")
