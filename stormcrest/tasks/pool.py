"""Pooling across blocks: each block leaves what its sites share, and its neighbours read that.

A worker holds one block's running sums and one neighbour's file at a time, whatever the radius.
"""

from collections.abc import Sequence
from functools import partial
from itertools import chain, groupby

import numpy as np

from stormcrest.catalog.layout import Root
from stormcrest.catalog.work_files import finished_work, read_work, write_work
from stormcrest.catalog.workspace import Workspace
from stormcrest.core.cyclones.fit import pool_member
from stormcrest.core.cyclones.pooling import Pool, gather_pools
from stormcrest.core.geography import chord, unit_vectors
from stormcrest.tasks.plan.blocks import Block


def share_cyclones(workspace: Workspace, blocks: Sequence[Block]) -> dict[str, list[str]]:
    """Write every pooled block's members. Return the files that each reads, by its `climates`."""
    pooled = [block for block in blocks if block.options.pooling]
    workspace.map_tasks(partial(write_members, workspace.root, workspace.force), pooled)
    files: dict[str, list[str]] = {}
    for _, of_source in groupby(pooled, lambda block: block.source):
        files |= _files_within_reach(list(of_source))
    return files


def write_members(root: Root, force: bool, block: Block) -> None:
    """Write what a block's sites bring to pools, unless it is there."""
    assert block.summaries
    if force or finished_work(root, _members_path(block)) is None:
        sites = zip(read_work(root, block.summaries), block.sites, strict=True)
        members = (pool_member(summary, site, block.options.cyclones) for summary, site in sites)
        write_work(root, _members_path(block), members)


def read_pools(root: Root, block: Block, files: Sequence[str]) -> list[Pool | None]:
    """The pool of each site of a block, from the members in `files`."""
    if not block.options.pooling:
        return [None] * len(block.sites)
    centres = list(read_work(root, _members_path(block)))
    members = chain.from_iterable(read_work(root, path) for path in files)
    return gather_pools(centres, members, block.options.pooling.radius_km)


def _members_path(block: Block) -> str:
    return f"{block.climates}.pool"


def _files_within_reach(blocks: list[Block]) -> dict[str, list[str]]:
    """For one source's blocks. Each is bounded by a box in space, and the files stay in order."""
    assert blocks[0].options.pooling
    reach = chord(blocks[0].options.pooling.radius_km) * 1.001
    points = [unit_vectors(*np.array([(s.lat, s.lon) for s in block.sites]).T) for block in blocks]
    low = np.array([np.fmin.reduce(each) for each in points])  # block × 3
    high = np.array([np.fmax.reduce(each) for each in points])
    files = {}
    for index, block in enumerate(blocks):
        near = ((low <= high[index] + reach) & (high >= low[index] - reach)).all(axis=1)
        files[block.climates] = [_members_path(blocks[other]) for other in np.flatnonzero(near)]
    return files
