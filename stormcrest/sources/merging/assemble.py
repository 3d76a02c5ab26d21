"""Write one block of an archive's sites from the slabs, with quality control."""

import json
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from stormcrest.catalog.layout import Root
from stormcrest.core.constants import Array
from stormcrest.core.quality import Reason
from stormcrest.sources.merging import archive_writer, merge, plan, slabs

# Values of one variable that a block reads from the slabs. All variables are held at once.
BLOCK_VALUES = 12_000_000

# Inside an unfinished archive: the plan, and the receipt of each finished block.
SCRATCH = "unfinished"


@dataclass(frozen=True)
class Job:
    """An archive being written."""

    workspace: Root
    path: str
    sites: int
    steps: int
    neighbours: bool  # whether the spike and flat-line tests apply

    @property
    def chunk(self) -> int:
        return archive_writer.sites_per_chunk(self.sites, self.steps)

    @property
    def plan_path(self) -> str:
        return f"{self.path}/{SCRATCH}/plan.npz"

    def blocks(self) -> list[tuple[int, int]]:
        size = min(BLOCK_VALUES // self.steps, -(-self.sites // 2))
        size = self.chunk * max(1, -(-size // self.chunk))
        return [(start, min(start + size, self.sites)) for start in range(0, self.sites, size)]


def write_block(block: tuple[int, int], job: Job) -> dict[str, Any]:
    """Write the block's chunks, unless a killed run already has, and say what was found."""
    receipt_path = f"{job.path}/{SCRATCH}/{block[0]}-{block[1]}.json"
    if receipt := job.workspace.read_json(receipt_path):
        return receipt
    layout = plan.load(job.workspace, job.plan_path)
    held = list(_read_rows(layout, slice(*block), job.workspace))
    buffers = {name: np.empty((job.chunk, job.steps), np.float32) for name in layout.variables}
    counts: Counter[str] = Counter()
    findings = []
    for start in range(*block, job.chunk):
        sites = slice(start, min(start + job.chunk, block[1]))
        for buffer in buffers.values():
            buffer.fill(np.nan)
        chunk = merge.merge(list(_parts(held, sites)), layout.time, dict(buffers))
        findings += merge.check(chunk, layout.time, sites.stop - start, neighbours=job.neighbours)
        if "hs_rejected" in chunk.values:
            chunk.values["rejection_reason"] = chunk.reasons()
            given = chunk.reasons()[chunk.reasons() > 0]
            counts.update(
                {f"rejected_{each.name.lower()}": int((given == each).sum()) for each in Reason}
            )
        for name, values in chunk.values.items():
            archive_writer.write_chunk(job.workspace, job.path, name, start // job.chunk, values)
        counts.update(chunk.counts)
    receipt = {"counts": dict(counts), "findings": [vars(each) for each in findings]}
    job.workspace.write(receipt_path, json.dumps(receipt).encode())
    return receipt


def _read_rows(
    layout: plan.Plan, sites: slice, workspace: Root
) -> Iterator[tuple[plan.Route, Array, Array]]:
    """For each slab that has some of the sites: the numbers of its rows for them, and the rows."""
    for route in layout.routes:
        if not (wanted := np.unique(route.rows_of(sites)[1])).size:
            continue
        row_type, url = slabs.row_type(route.columns, route.length), workspace.at(route.path)
        runs = np.split(wanted, np.flatnonzero(np.diff(wanted) > 1) + 1)
        rows = [
            slabs.read_rows(url, row_type, run[0], run[-1] + 1, workspace.storage_options)
            for run in runs
        ]
        yield route, wanted, rows[0] if len(rows) == 1 else np.concatenate(rows)


def _parts(held: list[tuple[plan.Route, Array, Array]], sites: slice) -> Iterator[merge.Part]:
    for route, numbers, rows in held:
        present, wanted = route.rows_of(sites)
        if present.size:
            its_rows = rows[plan.as_slice(np.searchsorted(numbers, wanted))]
            where = plan.as_slice(present)
            yield merge.Part(
                route.columns, its_rows, where, route.steps, route.rank, route.overlaps
            )
