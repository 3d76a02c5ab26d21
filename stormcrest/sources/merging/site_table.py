"""Decide which sites a source has, and which rows of which stored series belong to each."""

import itertools
import math
import re
from collections.abc import Mapping, Sequence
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


@dataclass
class Stations:
    """The distinct stations in a source's stored series."""

    names: list[str]  # "" for a point of a model, or a series with no name
    position: Array  # latitude, longitude, depth
    wet: Array
    stations_of_entry: list[
        Array
    ]  # the station of each row; entries with the same stations share an array
    gridded: bool
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class SiteTable:
    """The sites of an archive, in its order."""

    names: list[str]
    position: Array
    station: Array  # the station whose series each site takes
    stations_of_entry: list[Array]
    land: int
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
    lat, lon = found.position[at, :2]
    return found.names[at] or (fallback if math.isnan(lat) else geography.position_name(lat, lon))


def _stations(entries: Sequence[SeriesEntry], source: Source, label: str) -> Stations:
    number: dict[object, int] = {}
    names: list[str] = []
    positions: list[Array] = []
    seen: dict[tuple[bytes, tuple[str, ...]], Array] = {}
    notes: dict[str, str] = {}
    stations_of_entry = []
    lone = _lone_keys(entries, source, label)
    for entry, lone_key in zip(entries, lone, strict=True):
        signature = (entry.position.tobytes(), tuple(entry.names))
        if signature not in seen:
            rows, known = [], len(number)
            for name, position in zip(entry.names, entry.position, strict=True):
                key = lone_key or name.casefold() or _cell(position[0], position[1], number, known)
                at = number.setdefault(key, len(number))
                if at == len(names):
                    names.append(name)
                    positions.append(position)
                elif not entry.gridded or math.isnan(positions[at][2]):
                    names[at] = names[at] or name
                    if (km := geography.distance_km(*position[:2], *positions[at][:2])) > MOVED_KM:
                        notes[names[at]] = (
                            f"{names[at] or label}: files place it {km:.0f} km apart."
                        )
                    positions[at] = np.where(np.isnan(positions[at]), position, positions[at])
                rows.append(at)
            seen[signature] = np.array(rows)
        stations_of_entry.append(seen[signature])

    wet = np.zeros(len(names), bool)
    for entry, stations in zip(entries, stations_of_entry, strict=True):
        if entry.has_hs:
            wet[stations[entry.wet]] = True
    gridded = any(entry.gridded for entry in entries)
    return Stations(
        names, np.array(positions), wet, stations_of_entry, gridded, list(notes.values())
    )


def _cell(
    lat: float, lon: float, number: Mapping[object, int] | None = None, known: int = 0
) -> tuple[int, int]:
    """The key of a position. Rounding may put it next to one of the first `known` stations."""
    row, column = round(lat * 10**geography.DECIMALS), round(lon * 10**geography.DECIMALS)
    if number and known:
        for down, across in itertools.product((0, -1, 1), repeat=2):
            if number.get((row + down, column + across), known) < known:
                return row + down, column + across
    return row, column


def _lone_keys(entries: Sequence[SeriesEntry], source: Source, label: str) -> list[object]:
    """For each entry of one series with no name, the station that it belongs to; else None."""
    is_lone = [not entry.gridded and entry.names == [""] for entry in entries]
    named = {name.casefold(): name for entry in entries for name in entry.names if name}
    if not any(is_lone):
        return [None] * len(entries)
    has_many = len(named) > 1 or any(entry.gridded for entry in entries)
    is_one_site = not has_many and bool(named or source.site or source.lat is not None)
    centres: list[tuple[float, float]] = []
    keys: list[object] = []
    for entry, lone in zip(entries, is_lone, strict=True):
        lat, lon = entry.position[0, :2]
        if not lone or is_one_site or math.isnan(lat + lon):
            keys.append(next(iter(named), "one") if lone else None)
            continue
        near = [at for at in centres if geography.distance_km(lat, lon, *at) <= SAME_SITE_KM]
        centres += [] if near else [(lat, lon)]
        keys.append(_cell(*(near or centres[-1:])[0]))
    if any(isinstance(key, str) for key in keys) and (has_many or len(centres) > 1):
        raise InputError(
            f"{label} mixes several sites with files that do not say which site they are of. "
            "Give each site a source of its own."
        )
    return [_cell(*centres[0]) if centres and isinstance(key, str) else key for key in keys]


def _selected(found: Stations, source: Source, label: str) -> tuple[Array, int]:
    """The wet stations in the box, or the one that `site` names, and how many are dry."""
    keep = np.ones(len(found.names), bool)
    if source.bbox:
        keep = geography.in_box(found.position[:, 0], found.position[:, 1], source.bbox)
        if not keep.any():
            raise InputError(f"{label} has no site with a position in bbox. Check the box.")
    if (source.site and (keep & found.wet).sum() > 1) or (
        source.site and not found.gridded and keep.sum() > 1
    ):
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
        closest = km.argmin()
        steps = geography.distance_km(lats, lons, lats[closest], lons[closest])
        step = min(steps[steps > 0], default=0.0) if not found.names[closest] else 0.0
        # Beyond its own candidates, a place would see only those of the other places.
        last = min(CANDIDATES, km.size) - 1
        limit = source.radius_km or min(max(NEAREST_KM, 2 * step), np.partition(km, last)[last])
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
