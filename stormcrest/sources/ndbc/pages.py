"""What NDBC's files and pages hold, and whether an answer is one of them, whole."""

import gzip
import html
import io
import re
import zlib
from collections.abc import Iterator
from xml.etree import ElementTree

from stormcrest.core.site import MAX_DEPTH
from stormcrest.sources import limits
from stormcrest.sources.ndbc.web import BadAnswer

Position = tuple[float, float]  # degrees north and east

_GZIP = b"\x1f\x8b"
# "#YY  MM DD hh "
_HEADER = re.compile(rb"\s*#?\s*YY(YY)?\s+MM\s+DD\s+hh\s")
# "46026h1999.txt.gz"
_YEARLY = re.compile(r"(?<![0-9a-z])([0-9a-z]{5,7})([hb]\d{4})\.txt\.gz")
# "Water depth: 3,374 m"
_DEPTH = re.compile(r"(?i)water depth:?\s*(\d[\d,]*(?:\.\d+)?)\s*(m|ft|feet)")
# "37.750 N 122.838 W"
_POSITION = re.compile(r"\b(\d\d?\.\d+) ?([NS]),? (\d{1,3}\.\d+) ?([EW])\b")


def check_data(content: bytes) -> None:
    """Raise BadAnswer unless this is a whole data file, gzipped or not."""
    text = _unpacked(content)
    if not _HEADER.match(text):
        raise BadAnswer("the server sent an error page or other text in place of the data")
    # A gzip file proves itself whole by its checksum. Text can only show that its last row is.
    if content.startswith(_GZIP) or text.endswith(b"\n"):
        return
    last_rows = text[-2000:].splitlines()[-2:]
    if len(last_rows) < 2 or len(last_rows[0]) != len(last_rows[1]):
        raise BadAnswer("the file is cut short")


def check_index(content: bytes) -> None:
    """Raise BadAnswer unless this is the whole listing of the folder of yearly files."""
    if not yearly_files(content) or not re.search(r"(?i)</html>\s*$", _text(content)[-200:]):
        raise BadAnswer("it is not a whole list of files")


def check_stations(content: bytes) -> None:
    """Raise BadAnswer unless this is a whole XML list of stations."""
    positions(content)


def check_station_page(content: bytes, station: str) -> None:
    """Raise BadAnswer unless the page gives a depth, or is whole and about this station."""
    text = _text(content).lower()
    if depth(content) is None and not (f"station {station.lower()}" in text and "</html>" in text):
        raise BadAnswer("the server sent an error page, or only part of the station's page")


def yearly_files(index: bytes) -> set[tuple[str, str]]:
    """The station and the rest of each name, such as ("46026", "h1999")."""
    return set(_YEARLY.findall(_text(index)))


def positions(content: bytes) -> dict[str, Position]:
    """The latest position of each station in activestations.xml or stationmetadata.xml."""
    try:
        root = ElementTree.fromstring(_unpacked(content))
    except ElementTree.ParseError:
        root = None
    if root is None or root.tag != "stations":
        raise BadAnswer("it is not a whole list of stations")
    return dict(_positions(root))


def position(page: bytes) -> Position | None:
    """The position on a station's web page."""
    if not (match := _POSITION.search(_without_tags(page))):
        return None
    lat, north_or_south, lon, east_or_west = match.groups()
    return _valid_position(
        f"-{lat}" if north_or_south == "S" else lat, f"-{lon}" if east_or_west == "W" else lon
    )


def depth(page: bytes) -> float | None:
    """The water depth on a station's web page, in metres."""
    if not (match := _DEPTH.search(_without_tags(page))):
        return None
    metres = float(match[1].replace(",", "")) * (1 if match[2].lower() == "m" else 0.3048)
    return metres if 0 < metres <= MAX_DEPTH else None


def _positions(root: ElementTree.Element) -> Iterator[tuple[str, Position]]:
    for station in root.iter("station"):
        latest = max(station.iter("history"), key=lambda at: at.get("start", ""), default=station)
        if found := _valid_position(
            latest.get("lat", ""), latest.get("lon") or latest.get("lng", "")
        ):
            yield station.get("id", "").upper(), found


def _valid_position(lat_text: str, lon_text: str) -> Position | None:
    try:
        lat, lon = float(lat_text), float(lon_text)
    except ValueError:
        return None
    return (lat, lon) if abs(lat) <= 90 and abs(lon) <= 180 else None


def _unpacked(content: bytes) -> bytes:
    """The content, decompressed if it is gzipped."""
    if not content.startswith(_GZIP):
        return content
    try:
        plain = gzip.GzipFile(fileobj=io.BytesIO(content)).read(limits.DOWNLOAD_BYTES + 1)
    except EOFError, OSError, zlib.error:
        raise BadAnswer("the file is damaged or cut short") from None
    if len(plain) > limits.DOWNLOAD_BYTES:
        raise BadAnswer(f"it unpacks to over {limits.DOWNLOAD_BYTES // limits.MB} MB")
    return plain


def _text(content: bytes) -> str:
    return _unpacked(content).decode("utf-8", "replace")


def _without_tags(page: bytes) -> str:
    return " ".join(html.unescape(re.sub(r"<[^<>]*>", " ", _text(page))).split())
