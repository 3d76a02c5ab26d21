"""The sources of a study, and the rules for the names of their sites."""

from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches

from stormcrest.catalog.sources import Source
from stormcrest.core.errors import InputError
from stormcrest.core.settings import PublishedClimate, SiteOptions


@dataclass(frozen=True)
class Entry:
    """One `[[sources]]` table: what to read, if anything, and how to analyse it."""

    source: Source | None
    options: SiteOptions

    def declared_names(self) -> list[str] | None:
        """The names of the sites, where the table alone settles them."""
        if isinstance(self.options, PublishedClimate):
            return [self.options.to_site().name]
        assert self.source
        if self.source.points:
            return [point.site for point in self.source.points]
        return [self.source.site] if self.source.site else None


def check_names(
    names: Sequence[Sequence[str] | None], options: Sequence[SiteOptions]
) -> dict[str, int]:
    """Refuse a name that is used twice, or a `bases_from` that cannot lend. Return each's source.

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
    for number, donor in enumerate(each.bases_from for each in options):
        if donor is None or (donor not in homes and None in names):
            continue
        where = f"sources[{number}].bases_from is {donor!r}"
        if donor not in homes:
            close = get_close_matches(donor, homes, n=3) or list(homes)[:3]
            raise InputError(
                f"{where}, which is no site of this study. "
                f"Name a buoy or hindcast site, such as {' or '.join(map(repr, close))}."
            )
        if options[homes[donor]].bases_from is not None:
            raise InputError(
                f"{where}, which borrows its own bases. Name a buoy or hindcast site of another "
                "source, one without bases_from."
            )
    return homes
