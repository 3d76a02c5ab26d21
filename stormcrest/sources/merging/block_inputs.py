"""The series that a block of sites is merged from: new ones, and those of an earlier archive."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from stormcrest.catalog import archive_format, work_files
from stormcrest.catalog.archive import Archive
from stormcrest.catalog.layout import Root
from stormcrest.core.constants import Array
from stormcrest.core.series import Series, as_slice
from stormcrest.sources.merging import residuals, sharing
from stormcrest.sources.merging.merge import Target
from stormcrest.sources.merging.plan import ArchivePlan, Placement
from stormcrest.sources.merging.residuals import ChunkResiduals, bits
from stormcrest.sources.merging.stored_series import load_series

# The arrays on (site, time) of one chunk, by name.
Chunk = dict[str, Array]


class EarlierDamaged(Exception):
    """The earlier archive, or its residuals, are not as they were written."""


class BlockInputs:
    """The series of one block, from their work files and from the earlier archive."""

    def __init__(
        self,
        root: Root,
        plan: ArchivePlan,
        block: tuple[int, int],
        chunk_sites: int,
        earlier: str | None,
    ) -> None:
        self._plan, self._first_site, self._chunk_sites = plan, block[0], chunk_sites
        self._placements = [each for each in plan.placements if each.rows_of(slice(*block))[0].size]
        self._loaded = {
            each.path: _load(root, each, plan.time, block)
            for each in self._placements
            if not each.archived
        }
        self._earlier: Archive | None = None
        self._residuals: list[ChunkResiduals] = []
        if earlier is None:
            return
        self._earlier = Archive(root.at(earlier), root.storage_options)
        _, now, before = np.intersect1d(plan.time, self._earlier.time, True, return_indices=True)
        self._steps_now, self._steps_before = as_slice(now), as_slice(before)
        if any(each.archived for each in self._placements):
            path = residuals.block_path(earlier, block)
            self._residuals = work_files.finished_value(root, path)
            if not self._residuals:
                raise EarlierDamaged

    def earlier_chunk(self, sites: slice) -> Chunk:
        """The earlier archive's values at a chunk's sites. Empty if there is no such archive."""
        if self._earlier is None:
            return {}
        variables = self._plan.variables
        try:
            names = archive_format.series_names(variables)
            chunk = {name: self._earlier.values(name, sites) for name in names}
        except sharing.DAMAGE:
            raise EarlierDamaged from None
        if self._residuals and not residuals.belong_to(self._residuals_at(sites), chunk, variables):
            raise EarlierDamaged
        return chunk

    def series_at(self, sites: slice, earlier: Chunk) -> Iterator[tuple[Placement, Series, Target]]:
        """What each of the block's series has for the sites of one chunk."""
        for placement in self._placements:
            present, rows = placement.rows_of(sites)
            if not present.size:
                continue
            target = Target(as_slice(present), placement.steps, placement.overlaps)
            if placement.archived:
                assert self._earlier
                time = self._plan.time[placement.steps]
                there = replace(target, steps=as_slice(np.searchsorted(self._earlier.time, time)))
                kept = self._residuals_at(sites)
                series = residuals.recover(placement, time, there, earlier, kept)
            else:
                rows_read, loaded = self._loaded[placement.path]
                series = loaded.at_sites(as_slice(np.searchsorted(rows_read, rows)))
            yield placement, series, target

    def mark_changes(self, earlier: Chunk, chunk: Chunk, changed: Array) -> None:
        """Set `changed`, on (time,), where the two have the time and differ in any value."""
        for name, values in chunk.items():
            differs = bits(values[:, self._steps_now]) != bits(earlier[name][:, self._steps_before])
            changed[self._steps_now] |= differs.any(axis=0)

    def _residuals_at(self, sites: slice) -> ChunkResiduals:
        return self._residuals[(sites.start - self._first_site) // self._chunk_sites]


def _load(
    root: Root, placement: Placement, time: Array, block: tuple[int, int]
) -> tuple[Array, Series]:
    """The numbers of the rows that a stored series has for a block, and those rows."""
    rows, time = np.unique(placement.rows_of(slice(*block))[1]), time[placement.steps]
    return rows, load_series(root, placement.path, placement.encodings, time, placement.rank, rows)
