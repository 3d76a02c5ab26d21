"""Build an archive from a source's cached files: plan it, have its blocks written, complete it."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from stormcrest.catalog import archive_format, work_files
from stormcrest.catalog.layout import ARCHIVES, Root
from stormcrest.catalog.workspace import Workspace
from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError
from stormcrest.core.flags import mask_of
from stormcrest.sources import layouts
from stormcrest.sources.caching import ReadFile, formats_of, usage_of
from stormcrest.sources.files import ListedFile
from stormcrest.sources.merging import (
    assemble,
    depths,
    file_cache,
    ingest_report,
    passes,
    residuals,
    sharing,
)
from stormcrest.sources.merging.assemble import BlockReport, UnfinishedArchive
from stormcrest.sources.merging.plan import ArchivePlan, make_plan, stated_flags
from stormcrest.sources.merging.site_table import choose_sites
from stormcrest.sources.merging.stored_series import SeriesEntry
from stormcrest.sources.points import targets
from stormcrest.sources.readers import keys
from stormcrest.sources.source import Source

# An update keeps the chunks and blocks of the earlier archive, until they are this much too large.
_OUTGROWN = 3


@dataclass(frozen=True)
class Order:
    """What an archive is to be made of."""

    root: Root
    source: Source
    path: str
    files: list[ReadFile]
    bathymetry: ListedFile | None
    earlier: str | None  # the path of an archive that may hold most of the same data


@dataclass(frozen=True)
class _Planned:
    """What the client needs of an archive's plan, to hand out its blocks and then complete it."""

    archive: UnfinishedArchive
    earlier: sharing.Earlier | None
    unread: set[str]  # the folders of rows that the plan needs, and that are not there
    keys: list[str]  # of the placements
    time: Array  # (time,) seconds since 1970
    variables: list[str]
    names: list[str]
    position: Array  # (site, 3): latitude and longitude in degrees, and depth in m
    counts: Counter[str]
    notes: list[str]
    flag_masks: Array  # (site,): the flags that reading raised


def build_archive(workspace: Workspace, order: Order) -> None:
    """Have the workers plan the archive and write its blocks, and then complete it."""
    planned = _plan_with_rows(workspace, order)
    archive, time, earlier = planned.archive, planned.time, planned.earlier

    # Most updates change no earlier value, so that is tried first.
    changed = np.zeros(time.size, bool)
    if earlier:
        archive = replace(archive, update=sharing.plan_update(time, earlier, changed))
    reports = _write_blocks(workspace, archive)
    if earlier and reports:
        packed = np.bitwise_or.reduce([report.changed for report in reports])
        changed = np.unpackbits(packed, count=time.size).astype(bool)
        if archive.update and (changed & ~archive.update.written).any():
            archive = replace(archive, update=sharing.plan_update(time, earlier, changed))
            reports = _write_blocks(workspace, archive)
    if reports is None:
        workspace.say(f"{order.earlier} or its work files are damaged, so all is read again.")
        build_archive(workspace, replace(order, earlier=None))
        return

    more = {
        "usage": layouts.summarise((each.file.name, each.layouts) for each in order.files),
        "revised": earlier and sharing.describe_revision(time, earlier, changed),
    }
    _complete(replace(planned, archive=archive), reports, order.source, more)


def _plan_with_rows(workspace: Workspace, order: Order) -> _Planned:
    """Plan the archive. Files are read again if no work file or archive has their series."""
    root, source, map_tasks = order.root, order.source, workspace.map_tasks
    parts = [part for each in order.files for part in each.parts]
    map_tasks(partial(file_cache.restore_index, root, source), parts)
    (planned,) = map_tasks(_plan, [order])
    lost = [part for part in parts if file_cache.rows_folder(part[1].folder) in planned.unread]
    if lost:
        map_tasks(partial(file_cache.read_again, root, source), lost)
    return planned


def _write_blocks(workspace: Workspace, archive: UnfinishedArchive) -> list[BlockReport] | None:
    """The report of each block, or None if the earlier archive is damaged."""
    archive.clear_other_tries()
    reports = workspace.map_tasks(partial(assemble.write_block, archive), archive.blocks())
    return reports if all(reports) else None


def _plan(order: Order) -> _Planned:
    """Choose the sites, and leave the plan where the workers find it."""
    root, source, label = order.root, order.source, order.source.label
    cached = [summary for each in order.files for _, summary in each.parts]
    indexes = [file_cache.read_index(root, each) for each in cached]
    entries = [entry for its_entries, _ in indexes for entry in its_entries]
    tracks = [samples for _, its_tracks in indexes for samples in its_tracks]
    counts = sum((Counter(each.counts) for each in cached), Counter[str]())
    notes = [note for each in cached for note in each.notes]

    if tracks and entries:
        raise InputError(f"{label} mixes altimeter tracks with series. Give each its own source.")
    if tracks:
        scratch = f"{order.path}/{assemble.SCRATCH}"
        entries, table, pass_counts = passes.store_passes(root, scratch, tracks, source, label)
        counts += pass_counts
    else:
        _require_hs(entries, source, counts, notes)
        default_name = order.files[0].file.name.partition(".")[0] or "site"
        table = choose_sites(entries, source, label, default_name)
        if not table.names:
            raise InputError(f"{label} has no Hs at the sites asked for. Check site and bbox.")
        counts["land"] = table.land
    table = depths.with_depths(root, source, order.bathymetry, table)

    plan = make_plan(entries, table, label)
    archive = UnfinishedArchive(
        root,
        order.path,
        sites=len(table.names),
        sized_for=plan.time.size,
        passes=bool(tracks),
        neighbours=source.quality_control,
    )
    earlier = _usable_earlier(order, archive, table.names, plan.variables)
    if earlier:
        archive = replace(archive, sized_for=earlier.sized_for, earlier=earlier.path)
        plan = plan.with_archived(residuals.read_keys(root, earlier.path))
    work_files.write_value(root, archive.plan_path, plan)

    formats, usage = formats_of(order.files), usage_of(order.files)
    is_sampled = bool(source.points or (targets(source) and any(each.gridded for each in entries)))
    idle = keys.without_effect(source, formats, usage, is_sampled=is_sampled)
    return _Planned(
        archive,
        earlier,
        _unread(root, plan),
        [each.key for each in plan.placements if each.key],
        plan.time,
        plan.variables,
        table.names,
        table.position,
        counts,
        idle + notes + table.notes,
        stated_flags(entries, table),
    )


def _usable_earlier(
    order: Order, archive: UnfinishedArchive, names: list[str], variables: list[str]
) -> sharing.Earlier | None:
    """The earlier archive, unless the series has outgrown its chunks and blocks."""
    earlier = order.earlier and sharing.open_earlier(order.root, order.earlier, names, variables)
    if not earlier:
        return None
    before = replace(archive, sized_for=earlier.sized_for)
    growth = max(before.chunk_sites / archive.chunk_sites, before.block_sites / archive.block_sites)
    return earlier if growth <= _OUTGROWN else None


def _unread(root: Root, plan: ArchivePlan) -> set[str]:
    """The folders that lack a work file which the plan needs."""
    needed = {each.path for each in plan.placements if not each.archived}
    folders = {path.rpartition("/")[0] for path in needed}
    present = {f"{folder}/{name}" for folder in folders for name in root.names(folder)}
    return {path.rpartition("/")[0] for path in needed - present}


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
    raise InputError(f"{source.label} has no usable Hs: {cause}.")


def _complete(
    planned: _Planned, reports: list[BlockReport], source: Source, more_attrs: dict[str, Any]
) -> None:
    """Write the coordinates, and last the metadata."""
    archive, root = planned.archive, planned.archive.root
    sites = [site for report in reports for site in report.sites]
    merged = sum((Counter(report.counts) for report in reports), Counter[str]())
    counts = ingest_report.totals(planned.counts, merged, sites)
    if not counts["samples"]:
        root.remove(archive.path)
    ingest_report.require_samples(counts, source.label)

    attrs = {
        "sites": archive.sites,
        "variables": planned.variables,
        "sampling": "passes" if archive.passes else "series",
        "sized_for": archive.sized_for,
        "counts": counts,
        "notes": ingest_report.notes(planned.notes, planned.names, sites, counts),
        **{name: value for name, value in more_attrs.items() if value is not None},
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

    residuals.write_keys(root, archive.path, planned.keys)
    if update := archive.update:
        time = planned.time[update.written]
        archive.write(archive_format.closing_files(time, per_site, attrs, archive.block_sites))
        stores = [archive.store.removeprefix(f"{ARCHIVES}/"), *update.shared]
        for name, content in archive_format.update_files(stores):
            root.write(f"{archive.path}/{name}", content)
    else:
        archive.write(
            archive_format.closing_files(planned.time, per_site, attrs, archive.chunk_sites)
        )
    root.remove(archive.scratch)
