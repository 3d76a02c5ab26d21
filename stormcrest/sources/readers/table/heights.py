"""Hs in metres: its unit, and the codes that stand for no value."""

import re
from collections.abc import Sequence

import numpy as np

from stormcrest.core import quality
from stormcrest.core.constants import Array
from stormcrest.sources import meaning, vocabulary
from stormcrest.sources.readers.table import names, numbers
from stormcrest.sources.readers.table.column import Column

_LIKELY_CODES = (9.9, 9.99, 9.999, *quality.MISSING_CODES)
_SET_UNITS = 'Set hs_units to "m", "cm", "mm" or "ft".'
# The unit in a cell such as "2.5 m".
_UNIT_AFTER_VALUE = re.compile(r"(?<=\d) ?(m|cm|mm|ft)$")
_ABOUT_HEIGHTS = re.compile(r"(?i)\b(units?|hs|hm0|hsig|swh|heights|waves?|values)\b")
# Units in a remark that are not those of Hs: "depth 50 m", "yyyy-mm-dd" and "m/s".
_MEASURE_OR_FORMAT = re.compile(r"(?i)\d ?[a-z]+\b|[a-z]+[-/:.]mm\b|\bmm[-/:.][a-z]+|\b\w+/s\b")
# "Missing value: -999" or "-999 = no data".
_DECLARED_CODE = re.compile(
    r"(?i)(?:missing|fill.?value|no.?data|\bnul[lo]\b|(?:exception|delete).value|manquante|fehlwert)"
    r"[a-z _]{0,25}[:= ]\s*(-?\d+(?:\.\d+)?)(?![\d.%]| ?%)"
    r"|(-?\d+(?:\.\d+)?) ?(?:=|means|indicates|denotes) ?(?:missing|no data)"
)


def declared_codes(remarks: Sequence[str]) -> list[float]:
    """Codes from a line such as "Missing value: -999". A count of missing values is not one."""
    found = (after or before for line in remarks for after, before in _DECLARED_CODE.findall(line))
    # A code is negative, made of nines, or has five digits or more.
    return [float(code) for code in found if re.fullmatch(r"-.*|[9.]{3,}0*|\d{5,}", code)]


def read(
    column: Column,
    remarks: Sequence[str],
    units: str | None,
    missing: Sequence[float | str] | None,
    codes: Sequence[float],
    notes: list[str],
) -> tuple[Array, str | None]:
    """Hs as (row,) metres, NaN where missing, and the unit of the file's values if it is stated.

    `units` and `missing` are the study's or the provider's, and None where neither gives them.
    `codes` are those for no value that the file declares.
    """
    suffixes = {m[1] for m in map(_UNIT_AFTER_VALUE.search, column.distinct[0]) if m}
    if len(suffixes) > 1:
        column.refuse(0, f"and its cells are in {' and '.join(sorted(suffixes))}. Use one unit.")
    unit = units or _stated_unit(column, suffixes, remarks, notes)
    # An Hs of 1.234 mm is no sea, so in millimetres that mark groups thousands.
    thousands = ",." if unit == "mm" else ""

    def parse(cell: str) -> float | None:
        return numbers.number(cell.removesuffix(min(suffixes, default="")), thousands)

    values = numbers.read(column, [*(missing or ()), *codes], parse=parse)
    factor = vocabulary.METRES_PER_UNIT[unit or "m"]
    # Codes are known by their digits, so they go before the unit changes them.
    is_code = np.isin(np.abs(values), _LIKELY_CODES) & (
        (values < 0) | (values * factor > quality.MAX_HS)
    )
    values[is_code | (np.abs(values) > 1e9)] = np.nan
    if missing is None:
        _refuse_likely_codes(column, values, factor)
    metres = values * factor
    if units is None:
        _refuse_impossible_sea(column, metres, unit)
    if unit is None:
        notes.append(f"{column.name} has no unit and is taken as metres. If not, set hs_units.")
    return metres, unit


def averaging_seconds(column: Column, remarks: Sequence[str], time: Array) -> float:
    """The time over which each Hs is a mean, by its heading or the text above. 0 if unstated."""
    about_waves = [line for line in remarks if re.search(r"(?i)\b(waves?|hs|swh|values)\b", line)]
    return meaning.averaging_seconds(" ".join([column.heading, column.legend, *about_waves]), time)


def _stated_unit(
    column: Column, suffixes: set[str], remarks: Sequence[str], notes: list[str]
) -> str | None:
    """The unit of Hs by its heading and cells, or else by the text above. None if unstated."""
    found = names.length_units(column.name) | names.length_units(column.unit_text) | suffixes
    if not found:
        remarks = [*remarks, f"Units: {column.group}"]
        legend = [line for line in remarks if names.words(line)[:1] == names.words(column.name)]
        for line in legend or filter(_ABOUT_HEIGHTS.search, remarks):
            found |= names.length_units(_MEASURE_OR_FORMAT.sub(" ", line))
        if len(found) == 1 and found < {"cm", "mm", "ft"}:
            notes.append(f"{column.name} is taken as {min(found)}, as the text above it says.")
    if len(found) > 1 or "other" in found:
        other = " If it is another, convert the column to metres." if "other" in found else ""
        column.refuse(0, f"and the file leaves its unit in doubt. {_SET_UNITS}{other}")
    return min(found, default=None)


def _refuse_likely_codes(column: Column, values: Array, metres_per_unit: float) -> None:
    """Refuse a value such as 9.99 m or 999 cm that has few others near it, as a storm would."""
    for code in _LIKELY_CODES:
        is_code = values == code
        count = int(is_code.sum())
        neighbours = np.count_nonzero(np.abs(values / code - 1) < 0.25) - count
        # One is enough where it would be a storm. But 9.9 is an ordinary value in steps of 0.1.
        enough = 1 if code * metres_per_unit > 5 and code != 9.9 else 3
        if count >= enough and count > 3 * neighbours:
            column.refuse_any(
                is_code,
                "which looks like a code for no value. If it is, set "
                f"missing_values = [{code:g}]; if it is a measurement, set missing_values = [].",
            )


def _refuse_impossible_sea(column: Column, metres: Array, unit: str | None) -> None:
    """Refuse heights so large or so small that their unit must be another."""
    measured = metres[metres > 0]
    if not measured.size:
        return
    median = np.median(measured)
    # A short record of one storm can be this high, but not beyond the highest sea.
    is_long = measured.size > meaning.ONE_STORM_VALUES
    limit = meaning.HIGHEST_MEDIAN if is_long and unit is None else quality.MAX_HS
    if median > limit or (unit in ("cm", "mm") and measured.max() < 0.15):
        column.refuse_any(
            metres >= median,
            f"and the median Hs would be {median:.3g} m. {_SET_UNITS} "
            "If this is a code for no value, list it in missing_values.",
        )
