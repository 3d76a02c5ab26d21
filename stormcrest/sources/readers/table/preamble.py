"""What the rows above a table's values say: remarks, a block of metadata, groups and units."""

import re
from collections.abc import Sequence

from stormcrest.sources import vocabulary
from stormcrest.sources.readers.table import names, numbers
from stormcrest.sources.readers.table.splitting import COMMENT, Row

_REMARK_CHARACTERS = 1_000
_SEA_GROUP = re.compile(
    r"(?i)\b(?:total|combined)(?: sea)?\b|\bwind[ -]?(?:sea|waves?)\b|\bswell\b"
)


def remarks(rows: Sequence[Row]) -> list[str]:
    """Each row as a line of text. One of metadata is paired with its names: "latitude: 54.1"."""
    keys = metadata_names(rows)
    lines = []
    for line, cells in rows:
        if line in keys:
            pairs = zip(keys[line], cells, strict=False)
            lines.append(", ".join(f"{key}: {value}" for key, value in pairs if key and value))
        else:
            lines.append(" ".join(filter(None, cells)))
    return [line[:_REMARK_CHARACTERS] for line in lines]


def metadata_names(rows: Sequence[Row]) -> dict[int, list[str]]:
    """The rows of a small table about the site, by line, each with the names above it."""
    found = {}
    keys: list[str] = []
    for line, cells in rows:
        if not any(map(numbers.is_number, cells)):
            roles = set(map(names.role, cells))
            keys = cells if {"lat", "lon"} <= roles and "hs" not in roles else []
        elif keys and not any(cells[len(keys) :]):
            found[line] = keys
    return found


def groups(above: list[str], header: list[str], spaced: bool) -> list[str]:
    """Each column's group, such as Swell, from the row above the header. A title is no group."""
    width = len(header)
    starts = _groups_at_each_hs(above, header)
    is_group_row = any(above[1:]) and (len(above) == width or not above[0])
    if not starts and not spaced and is_group_row and not COMMENT.match(above[0]):
        starts = {at: cell for at, cell in enumerate(above) if cell}
    # A group spans the columns up to the next one.
    found, current = [], ""
    for at in range(width):
        current = starts.get(at, current)
        found.append(current)
    return found


def _groups_at_each_hs(above: list[str], header: list[str]) -> dict[int, str]:
    """Where each group starts, if the row above names a part of the sea for each column of Hs.

    NORA10's groups are set over their columns by eye, so only their order can be relied on.
    """
    heights = [at for at, name in enumerate(header) if names.role(name) == "hs"]
    parts = _SEA_GROUP.findall(" ".join(above))
    is_repeated = len(heights) > 1 and len({header[at] for at in heights}) == 1
    beside_hs = [at for at, name in enumerate(header) if names.role(name) in names.BESIDE_HS]
    if (
        not is_repeated
        or len(parts) != len(heights)
        or min(beside_hs, default=len(header)) < heights[0]
    ):
        return {}
    return dict(zip(heights, parts, strict=True))


def mike_units(cells: Sequence[str]) -> list[str]:
    """A unit for each column from MIKE's row of codes, or [] for any other row.

    After the word Unit, it has three numbers for each item: its type, its unit and its averaging.
    """
    if not cells or cells[0] != "Unit":
        return []
    codes = " ".join(cells[1:]).split()
    if not codes or len(codes) % 3 or not all(code.isdecimal() for code in codes):
        return []
    return ["", *(vocabulary.MIKE_UNITS.get(code, "") for code in codes[1::3])]
