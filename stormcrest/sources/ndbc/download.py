"""Bring the cache up to date for a source's stations, and list their files for ingest."""

import datetime as dt
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from stormcrest.catalog import storage
from stormcrest.catalog.layout import Root
from stormcrest.core.errors import InputError
from stormcrest.sources.files import ListedFile
from stormcrest.sources.ndbc import addresses, pages, web
from stormcrest.sources.ndbc.cache import Cache, Copy
from stormcrest.sources.ndbc.keys import base_url
from stormcrest.sources.source import Place, Source

# Enough to hide the round trips, and few enough to be a polite guest.
_CONNECTIONS = 4

Item = TypeVar("Item")


@dataclass(frozen=True)
class Downloaded:
    files: list[ListedFile]
    work: list[str]  # the cache's paths, relative to the catalog
    notes: list[str]


def download(
    source: Source, root: Root, *, force: bool = False, today: dt.date | None = None
) -> Downloaded:
    """Raises SourceUnreachable rather than go on without a file that may exist."""
    today = today or dt.datetime.now(dt.UTC).date()
    with web.connect(source.ndbc_timeout_seconds) as client:
        cache = Cache(client, base_url(source), root, force)
        index = _index(cache)
        copies = {code: _files(cache, code, index, source, today) for code in source.ndbc}
        places = _places(cache, source)
    listed = [
        ListedFile(
            f"{cache.base}/{copy.address}",
            copy.size,
            copy.sha256,
            place=places[code],
            copy=(root.at(copy.path), dict(root.storage_options or {})),
        )
        for code in source.ndbc
        for copy in copies[code]
    ]
    return Downloaded(listed, sorted(set(cache.used)), sorted(set(cache.notes)))


def _index(cache: Cache) -> set[tuple[str, str]] | None:
    """The yearly files that the server lists or the cache holds; None if there is no list."""
    try:
        page = cache.read(addresses.INDEX, pages.check_index)
    except web.Refused:
        return None
    return None if page is None else pages.yearly_files(page) | _held(cache)


def _held(cache: Cache) -> set[tuple[str, str]]:
    return pages.yearly_files(cache.names().encode())


def _files(
    cache: Cache, station: str, index: set[tuple[str, str]] | None, source: Source, today: dt.date
) -> list[Copy]:
    """Yearly files, then the months of years that have none yet, then the last 45 days."""
    start, end = source.start or dt.date.min, min(source.end or today, today)
    # A yearly file can start on the last day of the year before.
    years = range(max(start.year, addresses.FIRST_YEAR), (end + dt.timedelta(days=1)).year + 1)
    parts = [f"{letter}{year}" for year in years for letter in "hb"]
    if index is not None:
        # The list can lag behind the newest year.
        newest = f"h{today.year - 1}"
        parts = [part for part in parts if (station.lower(), part) in index or part == newest]
    choices = [[addresses.yearly(station, part)] for part in parts]
    yearly = dict(zip(parts, _in_parallel(partial(_first, cache), choices), strict=True))
    for part, copy in yearly.items():
        if copy is None and (station.lower(), part) in (index or ()):
            cache.notes.append(
                f"NDBC lists {addresses.yearly(station, part)} but says that it has no such file, "
                f"so {station} may lack {part[1:]}."
            )

    open_years = [y for y in (today.year - 1, today.year) if y in years and not yearly.get(f"h{y}")]
    choices = addresses.monthly(station, open_years, today)
    if (today - end).days <= addresses.REALTIME_DAYS:
        choices.append([addresses.realtime(station)])
    recent = _in_parallel(partial(_first, cache), choices)
    if not (found := [copy for copy in (*yearly.values(), *recent) if copy]):
        dates = " between start and end" if source.start or source.end else ""
        raise InputError(
            f"{storage.public_url(cache.base)} has no standard meteorological file for the station "
            f"{station}{dates}. Check the code in ndbc."
        )
    return found


def _first(cache: Cache, choices: list[str]) -> Copy | None:
    return next(filter(None, (cache.get(address, pages.check_data) for address in choices)), None)


def _in_parallel(
    function: Callable[[Item], Copy | None], items: Sequence[Item]
) -> list[Copy | None]:
    pool = ThreadPoolExecutor(_CONNECTIONS)
    try:
        return list(pool.map(function, items))
    finally:
        pool.shutdown(cancel_futures=True)


def _places(cache: Cache, source: Source) -> dict[str, Place]:
    """Only what the study leaves open is asked for."""
    positions: dict[str, pages.Position] = {}
    for address in addresses.STATION_LISTS if source.lat is None else ():
        if not positions.keys() >= set(source.ndbc):
            content = cache.read(address, pages.check_stations)
            positions = (pages.positions(content) if content else {}) | positions
    return {code: _place(cache, code, positions.get(code), source) for code in source.ndbc}


def _place(cache: Cache, station: str, position: pages.Position | None, source: Source) -> Place:
    needs_position = position is None and source.lat is None
    needs_depth = source.depth is None and not source.bathymetry
    page = b""
    if needs_position or needs_depth:
        check = partial(pages.check_station_page, station=station)
        try:
            page = cache.read(addresses.station_page(station), check) or b""
        except web.Refused as error:
            raise web.Refused(f"{error} With depth, lat and lon it is not needed.") from None
    lat, lon = position or pages.position(page) or (None, None)
    depth = pages.depth(page)
    if needs_position and lat is None:
        cache.notes.append(f"NDBC gives no position for {station}. Set lat and lon.")
    if needs_depth and depth is None:
        cache.notes.append(f"NDBC gives no water depth for {station}. Set depth or bathymetry.")
    return Place(site=station, lat=lat, lon=lon, depth=depth)
