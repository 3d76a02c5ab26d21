"""The fit stage: each site's climate, from its summary or from published parameters."""

from collections.abc import Iterator
from functools import partial

from stormcrest.catalog.layout import Root
from stormcrest.catalog.work_files import finished_work, read_work, write_work
from stormcrest.catalog.workspace import Workspace
from stormcrest.core.fitting import Climate, fit_climate
from stormcrest.core.published import published_climate
from stormcrest.core.settings import Analysis, PublishedClimate
from stormcrest.tasks.plan.blocks import Block, Plan, SiteRef


def fit_climates(workspace: Workspace, plan: Plan, analysis: Analysis) -> None:
    """Sites that borrow their bases wait for those that lend them."""
    task = partial(fit_block, workspace.root, workspace.force, analysis, plan.donors)
    workspace.map_tasks(task, [block for block in plan.blocks if not block.options.bases_from])
    workspace.map_tasks(task, [block for block in plan.blocks if block.options.bases_from])


def fit_block(
    root: Root, force: bool, analysis: Analysis, donors: dict[str, SiteRef], block: Block
) -> None:
    if force or finished_work(root, block.climates) is None:
        write_work(root, block.climates, _climates(root, analysis, donors, block))


def _climates(
    root: Root, analysis: Analysis, donors: dict[str, SiteRef], block: Block
) -> Iterator[Climate]:
    donor = None
    if block.options.bases_from:
        lender = donors[block.options.bases_from]
        donor = next(read_work(root, lender.block.climates, lender.offset))
    if isinstance(block.options, PublishedClimate):
        yield published_climate(block.options, donor)
        return
    assert block.summaries
    for _, summary in zip(block.sites, read_work(root, block.summaries), strict=True):
        yield fit_climate(summary, block.options, analysis, donor)
