"""Write one block of an archive's sites: read their series, merge them and check them.

A series comes from its work file if it is new, and else from an earlier archive. Either way the
whole record is merged and checked, so an update has the very values of a first ingest.
"""

import math
import zlib
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from stormcrest.catalog import archive_format, work_files
from stormcrest.catalog.layout import Root, digest
from stormcrest.catalog.zarr_writer import File
from stormcrest.core.constants import Array
from stormcrest.core.quality import Reason
from stormcrest.core.series import REASON, Series
from stormcrest.core.tags import stored_as
from stormcrest.sources.merging import residuals, sharing
from stormcrest.sources.merging.block_inputs import BlockInputs, Chunk, EarlierDamaged
from stormcrest.sources.merging.merge import Target, merge, only_copies
from stormcrest.sources.merging.plan import ArchivePlan, Placement
from stormcrest.sources.merging.residuals import ChunkResiduals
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
    sized_for: int  # the number of times by which its chunks and blocks are sized
    passes: bool  # whether the source is of altimeter passes
    neighbours: bool  # whether the study wants the tests for spikes and flat lines
    earlier: str | None = None  # the path of the archive that it is compared with
    update: sharing.Update | None = None  # None if it is written whole

    @property
    def chunk_sites(self) -> int:
        return archive_format.sites_per_chunk(self.sites, self.sized_for)

    @property
    def block_sites(self) -> int:
        """Whole chunks, and two blocks if possible. An update's store has a chunk for a block."""
        wanted = min(BLOCK_VALUES // self.sized_for, math.ceil(self.sites / 2))
        return self.chunk_sites * max(1, math.ceil(wanted / self.chunk_sites))

    @property
    def store(self) -> str:
        return f"{self.path}/{archive_format.UPDATE}" if self.update else self.path

    @property
    def scratch(self) -> str:
        return f"{self.path}/{SCRATCH}"

    @property
    def plan_path(self) -> str:
        return f"{self.scratch}/plan"

    @property
    def reports(self) -> str:
        """The folder of the blocks' reports. Another choice of what to write has another."""
        written = self.update and zlib.crc32(self.update.written.data)
        return f"{self.scratch}/blocks-{digest(self.sized_for, self.earlier, written)}"

    def write(self, files: Iterable[File]) -> None:
        for name, content in files:
            self.root.write(f"{self.store}/{name}", content)
            del content  # before the next is made

    def blocks(self) -> list[tuple[int, int]]:
        """The start and stop of each task's sites."""
        size = self.block_sites
        return [(start, min(start + size, self.sites)) for start in range(0, self.sites, size)]

    def clear_other_tries(self) -> None:
        """Delete the chunks of a try that chose differently. Those of this choice are resumed."""
        if self.root.names(self.reports):
            return
        others = [f"{SCRATCH}/{name}" for name in self.root.names(self.scratch)]
        others = [name for name in others if name.startswith(f"{SCRATCH}/blocks-")]
        # The reports go first, as they vouch for the chunks.
        for name in [*others, *set(self.root.names(self.path)) - {SCRATCH}]:
            self.root.remove(f"{self.path}/{name}")


@stored_as("block-report")
@dataclass(frozen=True)
class BlockReport:
    """What merging and quality control found in a block of sites."""

    counts: dict[str, int]
    sites: list[SiteQuality]
    changed: Array  # a packed bit for each time: whether the earlier archive has other values


def write_block(archive: UnfinishedArchive, block: tuple[int, int]) -> BlockReport | None:
    """Write the block's chunks, unless a killed run already has, and say what was found.

    Returns None if the earlier archive turns out to be damaged.
    """
    report_path = f"{archive.reports}/{block[0]}-{block[1]}"
    if report := work_files.finished_value(archive.root, report_path):
        return report
    try:
        report = _write_block(archive, block)
    except EarlierDamaged:
        return None
    work_files.write_value(archive.root, report_path, report)
    return report


def _write_block(archive: UnfinishedArchive, block: tuple[int, int]) -> BlockReport:
    plan: ArchivePlan = work_files.read_value(archive.root, archive.plan_path)
    size = archive.chunk_sites
    inputs = BlockInputs(archive.root, plan, block, size, archive.earlier)
    buffers = {name: np.empty((size, plan.time.size), np.float32) for name in plan.variables}
    counts: Counter[str] = Counter()
    qualities: list[SiteQuality] = []
    changed = np.zeros(plan.time.size, bool)
    kept_residuals, updated = [], []

    for first in range(*block, size):
        # Merge and check the chunk. The last is padded with empty sites.
        sites = slice(first, min(first + size, block[1]))
        earlier = inputs.earlier_chunk(sites)
        given = list(inputs.series_at(sites, earlier))
        placed = [each[1:] for each in given]
        series, merge_counts = merge(placed, plan.time, buffers)
        as_given = (
            {name: each.copy() for name, each in buffers.items()} if only_copies(placed) else {}
        )
        series, found = quality_control(
            replace(series, passes=archive.passes), neighbours=archive.neighbours
        )
        counts.update(_rejections_by_reason(series))
        counts.update(merge_counts)
        qualities += found[: sites.stop - first]

        # Keep what this archive and the next update need of it.
        chunk = _all_arrays(series, plan.variables, sites.stop - first)
        kept_residuals.append(_residuals(given, as_given, chunk, plan.variables))
        if earlier:
            inputs.mark_changes(earlier, chunk, changed)
        if archive.update:
            written = archive.update.written
            updated.append({name: values[:, written] for name, values in chunk.items()})
        else:
            padded = {name: series.array(name) for name in series.values}
            archive.write(archive_format.chunk_files(padded, first // size))
            del padded
        del series, chunk, earlier, given, placed, as_given  # before the next chunk's are made

    if archive.update and archive.update.written.any():
        values = _one_chunk(updated, archive.block_sites, plan.variables)
        archive.write(archive_format.chunk_files(values, block[0] // archive.block_sites))
    work_files.write_value(archive.root, residuals.block_path(archive.path, block), kept_residuals)
    return BlockReport(dict(counts), qualities, np.packbits(changed))


def _all_arrays(series: Series, variables: list[str], sites: int) -> Chunk:
    """A checked series at its first `sites`, with the arrays of rejections even if it has none."""
    return {
        name: series.array(name)[:sites]
        if name in series.values
        else archive_format.empty_values(name, (sites, series.time.size))
        for name in archive_format.series_names(variables)
    }


def _residuals(
    given: list[tuple[Placement, Series, Target]],
    as_given: Chunk,
    chunk: Chunk,
    variables: list[str],
) -> ChunkResiduals:
    """`as_given` is the chunk before its checks if the merge lost no value, and else is empty."""
    altered = residuals.altered_by_checks(as_given, chunk)
    packed = {
        placement.key: of_series
        for placement, series, target in given
        if placement.key and (of_series := residuals.residuals_of(series, target, chunk, altered))
    }
    return ChunkResiduals(residuals.crc_of(chunk, variables), packed)


def _one_chunk(chunks: list[Chunk], sites: int, variables: list[str]) -> Chunk:
    """Chunks joined, and padded to so many sites. Rejections are left out if there are none."""
    has_rejections = any(chunk[REASON].any() for chunk in chunks)
    joined = {}
    for name in archive_format.series_names(variables) if has_rejections else variables:
        parts = [chunk[name] for chunk in chunks]
        padding = (sites - sum(map(len, parts)), parts[0].shape[1])
        joined[name] = np.concatenate([*parts, archive_format.empty_values(name, padding)])
    return joined


def _rejections_by_reason(series: Series) -> dict[str, int]:
    if REASON not in series.values:
        return {}
    reasons = series.array(REASON)
    reasons = reasons[reasons > 0]
    return {f"rejected_{each.name.lower()}": int((reasons == each).sum()) for each in Reason}
