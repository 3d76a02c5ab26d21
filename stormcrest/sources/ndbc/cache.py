"""Copies of the server's files in the catalog, where every worker can read them.

A copy is named by its checksum and never changes, so two runs can share the cache. A small record,
written after it, says which copy is current and how to ask the server whether it still is.
"""

import hashlib
import re
from dataclasses import asdict, dataclass, field

import httpx

from stormcrest.catalog import storage
from stormcrest.catalog.layout import WORK, CatalogDamaged, Root, digest
from stormcrest.sources.ndbc import web


@dataclass(frozen=True)
class Copy:
    """One downloaded version of a file."""

    address: str  # below the base URL
    path: str  # relative to the catalog
    size: int
    sha256: str
    validators: dict[str, str]  # the server's ETag and Last-Modified headers


@dataclass(frozen=True)
class Cache:
    """Fetches files below one base URL, and downloads only those that are new or have changed."""

    client: httpx.Client
    base: str = field(repr=False)  # may hold credentials
    root: Root
    force: bool  # download every file again
    used: list[str] = field(default_factory=list)  # the paths that a later run will want
    notes: list[str] = field(default_factory=list)

    def get(self, address: str, check: web.Check) -> Copy | None:
        """The current copy of a file, downloaded if it is new or has changed. None if absent."""
        record = f"{self._folder}/{_as_file_name(address)}.json"
        copy = self._recorded(record)
        validators = copy.validators if copy and not self.force else {}
        answer = web.get(self.client, f"{self.base}/{address}", check, validators)
        if answer is None and copy:
            self.notes.append(f"NDBC no longer offers {address}, so the earlier copy is used.")
        elif answer and answer.content is not None:
            sha256 = hashlib.sha256(answer.content).hexdigest()
            path = f"{self._folder}/copies/{sha256}"
            downloaded = Copy(address, path, len(answer.content), sha256, answer.validators)
            if downloaded != copy or self.force:
                self.root.write(path, answer.content)
                self.root.write_json(record, asdict(downloaded))
            copy = downloaded
        if copy:
            self.used.extend((record, copy.path))
        return copy

    def read(self, address: str, check: web.Check) -> bytes | None:
        """The content of the current copy, or None if there is no such file."""
        copy = self.get(address, check)
        return self.root.read(copy.path) if copy else None

    def names(self) -> str:
        """The names of the files that are held, as one text."""
        return " ".join(self.root.names(self._folder))

    @property
    def _folder(self) -> str:
        return f"{WORK}/ingest/ndbc-{digest(storage.public_url(self.base))}"

    def _recorded(self, record: str) -> Copy | None:
        """The copy that a record names, unless either is lost or damaged."""
        try:
            copy = Copy(**self.root.read_json(record))
            content = self.root.read(copy.path)
        except TypeError, CatalogDamaged:
            return None
        is_whole = content is not None and hashlib.sha256(content).hexdigest() == copy.sha256
        return copy if is_whole else None


def _as_file_name(address: str) -> str:
    return re.sub(r"[^\w.]", "-", address)
