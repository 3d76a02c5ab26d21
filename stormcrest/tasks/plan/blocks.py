"""The plan of a run: its sites in blocks, and the files that hold each block's work."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from stormcrest.catalog.archive import read_sites, site_blocks
from stormcrest.catalog.layout import WORK, Root
from stormcrest.core.settings import Analysis, PublishedClimate, SiteOptions
from stormcrest.core.site import Site
from stormcrest.tasks.plan.keys import fit_key, storms_key
from stormcrest.tasks.plan.study_sources import IngestedSource, check_names, nearest_name


@dataclass(frozen=True)
class Block:
    """Sites of one source that are worked on together, and the files that hold their results."""

    source: int  # its number in the study
    start: int  # the row of its first site in the source's archive
    sites: tuple[Site, ...]
    options: SiteOptions
    # Paths in the catalog. A published climate has only the last.
    archive: str | None
    summaries: str | None
    climates: str
    gauge: str | None = None  # of a measured water level


@dataclass(frozen=True)
class SiteInBlock:
    """Where one site's values lie."""

    name: str
    block: Block  # without its sites, to be small on its way to a worker
    offset: int  # from the block's first site


@dataclass(frozen=True)
class Comparison:
    """The two sites from which a source's calibration is fitted."""

    modelled: SiteInBlock
    measured: SiteInBlock


class Plan:
    """The blocks of a run, and the sites that other sites depend on.

    It is no dataclass, because Prefect would search one site by site at every task.
    """

    def __init__(
        self,
        blocks: list[Block],
        bases_sites: dict[str, SiteInBlock],
        comparisons: dict[int, Comparison],
        tables: Sequence[str],
    ) -> None:
        self.blocks = blocks
        self.bases_sites = bases_sites  # those that a source names in `bases_from`, by name
        self.comparisons = comparisons  # by the number of the calibrated source
        self.tables = tables  # the names of those that the run stores

    @property
    def sites(self) -> list[Site]:
        return [site for block in self.blocks for site in block.sites]


def plan_blocks(
    root: Root, sources: Sequence[IngestedSource], analysis: Analysis, tables: Sequence[str]
) -> Plan:
    """Divide the sites into blocks, and refuse names that clash or that lead nowhere."""
    sites = [_read_sites(root, source, f"sources[{n}]") for n, source in enumerate(sources)]
    names = [[site.name for site in of_source] for of_source in sites]
    source_of_site = check_names(names, [source.options for source in sources])

    blocks = []
    folders = _work_folders(sources, source_of_site, analysis, tables)
    for number, source in enumerate(sources):
        storms_folder, fit_folder = folders[number]
        for start, stop in _block_bounds(root, source):
            file = f"{start:07d}-{stop:07d}.block"
            blocks.append(
                Block(
                    source=number,
                    start=start,
                    sites=tuple(sites[number][start:stop]),
                    options=source.options,
                    archive=source.archive.path if source.archive else None,
                    summaries=f"{storms_folder}/{file}" if source.archive else None,
                    climates=f"{fit_folder}/{file}",
                    gauge=source.gauge.path if source.gauge else None,
                )
            )

    bases_sites, comparisons = {}, {}
    for number, source in enumerate(sources):
        if name := source.options.bases_from:
            bases_sites[name] = _locate(blocks, name)
        given = source.options.calibration
        if given and given.to:
            measured = next(s for s in sites[source_of_site[given.to]] if s.name == given.to)
            at = given.at or nearest_name(number, sites[number], measured)
            comparisons[number] = Comparison(_locate(blocks, at), _locate(blocks, given.to))
    return Plan(blocks, bases_sites, comparisons, tables)


def _work_folders(
    sources: Sequence[IngestedSource],
    source_of_site: dict[str, int],
    analysis: Analysis,
    tables: Sequence[str],
) -> list[tuple[str, str]]:
    """For each source, the folders of its storms and of its climates."""
    storms_keys = []
    for source in sources:
        given = source.options.calibration
        measured = sources[source_of_site[given.to]] if given and given.to else None
        storms_keys.append(storms_key(source, measured, tables))

    folders = []
    for number, source in enumerate(sources):
        inputs = [(storms_keys[number], source)]
        if source.options.bases_from:
            other = source_of_site[source.options.bases_from]
            inputs.append((storms_keys[other], sources[other]))
        key = fit_key(inputs, analysis, tables)
        folders.append((f"{WORK}/storms/{storms_keys[number]}", f"{WORK}/fit/{key}"))
    return folders


def _locate(blocks: Sequence[Block], name: str) -> SiteInBlock:
    return next(
        SiteInBlock(name, replace(block, sites=()), offset)
        for block in blocks
        for offset, site in enumerate(block.sites)
        if site.name == name
    )


def _read_sites(root: Root, source: IngestedSource, label: str) -> list[Site]:
    """The sites of a source. Those whose files name no origin get `label` as theirs."""
    if source.archive is None:
        assert isinstance(source.options, PublishedClimate)
        return [replace(source.options.to_site(), source=label)]
    sites = read_sites(root.at(source.archive.path), root.storage_options)
    stale = ("stale",) if source.stale else ()
    return [replace(site, source=site.source or label, flags=site.flags + stale) for site in sites]


def _block_bounds(root: Root, source: IngestedSource) -> list[tuple[int, int]]:
    """The first row of each of a source's blocks, and the row after its last."""
    if source.archive is None:
        return [(0, 1)]
    return site_blocks(root.at(source.archive.path), root.storage_options)
