"""Decide which sites a source has, and which rows of which stored series belong to each."""

import itertools
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from stormcrest.core import geography
from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError
from stormcrest.sources.merging.stored_series import SeriesEntry, site_order
from stormcrest.sources.points import CANDIDATES, targets
from stormcrest.sources.source import Source
from stormcrest.sources.wording import listing

# Files with a position but no name are of one site if they lie this close.
SAME_SITE_KM = 1.0
# Without radius_km, the nearest wet point may be this far off, or two grid steps if that is more.
NEAREST_KM = 50.0
# A difference of position that the user should hear of.
MOVED_KM = 10.0
# NDBC's and WMO's codes, such as 46026 and FPSN7. In lower case, "buoy1" would be one.
_STATION_CODE = re.compile(r"[0-9A-Z]{4}\d")

# What tells one station from another: its name in lower case, or its rounded position.
_Key = str | tuple[int, int]


@dataclass
class Stations:
    """The distinct stations in a source's stored series."""

    names: list[str]  # "" for a point of a model, or a series with no name
    position: Array  # (station, 3): latitude and longitude in degrees, and depth in m
    wet: Array  # (station,): whether any file has Hs there
    # For each entry, the number here of each of its stations. Entries alike share one array.
    stations_of_entry: list[Array]
    gridded: bool
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class SiteTable:
    """The sites of an archive, in its order."""

    names: list[str]
    position: Array  # (site, 3), as in Stations
    station: Array  # (site,): the station whose series each site takes
    stations_of_entry: list[Array]  # as in Stations
    land: int  # how many points of a grid were left out for having no Hs
    notes: list[str]


def choose_sites(
    entries: Sequence[SeriesEntry], source: Source, label: str, fallback: str
) -> SiteTable:
    """The sites that the source asks for. A lone site with no name is called `fallback`."""
    found = _stations(entries, source, label)
    if (found.gridded and targets(source)) or source.points:
        chosen, names = _nearest(found, source, label)
        land = 0
    else:
        chosen, land = _selected(found, source, label)
        names = [source.site or _name(found, at, fallback) for at in chosen]
        if source.site and chosen.size:
            found.notes += _renaming(found.names[chosen[0]], source.site, label)
    position = found.position[chosen]

    if source.lat is not None and source.lon is not None and not found.gridded:
        if len(chosen) > 1:
            raise InputError(
                f"{label} holds the stations {listing(names)}, but lat and lon are those of one. "
                "Choose it with site, or give each station a source of its own."
            )
        km = geography.distance_km(position[0, 0], position[0, 1], source.lat, source.lon)
        if km > MOVED_KM:
            found.notes.append(f"{names[0]}: lat and lon are {km:.0f} km from the files' position.")
        position[0, :2] = source.lat, geography.wrap(np.array(source.lon))
    return SiteTable(names, position, chosen, found.stations_of_entry, land, found.notes)


def _renaming(own: str, site: str, label: str) -> list[str]:
    """A note if `site` is not the files' own name. Another station's code is refused."""
    if not own or own.casefold() == site.strip().casefold():
        return []
    if _STATION_CODE.fullmatch(own) and _STATION_CODE.fullmatch(site.strip()):
        raise InputError(
            f"{label} holds station {own}, but site is {site!r}, the code of another. "
            f'Give the files of {site}, or set site = "{own}" or a name that is not a code.'
        )
    return [f"{site}: the files name their station {own}."]


def _name(found: Stations, at: int, fallback: str) -> str:
    """A station's own name, else one made of its position, else `fallback`."""
    lat, lon = found.position[at, :2]
    return found.names[at] or (fallback if math.isnan(lat) else geography.position_name(lat, lon))


def _stations(entries: Sequence[SeriesEntry], source: Source, label: str) -> Stations:
    """Match the stations of all entries to one another, by name or else by position."""
    register = _Register(label)
    numbers_of: dict[tuple[bytes, tuple[str, ...]], Array] = {}
    stations_of_entry = []
    for entry, key in zip(entries, _keys_of_unnamed(entries, source, label), strict=True):
        signature = (entry.position.tobytes(), tuple(entry.names))
        if signature not in numbers_of:  # a hindcast's files all have the same points
            numbers_of[signature] = register.add(entry, key)
        stations_of_entry.append(numbers_of[signature])

    wet = np.zeros(len(register.names), bool)
    for entry, stations in zip(entries, stations_of_entry, strict=True):
        if entry.has_hs:
            wet[stations[entry.wet]] = True
    gridded = any(entry.gridded for entry in entries)
    notes = list(register.notes.values())
    return Stations(
        register.names, np.array(register.positions), wet, stations_of_entry, gridded, notes
    )


@dataclass
class _Register:
    """The distinct stations so far, numbered in the order in which they were met."""

    label: str
    number: dict[_Key, int] = field(default_factory=dict)
    names: list[str] = field(default_factory=list)
    positions: list[Array] = field(default_factory=list)
    notes: dict[str, str] = field(default_factory=dict)  # by station name

    def add(self, entry: SeriesEntry, given_key: _Key | None) -> Array:
        """The number of each station of an entry. Those that are new are added."""
        numbers, earlier = [], len(self.number)
        for name, position in zip(entry.names, entry.position, strict=True):
            key = given_key or name.casefold() or self._key_at(position[0], position[1], earlier)
            at = self.number.setdefault(key, len(self.number))
            if at == len(self.names):
                self.names.append(name)
                self.positions.append(position)
            elif not entry.gridded or math.isnan(self.positions[at][2]):
                self._complete(at, name, position)
            numbers.append(at)
        return np.array(numbers)

    def _key_at(self, lat: float, lon: float, earlier: int) -> _Key:
        """A position's key, or that of an `earlier` station which rounding put right beside it."""
        row, column = _position_key(lat, lon)
        if earlier:
            for down, across in itertools.product((0, -1, 1), repeat=2):
                if self.number.get((row + down, column + across), earlier) < earlier:
                    return row + down, column + across
        return row, column

    def _complete(self, at: int, name: str, position: Array) -> None:
        """Fill in what another file knows of a station, and note if it lies elsewhere there."""
        name = self.names[at] = self.names[at] or name
        known = self.positions[at]
        if (km := geography.distance_km(*position[:2], *known[:2])) > MOVED_KM:
            self.notes[name] = f"{name or self.label}: files place it {km:.0f} km apart."
        self.positions[at] = np.where(np.isnan(known), position, known)


def _position_key(lat: float, lon: float) -> tuple[int, int]:
    return round(lat * 10**geography.DECIMALS), round(lon * 10**geography.DECIMALS)


def _keys_of_unnamed(
    entries: Sequence[SeriesEntry], source: Source, label: str
) -> list[_Key | None]:
    """For each entry of one station with no name, the key of that station. None for the others."""
    is_unnamed = [not entry.gridded and entry.names == [""] for entry in entries]
    if not any(is_unnamed):
        return [None] * len(entries)
    named = {name.casefold() for entry in entries for name in entry.names if name}
    has_many = len(named) > 1 or any(entry.gridded for entry in entries)
    is_one_site = not has_many and bool(named or source.site or source.lat is not None)
    the_one_site = min(named, default="one")

    # Files that give a position are of the first site that lies near it.
    centres: list[tuple[float, float]] = []
    keys: list[_Key | None] = []
    for entry, unnamed in zip(entries, is_unnamed, strict=True):
        lat, lon = entry.position[0, :2]
        if not unnamed:
            keys.append(None)
        elif is_one_site or math.isnan(lat + lon):
            keys.append(the_one_site)
        else:
            near = [at for at in centres if geography.distance_km(lat, lon, *at) <= SAME_SITE_KM]
            if not near:
                centres.append((lat, lon))
            keys.append(_position_key(*(near[0] if near else (lat, lon))))

    # The others can only be of the source's one site.
    if the_one_site in keys and (has_many or len(centres) > 1):
        raise InputError(
            f"{label} mixes several sites with files that do not say which site they are of. "
            "Give each site a source of its own."
        )
    if centres:
        return [_position_key(*centres[0]) if key == the_one_site else key for key in keys]
    return keys


def _selected(found: Stations, source: Source, label: str) -> tuple[Array, int]:
    """The wet stations in the box, or the one that `site` names, and how many are dry."""
    keep = np.ones(len(found.names), bool)
    if source.bbox:
        keep = geography.in_box(found.position[:, 0], found.position[:, 1], source.bbox)
        if not keep.any():
            is_unplaced = np.isnan(found.position[:, 0]).all()
            remedy = "Its files give none, so leave bbox out" if is_unplaced else "Check the box"
            raise InputError(f"{label} has no site with a position in bbox. {remedy}.")
    candidates = keep & found.wet if found.gridded else keep
    if source.site and candidates.sum() > 1:
        known = [_name(found, at, "") for at in range(keep.size)]
        keep &= np.array([name.casefold() == source.site.casefold() for name in known])
        if not keep.any():
            raise InputError(
                f"{label} holds several sites ({listing(known, 6)}), and none is {source.site!r}. "
                "Leave out site to take them all, name one of them, or give points."
            )
    dry = np.flatnonzero(keep & ~found.wet)
    if dry.size and not found.gridded:
        found.notes.append(
            f"No Hs at {listing(_name(found, at, '') for at in dry.tolist())}: left out."
        )
    order = site_order(found.names, found.position)
    return order[(keep & found.wet)[order]], dry.size if found.gridded else 0


def _nearest(found: Stations, source: Source, label: str) -> tuple[Array, list[str]]:
    """The wet station nearest to each place that the source names."""
    lats, lons = found.position[:, 0], found.position[:, 1]
    if np.isnan(lats).all():
        raise InputError(
            f"{label} gives no positions, so points cannot apply. Use site, lat and lon."
        )
    chosen, names = [], []
    for place, lat, lon in targets(source):
        km = np.nan_to_num(geography.distance_km(lats, lons, lat, lon), nan=np.inf)
        limit = source.radius_km or _search_radius_km(found, km)
        at = int(np.where(found.wet, km, np.inf).argmin())
        name = place.site or _name(found, at, "")
        if not found.wet[at] or km[at] > limit:
            raise InputError(
                f"{label} has no wet point near {place.site or 'the site'} ({lat:g}, {lon:g}): "
                f"none within {limit:.0f} km. Check lat and lon, or search further with radius_km."
            )
        if km[at] > SAME_SITE_KM:
            found.notes.append(
                f"{name} takes the nearest wet point, {_name(found, at, '')}, {km[at]:.1f} km away."
            )
        chosen.append(at)
        names.append(name)
    return np.array(chosen), names


def _search_radius_km(found: Stations, km: Array) -> float:
    """How far to look for a wet point, from a place that lies `km` from each station."""
    closest, grid_step = km.argmin(), 0.0
    if not found.names[closest]:
        lats, lons = found.position[:, 0], found.position[:, 1]
        apart = geography.distance_km(lats, lons, lats[closest], lons[closest])
        grid_step = min(apart[apart > 0], default=0.0)
    # Beyond its own candidates, a place would see only those of the other places.
    last = min(CANDIDATES, km.size) - 1
    return float(min(max(NEAREST_KM, 2 * grid_step), np.partition(km, last)[last]))
