"""The ingest stage: a source's files to a site × time archive.

Each new file is read into a piece; the pieces' indexes give a plan; each block of sites is merged,
checked and written; the metadata completes the archive. Every step can be repeated after a kill.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from stormcrest.catalog import archive, storage
from stormcrest.catalog.layout import ARCHIVES, Root, digest
from stormcrest.catalog.workspace import MapTasks, Workspace
from stormcrest.core import quality
from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError
from stormcrest.sources import files
from stormcrest.sources.merging import archive_writer, assemble, depths, ingest_report, pieces, plan
from stormcrest.sources.merging.merge import Findings
from stormcrest.sources.merging.pieces import Receipt
from stormcrest.sources.merging.site_table import choose_sites
from stormcrest.sources.merging.slabs import Slab
from stormcrest.sources.ndbc import download as ndbc
from stormcrest.sources.points import targets
from stormcrest.sources.readers import keys
from stormcrest.sources.source import Source

# Raise it when the same pieces would give another archive.
VERSION = 1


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


@dataclass(frozen=True)
class _Outline:
    """What the client keeps of a plan."""

    job: assemble.Job
    names: list[str]
    position: Array
    counts: Counter[str]
    notes: list[str]
    passes: bool


def ingest_source(source: Source, work_space: Workspace) -> IngestedArchive:
    """The archive of a source in the catalog at `root`, made from only what is new."""
    workspace, map_tasks, force = work_space.root, work_space.map_tasks, work_space.force
    fetched = ndbc.download(source, workspace, force=force) if source.ndbc else None
    listed = fetched.files if fetched else files.list_files(source.path, source)
    sea_bed = depths.bathymetry_file(source)
    receipts = _receipts(listed, source, workspace, map_tasks, force)
    work = [receipt.path for receipt in receipts] + (fetched.work if fetched else [])
    formats = {name for receipt in receipts for name in receipt.formats}
    keys.require_usable(source, formats, _label(source))
    if source.hs_units and formats & keys.TABLES and "cf" in formats:
        # Only now is it known that hs_units has tables to speak of.
        listed = [
            replace(file, own_units="cf" in receipt.formats)
            for file, receipt in zip(listed, receipts, strict=True)
        ]
        receipts = _receipts(listed, source, workspace, map_tasks, force)
        work += [receipt.path for receipt in receipts if "cf" in receipt.formats]
    inputs = [
        {"url": file.label, "size": receipt.size, "sha256": receipt.sha256}
        for file, receipt in zip(listed, receipts, strict=True)
    ]
    if sea_bed:
        work.append(depths.cache_folder(sea_bed))
        known = None if force else depths.find_checksum(sea_bed, workspace)
        checksum = partial(depths.checksum, source=source, workspace=workspace)
        inputs.append(known or map_tasks(checksum, [sea_bed])[0])

    key = _key(source, listed, inputs)
    path, attrs = _find_archive(key, workspace, force)
    reused = attrs is not None
    if attrs is None:
        whole = [each if pieces.is_whole(each, workspace) else None for each in receipts]
        receipts = _read_missing(listed, whole, source, workspace, map_tasks)
        outline_of = partial(_outline, source, listed[0].name, sea_bed, workspace, path)
        (outline,) = map_tasks(outline_of, [receipts])
        blocks = map_tasks(partial(assemble.write_block, job=outline.job), outline.job.blocks())
        attrs = _complete(outline, blocks, source)
    notes = (fetched.notes if fetched else []) + attrs["notes"]
    return IngestedArchive(key, path, attrs["sites"], inputs, attrs["counts"], notes, work, reused)


def _label(source: Source) -> str:
    paths = [storage.public_url(path) for path in source.path]
    paths = paths or [f"NDBC {station}" for station in source.ndbc]
    return paths[0] + (f" with {len(paths) - 1} more" if len(paths) > 1 else "")


def _receipts(
    listed: list[files.ListedFile],
    source: Source,
    workspace: Root,
    map_tasks: MapTasks,
    force: bool,
) -> list[Receipt]:
    found = [None if force else pieces.find_receipt(file, source, workspace) for file in listed]
    return _read_missing(listed, found, source, workspace, map_tasks)


def _read_missing(
    listed: list[files.ListedFile],
    found: Sequence[Receipt | None],
    source: Source,
    workspace: Root,
    map_tasks: MapTasks,
) -> list[Receipt]:
    new = [file for file, receipt in zip(listed, found, strict=True) if receipt is None]
    extract = partial(pieces.extract, source=source, workspace=workspace)
    read = iter(map_tasks(extract, new) if new else [])
    return [receipt or next(read) for receipt in found]


def _key(source: Source, listed: list[files.ListedFile], inputs: list[dict[str, Any]]) -> str:
    """The same content under the same names gives the same key, wherever it lies."""
    located = {"path", "bathymetry", "storage_options", "ndbc_url", "ndbc_timeout_seconds"}
    settings = source.model_dump(mode="json", exclude=located, exclude_defaults=True)
    named = [(file.name, file.place and file.place.model_dump()) for file in listed]
    versions = VERSION, pieces.VERSION, quality.VERSION, archive.FORMAT
    return digest(versions, settings, named, [each["sha256"] for each in inputs])


def _find_archive(key: str, workspace: Root, force: bool) -> tuple[str, dict[str, Any] | None]:
    """The newest store of this key, and its attributes if it is complete.

    Earlier runs point at a complete store, so `force` starts another beside it.
    """
    names = storage.list_names(workspace.at(ARCHIVES), workspace.storage_options)
    matches = (re.fullmatch(rf"{key}-(\d+)\.zarr", name) for name in names)
    numbers = [int(match[1]) for match in matches if match]
    path = f"{ARCHIVES}/{key}-{max(numbers, default=-1 if force else 0) + force}.zarr"
    marker = workspace.read_json(f"{path}/{archive_writer.MARKER}")
    return path, marker and marker["attributes"]


def _outline(
    source: Source,
    first_name: str,
    sea_bed: files.ListedFile | None,
    workspace: Root,
    path: str,
    receipts: list[Receipt],
) -> _Outline:
    """Choose the sites, and leave the plan where the workers find it."""
    label = _label(source)
    indexes = [pieces.read_index(receipt, workspace) for receipt in receipts]
    slabs = [slab for its_slabs, _ in indexes for slab in its_slabs]
    tracks = [track for _, its_tracks in indexes for track in its_tracks]
    counts = sum((Counter(receipt.counts) for receipt in receipts), Counter[str]())
    if tracks and slabs:
        raise InputError(f"{label} mixes altimeter tracks with series. Give each its own source.")
    if tracks:
        scratch = f"{path}/{assemble.SCRATCH}"
        slabs, table, more = plan.pass_slabs(tracks, source, workspace, scratch, label)
        counts += more
    else:
        _require_hs(slabs, source, counts)
        table = choose_sites(slabs, source, label, first_name.partition(".")[0] or "site")
        if not table.names:
            raise InputError(f"{label} has no Hs at the sites asked for. Check site and bbox.")
        counts["land"] = table.land
    table = depths.with_depths(table, source, sea_bed, workspace)

    layout = plan.make_plan(slabs, table, label)
    neighbours = source.quality_control and not tracks
    job = assemble.Job(workspace, path, len(table.names), layout.time.size, neighbours)
    plan.save(layout, workspace, job.plan_path)
    notes = [note for receipt in receipts for note in receipt.notes] + table.notes
    return _Outline(job, table.names, table.position, counts, notes, bool(tracks))


def _require_hs(slabs: list[Slab], source: Source, counts: Counter[str]) -> None:
    with_hs = [slab for slab in slabs if slab.has_hs]
    if any(slab.wet.any() for slab in with_hs):
        return
    if targets(source) and any(slab.gridded for slab in with_hs):
        return  # the search for the nearest wet point says what is wrong
    dates = {key: day for key in ("start", "end") if (day := getattr(source, key))}
    where = [key for key in ("bbox", "points") if getattr(source, key)]
    words = {"start": "on or after", "end": "on or before"}
    when = " and ".join(f"{words[key]} {key} = {day}" for key, day in dates.items())
    if slabs and not with_hs:
        cause = "it holds periods or directions, but no significant wave height. Add those files"
    elif counts["missing"] or counts["zeros"]:
        cause = f"{counts['missing']:,} values are missing and {counts['zeros']:,} are zero"
        cause += ". Give files of a time when the sensor worked"
    elif where:
        cause = f"it has no sea point with a record within its {where[0]} {when}".rstrip()
        cause += f". Check {' and '.join([*where, *dates])}"
    elif dates:
        cause = f"it has no record {when}. Give dates that the files cover, or leave them out"
    else:
        cause = "it has no records, or only missing values. Check the download"
    raise InputError(f"{_label(source)} has no usable Hs: {cause}.")


def _complete(outline: _Outline, blocks: list[dict[str, Any]], source: Source) -> dict[str, Any]:
    job = outline.job
    findings = [Findings(**each) for block in blocks for each in block["findings"]]
    merged = sum((Counter(block["counts"]) for block in blocks), Counter[str]())
    counts = ingest_report.totals(outline.counts, merged, findings)
    if not counts["samples"]:
        storage.remove(job.workspace.at(job.path), job.workspace.storage_options)
    ingest_report.require_samples(counts, _label(source))

    layout = plan.load(job.workspace, job.plan_path)
    attrs = {
        "sites": job.sites,
        "variables": layout.variables,
        "sampling": "passes" if outline.passes else "series",
        "counts": counts,
        "notes": ingest_report.notes(outline.notes, outline.names, findings, counts),
    }
    per_site = {"site": np.array(outline.names, object)}
    per_site |= dict(zip(("lat", "lon", "depth"), outline.position.T, strict=True))
    for name in ("period_kind", "rejections", "large_rejections"):
        per_site[name] = np.array([getattr(each, name) for each in findings], np.int32)
    archive_writer.complete(job.workspace, job.path, layout.time, per_site, attrs)
    storage.remove(
        storage.join(job.workspace.at(job.path), assemble.SCRATCH), job.workspace.storage_options
    )
    return attrs
