"""The storm stage: the only one that reads the series."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from stormcrest.catalog.archive import read_records
from stormcrest.catalog.layout import Root
from stormcrest.catalog.work_files import finished_work, write_work
from stormcrest.catalog.workspace import Workspace
from stormcrest.core.calibration import Correction
from stormcrest.core.summary import Summary, summarise_each
from stormcrest.tasks.calibrate import find_corrections
from stormcrest.tasks.plan.blocks import Block, Plan


@dataclass(frozen=True)
class Found:
    most_storms: int  # at any one site
    corrections: dict[int, Correction]  # by source


def find_storms(workspace: Workspace, plan: Plan) -> Found:
    corrections = find_corrections(workspace, plan)
    blocks = [block for block in plan.blocks if block.archive]
    task = partial(summarise_block, workspace.root, workspace.force, corrections)
    return Found(max(workspace.map_tasks(task, blocks), default=0), corrections)


def summarise_block(
    root: Root, force: bool, corrections: dict[int, Correction], block: Block
) -> int:
    assert block.archive and block.summaries
    if not force and (done := finished_work(root, block.summaries)):
        return max(summary.storm_count for summary in done)
    stop = block.start + len(block.sites)
    records = read_records(
        root.at(block.archive), block.start, stop, storage_options=root.storage_options
    )
    if correction := corrections.get(block.source):
        records = map(correction.apply, records)
    counts = []

    def summaries() -> Iterator[Summary]:
        for summary in summarise_each(records):
            counts.append(summary.storm_count)
            yield summary

    write_work(root, block.summaries, summaries())
    return max(counts)
