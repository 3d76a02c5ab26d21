"""The evaluate stage: R(η) and design crests, written by the workers into the run's tables."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import repeat
from typing import TYPE_CHECKING, Any

import numpy as np

from stormcrest.catalog.checksums import checksum, faults, receipt_path
from stormcrest.catalog.layout import FORMAT, CatalogDamaged, Root, digest
from stormcrest.catalog.work_files import read_work
from stormcrest.catalog.workspace import Workspace
from stormcrest.core.constants import Array
from stormcrest.core.evaluation import evaluate
from stormcrest.core.settings import Analysis
from stormcrest.tasks.plan.blocks import Block, Plan

if TYPE_CHECKING:
    import xarray as xr

# Sites in a chunk of the tables, and so in a task. A small study still gets several tasks.
_FEWEST_SITES, _MOST_SITES, _FEWEST_CHUNKS = 32, 256, 8


@dataclass(frozen=True)
class WrittenTables:
    """Complete tables that await their manifest."""

    path: str
    tables: list[str]
    receipts: int  # files of checksums, one for each chunk
    statuses: dict[str, int]  # the number of sites with each
    flags: dict[str, int]


@dataclass(frozen=True)
class _TableSpec:
    """What the tasks of one run share: where the tables go, and their shape."""

    root: Root
    path: str
    analysis: Analysis
    tables: Sequence[str]
    storm_slots: int  # the length of the storm dimension
    chunk_sites: int
    attrs: dict[str, Any]


@dataclass(frozen=True)
class _BlockSlice:
    """The sites of one block that fall in one chunk."""

    block: Block  # with only those sites
    offset: int  # of the first of them in the block's work files


@dataclass(frozen=True)
class _Chunk:
    """The sites of one task, which fill one chunk of every table."""

    number: int
    slices: list[_BlockSlice]
    index: dict[str, Array] | None = None  # of all sites, for the task that writes the metadata


def evaluate_sites(
    workspace: Workspace,
    plan: Plan,
    analysis: Analysis,
    storm_slots: int,
    path: str,
    attrs: dict[str, Any],
) -> WrittenTables:
    """Write the tables under `path`, keeping the chunks that an earlier try completed."""
    sites = plan.sites
    chunk_sites = _sites_per_chunk(len(sites))
    chunks = [
        _Chunk(n, slices) for n, slices in enumerate(_cut_into_chunks(plan.blocks, chunk_sites))
    ]
    index = {
        "site": np.array([site.name for site in sites], dtype=object),
        "lat": np.array([site.lat for site in sites]),
        "lon": np.array([site.lon for site in sites]),
    }
    chunks[0] = replace(chunks[0], index=index)

    attrs = {**attrs, "stormcrest_format": FORMAT}
    spec = _TableSpec(workspace.root, path, analysis, plan.tables, storm_slots, chunk_sites, attrs)
    receipts = workspace.map_tasks(partial(evaluate_chunk, spec), chunks)
    if len({receipt["outline"] for receipt in receipts}) > 1:
        raise RuntimeError("Blocks of sites gave tables of different shapes. Run with --force.")
    return WrittenTables(
        path=path,
        tables=receipts[0]["tables"],
        receipts=len(receipts),
        statuses=_add_counts(receipt["statuses"] for receipt in receipts),
        flags=_add_counts(receipt["flags"] for receipt in receipts),
    )


def evaluate_chunk(spec: _TableSpec, chunk: _Chunk) -> dict[str, Any]:
    """Write a chunk of every table, unless its receipt shows that it is there and sound.

    A receipt has the checksums of the chunk's files and the counts that the manifest needs. It is
    returned without the checksums.
    """
    root, path = spec.root, receipt_path(spec.path, chunk.number)
    try:
        receipt = root.read_json(path)
    except CatalogDamaged:
        receipt = None
    if receipt is None or faults(root, receipt["files"]):
        receipt = _write_chunk(spec, chunk, _evaluate_tables(spec, chunk))
        root.write_json(path, receipt)
    return {name: value for name, value in receipt.items() if name != "files"}


def _sites_per_chunk(sites: int) -> int:
    even_split = math.ceil(sites / _FEWEST_CHUNKS)
    return min(max(even_split, _FEWEST_SITES), _MOST_SITES, sites)


def _add_counts(counts: Iterable[dict[str, int]]) -> dict[str, int]:
    """The total of each name, the largest first."""
    total: Counter[str] = Counter()
    for each in counts:
        total.update(each)
    return dict(total.most_common())


def _cut_into_chunks(blocks: Iterable[Block], size: int) -> Iterator[list[_BlockSlice]]:
    """Group the sites by `size`: a table's chunks have one size, whatever the blocks have."""
    slices, room = [], size
    for block in blocks:
        offset = 0
        while offset < len(block.sites):
            sites = block.sites[offset : offset + room]
            slices.append(_BlockSlice(replace(block, sites=sites), offset))
            offset, room = offset + len(sites), room - len(sites)
            if room == 0:
                yield slices
                slices, room = [], size
    if slices:
        yield slices


def _evaluate_tables(spec: _TableSpec, chunk: _Chunk) -> dict[str, xr.Dataset]:
    """Evaluate a chunk's sites from their work files, and arrange the results as tables."""
    # Imported by the workers only: a rerun with nothing to do should not wait for xarray.
    from stormcrest.catalog.tables import build_tables

    results = []
    for each in chunk.slices:
        block = each.block
        span = each.offset, each.offset + len(block.sites)
        climates = read_work(spec.root, block.climates, *span)
        summaries: Iterable[Any] = repeat(None, len(block.sites))
        if block.summaries:
            summaries = read_work(spec.root, block.summaries, *span)
        results += [
            evaluate(climate, summary, site, block.options, spec.analysis, spec.tables)
            for climate, summary, site in zip(climates, summaries, block.sites, strict=True)
        ]
    sites = [site for each in chunk.slices for site in each.block.sites]
    return build_tables(sites, results, spec.analysis, spec.storm_slots, spec.tables)


def _write_chunk(spec: _TableSpec, chunk: _Chunk, tables: dict[str, xr.Dataset]) -> dict[str, Any]:
    """Write a chunk's files, and return its receipt."""
    from stormcrest.catalog.stores import chunk_files, frame_files, outline

    written = {}
    for name, table in tables.items():
        files = [chunk_files(table, chunk.number, spec.chunk_sites)]
        if chunk.index:
            files.append(frame_files(table, chunk.index, spec.chunk_sites, spec.attrs))
        for key, data in (file for group in files for file in group):
            path = f"{spec.path}/{name}.zarr/{key}"
            spec.root.write(path, data, sync=False)
            written[path] = checksum(data)
    flags: Sequence[str] = tables["sites"]["flags"].values.tolist()
    return {
        "tables": list(tables),
        "outline": digest({name: outline(table) for name, table in tables.items()}),
        "statuses": Counter(tables["sites"]["status"].values.tolist()),
        "flags": Counter(flag for each in flags for flag in each.split()),
        "files": written,
    }
