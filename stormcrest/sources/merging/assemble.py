"""Write one block of an archive's sites: read their stored series, merge them and check them."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from stormcrest.catalog import archive_format, work_files
from stormcrest.catalog.layout import Root
from stormcrest.catalog.zarr_writer import File
from stormcrest.core.constants import Array
from stormcrest.core.quality import Reason
from stormcrest.core.series import REASON, Series
from stormcrest.core.tags import stored_as
from stormcrest.sources.merging.merge import Target, merge
from stormcrest.sources.merging.plan import ArchivePlan, Placement, as_slice
from stormcrest.sources.merging.stored_series import load_series
from stormcrest.sources.screening import SiteQuality, quality_control

# Values of one variable that a block reads from the work files. All variables are held at once.
BLOCK_VALUES = 12_000_000

# The folder in an unfinished archive for its plan, and for the report of each finished block.
SCRATCH = "unfinished"


@dataclass(frozen=True)
class UnfinishedArchive:
    """An archive being written. It is small enough to send with every task."""

    root: Root
    path: str
    sites: int
    steps: int
    passes: bool  # whether the source is of altimeter passes
    neighbours: bool  # whether the study wants the tests for spikes and flat lines

    @property
    def chunk_sites(self) -> int:
        return archive_format.sites_per_chunk(self.sites, self.steps)

    @property
    def scratch(self) -> str:
        return f"{self.path}/{SCRATCH}"

    @property
    def plan_path(self) -> str:
        return f"{self.scratch}/plan"

    def write(self, files: Iterable[File]) -> None:
        for name, content in files:
            self.root.write(f"{self.path}/{name}", content)
            del content  # before the next is made

    def blocks(self) -> list[tuple[int, int]]:
        """The start and stop of each task's sites: whole chunks, and two tasks if possible."""
        wanted = min(BLOCK_VALUES // self.steps, math.ceil(self.sites / 2))
        size = self.chunk_sites * max(1, math.ceil(wanted / self.chunk_sites))
        return [(start, min(start + size, self.sites)) for start in range(0, self.sites, size)]


@stored_as("block-report")
@dataclass(frozen=True)
class BlockReport:
    """What merging and quality control found in a block of sites."""

    counts: dict[str, int]
    sites: list[SiteQuality]


def write_block(archive: UnfinishedArchive, block: tuple[int, int]) -> BlockReport:
    """Write the block's chunks, unless a killed run already has, and say what was found."""
    root, (start, stop) = archive.root, block
    report_path = f"{archive.scratch}/block-{start}-{stop}"
    if report := work_files.finished_value(root, report_path):
        return report

    plan: ArchivePlan = work_files.read_value(root, archive.plan_path)
    loaded = list(_load_block(root, plan, slice(start, stop)))
    size = archive.chunk_sites
    buffers = {name: np.empty((size, archive.steps), np.float32) for name in plan.variables}
    counts: Counter[str] = Counter()
    qualities: list[SiteQuality] = []
    for first in range(start, stop, size):
        sites = slice(first, min(first + size, stop))
        series, merge_counts = merge(_inputs_for(loaded, sites), plan.time, buffers)
        series, found = quality_control(
            replace(series, passes=archive.passes), neighbours=archive.neighbours
        )
        archive.write(archive_format.chunk_files(series, first // size))
        counts.update(_rejections_by_reason(series))
        counts.update(merge_counts)
        qualities += found[: sites.stop - first]  # the last chunk is padded with empty sites
        del series  # its rejected values, before the next chunk's are made

    report = BlockReport(dict(counts), qualities)
    work_files.write_value(root, report_path, report)
    return report


def _load_block(
    root: Root, plan: ArchivePlan, sites: slice
) -> Iterator[tuple[Placement, Array, Series]]:
    """Each stored series that has some of the sites, with the numbers of the rows that it read."""
    for each in plan.placements:
        _, rows = each.rows_of(sites)
        if rows.size:
            rows, time = np.unique(rows), plan.time[each.steps]
            yield each, rows, load_series(root, each.path, each.encodings, time, each.rank, rows)


def _inputs_for(
    loaded: list[tuple[Placement, Array, Series]], sites: slice
) -> Iterator[tuple[Series, Target]]:
    """What the block's series have for the sites of one chunk."""
    for placement, rows_read, series in loaded:
        present, rows = placement.rows_of(sites)
        if present.size:
            target = Target(as_slice(present), placement.steps, placement.overlaps)
            yield series.at_sites(as_slice(np.searchsorted(rows_read, rows))), target


def _rejections_by_reason(series: Series) -> dict[str, int]:
    if REASON not in series.values:
        return {}
    reasons = series.array(REASON)
    reasons = reasons[reasons > 0]
    return {f"rejected_{each.name.lower()}": int((reasons == each).sum()) for each in Reason}
