"""The fit stage: each site's climate, from its summary or from published parameters."""

from collections.abc import Iterator
from functools import partial

from stormcrest.catalog.layout import Root
from stormcrest.catalog.work_files import finished_work, read_work, write_work
from stormcrest.catalog.workspace import Workspace
from stormcrest.core.fitting import Climate, fit_climate
from stormcrest.core.published import published_climate
from stormcrest.core.settings import Analysis, PublishedClimate
from stormcrest.tasks.plan.blocks import Block, Plan, SiteInBlock


def fit_climates(workspace: Workspace, plan: Plan, analysis: Analysis) -> None:
    """Fit every block. Those with `bases_from` go last, as they need another site's climate."""
    task = partial(fit_block, workspace.root, workspace.force, analysis, plan.bases_sites)
    workspace.map_tasks(task, [block for block in plan.blocks if not block.options.bases_from])
    workspace.map_tasks(task, [block for block in plan.blocks if block.options.bases_from])


def fit_block(
    root: Root, force: bool, analysis: Analysis, bases_sites: dict[str, SiteInBlock], block: Block
) -> None:
    """Write a block's climates, unless they are there."""
    if force or finished_work(root, block.climates) is None:
        write_work(root, block.climates, _fit_sites(root, analysis, bases_sites, block))


def _fit_sites(
    root: Root, analysis: Analysis, bases_sites: dict[str, SiteInBlock], block: Block
) -> Iterator[Climate]:
    """The climate of each site of a block, one at a time."""
    bases_climate = None
    if block.options.bases_from:
        site = bases_sites[block.options.bases_from]
        bases_climate = next(read_work(root, site.block.climates, site.offset))
    if isinstance(block.options, PublishedClimate):
        yield published_climate(block.options, bases_climate)
        return
    assert block.summaries
    for _, summary in zip(block.sites, read_work(root, block.summaries), strict=True):
        yield fit_climate(summary, block.options, analysis, bases_climate)
