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
from stormcrest.sources.ndbc.web import Unsound

Position = tuple[float, float]

_HEADER = re.compile(rb"\s*#?\s*YY(YY)?\s+MM\s+DD\s+hh\s")
_YEARLY = re.compile(r"(?<![0-9a-z])([0-9a-z]{5,7})([hb]\d{4})\.txt\.gz")
_DEPTH = re.compile(r"(?i)water depth:?\s*(\d[\d,]*(?:\.\d+)?)\s*(m|ft|feet)")
_POSITION = re.compile(r"\b(\d\d?\.\d+) ?([NS]),? (\d{1,3}\.\d+) ?([EW])\b")


def check_data(content: bytes) -> None:
    plain = _unpacked(content)
    if not _HEADER.match(plain):
        raise Unsound("the server sent an error page or other text in place of the data")
    # A gzip file proves itself whole by its checksum. Text can only show that its last row is.
    rows = plain[-2000:].splitlines()[-2:]
    is_whole = plain.endswith(b"\n") or (len(rows) == 2 and len(rows[0]) == len(rows[1]))
    if plain is content and not is_whole:
        raise Unsound("the file is cut short")


def check_index(content: bytes) -> None:
    if not yearly_files(content) or not re.search(r"(?i)</html>\s*$", _text(content)[-200:]):
        raise Unsound("it is not a whole list of files")


def check_stations(content: bytes) -> None:
    positions(content)


def check_station_page(content: bytes, station: str) -> None:
    text = _text(content).lower()
    if depth(content) is None and not (f"station {station.lower()}" in text and "</html>" in text):
        raise Unsound("the server sent an error page, or only part of the station's page")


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
        raise Unsound("it is not a whole list of stations")
    return dict(_positions(root))


def position(page: bytes) -> Position | None:
    if not (match := _POSITION.search(_prose(page))):
        return None
    lat, north, lon, east = match.groups()
    return _on_earth(f"{'-' * (north == 'S')}{lat}", f"{'-' * (east == 'W')}{lon}")


def depth(page: bytes) -> float | None:
    if not (match := _DEPTH.search(_prose(page))):
        return None
    metres = float(match[1].replace(",", "")) * (1 if match[2].lower() == "m" else 0.3048)
    return metres if 0 < metres <= MAX_DEPTH else None


def _positions(root: ElementTree.Element) -> Iterator[tuple[str, Position]]:
    for station in root.iter("station"):
        latest = max(station.iter("history"), key=lambda at: at.get("start", ""), default=station)
        if found := _on_earth(latest.get("lat", ""), latest.get("lon") or latest.get("lng", "")):
            yield station.get("id", "").upper(), found


def _on_earth(lat: str, lon: str) -> Position | None:
    try:
        return (
            (float(lat), float(lon)) if abs(float(lat)) <= 90 and abs(float(lon)) <= 180 else None
        )
    except ValueError:
        return None


def _unpacked(content: bytes) -> bytes:
    if not content.startswith(b"\x1f\x8b"):
        return content
    try:
        plain = gzip.GzipFile(fileobj=io.BytesIO(content)).read(limits.DOWNLOAD_BYTES + 1)
    except (EOFError, OSError, zlib.error):
        raise Unsound("the file is damaged or cut short") from None
    if len(plain) > limits.DOWNLOAD_BYTES:
        raise Unsound(f"it unpacks to over {limits.DOWNLOAD_BYTES // limits.MB} MB")
    return plain


def _text(content: bytes) -> str:
    return _unpacked(content).decode("utf-8", "replace")


def _prose(page: bytes) -> str:
    return " ".join(html.unescape(re.sub(r"<[^<>]*>", " ", _text(page))).split())
