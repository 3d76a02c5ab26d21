"""From a listed file to the series in it: fetch it, unpack it, and hand it to its reader."""

import hashlib
from collections.abc import Generator
from dataclasses import replace
from pathlib import Path

from stormcrest.catalog import storage
from stormcrest.core.series import Series
from stormcrest.sources import files
from stormcrest.sources.readers.base import InputFile, NoWaveHeight, Track
from stormcrest.sources.source import Source
from stormcrest.sources.unpack import unpack


def open_file(file: files.ListedFile, source: Source, scratch: Path) -> tuple[InputFile, str]:
    """A listed file where a reader can open it, and its SHA-256 (of the listing, for Zarr)."""
    if file.is_zarr:
        store = storage.zarr_store(file.url, source.storage_options)
        checksum = hashlib.sha256(str(file.fingerprint).encode()).hexdigest()
        opened = InputFile(file.label, file.name, scratch, file.size, store, window=file.window)
        return opened, checksum
    path, sha256 = files.fetch(file, source, scratch)
    return InputFile(file.label, file.name, path, path.stat().st_size), sha256


def contents(
    file: InputFile,
    source: Source,
    scratch: Path,
    notes: list[str],
    formats: set[str] | None = None,
    *,
    own_units: bool = False,
) -> Generator[Series | Track]:
    """All that the readers find in a file. In a zip file, one member with waves is enough.

    Members that are passed over are added to `notes`, and the readers used to `formats`.
    """
    from stormcrest.sources.readers import registry

    formats = set() if formats is None else formats
    refusals, members = [], 0
    for member in unpack(file, scratch):
        members += 1
        before = set(formats)
        try:
            yield from registry.read(replace(member, own_units=own_units), source, formats)
        except NoWaveHeight as refusal:
            formats.intersection_update(before)
            refusals.append(refusal)
            notes.append(f"{member.name} in {file.name} has no wave height and was passed over.")
    if len(refusals) == members:
        raise refusals[0]
