"""Bring the cache up to date for a source's stations, and list their files for ingest."""

import datetime as dt
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial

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

# The station and the suffix of each yearly file, such as ("46026", "h1999").
_Index = set[tuple[str, str]]


@dataclass(frozen=True)
class Downloaded:
    """A source's files, ready in the cache."""

    files: list[ListedFile]
    work: list[str]  # the cache's paths, relative to the catalog
    notes: list[str]


def download(
    source: Source, root: Root, *, force: bool = False, today: dt.date | None = None
) -> Downloaded:
    """Fetch what is new of the source's stations, or with `force` everything.

    Raises SourceUnreachable rather than go on without a file that may exist.
    """
    today = today or dt.datetime.now(dt.UTC).date()
    with web.connect(source.ndbc_timeout_seconds) as client:
        cache = Cache(client, base_url(source), root, force)
        index = _yearly_index(cache)
        copies = {code: _station_files(cache, code, index, source, today) for code in source.ndbc}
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


def _yearly_index(cache: Cache) -> _Index | None:
    """The yearly files that the server lists or the cache holds; None if there is no list."""
    try:
        page = cache.read(addresses.INDEX, pages.check_index)
    except web.Refused:
        return None
    if page is None:
        return None
    return pages.yearly_files(page) | pages.yearly_files(cache.names().encode())


def _station_files(
    cache: Cache, station: str, index: _Index | None, source: Source, today: dt.date
) -> list[Copy]:
    """Yearly files, then the months of years that have none yet, then the last 45 days."""
    start, end = source.start or dt.date.min, min(source.end or today, today)
    # A yearly file can start on the last day of the year before.
    years = range(max(start.year, addresses.FIRST_YEAR), (end + dt.timedelta(days=1)).year + 1)
    yearly = _yearly_files(cache, station, years, index, today)

    unfinished_years = [
        year for year in (today.year - 1, today.year) if year in years and f"h{year}" not in yearly
    ]
    recent = addresses.monthly(station, unfinished_years, today)
    if (today - end).days <= addresses.REALTIME_DAYS:
        recent.append([addresses.realtime(station)])
    copies = [*yearly.values(), *filter(None, _fetch_all(cache, recent))]
    if not copies:
        dates = " between start and end" if source.start or source.end else ""
        raise InputError(
            f"{storage.public_url(cache.base)} has no standard meteorological file for the station "
            f"{station}{dates}. Check the code in ndbc."
        )
    return copies


def _yearly_files(
    cache: Cache, station: str, years: range, index: _Index | None, today: dt.date
) -> dict[str, Copy]:
    """The station's yearly files by suffix. With no index, every year is asked for."""
    suffixes = [f"{letter}{year}" for year in years for letter in "hb"]
    listed = {suffix for code, suffix in index or () if code == station.lower()}
    if index is not None:
        newest = f"h{today.year - 1}"  # which the index can lag behind
        suffixes = [suffix for suffix in suffixes if suffix in listed or suffix == newest]
    copies = _fetch_all(cache, [[addresses.yearly(station, suffix)] for suffix in suffixes])
    found = {}
    for suffix, copy in zip(suffixes, copies, strict=True):
        if copy:
            found[suffix] = copy
        elif suffix in listed:
            cache.notes.append(
                f"NDBC lists {addresses.yearly(station, suffix)} but says that it has no such "
                f"file, so {station} may lack {suffix[1:]}."
            )
    return found


def _first_available(cache: Cache, alternatives: list[str]) -> Copy | None:
    for address in alternatives:
        if copy := cache.get(address, pages.check_data):
            return copy
    return None


def _fetch_all(cache: Cache, files: list[list[str]]) -> list[Copy | None]:
    """Fetch files in parallel. Each is given by the addresses that it may have."""
    pool = ThreadPoolExecutor(_CONNECTIONS)
    try:
        return list(pool.map(partial(_first_available, cache), files))
    finally:
        pool.shutdown(cancel_futures=True)


def _places(cache: Cache, source: Source) -> dict[str, Place]:
    """Each station's position and depth. NDBC is asked only for what the study leaves open."""
    positions: dict[str, pages.Position] = {}
    for address in addresses.STATION_LISTS:
        if source.lat is not None or all(code in positions for code in source.ndbc):
            break
        if content := cache.read(address, pages.check_stations):
            positions = pages.positions(content) | positions  # the earlier list wins
    return {code: _place(cache, code, positions.get(code), source) for code in source.ndbc}


def _place(cache: Cache, station: str, position: pages.Position | None, source: Source) -> Place:
    """A station's place, completed from its web page where the lists and the study leave gaps."""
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
