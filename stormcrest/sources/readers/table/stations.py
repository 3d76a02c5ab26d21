"""Which station each row is of, and where that station lies."""

import math
import re
import unicodedata
from collections.abc import Sequence
from functools import partial

import numpy as np

from stormcrest.core import geography
from stormcrest.core.constants import Array
from stormcrest.core.series import Station, Usage
from stormcrest.core.site import MAX_DEPTH, PERIOD_PREFERENCE
from stormcrest.sources.readers.table import names, numbers
from stormcrest.sources.readers.table.column import Column, factorise, rows_by_value
from stormcrest.sources.readers.table.waves import how_to_leave_out
from stormcrest.sources.vocabulary import METRES_PER_UNIT, Provider

# Further than a mooring lets a buoy swing.
_MOVED_KM = 10.0
_DEPTH_CODES = (999.9, 9999, 9999.9, -999, -999.9, -9999, -9999.9)
# "-4.28", "51° 3.5' N" or "51:03:30N". The groups are degrees, minutes, seconds and hemisphere.
_ANGLE = (
    r"([-+]?\d+(?:[.,]\d+)?)(?: ?[°º:d ] ?(?:(\d\d?(?:[.,]\d+)?) ?['′:m]? ?"
    r"(?:(\d\d?(?:[.,]\d+)?) ?(?:\"|″|′′|'')?)?)?)? ?(?:deg\w* ?)?(?:([NSEW])(?![A-Za-z]))?"
)
# "Latitude (deg N): 51.06" in a remark. The groups are the text in brackets, then the angle's.
_STATED = {
    "lat": re.compile(rf"(?i)\blat(?:itude)?\b ?(\([^)]*\))? ?[:= ] ?{_ANGLE}"),
    "lon": re.compile(rf"(?i)\blon(?:g|gitude)?\b ?(\([^)]*\))? ?[:= ] ?{_ANGLE}"),
}
# "Water depth (m): 52" or "Depth: 170 ft". The groups are a unit before, the number, a word after.
_STATED_DEPTH = re.compile(
    r"(?i)(?:water[ _]?|^\W*)depth ?(?:[(\[](m|ft)[)\]])? ?[:= ] ?(\d[\d.,]*\d|\d) ?([a-z]*)"
)


def identify(columns: dict[str, Column], clock: Array) -> tuple[list[str | None], Array]:
    """The stations' names (None if unnamed), and for each row the index of its station."""
    if "station" in columns:
        return _by_name(columns["station"])
    times_repeat = "lat" in columns and "lon" in columns and 2 * np.unique(clock).size <= clock.size
    if times_repeat:
        # Points of a model, with a row for each point and time.
        pairs = zip(columns["lat"].cells, columns["lon"].cells, strict=True)
        points, index = factorise([f"{lat} {lon}" for lat, lon in pairs])
        if 2 * len(points) <= clock.size:
            return [None] * len(points), index
    return [None], np.zeros(clock.size, np.intp)


def _by_name(column: Column) -> tuple[list[str | None], Array]:
    texts, index = column.distinct
    if len(texts) > 1:
        column.refuse_any(
            np.array([not text for text in texts])[index],
            "but other rows name a station. Fill it in, or set columns = { station = false }.",
        )
    if len(texts) > max(10, index.size // 2):
        column.refuse(
            1,
            "and most rows have a name of their own. If these are not stations, "
            "set columns = { station = false }.",
        )
    # A spreadsheet turns the code 46026 into 46026.0.
    spellings = [re.sub(r"(?<=^\d{5})\.0$", "", _as_it_looks(text)) for text in texts]
    # Names that differ only in case are one station, which keeps its first spelling.
    _, station_of_spelling = factorise(spelling.casefold() for spelling in spellings)
    _, first_spellings = np.unique(station_of_spelling, return_index=True)
    return [spellings[at] or None for at in first_spellings], station_of_spelling[index]


def _as_it_looks(name: str) -> str:
    """A name with plain single spaces, and without characters that cannot be seen."""
    visible = "".join(c for c in name if c.isspace() or unicodedata.category(c) not in ("Cc", "Cf"))
    return " ".join(unicodedata.normalize("NFC", visible).replace("\u2011", "-").split())


def locate(
    station_names: list[str | None],
    index: Array,
    columns: dict[str, Column],
    depth: Array,
    remarks: Sequence[str],
    provider: Provider,
    notes: list[str],
) -> list[Station]:
    """Each station at the median of its rows' positions and depths."""
    lat, lon = (
        _angles(columns[role], role)
        if role in columns
        else np.array(
            [_stated_angle(role, _about(name, columns, remarks)) for name in station_names]
        )[index]
        for role in ("lat", "lon")
    )
    lon = -np.abs(lon) if provider.west_positive else lon
    unknown = np.isnan(lat + lon) | ((lat == 0) & (lon == 0))
    stations = []
    for name, rows in zip(station_names, rows_by_value(index), strict=True):
        label = name or columns["hs"].label
        located = rows[~unknown[rows]]
        position = _median_position(lat[located], lon[located], label, notes)
        stations.append(Station(name, *position, _median_depth(depth[rows], label, notes)))
    return stations


def _median_position(lat: Array, lon: Array, label: str, notes: list[str]) -> tuple[float, float]:
    if not lat.size:
        return math.nan, math.nan
    lon = lon[0] + (lon - lon[0] + 180) % 360 - 180  # a buoy may swing across the date line
    centre = float(np.median(lat)), float(np.median(lon))
    if (km := np.quantile(geography.distance_km(lat, lon, *centre), 0.99)) > _MOVED_KM:
        notes.append(
            f"{label}: rows lie up to {km:.0f} km from the median position, which is used."
        )
    return centre


def _median_depth(depths: Array, label: str, notes: list[str]) -> float:
    depths = depths[(depths > 0) & (depths <= MAX_DEPTH)]
    if not depths.size:
        return math.nan
    low, median, high = np.quantile(depths, (0.05, 0.5, 0.95))
    if high > 1.2 * low:
        notes.append(
            f"{label}: the depth runs from {low:g} to {high:g} m, and the median, {median:g} m, "
            "is used. To change that, set depth."
        )
    return float(median)


def _degrees(whole: str, minutes: str | None, seconds: str | None, hemisphere: str | None) -> float:
    """Signed degrees from the groups of `_ANGLE`."""

    def size(part: str | None) -> float:
        return abs(float(part.replace(",", "."))) if part else 0.0

    degrees = size(whole) + size(minutes) / 60 + size(seconds) / 3600
    is_negative = whole.startswith("-") or (hemisphere or "").upper() in ("S", "W")
    return -degrees if is_negative else degrees


def _angle(cell: str) -> float | None:
    if (value := numbers.number(cell)) is not None:
        return value
    match = re.fullmatch(_ANGLE, cell.replace("−", "-"))
    return match and _degrees(*match.groups())


def _about(name: str | None, columns: dict[str, Column], remarks: Sequence[str]) -> Sequence[str]:
    """The station's own row in a block of metadata, or failing that all the remarks."""
    if "station" not in columns:
        return remarks
    return [
        line for line in remarks if line.startswith(f"{columns['station'].name}: {name},")
    ] or remarks


def _angles(column: Column, role: str) -> Array:
    """Each row's "lat" or "lon" in degrees north or east, or NaN."""
    values = numbers.read(column, (), parse=_angle, remedy=how_to_leave_out(role))
    return _north_or_east(values, role, column.heading)


def _stated_angle(role: str, remarks: Sequence[str]) -> float:
    """The "lat" or "lon" that a remark gives, in degrees north or east, or NaN."""
    if not (stated := _first_match(_STATED[role], remarks)):
        return math.nan
    in_brackets, *angle = stated.groups()
    return float(_north_or_east(np.array([_degrees(*angle)]), role, in_brackets or "")[0])


def _north_or_east(values: Array, role: str, heading: str) -> Array:
    values[(np.abs(values) > (90 if role == "lat" else 360)) | (values == -99.99)] = np.nan
    # A heading such as "Lon (W)" counts the other way, unless the values have their own signs.
    is_reversed = {"w", "west", "s", "south"} & set(names.words(heading))
    return -values if is_reversed and not (values < 0).any() else values


def _first_match(pattern: re.Pattern[str], lines: Sequence[str]) -> re.Match[str] | None:
    return next(filter(None, map(pattern.search, lines)), None)


def depths(
    columns: dict[str, Column],
    remarks: Sequence[str],
    hs: Array,
    hs_unit: str | None,
    missing: Sequence[float | str],
    notes: list[str],
) -> tuple[Array, Usage | None]:
    """Each row's water depth in metres, from a column or a remark, or NaN; and how it was read."""
    others = [columns[role] for role in ("hs", "lat", *PERIOD_PREFERENCE) if role in columns]
    marks = numbers.thousands_mark(others)
    unknown = np.full(hs.size, np.nan)
    if column := columns.get("depth"):
        # A code such as 99 for Hs is a true depth.
        codes = [*_DEPTH_CODES, *(code for code in missing if isinstance(code, str) or code < 0)]
        parse = partial(numbers.number, thousands=marks)
        values = numbers.read(column, codes, parse=parse, remedy=how_to_leave_out("depth"))
        name = column.name
        units = names.length_units(column.heading) or names.length_units(column.legend)
    elif stated := _first_match(_STATED_DEPTH, remarks):
        unit_before, depth, word_after = stated.groups()
        values = np.full(hs.size, numbers.number(depth, marks) or np.nan)
        name, units = "The depth above the table", names.length_units(f"{unit_before} {word_after}")
    else:
        return unknown, None

    unit = min(units, default="ft" if hs_unit == "ft" else "m")
    if unit not in METRES_PER_UNIT or len(units) > 1:
        notes.append(f"{name} is not plainly in metres or feet, and is not used. Set depth.")
        return unknown, Usage(name, reason="its unit is not plainly metres or feet")
    values = np.abs(values) * METRES_PER_UNIT[unit]
    known, measured = values[values > 0], hs[hs > 0]
    if known.size and measured.size:
        # Waves break before Hs reaches the depth, so a smaller depth is that of a sensor.
        if (median := np.median(known)) < max(np.quantile(measured, 0.99), 3):
            notes.append(f"{name}, {median:g} m, is too small for a water depth and is not used.")
            return unknown, Usage(name, reason=f"{median:g} m is too small for a water depth")
        if unit == "ft" and not units:
            notes.append(
                f"{name} has no unit and is taken as feet, as Hs is, which gives {median:.1f} m. "
                "If it is not, set depth in metres."
            )
    return values, Usage(name, "depth", unit, assumed=not units)
