"""Deleting old runs and abandoned work.

What is deleted goes from the outside in: first the entry in `catalog.yaml`, then the manifest, then
the files. So a prune that is killed leaves only more for the next one to delete.
"""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any

from stormcrest.catalog import storage
from stormcrest.catalog.archive_format import archive_of, stores_at
from stormcrest.catalog.checksums import archive_checksums_path
from stormcrest.catalog.index import write_index
from stormcrest.catalog.layout import (
    ARCHIVES,
    ATTEMPTS,
    CHECKSUMS,
    INGESTED,
    REPORTS,
    RESULTS,
    RUNS,
    WORK,
    CatalogDamaged,
    Root,
    is_own,
)
from stormcrest.catalog.leases import EVERYTHING, hold, hold_if_free, study_lease
from stormcrest.catalog.lookup import chosen_folders
from stormcrest.catalog.runs import (
    Run,
    ingested_archives,
    manifest_path,
    read_run,
    readable_runs,
    run_ids,
    stores_of,
    study_folders,
)


@dataclass(frozen=True)
class Pruned:
    """What was deleted, or in a dry run would be."""

    removed: list[dict[str, Any]]  # each with its kind, path and bytes
    busy: bool  # a run was in progress, so only the idle studies' runs were looked at


def prune_catalog(
    root: Root, keep: int | None = None, study: str | None = None, *, dry_run: bool = False
) -> Pruned:
    """Keep the `keep` latest runs of `study`, or of each study, and delete what no run needs.

    With no `keep`, every run stays and only abandoned work goes.
    """
    chosen = chosen_folders(root, study)
    with ExitStack() as leases:
        # Hold the whole catalog, or while a run is in progress the studies that are idle.
        idle = leases.enter_context(hold_if_free(root, EVERYTHING))
        folders = sorted({*study_folders(root), *root.names(RESULTS)})
        if not idle:
            folders = [
                folder
                for folder in folders
                if leases.enter_context(hold_if_free(root, study_lease(folder)))
            ]
            leases.enter_context(hold(root, "index"))

        # List what no kept run needs.
        old, kept = _old_and_kept(root, folders, dict.fromkeys(chosen, keep))
        unneeded = [("run", path) for path in old]
        for folder in folders:
            unneeded += _unneeded_of_study(root, folder, kept)
        if idle:  # archives and work are shared, and a run does not say which it is about to use
            unneeded += _shared_unneeded(root, kept)
        removed = [
            {"kind": kind, "path": path, "bytes": sum(root.files(path).values())}
            for kind, path in unneeded
        ]

        if not dry_run:
            write_index(root, without=frozenset(old))
            for _, path in unneeded:
                _remove(root, path)
    return Pruned(removed, busy=not idle)


def drop_superseded_work(root: Root) -> None:
    """Delete the work on data that an update has replaced. While any study runs, leave it."""
    with hold_if_free(root, EVERYTHING) as idle:
        if not idle:
            return
        runs = [run for folder in study_folders(root) for run in readable_runs(root, folder)]
        superseded = set().union(*map(_work_of, runs)) - _current_work(root, runs)
        for stage in root.names(WORK):
            for path in (f"{WORK}/{stage}/{name}" for name in root.names(f"{WORK}/{stage}")):
                if path in superseded and is_own(path):
                    root.remove(path)


def _old_and_kept(
    root: Root, folders: list[str], keep: dict[str, int | None]
) -> tuple[list[str], list[Run]]:
    """The manifests to delete, which need not be readable, and the runs to keep."""
    old: list[str] = []
    kept: list[Run] = []
    for folder in folders:
        ids = [each for each in run_ids(root, folder) if is_own(manifest_path(folder, each))]
        count = keep.get(folder) or len(ids)  # by default, all
        first_kept = max(len(ids) - count, 0)
        old += [manifest_path(folder, run_id) for run_id in ids[:first_kept]]
        kept += filter(None, (read_run(root, folder, run_id) for run_id in ids[first_kept:]))
    return old, kept


def _unneeded_of_study(root: Root, folder: str, kept: list[Run]) -> Iterator[tuple[str, str]]:
    """The kind and path of a study's tables and reports that belong to no kept run."""
    yield from _unneeded(root, "results", f"{RESULTS}/{folder}", {run.results for run in kept})
    reports = root.files(f"{REPORTS}/{folder}").keys() - {run.report for run in kept}
    yield from (("report", path) for path in sorted(reports) if is_own(path))


def _shared_unneeded(root: Root, kept: list[Run]) -> Iterator[tuple[str, str]]:
    """The kind and path of the archives, work and half-written files that nothing needs."""
    archives = [archive for run in kept for archive in run.archives] + ingested_archives(root)
    stores = {archive_of(store) for archive in archives for store in stores_of(archive)}
    work = _current_work(root, kept)
    # An update goes before what it shares, so that none is left standing on nothing.
    unneeded = _unneeded(root, "archive", ARCHIVES, stores)
    yield from sorted(unneeded, key=lambda each: -_count_stores(root, each[1]))
    yield from _unneeded(root, "checksums", CHECKSUMS, set(map(archive_checksums_path, stores)))
    for stage in root.names(WORK):
        yield from _unneeded(root, "work", f"{WORK}/{stage}", work)
    for folder in (RUNS, RESULTS, CHECKSUMS, INGESTED, ATTEMPTS):
        cut_short = (path for path in root.files(folder) if path.endswith(storage.PARTIAL))
        yield from (("work", path) for path in cut_short if is_own(path))


def _count_stores(root: Root, archive: str) -> int:
    try:
        return len(stores_at(root, archive))
    except CatalogDamaged:
        return 0


def _current_work(root: Root, runs: list[Run]) -> set[str]:
    """The work that a next run can use: all that rests on data which no update has replaced.

    `runs` has each study's oldest first. A run needs no work to be read or made again.
    """
    latest = {run.study: run for run in runs}.values()
    archives = ingested_archives(root) + [each for run in latest for each in run.archives]
    current = {archive["path"] for archive in archives}
    sources = [
        source
        for run in runs
        for source in run.sources
        if not source["archive"] or source["archive"]["path"] in current
    ]
    return {path for each in archives + sources for path in each["work"]}


def _work_of(run: Run) -> set[str]:
    return {path for each in [*run.sources, *run.archives] for path in each["work"]}


def _unneeded(root: Root, kind: str, folder: str, needed: set[str]) -> list[tuple[str, str]]:
    """The largest files and folders in `folder` that can go whole, each after its `kind`.

    A folder that holds a needed path or a user's file stays, and is searched in turn.
    """
    above_needed = {parent for path in needed for parent in _parents(path)}

    def holds_users_file(path: str) -> bool:
        if kind != "results":  # all that is inside an archive or a folder of work is ours
            return False
        return not all(is_own(f"{path}/{name}") for name in root.names(path))

    def search(folder: str) -> Iterator[str]:
        for path in (f"{folder}/{name}" for name in root.names(folder)):
            if path in needed or not is_own(path):
                continue
            if path in above_needed or holds_users_file(path):
                yield from search(path)
            else:
                yield path

    return [] if folder in needed else [(kind, path) for path in search(folder)]


def _parents(path: str) -> Iterable[str]:
    """The folders above a path: "a" and "a/b" for "a/b/c"."""
    return (path[:place] for place, character in enumerate(path) if character == "/")


def _remove(root: Root, path: str) -> None:
    # A store without its root metadata does not exist, so half of one is never taken for whole.
    for marker in (name for name in root.names(path) if name.endswith(".json")):
        root.remove(f"{path}/{marker}")
    root.remove(path)
