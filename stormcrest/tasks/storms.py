"""The storm stage: each site's series is read, once, into a summary of its storms and seas."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from stormcrest.catalog.archive import read_records
from stormcrest.catalog.layout import Root
from stormcrest.catalog.work_files import finished_work, write_work
from stormcrest.catalog.workspace import Workspace
from stormcrest.core.calibration import Correction
from stormcrest.core.evaluation import needs_scatter
from stormcrest.core.summary import Summary, summarise_each
from stormcrest.tasks.calibrate import find_corrections
from stormcrest.tasks.plan.blocks import Block, Plan


@dataclass(frozen=True)
class StormsFound:
    """What later stages need from this one, besides its work files."""

    most_storms: int  # at any one site
    corrections: dict[int, Correction]  # by the number of the source


def summarise_sites(workspace: Workspace, plan: Plan) -> StormsFound:
    """Settle the calibrations, then summarise every block that has a series."""
    corrections = find_corrections(workspace, plan)
    blocks = [block for block in plan.blocks if block.archive]
    scatter = needs_scatter(plan.tables)
    task = partial(summarise_block, workspace.root, workspace.force, corrections, scatter)
    storm_counts = workspace.map_tasks(task, blocks)
    return StormsFound(max(storm_counts, default=0), corrections)


def summarise_block(
    root: Root, force: bool, corrections: dict[int, Correction], scatter: bool, block: Block
) -> int:
    """Write a block's summaries, unless they are there. Return the most storms at any site."""
    assert block.archive and block.summaries
    if not force and (done := finished_work(root, block.summaries)):
        return max(summary.storm_count for summary in done)
    stop = block.start + len(block.sites)
    records = read_records(
        root.at(block.archive), block.start, stop, storage_options=root.storage_options
    )
    if correction := corrections.get(block.source):
        records = map(correction.apply, records)

    # The summaries are counted as they are written, so a block's are never all in memory.
    counts = []

    def summaries() -> Iterator[Summary]:
        for summary in summarise_each(records, scatter):
            counts.append(summary.storm_count)
            yield summary

    write_work(root, block.summaries, summaries())
    return max(counts)
