"""Find a source's files, tell whether they have changed, and fetch them."""

import hashlib
import re
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Any

from stormcrest.catalog import layout, storage
from stormcrest.catalog.backends.errors import BadRequest, as_os_error, http_status
from stormcrest.catalog.backends.filesystems import container_options
from stormcrest.catalog.backends.urls import has_wildcard, is_http, split_packed, url_of
from stormcrest.catalog.layout import digest
from stormcrest.core.errors import InputError
from stormcrest.sources import limits
from stormcrest.sources.allowance import Allowance
from stormcrest.sources.source import Place, Source, SourceUnreachable

_ZARR_MARKERS = ("zarr.json", ".zgroup", ".zmetadata")
# The keys of a listing, in fsspec's many back ends, whose values change with a file's content.
_CHANGE_KEYS = (
    "etag", "mtime", "created", "lastmodified", "last-modified", "last_modified", "updated",
    "modify", "generation", "content-md5", "crc",
)  # fmt: skip
_CATALOG_NAMES = (
    layout.MARKER, layout.INDEX, layout.RUNS, layout.RESULTS, layout.REPORTS, layout.ARCHIVES,
    layout.CHECKSUMS, layout.INGESTED, layout.WORK, layout.LEASES,
)  # fmt: skip
_DAMAGE = (zipfile.BadZipFile, tarfile.TarError, zlib.error, EOFError)  # of a packed file
_NOT_DATA = re.compile(
    r"(?i)^(readme|licen[cs]e|copying|thumbs\.db|desktop\.ini|~\$)"
    r"|\.(md|pdf|docx?|png|jpe?g|toml|py|ipynb|md5|sha256|partial)$"
)


@dataclass(frozen=True)
class Window:
    """A part of a Zarr store: some of its time steps, in a box of its points."""

    time_dim: str
    steps: slice
    box: dict[str, slice]  # by spatial dimension


@dataclass(frozen=True)
class ListedFile:
    """A source file, or Zarr store, as its folder's listing shows it."""

    url: str = field(repr=False)  # may hold credentials
    size: int  # bytes
    fingerprint: str | None  # changes with the content; None where the server gives no such thing
    is_zarr: bool = False
    place: Place | None = None  # what is known of its site from elsewhere
    # The URL and storage options of a copy that is read in its place.
    copy: tuple[str, dict[str, Any]] | None = field(default=None, repr=False)
    own_units: bool = False  # as in InputFile
    window: Window | None = None  # the part of a Zarr store that is meant

    @property
    def label(self) -> str:
        """The URL without credentials, for messages and provenance."""
        return storage.public_url(self.url)

    @property
    def name(self) -> str:
        """The last part of the path."""
        path, container = split_packed(self.url)
        if container and path.endswith("://"):  # a Zarr store that is a whole zip file
            path = container
        path = path.partition("?")[0] if is_http(path) else path
        return path.rstrip("/").rpartition("/")[2]


def is_beside_the_data(path: str) -> bool:
    """Whether a path inside a folder or zip file is hidden, or is a read-me or the like."""
    parts = path.split("/")
    hidden = any(part.startswith(".") or part == "__MACOSX" for part in parts)
    return hidden or bool(_NOT_DATA.search(parts[-1]))


def list_files(
    patterns: tuple[str, ...], source: Source, *, list_stores: bool = True
) -> list[ListedFile]:
    """The files that the patterns name, each once: in the order given, then by name.

    A Zarr store may have millions of chunks. Without `list_stores`, it has no size or fingerprint.
    """
    found: dict[str, ListedFile] = {}
    for pattern in patterns:
        url = storage.absolute(pattern)
        with reaching(url):
            files = _files_at(url, source.storage_options)
        if not files:
            raise InputError(
                f"No file matches {storage.public_url(url)}. Check the path; "
                "in a study, a relative path starts at the study file."
            )
        found |= {file.url: file for file in files if file.url not in found}
    if not list_stores:
        return list(found.values())
    return [with_listing(file, source.storage_options) for file in found.values()]


def with_listing(file: ListedFile, options: storage.Options) -> ListedFile:
    """A Zarr store with the size and fingerprint of all its files. Anything else, as it is."""
    if not file.is_zarr or file.fingerprint:
        return file
    with reaching(file.url):
        fs, folder = storage.filesystem(file.url, options)
        parts = storage.find_files(fs, folder).items()
    listing = digest([(name.removeprefix(folder), fingerprint(info)) for name, info in parts])
    return replace(file, size=sum(info["size"] for _, info in parts), fingerprint=listing)


def fetch(file: ListedFile, source: Source, scratch: Path) -> tuple[Path, str]:
    """The file on the local disk, and its SHA-256. A remote one is downloaded into `scratch`."""
    if file.copy:
        url, options = file.copy
        file = ListedFile(url, file.size, file.fingerprint)
        source = source.model_copy(update={"storage_options": options})
    if storage.is_local(file.url):
        path = storage.local_path(file.url)
        with reaching(file.url), path.open("rb") as stream:
            return path, hashlib.file_digest(stream, "sha256").hexdigest()

    path, checksum = scratch / "download", hashlib.sha256()
    with path.open("wb") as copy:
        for block in _download(file, source):
            checksum.update(block)
            copy.write(block)
    if (size := path.stat().st_size) < file.size:
        raise SourceUnreachable(f"{file.label} broke off after {size} of {file.size} bytes.")
    return path, checksum.hexdigest()


@contextmanager
def reaching(url: str) -> Iterator[None]:
    """Sort the many errors of fsspec's back ends into bad input and an unreachable source."""
    label = storage.public_url(url)
    try:
        yield
    except InputError, SourceUnreachable:
        raise
    except Exception as error:
        # fsspec reports every failure of an HTTP request as a missing file, with the true cause.
        cause = error
        if is_http(url.rpartition("::")[2]) and isinstance(error.__cause__, Exception):
            cause = error.__cause__
        status, cause = http_status(cause), as_os_error(cause)
        said = f"HTTP status {status}" if status else storage.public_url(str(cause))
        if isinstance(cause, FileNotFoundError | NotADirectoryError) or status in (404, 410):
            raise InputError(f"{label} does not exist. Check the path.") from None
        if isinstance(cause, PermissionError):
            raise InputError(f"{label} may not be read. Check the access rights.") from None
        if isinstance(cause, ImportError) or "Protocol not known" in said:
            raise InputError(f"{label} cannot be opened: {said}.") from None
        if isinstance(cause, BadRequest) or "Must provide either" in said:  # adlfs, of its account
            raise InputError(
                f"{label} cannot be opened ({said}). Check the path and storage_options."
            ) from None
        if split_packed(url)[1] and (isinstance(cause, _DAMAGE) or "range requests" in said):
            raise InputError(
                f"{label} cannot be unpacked where it lies ({said}). Check the file, or give "
                "its own path, without the part up to the ::."
            ) from None
        said = said or type(cause).__name__
        raise SourceUnreachable(f"{label} cannot be reached: {said}") from None


def _download(file: ListedFile, source: Source) -> Iterator[bytes]:
    """A remote file's content, block by block."""
    with reaching(file.url):
        fs, path = storage.filesystem(file.url, source.storage_options)
        whole = {"block_size": 0} if is_http(file.url) else {}  # not every server takes ranges
        with fs.open(path, "rb", **whole) as stream:
            while block := stream.read(8 * limits.MB):
                yield block


def _matching_files(url: str, options: storage.Options) -> list[ListedFile]:
    """The files that one path names, be it a file, a folder, a Zarr store or a pattern."""
    fs, path = storage.filesystem(url, options)
    if is_http(url) and url.endswith(".zarr"):
        return [_served_zarr(fs, url)]
    is_pattern = re.search(r"[*\[]", url.partition("?")[0]) if is_http(url) else has_wildcard(path)
    matches = _glob(fs, path) if is_pattern and not fs.exists(path) else {path: fs.info(path)}
    if not matches and is_http(url):  # a failed request for the listing also matches nothing
        fs.info(re.split(r"[*\[]", url)[0].rpartition("/")[0] + "/")
    files = []
    for name, info in sorted(matches.items()):
        if info["type"] == "directory":
            files += _files_below(fs, name, is_named=True)
        else:
            files.append(ListedFile(name, info.get("size") or 0, fingerprint(info)))
    return [replace(file, url=url_of(file.url, url, path)) for file in files]


def _files_at(url: str, options: storage.Options) -> list[ListedFile]:
    """As `_matching_files`, also for `zip://inside::container`. Either half may be a pattern."""
    inside, containers = split_packed(url)
    if containers is None:
        return _matching_files(url, options)
    files = []
    for container in _files_at(containers, container_options(url, options)):
        members = _matching_files(f"{inside}::{container.url}", options)
        members = [with_listing(each, options) for each in members]
        Allowance.of(container.label, container.size).spend(sum(each.size for each in members))
        if inside.startswith("tar"):  # it has no checksums, and times in it are often fixed
            members = [replace(each, fingerprint=container.fingerprint) for each in members]
        files += members
    return files


def _glob(fs: Any, pattern: str) -> dict[str, dict[str, Any]]:
    """fsspec's description of each match, by path, without read-me files and catalogs."""
    # The study's own folder may have brackets in its name: take what exists literally.
    parts = pattern.split("/")
    for depth, part in enumerate(parts[:-1]):
        if "[" in part and fs.isdir("/".join(pattern.split("/")[: depth + 1])):
            parts[depth] = part.replace("[", "[[]")
    # The number of folders before the first wildcard.
    fixed = next((depth for depth, part in enumerate(parts) if has_wildcard(part)), len(parts))
    if not is_http(pattern) and fs.isfile("/".join(parts[:fixed])):  # adlfs's glob would fail
        return {}
    found = fs.glob("/".join(parts), detail=True)
    is_catalog = cache(lambda folder: fs.exists(f"{folder}/{layout.MARKER}"))

    def is_in_a_catalog(name: str, info: dict[str, Any]) -> bool:
        """Whether a wildcard, and not the user's own spelling, has led to a catalog's files."""
        if is_http(name):
            return False
        steps = name.rstrip("/").split("/")
        if steps[fixed:] and steps[fixed] in _CATALOG_NAMES and is_catalog("/".join(steps[:fixed])):
            return True
        last = len(steps) + (info["type"] == "directory")
        return any(is_catalog("/".join(steps[:depth])) for depth in range(fixed + 1, last))

    return {
        name: _true_info(fs, name, info)
        for name, info in found.items()
        if not is_beside_the_data(name.rpartition("/")[2]) and not is_in_a_catalog(name, info)
    }


def _true_info(fs: Any, name: str, info: dict[str, Any]) -> dict[str, Any]:
    """A file's own description: a listing describes a link, and a web page gives only names."""
    return fs.info(name) if info.get("islink") or is_http(name) else info


def _files_below(fs: Any, folder: str, *, is_named: bool = False) -> list[ListedFile]:
    """The files below a folder, each with its path in `fs` for a URL.

    Of a catalog, only the user's own, and only if it `is_named`.
    """
    entries = {info["name"].rstrip("/"): info for info in fs.ls(folder, detail=True)}
    entries.pop(folder.rstrip("/"), None)
    if any(name.rpartition("/")[2] == layout.MARKER for name in entries):
        entries = {
            name: info
            for name, info in entries.items()
            if is_named and name.rpartition("/")[2] not in _CATALOG_NAMES
        }
    if any(name.rpartition("/")[2] in _ZARR_MARKERS for name in entries):
        return [ListedFile(folder, 0, None, True)]
    files = []
    for name, entry in sorted(entries.items()):
        if is_beside_the_data(name.rpartition("/")[2]):
            continue
        info = _true_info(fs, name, entry)
        if info["type"] == "directory":
            files += _files_below(fs, name)
        else:
            files.append(ListedFile(name, info.get("size") or 0, fingerprint(info)))
    return files


def _served_zarr(fs: Any, url: str) -> ListedFile:
    """A Zarr store on a web server, which lists no chunks. Its metadata stands for them."""
    for marker in ("zarr.json", ".zmetadata"):
        if fs.exists(f"{url}/{marker}"):
            return ListedFile(
                url, 0, hashlib.sha256(fs.cat_file(f"{url}/{marker}")).hexdigest(), True
            )
    fs.info(f"{url}/zarr.json")  # raises with the cause
    raise FileNotFoundError(url)


def fingerprint(info: dict[str, Any]) -> str | None:
    """A key that changes with a file's content, or None if its description cannot tell."""
    # A listing and a look-up may give the time in different forms.
    markers = {
        key.lower(): str(value.timestamp() if isinstance(value, datetime) else value)
        for key, value in info.items()
        if key.lower() in _CHANGE_KEYS
    }
    if "etag" in markers:
        markers = {"etag": markers["etag"].strip('"')}
    return digest(info.get("size"), markers) if markers else None
