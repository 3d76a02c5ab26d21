"""Whether every file of every run is still what was written."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any

import yaml

from stormcrest.catalog.archive_format import archive_of
from stormcrest.catalog.attempts import damaged_records
from stormcrest.catalog.checksums import archive_checksums_path, faults, receipt_path
from stormcrest.catalog.index import render_index
from stormcrest.catalog.layout import INDEX, CatalogDamaged, Root
from stormcrest.catalog.runs import Run, manifest_path, read_run, run_ids, study_folders

_READERS = 8  # threads


@dataclass(frozen=True)
class Verification:
    """How many runs and files were checked, and what is wrong."""

    runs: int
    files: int
    faults: list[dict[str, Any]]  # each with its path, problem, study and run


@dataclass(frozen=True)
class _Checked:
    """The outcome for the files that one file of checksums lists."""

    files: int
    problems: dict[str, str]  # "missing" or "damaged", by path


def verify_catalog(root: Root) -> Verification:
    """Check the files of every run against their checksums, and `catalog.yaml` against the runs.

    A file that several runs share is read once, and its fault is listed for each of them.
    """
    found: list[dict[str, Any]] = []
    checked: dict[str, _Checked] = {}
    runs = [(folder, run_id) for folder in study_folders(root) for run_id in run_ids(root, folder)]
    with ThreadPoolExecutor(_READERS) as pool:
        for folder, run_id in runs:
            try:
                run = read_run(root, folder, run_id)
            except CatalogDamaged:
                found.append(_fault(manifest_path(folder, run_id), "damaged", folder, run_id))
                continue
            if run is None:
                continue
            for path in _checksum_files(run):
                if path not in checked:
                    checked[path] = _check_listed_files(root, path, pool)
                problems = checked[path].problems
                if problems and root.exists(run.manifest):  # else it has just been pruned
                    found += [_fault(*item, run.study, run.run) for item in problems.items()]
    found += [_fault(path, "damaged", None, None) for path in damaged_records(root)]
    if problem := _index_problem(root):
        found.append(_fault(INDEX, problem, None, None))
    return Verification(len(runs), sum(each.files for each in checked.values()), found)


def _checksum_files(run: Run) -> list[str]:
    """The files that hold the checksums of a run's tables and archives."""
    receipts = [receipt_path(run.results, number) for number in range(run.receipts)]
    return receipts + [archive_checksums_path(archive_of(store)) for store in run.stores]


def _check_listed_files(root: Root, path: str, pool: ThreadPoolExecutor) -> _Checked:
    try:
        content = root.read_json(path)
        if content is None:
            return _Checked(0, {path: "missing"})
        one_by_one = [{file: checksum} for file, checksum in content["files"].items()]
    except CatalogDamaged, KeyError, TypeError, AttributeError:
        return _Checked(0, {path: "damaged"})
    problems: dict[str, str] = {}
    for of_file in pool.map(partial(faults, root), one_by_one):
        problems |= of_file
    return _Checked(len(one_by_one), problems)


def _index_problem(root: Root) -> str | None:
    stored = root.read(INDEX)
    if stored is None:
        return "missing"
    try:
        stores = yaml.safe_load(stored)["data"]
    except yaml.YAMLError, KeyError, TypeError:
        return "damaged"
    return None if stores == yaml.safe_load(render_index(root))["data"] else "out of date"


def _fault(path: str, problem: str, study: str | None, run: str | None) -> dict[str, Any]:
    return {"path": path, "problem": problem, "study": study, "run": run}
