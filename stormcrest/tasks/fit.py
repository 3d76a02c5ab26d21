"""The fit stage: each site's climate, from its summary or from published parameters."""

from collections.abc import Iterator
from functools import partial

from stormcrest.catalog.layout import Root
from stormcrest.catalog.work_files import finished_work, read_value, read_work, write_work
from stormcrest.catalog.workspace import Workspace
from stormcrest.core.evaluation import needs_subsets
from stormcrest.core.fitting import Climate, fit_climate
from stormcrest.core.published import published_climate
from stormcrest.core.settings import Analysis, PublishedClimate
from stormcrest.tasks.plan.blocks import Block, Plan, SiteInBlock
from stormcrest.tasks.pool import read_pools, share_cyclones


def fit_climates(workspace: Workspace, plan: Plan, analysis: Analysis) -> None:
    """Fit every block. Those with `bases_from` go last, as they need another site's climate."""
    pool_files = share_cyclones(workspace, plan.blocks)
    subsets = needs_subsets(plan.tables)
    task = partial(fit_block, workspace.root, workspace.force, analysis, subsets, plan.bases_sites)
    jobs = [(block, pool_files.get(block.climates, [])) for block in plan.blocks]
    workspace.map_tasks(task, [job for job in jobs if not job[0].options.bases_from])
    workspace.map_tasks(task, [job for job in jobs if job[0].options.bases_from])


def fit_block(
    root: Root,
    force: bool,
    analysis: Analysis,
    subsets: bool,
    bases_sites: dict[str, SiteInBlock],
    job: tuple[Block, list[str]],
) -> None:
    """Write a block's climates, unless they are there. With it come the files of its pools."""
    block, pool_files = job
    if force or finished_work(root, block.climates) is None:
        climates = _fit_sites(root, analysis, subsets, bases_sites, block, pool_files)
        write_work(root, block.climates, climates)


def _fit_sites(
    root: Root,
    analysis: Analysis,
    subsets: bool,
    bases_sites: dict[str, SiteInBlock],
    block: Block,
    pool_files: list[str],
) -> Iterator[Climate]:
    """The climate of each site of a block, one at a time."""
    bases_climate = None
    if block.options.bases_from:
        named = bases_sites[block.options.bases_from]
        bases_climate = next(read_work(root, named.block.climates, named.offset))
    if isinstance(block.options, PublishedClimate):
        yield published_climate(block.options, bases_climate)
        return
    assert block.summaries
    summaries, pools = read_work(root, block.summaries), read_pools(root, block, pool_files)
    gauge = read_value(root, block.gauge) if block.gauge else None
    for site, summary, pool in zip(block.sites, summaries, pools, strict=True):
        yield fit_climate(
            summary, site, block.options, analysis, bases_climate, pool, gauge, subsets
        )
