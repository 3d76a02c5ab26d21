"""Check the names of the files that a user asks to have written."""

import hashlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import PurePosixPath
from typing import Any

from stormcrest.catalog import storage
from stormcrest.catalog.layout import INGESTED, CatalogDamaged, Root
from stormcrest.catalog.runs import readable_runs, study_folders
from stormcrest.core.errors import InputError


def suffix_of(option: str, path: str, allowed: tuple[str, ...]) -> str:
    """The ending of the file that `option` names. A wrong ending or place is refused."""
    if (suffix := PurePosixPath(path).suffix.lower()) not in allowed:
        raise InputError(
            f"{option} is {storage.public_url(path)!r}. Give a name that ends in one of "
            f"{', '.join(allowed)}."
        )
    if storage.is_local(path):
        target = storage.local_path(path)
        if target.is_dir() or any(parent.is_file() for parent in target.parents):
            raise InputError(f"{option} is {path!r}, where no file can be made. Give another name.")
    return suffix


def check_not_inputs(root: Root, paths: Iterable[str]) -> None:
    """Refuse to replace a file that any study of the catalog has read."""
    for path in paths:
        url = storage.absolute(path)
        if storage.is_local(url) and not storage.exists(url):
            continue
        if found := _input_at(url, list(_inputs(root))):
            raise InputError(
                f"{storage.public_url(path)} is an input of a study in this catalog, read as "
                f"{found}, and is not overwritten. Give the file to write another name."
            )


def _inputs(root: Root) -> Iterator[dict[str, Any]]:
    """The URL, size and SHA-256 of every file that a study of the catalog has read."""
    for folder in study_folders(root):
        for run in readable_runs(root, folder):
            yield from (file for archive in run.archives for file in archive["inputs"])
    for name in root.names(INGESTED):  # also those of a run that failed after its ingest
        with suppress(CatalogDamaged, KeyError, TypeError, IsADirectoryError):
            for archive in root.read_json(f"{INGESTED}/{name}")["archives"].values():
                yield from archive["inputs"]


def _input_at(url: str, inputs: list[dict[str, Any]]) -> str | None:
    """The input that lies at `url`. On disk its content tells too, as a project may have moved."""
    names = {file["url"] for file in inputs}
    if not storage.is_local(url):
        public = storage.public_url(url)
        return public if public in names else None
    target = storage.local_path(url)
    for name in filter(storage.is_local, sorted(names)):
        with suppress(OSError):
            if target.samefile(storage.local_path(name)):
                return name
    size = target.stat().st_size
    same_size = {file["sha256"]: file["url"] for file in inputs if file["size"] == size}
    if not same_size:
        return None
    with target.open("rb") as file:
        return same_size.get(hashlib.file_digest(file, "sha256").hexdigest())
