"""The ingest stage: a source's files to an archive on (site, time).

Each new file is read once into work files. Their indexes give the archive's sites and a plan. Each
block of sites is then merged, checked and written, and the metadata completes the archive. Every
step can be repeated after a kill.
"""

import re
from collections import Counter
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from stormcrest.catalog import archive_format, storage, work_files, zarr_writer
from stormcrest.catalog.layout import ARCHIVES, Root, digest
from stormcrest.catalog.workspace import Workspace
from stormcrest.core import quality
from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError
from stormcrest.core.flags import mask_of
from stormcrest.core.series import Usage
from stormcrest.sources import layouts
from stormcrest.sources.files import ListedFile, list_files
from stormcrest.sources.merging import assemble, depths, file_cache, ingest_report, passes
from stormcrest.sources.merging.assemble import BlockReport, UnfinishedArchive
from stormcrest.sources.merging.file_cache import CachedFile
from stormcrest.sources.merging.plan import make_plan, stated_flags
from stormcrest.sources.merging.site_table import choose_sites
from stormcrest.sources.merging.stored_series import SeriesEntry
from stormcrest.sources.ndbc import download as ndbc
from stormcrest.sources.points import targets
from stormcrest.sources.readers import keys
from stormcrest.sources.source import Source

# Raise it when the same series would give another archive.
VERSION = 2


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


@dataclass(frozen=True)
class _Planned:
    """What the client needs of an archive's plan, to hand out its blocks and then complete it."""

    archive: UnfinishedArchive
    time: Array  # (time,) seconds since 1970
    variables: list[str]
    names: list[str]
    position: Array  # (site, 3): latitude and longitude in degrees, and depth in m
    counts: Counter[str]
    notes: list[str]
    flag_masks: Array  # (site,): the flags that reading raised


def ingest_source(source: Source, workspace: Workspace) -> IngestedArchive:
    """The archive of a source in the workspace's catalog, made from only what is new."""
    root = workspace.root

    # Find the files, and read those that are new or have changed.
    if source.ndbc:
        downloaded = ndbc.download(source, root, force=workspace.force)
        files, downloads, notes = downloaded.files, downloaded.work, downloaded.notes
    else:
        files, downloads, notes = list_files(source.path, source), [], []
    bathymetry = depths.bathymetry_file(source)
    cached = _cache_files(workspace, source, files)
    work = [each.folder for each in cached] + downloads

    formats = {name for each in cached for name in each.formats}
    if not formats:  # no file is of waves
        raise InputError(cached[0].notes[0].removeprefix(file_cache.PASSED_OVER))
    keys.require_usable(source, formats, _label(source))
    keys.require_named(source, formats, _usage(cached), _label(source))
    if formats & keys.TABLES and any(getattr(source, key) for key in keys.FIRST_FOR_TABLES):
        # Only now is it known that those keys are meant for tables, and not for the other files.
        files = [
            replace(file, own_units=bool(keys.SELF_DESCRIBING & set(each.formats)))
            for file, each in zip(files, cached, strict=True)
        ]
        own = [at for at, file in enumerate(files) if file.own_units]
        again = _cache_files(workspace, source, [files[at] for at in own])
        for at, each in zip(own, again, strict=True):
            cached[at] = each
        work += [each.folder for each in again]

    # Their checksums name the archive.
    inputs = [
        {"url": file.label, "size": each.size, "sha256": each.sha256}
        for file, each in zip(files, cached, strict=True)
    ]
    if bathymetry:
        work.append(depths.cache_folder(bathymetry))
        inputs.append(_bathymetry_input(workspace, source, bathymetry))
    key = _archive_key(source, files, inputs)
    path = _archive_path(root, key, workspace.force)

    # Write it, unless it is there.
    if metadata := root.read_json(f"{path}/{zarr_writer.METADATA}"):
        attrs = metadata["attributes"]
    else:
        attrs = _write_archive(workspace, source, path, files, cached, bathymetry)
    notes = notes + attrs["notes"]
    return IngestedArchive(
        key,
        path,
        attrs["sites"],
        inputs,
        attrs["counts"],
        notes,
        work,
        bool(metadata),
        attrs["usage"],
    )


def _label(source: Source) -> str:
    """How a message names the source."""
    paths = [storage.public_url(path) for path in source.path]
    paths = paths or [f"NDBC {station}" for station in source.ndbc]
    return paths[0] + (f" with {len(paths) - 1} more" if len(paths) > 1 else "")


def _usage(cached: list[CachedFile]) -> list[Usage]:
    """What became of the columns and variables of all the files, without repeats."""
    found = (usage for each in cached for layout in each.layouts for usage in layout)
    return list(dict.fromkeys(found))


def _cache_files(workspace: Workspace, source: Source, files: list[ListedFile]) -> list[CachedFile]:
    """Each file's summary. The workers read those that the cache lacks."""
    root = workspace.root
    found = [None if workspace.force else file_cache.find_cached(root, source, f) for f in files]
    new = [file for file, cached in zip(files, found, strict=True) if cached is None]
    read = partial(file_cache.cache_file, root, source)
    just_read = iter(workspace.map_tasks(read, new) if new else [])
    return [cached or next(just_read) for cached in found]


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

    Earlier runs point at a complete store, so `force` starts another beside it.
    """
    matches = (re.fullmatch(rf"{key}-(\d+)\.zarr", name) for name in root.names(ARCHIVES))
    numbers = [int(match[1]) for match in matches if match]
    number = max(numbers, default=0)
    if force and numbers:
        number += 1
    return f"{ARCHIVES}/{key}-{number}.zarr"


def _write_archive(
    workspace: Workspace,
    source: Source,
    path: str,
    files: list[ListedFile],
    cached: list[CachedFile],
    bathymetry: ListedFile | None,
) -> dict[str, Any]:
    """Have the workers plan the archive and write its blocks. Returns its attributes."""
    root, map_tasks = workspace.root, workspace.map_tasks
    pairs = list(zip(files, cached, strict=True))
    cached = map_tasks(partial(file_cache.restore, root, source), pairs)
    default_name = files[0].name.partition(".")[0] or "site"
    (planned,) = map_tasks(partial(_plan, root, source, path, default_name, bathymetry), [cached])
    reports = map_tasks(partial(assemble.write_block, planned.archive), planned.archive.blocks())
    usage = layouts.summarise((file.name, each.layouts) for file, each in pairs)
    return _complete(planned, reports, source, usage)


def _plan(
    root: Root,
    source: Source,
    path: str,
    default_name: str,
    bathymetry: ListedFile | None,
    cached: list[CachedFile],
) -> _Planned:
    """Choose the sites, and leave the plan where the workers find it."""
    label = _label(source)
    indexes = [file_cache.read_index(root, each) for each in cached]
    entries = [entry for its_entries, _ in indexes for entry in its_entries]
    tracks = [samples for _, its_tracks in indexes for samples in its_tracks]
    counts = sum((Counter(each.counts) for each in cached), Counter[str]())
    notes = [note for each in cached for note in each.notes]

    if tracks and entries:
        raise InputError(f"{label} mixes altimeter tracks with series. Give each its own source.")
    if tracks:
        scratch = f"{path}/{assemble.SCRATCH}"
        entries, table, pass_counts = passes.store_passes(root, scratch, tracks, source, label)
        counts += pass_counts
    else:
        _require_hs(entries, source, counts, notes)
        table = choose_sites(entries, source, label, default_name)
        if not table.names:
            raise InputError(f"{label} has no Hs at the sites asked for. Check site and bbox.")
        counts["land"] = table.land
    table = depths.with_depths(root, source, bathymetry, table)

    plan = make_plan(entries, table, label)
    archive = UnfinishedArchive(
        root,
        path,
        sites=len(table.names),
        steps=plan.time.size,
        passes=bool(tracks),
        neighbours=source.quality_control,
    )
    work_files.write_value(root, archive.plan_path, plan)
    formats = {name for each in cached for name in each.formats}
    is_sampled = bool(source.points or (targets(source) and any(each.gridded for each in entries)))
    idle = keys.without_effect(source, formats, _usage(cached), is_sampled=is_sampled)
    notes = idle + notes + table.notes
    return _Planned(
        archive,
        plan.time,
        plan.variables,
        table.names,
        table.position,
        counts,
        notes,
        stated_flags(entries, table),
    )


def _require_hs(
    entries: list[SeriesEntry], source: Source, counts: Counter[str], notes: list[str]
) -> None:
    """Refuse a source that gave no Hs, with the likeliest cause."""
    with_hs = [entry for entry in entries if entry.has_hs]
    if any(entry.wet.any() for entry in with_hs):
        return
    if targets(source) and any(entry.gridded for entry in with_hs):
        return  # the search for the nearest wet point says what is wrong
    dates = {key: day for key in ("start", "end") if (day := getattr(source, key))}
    where = [key for key in ("bbox", "points") if getattr(source, key)]
    words = {"start": "on or after", "end": "on or before"}
    when = " and ".join(f"{words[key]} {key} = {day}" for key, day in dates.items())
    if entries and not with_hs:
        cause = "it holds periods or directions, but no significant wave height. Add those files"
        cause += "".join([f". {note[:-1]}" for note in notes if "hs_variable" in note][:1])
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


def _complete(
    planned: _Planned, reports: list[BlockReport], source: Source, usage: list[dict[str, Any]]
) -> dict[str, Any]:
    """Write the coordinates and the metadata, and return the archive's attributes."""
    archive, root = planned.archive, planned.archive.root
    sites = [site for report in reports for site in report.sites]
    merged = sum((Counter(report.counts) for report in reports), Counter[str]())
    counts = ingest_report.totals(planned.counts, merged, sites)
    if not counts["samples"]:
        root.remove(archive.path)
    ingest_report.require_samples(counts, _label(source))

    attrs = {
        "sites": archive.sites,
        "variables": planned.variables,
        "sampling": "passes" if archive.passes else "series",
        "counts": counts,
        "notes": ingest_report.notes(planned.notes, planned.names, sites, counts),
        "usage": usage,
    }
    lat, lon, depth = planned.position.T
    period_codes = [archive_format.PERIOD_CODES[site.period_kind] for site in sites]
    per_site = {
        "site": np.array(planned.names, object),
        "lat": lat,
        "lon": lon,
        "depth": depth,
        "period_kind": np.array(period_codes, np.int32),
        "rejections": np.array([site.rejections for site in sites], np.int32),
        "large_rejections": np.array([site.large_rejections for site in sites], np.int32),
        "flag_mask": planned.flag_masks | [mask_of(site.flags) for site in sites],
    }
    archive.write(archive_format.closing_files(planned.time, per_site, attrs))
    root.remove(archive.scratch)
    return attrs
