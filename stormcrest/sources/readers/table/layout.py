"""Find the header among the title, notes and units above a table, and with it the separator."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from stormcrest.core.constants import Array
from stormcrest.sources import limits
from stormcrest.sources.readers.table import date_formats, names, numbers, preamble
from stormcrest.sources.readers.table.column import Column
from stormcrest.sources.readers.table.splitting import COMMENT, Row, Sheet
from stormcrest.sources.wording import listing, quoted

# The names may stand this many rows above the first values.
_MOST_ROWS_ABOVE_VALUES = 5
# After this many rows of values in a run, the table is found and the search ends.
SAMPLE_ROWS = 20


@dataclass(frozen=True)
class Layout:
    """Where a table stands in its sheet, and what is written above its values."""

    sheet: Sheet
    line: int  # of the header, or of the first values if there is none; 0 if not of a sheet
    names: list[str]  # all empty if the table has no header
    unit_text: list[str]  # for each column, the text between its name and its values
    group: list[str]  # for each column, the heading above its name, such as Swell
    remarks: list[str]  # the other lines above the values
    preamble: list[Row]  # every row above the values
    sample: list[Row]  # the first rows of values
    has_hs: bool = False  # one of the names is that of Hs
    fits: bool = True  # the first values are as many as the names

    def first_value(self, column: int) -> str:
        """The column's first cell that is not blank, or "" if the sample has none."""
        return next((cell for cell in self.sample_cells(column) if not numbers.is_blank(cell)), "")

    def sample_cells(self, column: int) -> list[str]:
        return [row[column] if column < len(row) else "" for _, row in self.sample]

    def legend(self, at: int) -> str:
        """What a remark that starts with a column's name says of it, or ""."""
        name = self.names[at]
        start = re.compile(rf"[#%!/*\s]*{re.escape(name)}(?:\s*[:;,=]|\s)\s*(.+)", re.IGNORECASE)
        found = filter(None, map(start.match, self.remarks if name else ()))
        return next((match[1] for match in found), "")

    @property
    def where(self) -> str:
        """The start of a message about the header."""
        sheet = self.sheet
        return f"{sheet.label}, {sheet.row_word} {self.line}" if self.line else sheet.label

    def describe(self, columns: list[int]) -> str:
        return listing((f"{quoted(self.names[at])} (column {at + 1})" for at in columns), 6)

    def as_in_study(self, at: int) -> str:
        """How a study would name the column: by its name if that is unique, else by its number."""
        name = self.names[at]
        is_usable = name and self.names.count(name) == 1 and not re.search(r'["\\]', name)
        return f'"{name}"' if is_usable else str(at + 1)

    def how_to_use(self, at: int, role: str) -> str:
        return f"To use it, set columns = {{ {role} = {self.as_in_study(at)} }}"

    def column(self, at: int, cells: list[str], lines: Array) -> Column:
        """The column at an index, given its cells and the numbers of their lines."""
        return Column(
            label=self.sheet.label,
            name=self.names[at] or f"column {at + 1}",
            unit_text=self.unit_text[at],
            cells=cells,
            lines=lines,
            row_word=self.sheet.row_word,
            group=self.group[at],
            legend=self.legend(at),
        )


class _HeaderScore(NamedTuple):
    """How much a row looks like the header. Scores compare field by field, in this order."""

    names_hs: bool
    is_as_wide_as_the_values: bool
    known_names: int


def find(sheets: Sequence[Sheet], hs_name: str | None) -> Layout | None:
    """The first table with Hs, split in the way that suits it. Failing that, any table."""
    others: list[Layout] = []
    for sheet in sheets:
        if sheet.spaced and any(map(_is_soundly_delimited, others)):
            break  # or "Hs std" would be split into an Hs
        for layout in _tables(sheet, hs_name):
            if sheet.spaced and _splits_names(layout):
                continue
            if layout.has_hs and layout.fits and has_time(layout) and _has_heights(layout):
                return layout
            others.append(layout)
    return max(others, key=_likelihood, default=None)


def _is_soundly_delimited(layout: Layout) -> bool:
    """Whether a separator other than spaces gives named columns of dates and single values."""
    if layout.sheet.spaced or len(layout.sample) < 3 or sum(map(bool, layout.names)) < 2:
        return False
    cells = [cell for cell in layout.sample[0][1] if not date_formats.is_date(cell)]
    is_split = all(sum(map(numbers.is_number, cell.split())) < 2 for cell in cells)
    return layout.fits and is_split and has_time(layout) and len(cells) < len(layout.sample[0][1])


def _splits_names(layout: Layout) -> bool:
    """Whether the spaces are inside names, as in "time,Swell Hs", and not between them."""
    for column, name in enumerate(layout.names):
        # A comma or semicolon before any bracket, or at the end, is the true separator.
        if re.match(r"[^(\[]*[,;]|.*[,;]$", name):
            return True
        # "Swell" above a time of day is the first half of the next column's name.
        if names.is_partition(name) and date_formats.is_time_of_day(layout.first_value(column)):
            return True
    return False


def _likelihood(layout: Layout) -> tuple[bool, ...]:
    """A key by which to rank imperfect tables: the weightiest sign of a wave record first."""
    timed = has_time(layout)
    has_rows = len(layout.sample) > 2
    has_names = sum(map(bool, layout.names)) > 1
    return layout.has_hs and timed, has_rows, layout.has_hs, timed, has_names, layout.fits


def is_data_row(cells: Sequence[str]) -> bool:
    """Whether a row holds a date or mostly numbers, and so is no title, header or comment."""
    if len(cells) < 2 or COMMENT.match(cells[0]) or preamble.mike_units(cells):
        return False
    filled = [cell for cell in cells[:40] if not numbers.is_blank(cell)]
    count = sum(map(numbers.is_number, filled))
    return (count > 1 and 2 * count >= len(filled)) or any(map(date_formats.is_date, filled))


def headings(cells: Sequence[str], spaced: bool) -> list[str]:
    """A row as names: without a comment mark, and with "Dir (deg, TN)" in one piece."""
    first = cells[0].lstrip("#%!/ ").strip('"') if cells else ""
    found = [first] if first or not spaced else []
    for cell in cells[1:]:
        closes_a_bracket = re.match(r"[^(\[]*[)\]]", cell)
        if found and closes_a_bracket and _has_open_bracket(found[-1]):
            found[-1] += f", {cell.strip()}"
        else:
            found.append(cell.strip())
    return found


def _has_open_bracket(text: str) -> bool:
    return text.count("(") + text.count("[") > text.count(")") + text.count("]")


def _top_rows(sheet: Sheet) -> Iterator[Row]:
    """The rows that are searched for a header, stripped and without the empty ones."""
    characters = 0
    for line, cells in islice(sheet.rows(), limits.TABLE_HEAD_ROWS):
        cells = [cell.strip() for cell in cells]
        characters += len(cells) + sum(map(len, cells))
        if characters > limits.TABLE_HEAD_CHARACTERS:
            return
        if any(cells):
            yield line, cells


def _tables(sheet: Sheet, hs_name: str | None) -> Iterator[Layout]:
    """A layout for each run of rows with values: a short block of metadata may come first."""
    rows: list[Row] = []
    text_start = 0  # rows[text_start:values_start] are text,
    values_start = 0  # and rows[values_start:] are the current run of values
    for row in _top_rows(sheet):
        if is_data_row(row[1]):
            rows.append(row)
            if len(rows) - values_start == SAMPLE_ROWS:
                break
            continue
        if values_start < len(rows):  # this text ends a run
            yield _layout(sheet, rows, text_start, values_start, hs_name)
            text_start = len(rows)
        rows.append(row)
        values_start = len(rows)
    if rows:
        yield _layout(sheet, rows, text_start, values_start, hs_name)


def _layout(
    sheet: Sheet, rows: list[Row], text_start: int, values_start: int, hs_name: str | None
) -> Layout:
    """The table whose values are `rows[values_start:]`, under the best header in the text above."""
    width = len(rows[values_start][1]) if values_start < len(rows) else 0

    def score(at: int) -> _HeaderScore:
        cells = headings(rows[at][1], sheet.spaced)
        roles = {names.role(cell) for cell in cells} - {None}
        is_row = sum(map(bool, cells)) > 1 or len(cells) == width  # and not a title
        return _HeaderScore(is_row and _names_hs(cells, hs_name), len(cells) == width, len(roles))

    candidates = range(max(text_start, values_start - _MOST_ROWS_ABOVE_VALUES), values_start)
    header = max(candidates, key=score, default=None)  # of equals, the uppermost
    if header is None or (len(rows[header][1]) < 2 and width):
        return _without_header(sheet, rows, values_start)
    # A first row with a fault in it is still a row, and not a line of units.
    for at in range(header + 1, values_start):
        if _is_faulty_record(rows[at][1], rows[header][1]):
            values_start = at
            break
    return _under_header(sheet, rows, header, values_start, has_hs=score(header).names_hs)


def _without_header(sheet: Sheet, rows: list[Row], values_start: int) -> Layout:
    line, cells = rows[values_start]
    blank = [""] * len(cells)
    return Layout(
        sheet=sheet,
        line=line,
        names=blank,
        unit_text=blank,
        group=blank,
        remarks=preamble.remarks(rows[:values_start]),
        preamble=rows[:values_start],
        sample=rows[values_start:],
    )


def _under_header(
    sheet: Sheet, rows: list[Row], header: int, values_start: int, *, has_hs: bool
) -> Layout:
    """The table whose names are `rows[header]`, with its units below and its groups above."""
    sample = rows[values_start:]
    written = headings(rows[header][1], sheet.spaced)
    column_names = _with_index_column(written, sample)
    index_column = [""] * (len(column_names) - len(written))

    # Between spaces, a row of units can be matched to the names only if it has one for each.
    unit_rows = [
        preamble.mike_units(cells) or headings(cells, sheet.spaced)
        for _, cells in rows[header + 1 : values_start]
    ]
    aligned = [cells for cells in unit_rows if len(cells) == len(written) or not sheet.spaced]
    unit_text = [
        " ".join(cells[column] for cells in aligned if column < len(cells)).strip()
        for column in range(len(written))
    ]
    remarks = preamble.remarks(rows[:header])
    remarks += [f"Units: {' '.join(cells)}" for cells in unit_rows if cells not in aligned]

    row_above = rows[header - 1][1] if header > 0 else []
    return Layout(
        sheet=sheet,
        line=rows[header][0],
        names=column_names,
        unit_text=index_column + unit_text,
        group=index_column + preamble.groups(row_above, written, sheet.spaced),
        remarks=remarks,
        preamble=rows[:values_start],
        sample=sample,
        has_hs=has_hs,
        fits=not sample or _fits(column_names, sample[0][1], sheet.spaced),
    )


def _names_hs(cells: list[str], hs_name: str | None) -> bool:
    if hs_name and hs_name.casefold() in map(str.casefold, cells):
        return True
    return any(names.role(cell) in ("hs", "wave_height") for cell in cells)


def _is_faulty_record(cells: list[str], header: list[str]) -> bool:
    """Whether a row that does not pass for data has a number under Hs, or starts like a date."""
    if COMMENT.match(cells[0]) or preamble.mike_units(cells):
        return False
    under_hs = (c for c, name in zip(cells, header, strict=False) if _names_hs([name], None))
    return any(map(numbers.is_number, under_hs)) or bool(re.match(r"\d\d", cells[0]))


def has_time(layout: Layout) -> bool:
    """Whether a column is named as a time and holds digits, or holds dates under any name."""
    roles = [names.role(name) for name in layout.names]
    values = [layout.first_value(at) for at in range(len(roles))]
    named = any(
        role in names.TIME_ROLES and (value[:1].isdigit() or not layout.sample)
        for role, value in zip(roles, values, strict=True)
    )
    return named or any(map(date_formats.is_date, values))


def _has_heights(layout: Layout) -> bool:
    """Whether numbers stand under Hs, as they do not under a title that speaks of it."""
    columns = [at for at, name in enumerate(layout.names) if _names_hs([name], None)]
    values = [layout.first_value(at) for at in columns]
    return not values or any(not v or numbers.is_number(v) for v in values)


def _fits(header: list[str], cells: list[str], spaced: bool) -> bool:
    """Whether a row has a value for each name. Empty cells at the end do not count."""
    if spaced:
        return len(cells) == len(header)
    return not any(cells[len(header) :]) and not any(header[len(cells) :])


def _with_index_column(header: list[str], sample: list[Row]) -> list[str]:
    """The header, with an empty name in front if the rows have an unnamed first column.

    R and pandas write row numbers or dates so.
    """
    if not sample or len(cells := sample[0][1]) != len(header) + 1 or not cells[-1]:
        return header
    if names.TIME_ROLES & {names.role(name) for name in header}:
        is_index = cells[0] in ("0", "1") and date_formats.is_date(cells[1])
    else:
        is_index = date_formats.is_date(cells[0]) and not date_formats.is_time_of_day(cells[1])
        is_index &= any("." in cell for cell in cells[1:])  # else a decimal comma split a number
    return ["", *header] if is_index else header
