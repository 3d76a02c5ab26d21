"""Each site's water depth: the study's, else the bathymetry grid's, else the files' own."""

import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from stormcrest.catalog import storage
from stormcrest.catalog.layout import Root, digest
from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError
from stormcrest.core.site import MAX_DEPTH
from stormcrest.sources import files, reading
from stormcrest.sources.merging import pieces
from stormcrest.sources.merging.site_table import SiteTable
from stormcrest.sources.source import Source
from stormcrest.sources.unpack import unpack


def bathymetry_file(source: Source) -> files.ListedFile | None:
    if not source.bathymetry:
        return None
    first, *others = files.list_files((source.bathymetry,), source)
    if others:
        raise InputError(f"bathymetry matches {first.label} and {len(others)} more. Give one file.")
    return first


def cache_folder(file: files.ListedFile) -> str:
    return f"{pieces.WORK}/{digest('bathymetry', pieces.VERSION, file.label, file.fingerprint)}"


def find_checksum(file: files.ListedFile, workspace: Root) -> dict[str, Any] | None:
    return workspace.read_json(f"{cache_folder(file)}/receipt.json") if file.fingerprint else None


def checksum(file: files.ListedFile, source: Source, workspace: Root) -> dict[str, Any]:
    """The grid's line in the provenance. Depths taken from an earlier reading are dropped."""
    storage.remove(workspace.at(cache_folder(file)), workspace.storage_options)
    with tempfile.TemporaryDirectory(prefix="stormcrest-") as scratch:
        opened, sha256 = reading.open_file(file, source, Path(scratch))
    receipt = {"url": file.label, "size": opened.size, "sha256": sha256}
    workspace.write_json(f"{cache_folder(file)}/receipt.json", receipt)
    return receipt


def with_depths(
    table: SiteTable, source: Source, grid: files.ListedFile | None, workspace: Root
) -> SiteTable:
    position, notes = table.position.copy(), list(table.notes)
    depth = position[:, 2]
    depth[~((depth > 0) & (depth <= MAX_DEPTH))] = np.nan
    if grid:
        if np.isnan(position[:, :2]).any():
            raise InputError(f"{grid.label} cannot be used without a position. Give lat and lon.")
        sampled = _sampled(grid, position[:, :2], source, workspace)
        if (dry := np.isnan(sampled)).all():
            raise InputError(
                f"{grid.label} has no water under any site. Check that it covers them, and that "
                "its depths are positive down or its elevations positive up."
            )
        if dry.any():
            notes.append(f"{grid.name} has land or no value under {dry.sum():,} of the sites.")
        depth[~dry] = sampled[~dry]
    if source.depth is not None:
        depth[:] = source.depth
    for at, point in enumerate(source.points):
        depth[at] = point.depth or depth[at]
    return replace(table, position=position, notes=notes)


def _sampled(grid: files.ListedFile, position: Array, source: Source, workspace: Root) -> Array:
    from stormcrest.sources.readers import bathymetry

    path = f"{cache_folder(grid)}/{digest(position.tolist())}.depths"
    if not storage.exists(workspace.at(path), workspace.storage_options):
        with tempfile.TemporaryDirectory(prefix="stormcrest-") as scratch:
            members = unpack(reading.open_file(grid, source, Path(scratch))[0], Path(scratch))
            found = [bathymetry.depths(member, *position.T) for member in members]
        workspace.write(path, np.fmax.reduce(found).astype("<f8").tobytes())
    return np.frombuffer(workspace.read(path), "<f8")
