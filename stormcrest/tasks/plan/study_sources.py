"""The sources of a study, and the rules for the names of their sites."""

from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches

import numpy as np

from stormcrest.catalog.archive import Archive
from stormcrest.catalog.layout import Root
from stormcrest.core.errors import InputError
from stormcrest.core.geography import distance_km
from stormcrest.core.longterm.registry import METHODS
from stormcrest.core.settings import Analysis, PublishedClimate, SiteOptions
from stormcrest.core.site import Site
from stormcrest.sources.ingest import IngestedArchive
from stormcrest.sources.source import Source

FARTHEST_COMPARISON_KM = 100


@dataclass(frozen=True)
class StudySource:
    """One `[[sources]]` table: what to read, if anything, and how to analyse it."""

    reading: Source | None  # None for a published climate
    options: SiteOptions
    level_reading: Source | None = None  # of a measured water level, which stands in for its Hs

    def declared_names(self) -> list[str] | None:
        """The names of the sites, where the table alone settles them."""
        if isinstance(self.options, PublishedClimate):
            return [self.options.to_site().name]
        assert self.reading
        if self.reading.points:
            return [point.site for point in self.reading.points]
        return [self.reading.site] if self.reading.site else None


@dataclass(frozen=True)
class StoredGauge:
    """A measured water level, split into tide and surge."""

    path: str  # of its work file, in a folder that is named after the checksums
    checksums: dict[str, str]  # the SHA-256 of each file that it came from


@dataclass(frozen=True)
class IngestedSource:
    """A source as ingest leaves it."""

    options: SiteOptions
    archive: IngestedArchive | None = None  # None for a published climate
    stale: bool = False  # it could not be reached, so its archive is the last that it gave
    gauge: StoredGauge | None = None


def check_names(
    names: Sequence[Sequence[str] | None], options: Sequence[SiteOptions]
) -> dict[str, int]:
    """Refuse a site's name that is used twice, and a key that names an unknown or unfit site.

    Both arguments have an item for each source. `names` has None for a source whose files, not yet
    read, will name its sites. Return the number of each named site's source.
    """
    source_of_site = _source_of_each_site(names)
    for number, own in enumerate(options):
        for key, site in _keys_that_name_sites(own).items():
            if site in source_of_site:
                other = source_of_site[site]
                problem = _why_unfit(key, options[other], is_same_source=other == number)
            elif None in names:
                continue  # the files may yet have such a site
            else:
                problem = _why_unknown(site, list(source_of_site))
            if problem:
                raise InputError(f"sources[{number}].{key} is {site!r}, {problem}")
    return source_of_site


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


def check_methods(sources: Sequence[StudySource], analysis: Analysis) -> None:
    """Refuse a method that needs observed storms, where the study alone shows there are none."""
    # Only altimeter passes are collected within a radius.
    if not any(source.reading and source.reading.radius_km is None for source in sources):
        _refuse_storm_methods(analysis)


def check_ingested_methods(
    root: Root, sources: Sequence[IngestedSource], analysis: Analysis
) -> None:
    """Refuse a method that needs observed storms, if ingest found only altimeter passes."""
    if not any(METHODS[method].needs_storms for method in analysis.methods):
        return
    archives = [source.archive.path for source in sources if source.archive]
    opened = (Archive(root.at(path), root.storage_options) for path in archives)
    if all(archive.attrs["sampling"] == "passes" for archive in opened):
        _refuse_storm_methods(analysis)


def _refuse_storm_methods(analysis: Analysis) -> None:
    for method in analysis.methods:
        if METHODS[method].needs_storms:
            raise InputError(
                f"analysis.methods has {method!r}, which needs observed storms, and neither a "
                "published climate nor an altimeter has them. Remove it, or add a buoy or hindcast."
            )


def _source_of_each_site(names: Sequence[Sequence[str] | None]) -> dict[str, int]:
    source_of_site: dict[str, int] = {}
    for number, of_source in enumerate(names):
        for name in of_source or ():
            if name in source_of_site:
                raise InputError(
                    f"sources[{source_of_site[name]}] and sources[{number}] both have a site "
                    f"{name!r}. Give one of them another name with `site`, or list the files of "
                    "one series in a single source."
                )
            source_of_site[name] = number
    return source_of_site


def _keys_that_name_sites(options: SiteOptions) -> dict[str, str]:
    named = {"bases_from": options.bases_from}
    if options.calibration:
        named["calibration.to"] = options.calibration.to
        named["calibration.at"] = options.calibration.at
    return {key: site for key, site in named.items() if site is not None}


def _why_unfit(key: str, options: SiteOptions, is_same_source: bool) -> str | None:
    """Why `key` may not name a site whose source has these options, or None if it may."""
    if key == "bases_from" and options.bases_from is not None:
        return "which borrows its own bases. Name a site of a source without bases_from."
    if key == "calibration.to" and (options.calibration or isinstance(options, PublishedClimate)):
        return "which is not a measurement. Name a buoy or altimeter site with no calibration."
    if key == "calibration.at" and not is_same_source:
        return "a site of another source. Name one of this source."
    return None


def _why_unknown(name: str, known: list[str]) -> str:
    close = get_close_matches(name, known, n=3) or known[:3]
    return f"which is no site of this study. Name one, such as {' or '.join(map(repr, close))}."
