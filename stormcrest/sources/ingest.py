"""The ingest stage: a source's files to an archive on (site, time).

Each new file is read once into work files. Their indexes give the archive's sites and a plan. Each
block of sites is then merged, checked and written, and the metadata completes the archive. After a
first ingest, only the times that are new or changed are stored. Every step can be repeated after a
kill.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from stormcrest.catalog import archive_format, zarr_writer
from stormcrest.catalog.archive import Archive
from stormcrest.catalog.layout import ARCHIVES, Root, digest
from stormcrest.catalog.workspace import Workspace
from stormcrest.core import quality
from stormcrest.sources.caching import read_files
from stormcrest.sources.catalog_entry import with_entry_resolved
from stormcrest.sources.files import ListedFile, list_files
from stormcrest.sources.merging import depths, file_cache, residuals
from stormcrest.sources.merging.build import Order, build_archive
from stormcrest.sources.source import Source

# Raise it when the same series would give another archive.
VERSION = 3


@dataclass(frozen=True)
class IngestedArchive:
    """An archive and where it came from. Paths are relative to the catalog."""

    key: str
    path: str
    sites: int
    inputs: list[dict[str, Any]]  # url, size and sha256 of each file
    counts: dict[str, int]
    notes: list[str]
    work: list[str]
    reused: bool
    usage: list[dict[str, Any]] = field(default_factory=list)  # see `layouts.summarise`
    stores: list[str] = field(default_factory=list)  # that hold the series, the newest first
    revised: str | None = None  # a sentence on what differs from the archive before it


def ingest_source(
    source: Source, workspace: Workspace, known: Sequence[IngestedArchive] = ()
) -> IngestedArchive:
    """The archive of a source in the workspace's catalog, made from only what is new.

    It shares what it can with one of the `known` archives. Of equally good ones, the first.
    """
    root, source = workspace.root, with_entry_resolved(source)

    # Find the files, and read those that are new or have changed.
    if source.ndbc:
        from stormcrest.sources.ndbc.download import download  # only a download pays for httpx

        downloaded = download(source, root, force=workspace.force)
        files, downloads, notes = downloaded.files, downloaded.work, downloaded.notes
    else:
        files, downloads, notes = list_files(source.path, source, list_stores=False), [], []
    bathymetry = depths.bathymetry_file(source)
    read = read_files(workspace, source, files)
    work = [folder for each in read for folder in each.work] + downloads

    # Their checksums name the archive.
    inputs = [each.provenance for each in read]
    if bathymetry:
        work.append(depths.cache_folder(bathymetry))
        inputs.append(_bathymetry_input(workspace, source, bathymetry))
    key = _archive_key(source, files, inputs)
    path = _archive_path(root, key, workspace.force)

    # Write it, unless it is there.
    reused = root.exists(f"{path}/{zarr_writer.METADATA}")
    if not reused:
        earlier = None if workspace.force else _likeliest(known, inputs)
        build_archive(workspace, Order(root, source, path, read, bathymetry, earlier))
    if residuals.read_keys(root, path):
        file_cache.drop_rows(root, work)

    archive = Archive(root.at(path), root.storage_options)
    return IngestedArchive(
        key,
        path,
        archive.attrs["sites"],
        inputs,
        archive.attrs["counts"],
        notes + archive.attrs["notes"],
        [*work, residuals.folder_of(path)],
        reused,
        archive.attrs["usage"],
        [f"{ARCHIVES}/{store}" for store in archive.stores],
        archive.attrs.get("revised"),
    )


def _bathymetry_input(workspace: Workspace, source: Source, grid: ListedFile) -> dict[str, Any]:
    if not workspace.force and (known := depths.find_provenance(workspace.root, grid)):
        return known
    return workspace.map_tasks(partial(depths.read_provenance, workspace.root, source), [grid])[0]


def _archive_key(source: Source, files: list[ListedFile], inputs: list[dict[str, Any]]) -> str:
    """The same content under the same names gives the same key, wherever it lies."""
    locations = {"path", "bathymetry", "storage_options", "ndbc_url", "ndbc_timeout_seconds"}
    settings = source.model_dump(mode="json", exclude=locations, exclude_defaults=True)
    named = [(file.name, file.place and file.place.model_dump()) for file in files]
    versions = VERSION, file_cache.VERSION, quality.VERSION, archive_format.FORMAT
    return digest(versions, settings, named, [each["sha256"] for each in inputs])


def _archive_path(root: Root, key: str, force: bool) -> str:
    """The newest store of this key, which may be absent or unfinished.

    Earlier runs point at a complete archive, so `force` starts another beside it. So does the loss
    of a store that it shares.
    """
    matches = (re.fullmatch(rf"{key}-(\d+)\.zarr", name) for name in root.names(ARCHIVES))
    numbers = [int(match[1]) for match in matches if match]
    number = max(numbers, default=0)
    stores = [] if force else archive_format.stores_at(root, f"{ARCHIVES}/{key}-{number}.zarr")
    has_lost = not all(root.exists(f"{store}/{zarr_writer.METADATA}") for store in stores)
    if (force and numbers) or has_lost:
        number += 1
    return f"{ARCHIVES}/{key}-{number}.zarr"


def _likeliest(known: Sequence[IngestedArchive], inputs: list[dict[str, Any]]) -> str | None:
    """The path of the archive that has most in common with these files, by place and content."""
    ours = {each[key] for each in inputs for key in ("url", "sha256")}

    def in_common(archive: IngestedArchive) -> int:
        return sum(each[key] in ours for each in archive.inputs for key in ("url", "sha256"))

    best = max(known, key=in_common, default=None)
    return best.path if best and in_common(best) else None
