"""Deleting old runs and abandoned work.

What is deleted goes from the outside in: first the entry in `catalog.yaml`, then the manifest, then
the files. So a prune that is killed leaves only more for the next one to delete.
"""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any

from stormcrest.catalog import storage
from stormcrest.catalog.checksums import archive_checksums_path
from stormcrest.catalog.index import write_index
from stormcrest.catalog.layout import (
    ARCHIVES,
    CHECKSUMS,
    INGESTED,
    REPORTS,
    RESULTS,
    RUNS,
    WORK,
    Root,
    check_format,
    is_own,
)
from stormcrest.catalog.leases import EVERYTHING, hold, hold_if_free, study_lease
from stormcrest.catalog.lookup import chosen_folders
from stormcrest.catalog.runs import Run, manifest_path, read_run, run_ids, study_folders


@dataclass(frozen=True)
class Pruned:
    removed: list[dict[str, Any]]  # kind, path, bytes
    busy: bool  # a run was in progress, so only the idle studies' runs were looked at


def prune_catalog(
    root: Root, keep: int | None = None, study: str | None = None, *, dry_run: bool = False
) -> Pruned:
    """Keep the `keep` latest runs of `study`, or of each study, and all that they need."""
    chosen = chosen_folders(root, study)
    with ExitStack() as leases:
        idle = leases.enter_context(hold_if_free(root, EVERYTHING))
        folders = sorted({*study_folders(root), *root.names(RESULTS)})
        if not idle:
            folders = [
                f for f in folders if leases.enter_context(hold_if_free(root, study_lease(f)))
            ]
            leases.enter_context(hold(root, "index"))
        old, kept = _divide(root, folders, dict.fromkeys(chosen, keep))
        doomed = [("run", path) for path in old]
        for folder in folders:
            doomed += _unneeded(root, "results", f"{RESULTS}/{folder}", {r.results for r in kept})
            reports = root.files(f"{REPORTS}/{folder}").keys() - {run.report for run in kept}
            doomed += [("report", path) for path in sorted(reports) if is_own(path)]
        if idle:  # archives and work are shared, and a run does not say which it is about to use
            doomed += _shared_unneeded(root, kept)
        removed = [
            {"kind": kind, "path": path, "bytes": sum(root.files(path).values())}
            for kind, path in doomed
        ]
        if not dry_run:
            write_index(root, without=frozenset(old))
            for _, path in doomed:
                _remove(root, path)
    return Pruned(removed, busy=not idle)


def _divide(
    root: Root, folders: list[str], keep: dict[str, int | None]
) -> tuple[list[str], list[Run]]:
    """The manifests to delete, which need not be readable, and the runs to keep."""
    old: list[str] = []
    kept: list[Run] = []
    for folder in folders:
        ids = [each for each in run_ids(root, folder) if is_own(manifest_path(folder, each))]
        first = max(len(ids) - (keep.get(folder) or len(ids)), 0)
        old += [manifest_path(folder, run_id) for run_id in ids[:first]]
        kept += filter(None, (read_run(root, folder, run_id) for run_id in ids[first:]))
    return old, kept


def _shared_unneeded(root: Root, kept: list[Run]) -> Iterator[tuple[str, str]]:
    archives = [archive for run in kept for archive in run.archives] + _last_ingested(root)
    stores = {archive["path"] for archive in archives}
    work = {path for archive in archives for path in archive["work"]}
    work |= {path for run in kept for source in run.sources for path in source["work"]}
    yield from _unneeded(root, "archive", ARCHIVES, stores)
    yield from _unneeded(root, "checksums", CHECKSUMS, set(map(archive_checksums_path, stores)))
    for stage in root.names(WORK):
        yield from _unneeded(root, "work", f"{WORK}/{stage}", work)
    for folder in (RUNS, RESULTS, CHECKSUMS, INGESTED):
        cut_short = (path for path in root.files(folder) if path.endswith(storage.PARTIAL))
        yield from (("work", path) for path in cut_short if is_own(path))


def _last_ingested(root: Root) -> list[dict[str, Any]]:
    """Archives that no run may have used yet, but that the next analysis or a stale run will."""
    archives = []
    for name in root.names(INGESTED):
        if name.endswith(".json") and not name.startswith("."):
            content = root.read_json(f"{INGESTED}/{name}")
            check_format(content, f"{root}/{INGESTED}/{name}")
            archives += content["archives"].values()
    return archives


def _unneeded(root: Root, kind: str, folder: str, needed: set[str]) -> list[tuple[str, str]]:
    """The largest pieces of `folder` that neither are nor hold a user's file or a needed one."""
    holders = {parent for path in needed for parent in _parents(path)}

    def inside(path: str) -> list[str]:
        return root.names(path) if kind == "results" else []  # stores and work are ours whole

    def search(folder: str) -> Iterator[str]:
        for path in (f"{folder}/{name}" for name in root.names(folder)):
            if path in needed or not is_own(path):
                continue
            if path in holders or not all(is_own(f"{path}/{n}") for n in inside(path)):
                yield from search(path)
            else:
                yield path

    return [] if folder in needed else [(kind, path) for path in search(folder)]


def _parents(path: str) -> Iterable[str]:
    return (path[:place] for place, character in enumerate(path) if character == "/")


def _remove(root: Root, path: str) -> None:
    # A store without its root metadata does not exist, so half of one is never taken for whole.
    for marker in (name for name in root.names(path) if name.endswith(".json")):
        root.remove(f"{path}/{marker}")
    root.remove(path)
