"""The part that each source plays in a run, and the keys of the work that it leads to.

A key is a digest of a stage's inputs, its settings and the version of its algorithm. Work that lies
in the catalog under the same key is not done again.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from stormcrest.catalog.archive import read_sites, site_blocks
from stormcrest.catalog.layout import FORMAT, WORK, Root, digest
from stormcrest.core import calibration, fitting, published, summary
from stormcrest.core.settings import Analysis, PublishedClimate, SiteOptions
from stormcrest.core.site import Site
from stormcrest.core.version import __version__
from stormcrest.sources.ingest import IngestedArchive
from stormcrest.tasks.plan.keys import algorithm_versions
from stormcrest.tasks.plan.study_sources import check_names, nearest_name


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

    name: str
    block: Block
    offset: int


@dataclass(frozen=True)
class Comparison:
    """The two sites from which a source's calibration is fitted."""

    modelled: SiteRef
    measured: SiteRef


@dataclass(frozen=True)
class Plan:
    blocks: list[Block]
    donors: dict[str, SiteRef]  # the sites that others name in `bases_from`
    comparisons: dict[int, Comparison]  # by source

    @property
    def sites(self) -> list[Site]:
        return [site for block in self.blocks for site in block.sites]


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
    keys = [_storms_key(source, sources, homes) for source in sources]
    blocks = []
    for number, source in enumerate(sources):
        lenders = [homes[name] for name in [source.options.bases_from] if name]
        fit_key = _fit_key([(keys[n], sources[n]) for n in (number, *lenders)], analysis)
        for start, stop in _bounds(root, source):
            file = f"{start:07d}-{stop:07d}.block"
            blocks.append(
                Block(
                    source=number,
                    start=start,
                    sites=tuple(sites[number][start:stop]),
                    options=source.options,
                    archive=source.archive.path if source.archive else None,
                    summaries=f"{WORK}/storms/{keys[number]}/{file}" if source.archive else None,
                    climates=f"{WORK}/fit/{fit_key}/{file}",
                )
            )
    donors = {name: _find(blocks, name) for s in sources if (name := s.options.bases_from)}
    comparisons = {}
    for number, given in enumerate(source.options.calibration for source in sources):
        if given and given.to:
            measured = next(s for s in sites[homes[given.to]] if s.name == given.to)
            at = given.at or nearest_name(number, sites[number], measured)
            comparisons[number] = Comparison(_find(blocks, at), _find(blocks, given.to))
    return Plan(blocks, donors, comparisons)


def _find(blocks: Sequence[Block], name: str) -> SiteRef:
    return next(
        SiteRef(name, replace(block, sites=()), offset)
        for block in blocks
        for offset, site in enumerate(block.sites)
        if site.name == name
    )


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


def _storms_key(source: Ingested, sources: Sequence[Ingested], homes: dict[str, int]) -> str:
    series, correction = [source], None
    if given := source.options.calibration:
        series += [sources[homes[given.to]]] if given.to else []
        correction = given.model_dump(), calibration.VERSION
    archives = [each.archive and each.archive.key for each in series]
    return digest(FORMAT, archives, correction, __version__, summary.VERSION)


def _fit_key(inputs: Sequence[tuple[str, Ingested]], analysis: Analysis) -> str:
    """`inputs` has the source, and the one that lends it bases, each with its storms' key."""
    settings = [(key, source.options.model_dump(), source.stale) for key, source in inputs]
    return digest(settings, analysis.model_dump(), fitting.VERSION, published.VERSION)
