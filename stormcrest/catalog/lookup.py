"""Find a catalog, and in it the runs that a user means."""

import os

from stormcrest.catalog import storage
from stormcrest.catalog.layout import Root, is_catalog, locate, slug
from stormcrest.catalog.runs import Run, latest_run, read_run, run_ids, study_folders
from stormcrest.catalog.selection import Selection, choose_sites
from stormcrest.catalog.table_reader import Table
from stormcrest.core.errors import InputError


def open_root(url: str | os.PathLike[str], storage_options: storage.Options = None) -> Root:
    """The root of the catalog in a folder or at an fsspec URL. A place with none is refused."""
    root = locate(os.fspath(url), storage_options)
    if not is_catalog(root):
        raise InputError(
            f"There is no catalog at {root}. Give the folder or URL that holds catalog.yaml; "
            "`stormcrest run STUDY` and `stormcrest demo` make one."
        )
    return root


def find_runs(root: Root, study: str | None, run: str | None) -> list[Run]:
    """The latest run of each study, or the run whose name starts with `run`."""
    folders = chosen_folders(root, study)
    if run is None:
        return list(filter(None, (latest_run(root, folder) for folder in folders)))
    named = [
        (folder, run_id)
        for folder in folders
        for run_id in run_ids(root, folder)
        if run_id.startswith(run)
    ]
    # Two are enough to know that the name is ambiguous.
    found = list(filter(None, (read_run(root, folder, run_id) for folder, run_id in named[:2])))
    if len(found) != 1:
        how_many = "More than one run starts" if found else "No run starts"
        raise InputError(f"{how_many} with {run!r}. `stormcrest runs CATALOG` lists them.")
    return found


def find_run(
    root: Root, study: str | None, run: str | None, holding: Selection | None = None
) -> Run:
    """The one run that is meant. Of several studies, it is the one with the sites of `holding`."""
    found = find_runs(root, study, run)
    if holding and len(found) > 1:
        chosen, _ = choose_sites([Table(root, each, "design") for each in found], holding)
        found = [each for each, sites in zip(found, chosen, strict=True) if len(sites)] or found
    if not found:
        raise InputError(no_run_yet(root))
    if len(found) > 1:
        names = ", ".join(repr(each.study) for each in found)
        raise InputError(f"The catalog holds several studies. Choose one of {names}.")
    return found[0]


def no_run_yet(root: Root) -> str:
    """What a user is told of a catalog in which no run was completed."""
    return (
        f"The catalog {root} has no run yet. `stormcrest run STUDY` makes one, and "
        "`stormcrest status CATALOG` says if one failed."
    )


def chosen_folders(root: Root, study: str | None) -> list[str]:
    """The folder of `study`, or with None those of all studies. An unknown study is refused."""
    if study is None:
        return study_folders(root)
    if not run_ids(root, slug(study)):
        names = ", ".join(repr(run.study) for run in find_runs(root, None, None))
        if not names:
            raise InputError(no_run_yet(root))
        raise InputError(f"The catalog has no study {study!r}. It has {names}.")
    return [slug(study)]
