"""Each site's water depth: the study's, else the bathymetry grid's, else the files' own."""

import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from stormcrest.catalog import work_files
from stormcrest.catalog.layout import Root, digest
from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError
from stormcrest.core.site import MAX_DEPTH
from stormcrest.sources import files, reading
from stormcrest.sources.files import ListedFile
from stormcrest.sources.merging import file_cache
from stormcrest.sources.merging.site_table import SiteTable
from stormcrest.sources.source import Source
from stormcrest.sources.unpack import unpack
from stormcrest.sources.wording import listing


def bathymetry_file(source: Source) -> ListedFile | None:
    """The one file that the source's `bathymetry` names, if it has that key."""
    if not source.bathymetry:
        return None
    first, *others = files.list_files((source.bathymetry,), source)
    if others:
        raise InputError(f"bathymetry matches {first.label} and {len(others)} more. Give one file.")
    return first


def cache_folder(grid: ListedFile) -> str:
    """Where the catalog keeps what was read from a bathymetry grid."""
    key = digest("bathymetry", file_cache.VERSION, grid.label, grid.fingerprint)
    return f"{file_cache.FOLDER}/{key}"


def find_provenance(root: Root, grid: ListedFile) -> dict[str, Any] | None:
    """What `read_provenance` gave for the grid as it is now."""
    if grid.fingerprint is None:
        return None
    return work_files.finished_value(root, f"{cache_folder(grid)}/summary")


def read_provenance(root: Root, source: Source, grid: ListedFile) -> dict[str, Any]:
    """The grid's URL, size and SHA-256. Depths taken from an earlier reading are dropped."""
    root.remove(cache_folder(grid))
    with tempfile.TemporaryDirectory(prefix="stormcrest-") as scratch:
        opened, sha256 = reading.open_file(grid, source, Path(scratch))
    provenance = {"url": grid.label, "size": opened.size, "sha256": sha256}
    work_files.write_value(root, f"{cache_folder(grid)}/summary", provenance)
    return provenance


def with_depths(root: Root, source: Source, grid: ListedFile | None, table: SiteTable) -> SiteTable:
    """The table with each site's depth in m, or NaN. Each step overrides those before it."""
    position, notes = table.position.copy(), list(table.notes)
    depth = position[:, 2]
    depth[~((depth > 0) & (depth <= MAX_DEPTH))] = np.nan
    if grid:
        if np.isnan(position[:, :2]).any():
            raise InputError(f"{grid.label} cannot be used without a position. Give lat and lon.")
        sampled = _depths_at(root, source, grid, position[:, :2])
        if (dry := np.isnan(sampled)).all():
            raise InputError(
                f"{grid.label} has no water under any site. Check that it covers them, and that "
                "its depths are positive down or its elevations positive up."
            )
        if dry.any():
            names = listing(table.names[at] for at in np.flatnonzero(dry))
            notes.append(
                f"{grid.name} has land or no value under {names}, so gives no depth there."
            )
        depth[~dry] = sampled[~dry]
    if source.depth is not None:
        depth[:] = source.depth
    for at, point in enumerate(source.points):
        depth[at] = point.depth or depth[at]
    return replace(table, position=position, notes=notes)


def _depths_at(root: Root, source: Source, grid: ListedFile, position: Array) -> Array:
    """The grid's depth in m at each (latitude, longitude), and NaN on land or outside it."""
    from stormcrest.sources.readers import bathymetry

    path = f"{cache_folder(grid)}/depths-{digest(position.tolist())}"
    depths = work_files.finished_value(root, path)
    if depths is None:
        with tempfile.TemporaryDirectory(prefix="stormcrest-") as scratch:
            opened, _ = reading.open_file(grid, source, Path(scratch))
            tiles = unpack(opened, Path(scratch))
            depths = np.fmax.reduce([bathymetry.depths(tile, *position.T) for tile in tiles])
        work_files.write_value(root, path, depths)
    return depths
