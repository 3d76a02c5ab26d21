"""The sources of a study, and the rules for the names of their sites."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from difflib import get_close_matches

import numpy as np

from stormcrest.catalog.archive import open_archive
from stormcrest.catalog.layout import Root
from stormcrest.core.errors import InputError
from stormcrest.core.geography import distance_km
from stormcrest.core.longterm.registry import METHODS
from stormcrest.core.settings import Analysis, PublishedClimate, SiteOptions
from stormcrest.core.site import Site
from stormcrest.sources.source import Source

FARTHEST_COMPARISON_KM = 100


@dataclass(frozen=True)
class StudySource:
    """One `[[sources]]` table: what to read, if anything, and how to analyse it."""

    reading: Source | None
    options: SiteOptions

    def declared_names(self) -> list[str] | None:
        """The names of the sites, where the table alone settles them."""
        if isinstance(self.options, PublishedClimate):
            return [self.options.to_site().name]
        assert self.reading
        if self.reading.points:
            return [point.site for point in self.reading.points]
        return [self.reading.site] if self.reading.site else None


def check_names(
    names: Sequence[Sequence[str] | None], options: Sequence[SiteOptions]
) -> dict[str, int]:
    """Refuse a name that is used twice, or a key that names an unfit site. Return their sources.

    `names` has None for a source whose files, not yet read, will name its sites.
    """
    homes: dict[str, int] = {}
    for number, each in enumerate(names):
        for name in each or ():
            if name in homes:
                raise InputError(
                    f"sources[{homes[name]}] and sources[{number}] both have a site {name!r}. "
                    "Give one of them another name with `site`, or list the files of one series "
                    "in a single source."
                )
            homes[name] = number
    for number in range(len(options)):
        for key, site, fault in _references(number, options):
            if site is None or (site not in homes and None in names):
                continue
            if problem := fault(homes[site]) if site in homes else _unknown(site, homes):
                raise InputError(f"sources[{number}].{key} is {site!r}, {problem}")
    return homes


def nearest_name(source: int, sites: Sequence[Site], to: Site) -> str:
    """The site of a calibrated source that is compared with the measurements at `to`."""
    lat, lon = np.array([(site.lat, site.lon) for site in sites]).T
    distances = distance_km(lat, lon, to.lat, to.lon)
    where = f"sources[{source}].calibration.to is {to.name!r}"
    if np.isnan(distances).all():
        if len(sites) == 1:
            return sites[0].name
        raise InputError(
            f"{where}, and without positions its nearest site is unknown. "
            "Give lat and lon, or name the site to compare with `at`."
        )
    nearest = int(np.nanargmin(distances))
    if distances[nearest] > FARTHEST_COMPARISON_KM:
        raise InputError(
            f"{where}, which is {distances[nearest]:,.0f} km from the nearest site, "
            f"{sites[nearest].name!r}. Choose one within {FARTHEST_COMPARISON_KM} km, or name the "
            "site to compare with `at`."
        )
    return sites[nearest].name


def check_methods(entries: Sequence[StudySource], analysis: Analysis) -> None:
    """Refuse a method that needs observed storms, where the study alone shows there are none."""
    if not any(entry.reading and entry.reading.radius_km is None for entry in entries):
        _refuse_storm_methods(analysis)


def check_ingested_methods(root: Root, archives: Sequence[str], analysis: Analysis) -> None:
    """The same once ingest has shown which of the study's archives hold altimeter passes."""
    if not any(METHODS[method].needs_storms for method in analysis.methods):
        return
    opened = (open_archive(root.at(path), root.storage_options) for path in archives)
    if all(archive.attrs["sampling"] == "passes" for archive in opened):
        _refuse_storm_methods(analysis)


def _refuse_storm_methods(analysis: Analysis) -> None:
    for method in analysis.methods:
        if METHODS[method].needs_storms:
            raise InputError(
                f"analysis.methods has {method!r}, which needs observed storms, and neither a "
                "published climate nor an altimeter has them. Remove it, or add a buoy or hindcast."
            )


def _references(
    number: int, options: Sequence[SiteOptions]
) -> Iterator[tuple[str, str | None, Callable[[int], str | None]]]:
    """Each key that names a site, with what is wrong if that site lies in a given source."""

    def lender(home: int) -> str | None:
        if options[home].bases_from is None:
            return None
        return "which borrows its own bases. Name a site of a source without bases_from."

    def measured(home: int) -> str | None:
        if not (options[home].calibration or isinstance(options[home], PublishedClimate)):
            return None
        return "which is not a measurement. Name a buoy or altimeter site with no calibration."

    def modelled(home: int) -> str | None:
        return None if home == number else "a site of another source. Name one of this source."

    own = options[number]
    yield "bases_from", own.bases_from, lender
    if own.calibration:
        yield "calibration.to", own.calibration.to, measured
        yield "calibration.at", own.calibration.at, modelled


def _unknown(name: str, homes: dict[str, int]) -> str:
    close = get_close_matches(name, homes, n=3) or list(homes)[:3]
    return f"which is no site of this study. Name one, such as {' or '.join(map(repr, close))}."
