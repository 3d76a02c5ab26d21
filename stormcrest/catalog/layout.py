"""A catalog's folder: what lies where, its format version, and the names made for it."""

import hashlib
import json
import re
import unicodedata
from dataclasses import dataclass, field
from typing import Any

from stormcrest.catalog import storage
from stormcrest.catalog.backends.errors import as_os_error
from stormcrest.catalog.backends.urls import split_packed
from stormcrest.core.errors import InputError

FORMAT = 2

MARKER = "stormcrest.json"  # makes a folder a catalog, and gives its format
INDEX = "catalog.yaml"  # for intake
RUNS = "runs"  # a manifest for each run, in a folder for each study
RESULTS = "results"  # the runs' tables
REPORTS = "reports"  # the runs' HTML reports
ARCHIVES = "archives"  # the series of each source, as Zarr
CHECKSUMS = "checksums"  # of each archive's files
INGESTED = "ingested"  # the archives that each study ingested last
WORK = "work"  # what the stages keep so that a rerun need not redo it
LEASES = "leases"  # the claims of running processes
ATTEMPTS = "attempts"  # how each study's latest attempts at a run went

_KEY = "[0-9a-f]{20}"
_RUN = r"\d{8}T\d{6}Z-[0-9a-f]{6}"
_TABLE = "(design|curves|sites|storms|fit|months|sectors|scatter|contours)"
# Every path that stormcrest makes, and so may delete.
_OWN_PATHS = (
    rf"{RUNS}/[^/]+/{_RUN}\.json",
    rf"{ATTEMPTS}/[^/]+/\d{{8}}-[0-9a-f]{{6}}\.json",
    rf"{REPORTS}/[^/]+/{_RUN}\.html",
    rf"{RESULTS}/[^/]+/{_KEY}(-[0-9a-f]{{6}})?(/({_TABLE}\.zarr|receipts)(/.+)?)?",
    rf"{ARCHIVES}/{_KEY}-\d+\.zarr",
    rf"{CHECKSUMS}/{_KEY}-\d+\.zarr\.json",
    rf"{WORK}/(ingest|rows|water-level|storms|fit)/(ndbc-)?{_KEY}(/.+)?",
    rf"{WORK}/probes/[0-9a-f]{{32}}(-[0-9a-f]{{32}})?",
    rf"{LEASES}/[0-9a-f]{{32}}\.json",
    rf".+\.[0-9a-f]{{8,32}}{re.escape(storage.PARTIAL)}",
)


class CatalogDamaged(Exception):
    """A file of the catalog is missing or is not what was written."""

    def __init__(self, path: str) -> None:
        super().__init__(path)

    def __str__(self) -> str:
        return (
            f"{self.args[0]} is missing or damaged. `stormcrest verify CATALOG` lists all damage, "
            "and `stormcrest run STUDY --force` makes the results again."
        )


@dataclass(frozen=True)
class Root:
    """Where a catalog is. Its methods take paths relative to it."""

    url: str
    storage_options: storage.Options = field(default=None, repr=False)

    def __str__(self) -> str:
        return storage.public_url(self.url)

    def at(self, path: str) -> str:
        """The full URL of a path in the catalog."""
        return storage.join(self.url, path)

    def exists(self, path: str) -> bool:
        return storage.exists(self.at(path), self.storage_options)

    def names(self, path: str) -> list[str]:
        """The sorted names in a folder; none if it is absent."""
        return storage.list_names(self.at(path), self.storage_options)

    def files(self, path: str) -> dict[str, int]:
        """The size of every file at or below `path`."""
        fs, base = storage.filesystem(self.url, self.storage_options)
        found = storage.find_files(fs, storage.join(base, path))
        start = len(base.rstrip("/")) + 1
        return {name[start:]: info["size"] for name, info in found.items()}

    def read(self, path: str) -> bytes | None:
        """The file's content, or None if there is no such file."""
        try:
            return storage.read_bytes(self.at(path), self.storage_options)
        except FileNotFoundError, NotADirectoryError:
            return None

    def read_json(self, path: str) -> Any:
        """The file's content, or None if there is no such file."""
        try:
            return storage.read_json(self.at(path), self.storage_options)
        except json.JSONDecodeError, UnicodeDecodeError:
            raise CatalogDamaged(f"{self}/{path}") from None

    def write(self, path: str, data: bytes, *, sync: bool = True) -> None:
        storage.write_bytes(self.at(path), data, self.storage_options, sync=sync)

    def write_json(self, path: str, content: Any, *, exclusive: bool = False) -> None:
        storage.write_json(self.at(path), content, self.storage_options, exclusive=exclusive)

    def remove(self, path: str) -> None:
        storage.remove(self.at(path), self.storage_options)


def locate(url: str, storage_options: storage.Options = None) -> Root:
    """The root for a catalog's folder or URL, or for its `catalog.yaml`. Nothing is read."""
    url = storage.absolute(url).removesuffix(f"/{INDEX}")
    if storage.is_local(url):
        return Root(url, storage_options)
    shown = storage.public_url(url)
    if split_packed(url)[1]:
        raise InputError(f"The catalog {shown} is packed. Unpack it, and give its folder or URL.")
    try:
        storage.filesystem(url, storage_options)
    except ImportError as error:
        raise InputError(f"The catalog {shown} cannot be opened: {error}.") from None
    except (TypeError, ValueError) as error:
        if as_os_error(error) is not error:  # the server is down, and the URL may be right
            raise
        raise InputError(
            f"The catalog {shown} cannot be opened: {str(error).rstrip('.!')}. "
            "Check its URL and storage_options."
        ) from None
    return Root(url, storage_options)


def is_catalog(root: Root) -> bool:
    """Whether there is a catalog at `root`. One of a newer format is refused."""
    marker = root.read_json(MARKER)
    if marker is not None:
        check_format(marker, f"The catalog {root}")
    return marker is not None


def check_format(content: Any, what: str) -> None:
    """Refuse a stored JSON document of a newer format, or of none. `what` names it."""
    version = content.get("format") if isinstance(content, dict) else None
    if not isinstance(version, int):
        raise CatalogDamaged(what)
    if version > FORMAT:
        raise InputError(
            f"{what} has format {version}, and this stormcrest reads formats up to {FORMAT}. "
            "Upgrade stormcrest to use it."
        )


def is_own(path: str) -> bool:
    """Whether stormcrest makes such a path. No other may be deleted: users save files here too."""
    return any(re.fullmatch(pattern, path) for pattern in _OWN_PATHS)


def check_usable(root: Root) -> None:
    """Refuse a place where a catalog would share names with other files."""
    if storage.is_local(root.url) and storage.local_path(root.url).is_file():
        raise InputError(f"The catalog {root} is a file. Give a folder or a URL.")
    if re.match(r"\w+::", root.url):
        raise InputError(
            f"The catalog {root} is behind a cache, which would hide what other processes write. "
            "Give its own URL, without the part up to the ::."
        )
    present = set(root.names(""))
    if is_catalog(root):
        return
    ours = {INDEX, RUNS, RESULTS, ARCHIVES, CHECKSUMS, INGESTED, WORK, LEASES, ATTEMPTS}
    if taken := present & ours:
        raise InputError(
            f"{root} is not a stormcrest catalog, and already holds {', '.join(sorted(taken))}. "
            "Give the catalog a folder of its own."
        )


def create(root: Root) -> None:
    """Make an empty catalog, or bring one of an earlier format up to this one.

    Format 2 only adds archives that share earlier ones, so the marker is all that changes. It
    keeps out the releases that would prune what is shared.
    """
    check_usable(root)
    if root.read_json(MARKER) != {"format": FORMAT}:
        root.write_json(MARKER, {"format": FORMAT})


def digest(*content: Any) -> str:
    """A short key that changes with any change to JSON-like content."""
    text = json.dumps(content, sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()[:20]


def slug(name: str) -> str:
    """A folder name for any text, distinct even on a disk that ignores case."""
    if re.fullmatch(r"[a-z0-9][a-z0-9_-]{0,59}", name):
        return name
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
    words = "-".join(re.findall(r"[a-z0-9]+", plain))[:40] or "study"
    return f"{words}.{digest(name)[:8]}"
