"""The part that each source plays in a run, and the keys of the work that it leads to.

A key is a digest of a stage's inputs, its settings and the version of its algorithm. Work that lies
in the catalog under the same key is not done again.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import stormcrest
from stormcrest.catalog.archive import read_sites, site_blocks
from stormcrest.catalog.layout import FORMAT, WORK, Root, digest
from stormcrest.core import evaluation, fitting, published, summary
from stormcrest.core.settings import Analysis, PublishedClimate, SiteOptions
from stormcrest.core.site import Site
from stormcrest.tasks.entries import check_names
from stormcrest.tasks.ingest import IngestedArchive


@dataclass(frozen=True)
class Ingested:
    """A source as ingest leaves it. A published climate has no archive."""

    options: SiteOptions
    archive: IngestedArchive | None = None
    stale: bool = False


@dataclass(frozen=True)
class Block:
    """Sites of one source that are worked on together, and the files that hold their results."""

    source: int
    start: int  # within the source
    sites: tuple[Site, ...]
    options: SiteOptions
    archive: str | None
    summaries: str | None
    climates: str


@dataclass(frozen=True)
class SiteRef:
    """Where one site's values lie."""

    block: Block
    offset: int


@dataclass(frozen=True)
class Plan:
    blocks: list[Block]
    donors: dict[str, SiteRef]  # the sites that others name in `bases_from`

    @property
    def sites(self) -> list[Site]:
        return [site for block in self.blocks for site in block.sites]


def algorithm_versions() -> dict[str, int | str]:
    return {
        "stormcrest": stormcrest.__version__,
        "storms": summary.VERSION,
        "fit": fitting.VERSION,
        "published": published.VERSION,
        "evaluate": evaluation.VERSION,
    }


def run_key(study: str, sources: Sequence[Ingested], analysis: Analysis) -> str:
    inputs = [
        (each.archive and each.archive.key, each.options.model_dump(), each.stale)
        for each in sources
    ]
    return digest(FORMAT, study, inputs, analysis.model_dump(), algorithm_versions())


def plan_blocks(root: Root, sources: Sequence[Ingested], analysis: Analysis) -> Plan:
    """Divide the sites into blocks, and refuse names that clash or that lead nowhere."""
    sites = [_sites(root, source, f"sources[{n}]") for n, source in enumerate(sources)]
    names = [[site.name for site in each] for each in sites]
    homes = check_names(names, [source.options for source in sources])
    blocks = []
    for number, source in enumerate(sources):
        donor = source.options.bases_from
        donor_key = donor and _fit_key(sources[homes[donor]], analysis, None)
        fit_key = _fit_key(source, analysis, donor_key)
        for start, stop in _bounds(root, source):
            file = f"{start:07d}-{stop:07d}.msgpack"
            blocks.append(
                Block(
                    source=number,
                    start=start,
                    sites=tuple(sites[number][start:stop]),
                    options=source.options,
                    archive=source.archive and source.archive.path,
                    summaries=source.archive and f"{WORK}/storms/{_storms_key(source)}/{file}",
                    climates=f"{WORK}/fit/{fit_key}/{file}",
                )
            )
    wanted = {source.options.bases_from for source in sources}
    donors = {
        site.name: SiteRef(replace(block, sites=()), offset)
        for block in blocks
        for offset, site in enumerate(block.sites)
        if site.name in wanted
    }
    return Plan(blocks, donors)


def _sites(root: Root, source: Ingested, label: str) -> list[Site]:
    if source.archive is None:
        assert isinstance(source.options, PublishedClimate)
        return [replace(source.options.to_site(), source=label)]
    sites = read_sites(root.at(source.archive.path), root.storage_options)
    stale = ("stale",) if source.stale else ()
    return [replace(site, source=site.source or label, flags=site.flags + stale) for site in sites]


def _bounds(root: Root, source: Ingested) -> list[tuple[int, int]]:
    if source.archive is None:
        return [(0, 1)]
    return site_blocks(root.at(source.archive.path), root.storage_options)


def _storms_key(source: Ingested) -> str:
    archive = source.archive and source.archive.key
    return digest(FORMAT, archive, stormcrest.__version__, summary.VERSION)


def _fit_key(source: Ingested, analysis: Analysis, donor_key: str | None) -> str:
    settings = (source.options.model_dump(), source.stale, analysis.model_dump())
    return digest(_storms_key(source), settings, donor_key, fitting.VERSION, published.VERSION)
