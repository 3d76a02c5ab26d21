"""The steps of `analyse` from checked sites to a table, whether a loop or Dask takes them."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import xarray as xr

from stormcrest.catalog.tables import build_tables
from stormcrest.core.cyclones.fit import pool_member
from stormcrest.core.cyclones.pooling import Pool, PoolMember, gather_pools
from stormcrest.core.deck.gauge import Gauge
from stormcrest.core.errors import InputError
from stormcrest.core.evaluation import evaluate, needs_scatter, needs_subsets
from stormcrest.core.fitting import fit_climate
from stormcrest.core.results.assessment import Fields
from stormcrest.core.settings import Analysis, SiteOptions
from stormcrest.core.site import Site
from stormcrest.core.summary import Summary, summarise
from stormcrest.sources.in_memory import CheckedSite

MOST_WARNINGS = 10


@dataclass(frozen=True)
class SiteSummary:
    """A `CheckedSite`, with the summary in place of its series."""

    site: Site
    summary: Summary
    notes: tuple[str, ...]
    refusal: str | None


@dataclass(frozen=True)
class SiteResult:
    """A `CheckedSite`, with the results in place of its series."""

    site: Site
    fields: Fields
    notes: tuple[str, ...] = ()
    refusal: str | None = None


@dataclass(frozen=True)
class SiteAnalysis:
    """What a call of `analyse` asks of every site."""

    analysis: Analysis
    options: SiteOptions
    table: str
    gauge: Gauge | None = None
    position: tuple[float, float] | None = None  # given for a single site, in place of its own

    def run(self, sites: Iterable[CheckedSite]) -> list[SiteResult]:
        """All steps, a site at a time. Only pooling needs every summary at once."""
        summaries = map(self.summarise, sites)
        if not self.options.pooling:
            return [self.evaluate(each) for each in summaries]
        held = list(summaries)
        return list(
            map(self.evaluate, held, self.pools([self.member(each) for each in held]), strict=True)
        )

    def summarise(self, checked: CheckedSite) -> SiteSummary:
        site, record = checked.site, checked.record
        if self.position:
            site = replace(site, lat=self.position[0], lon=self.position[1])
        self.check_position(site.lat, site.lon)
        if self.options.calibration and (correction := self.options.calibration.as_given()):
            record = correction.apply(record)
        summary = summarise(record, scatter=needs_scatter([self.table]))
        return SiteSummary(site, summary, checked.notes, checked.refusal)

    def check_position(self, lat: float, lon: float) -> None:
        if self.options.pooling and math.isnan(lat + lon):
            raise InputError(
                "analyse: pooling needs the sites' positions. Give Hs the coordinates lat and lon."
            )

    def member(self, of: SiteSummary) -> PoolMember | None:
        return pool_member(of.summary, of.site, self.options.cyclones)

    def pools(self, members: Sequence[PoolMember | None]) -> list[Pool | None]:
        """The pool of each site, from the members of all."""
        assert self.options.pooling
        return gather_pools(members, members, self.options.pooling.radius_km)

    def evaluate(self, of: SiteSummary, pool: Pool | None = None) -> SiteResult:
        given = of.summary, of.site, self.options, self.analysis
        subsets = needs_subsets([self.table])
        climate = fit_climate(*given, pool=pool, gauge=self.gauge, subsets=subsets)
        return SiteResult(of.site, evaluate(climate, *given, [self.table]), of.notes, of.refusal)

    def tabulate(self, results: Sequence[SiteResult]) -> xr.Dataset:
        """The table over `site`."""
        sites, fields = [each.site for each in results], [each.fields for each in results]
        most_storms = max(each.get("storms", 0) for each in fields)
        return build_tables(sites, fields, self.analysis, most_storms, [self.table])[self.table]


def refuse_if_most(results: Sequence[SiteResult]) -> None:
    """Refuse Hs that is too high for a sea at half the sites that have any: its unit is wrong."""
    refusals = [each.refusal for each in results if each.refusal]
    if refusals and len(refusals) >= sum(each.fields["status"] != "no_data" for each in results):
        raise InputError(f"analyse: {refusals[0]}")


def warnings_on(results: Sequence[SiteResult]) -> list[str]:
    """The first of what the checks found, and where. Each site's flags have the rest."""
    places = defaultdict(list)
    for each in results:
        for note in each.notes:
            places[note].append(each.site.name)
    return [
        f"{first} and {len(others):,} more: {note}" if others else f"{first}: {note}"
        for note, (first, *others) in list(places.items())[:MOST_WARNINGS]
    ]
