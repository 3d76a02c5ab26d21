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
class Results:
    """Complete tables that await their manifest."""

    path: str
    tables: list[str]
    receipts: int
    statuses: dict[str, int]
    flags: dict[str, int]


@dataclass(frozen=True)
class _Target:
    root: Root
    path: str
    analysis: Analysis
    storm_slots: int
    chunk_sites: int
    attrs: dict[str, Any]


@dataclass(frozen=True)
class _Share:
    """One task's sites: blocks cut down to them, each with the place of its first in the files."""

    number: int
    pieces: list[tuple[Block, int]]
    index: dict[str, Array] | None = None  # only for the task that writes the tables' frames


def evaluate_sites(
    workspace: Workspace,
    plan: Plan,
    analysis: Analysis,
    storm_slots: int,
    path: str,
    attrs: dict[str, Any],
) -> Results:
    """Write the tables under `path`, keeping the chunks that an earlier try completed."""
    sites = plan.sites
    even_share = math.ceil(len(sites) / _FEWEST_CHUNKS)
    chunk_sites = min(max(even_share, _FEWEST_SITES), _MOST_SITES, len(sites))
    shares = [_Share(n, pieces) for n, pieces in enumerate(_regroup(plan.blocks, chunk_sites))]
    index = {
        "site": np.array([site.name for site in sites], dtype=object),
        "lat": np.array([site.lat for site in sites]),
        "lon": np.array([site.lon for site in sites]),
    }
    shares[0] = replace(shares[0], index=index)
    attrs = {**attrs, "stormcrest_format": FORMAT}
    target = _Target(workspace.root, path, analysis, storm_slots, chunk_sites, attrs)
    receipts = workspace.map_tasks(partial(evaluate_share, target), shares)
    if len({receipt["outline"] for receipt in receipts}) > 1:
        raise RuntimeError("Blocks of sites gave tables of different shapes. Run with --force.")
    statuses, flags = (
        dict(sum((Counter(receipt[name]) for receipt in receipts), Counter()).most_common())
        for name in ("statuses", "flags")
    )
    return Results(path, receipts[0]["tables"], len(receipts), statuses, flags)


def evaluate_share(target: _Target, share: _Share) -> dict[str, Any]:
    """Return the share's receipt, less the checksums."""
    root, path = target.root, receipt_path(target.path, share.number)
    try:
        receipt = root.read_json(path)
    except CatalogDamaged:
        receipt = None
    if receipt is None or faults(root, receipt["files"]):
        receipt = _write(target, share, _tables(target, share))
        root.write_json(path, receipt)
    return {name: value for name, value in receipt.items() if name != "files"}


def _regroup(blocks: Iterable[Block], size: int) -> Iterator[list[tuple[Block, int]]]:
    """Chunks of a table have one size, whatever the blocks of the sources that fill them."""
    pieces, room = [], size
    for block in blocks:
        offset = 0
        while offset < len(block.sites):
            sites = block.sites[offset : offset + room]
            pieces.append((replace(block, sites=sites), offset))
            offset, room = offset + len(sites), room - len(sites)
            if room == 0:
                yield pieces
                pieces, room = [], size
    if pieces:
        yield pieces


def _tables(target: _Target, share: _Share) -> dict[str, "xr.Dataset"]:
    # Imported by the workers only: a rerun with nothing to do should not wait for xarray.
    from stormcrest.catalog.tables import build_tables

    results = []
    for block, offset in share.pieces:
        span = offset, offset + len(block.sites)
        climates = read_work(target.root, block.climates, *span)
        summaries: Iterable[Any] = repeat(None, len(block.sites))
        if block.summaries:
            summaries = read_work(target.root, block.summaries, *span)
        results += [
            evaluate(climate, summary, site, block.options, target.analysis)
            for climate, summary, site in zip(climates, summaries, block.sites, strict=True)
        ]
    sites = [site for block, _ in share.pieces for site in block.sites]
    return build_tables(sites, results, target.analysis, target.storm_slots)


def _write(target: _Target, share: _Share, tables: dict[str, "xr.Dataset"]) -> dict[str, Any]:
    from stormcrest.catalog.stores import chunk_files, frame_files, outline

    written = {}
    for name, table in tables.items():
        files = [chunk_files(table, share.number, target.chunk_sites)]
        if share.index:
            files.append(frame_files(table, share.index, target.chunk_sites, target.attrs))
        for key, data in (file for group in files for file in group):
            path = f"{target.path}/{name}.zarr/{key}"
            target.root.write(path, data, sync=False)
            written[path] = checksum(data)
    flags: Sequence[str] = tables["sites"]["flags"].values.tolist()
    return {
        "tables": list(tables),
        "outline": digest({name: outline(table) for name, table in tables.items()}),
        "statuses": Counter(tables["sites"]["status"].values.tolist()),
        "flags": Counter(flag for each in flags for flag in each.split()),
        "files": written,
    }
