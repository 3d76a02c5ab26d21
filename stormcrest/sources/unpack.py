"""Unpack gzip, bzip2, xz and zip files, known by their content, within the limits on size."""

import bz2
import gzip
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

from stormcrest.core.errors import InputError
from stormcrest.sources import limits
from stormcrest.sources.allowance import Allowance
from stormcrest.sources.files import is_beside_the_data
from stormcrest.sources.readers.base import InputFile

_OPENER_BY_SIGNATURE: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ\x00": lzma.open,
}
_ZIP_SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06")


def unpack(file: InputFile, scratch: Path) -> Iterator[InputFile]:
    """The file itself, or each data file in it. One is on the disk at a time."""
    return _unpack(file, scratch, Allowance.of(file.label, file.size), 0)


def _unpack(
    file: InputFile, scratch: Path, allowance: Allowance, layer: int
) -> Iterator[InputFile]:
    """As `unpack`, for a file that lies inside `layer` packings."""
    openers = _OPENER_BY_SIGNATURE.items()
    opener = next((each for signature, each in openers if file.head.startswith(signature)), None)
    if not opener and not _is_zip_of_files(file, allowance):
        yield file
        return
    if layer == limits.NESTED_PACKINGS:
        raise InputError(f"{file.label} is packed more than twice over. Unpack it first.")
    for label, name, stream in _members(file, opener):
        path = scratch / f"unpacked-{layer}"
        try:
            size = _copy(label, stream, path, allowance)
            yield from _unpack(InputFile(label, name, path, size), scratch, allowance, layer + 1)
        finally:
            path.unlink(missing_ok=True)


def _is_zip_of_files(file: InputFile, allowance: Allowance) -> bool:
    """Whether it is a zip file to unpack. A workbook is only held to the limits."""
    if not file.head.startswith(_ZIP_SIGNATURES):
        return False
    with _explaining_damage(file.label), zipfile.ZipFile(file.path) as archive:
        members = archive.infolist()
    if len(members) > limits.ZIP_MEMBERS:
        raise InputError(f"{file.label} holds over {limits.ZIP_MEMBERS} files. Unpack it first.")
    is_workbook = any(member.filename in ("[Content_Types].xml", "mimetype") for member in members)
    remedy = "save the sheet with the waves as CSV" if is_workbook else allowance.remedy
    # On a copy: the bytes are counted as they are unpacked.
    replace(allowance, remedy=remedy).spend(sum(member.file_size for member in members))
    return not is_workbook


def _members(
    file: InputFile, opener: Callable[..., Any] | None
) -> Iterator[tuple[str, str, IO[bytes]]]:
    """The label, name and content of each file inside. With no `opener`, it is a zip file."""
    if opener:
        with opener(file.path, "rb") as stream:
            yield file.label, re.sub(r"(?i)\.(gz|gzip|bz2|xz)$", "", file.name), stream
        return
    with zipfile.ZipFile(file.path) as archive:
        names = [name for name in sorted(archive.namelist()) if not name.endswith("/")]
        names = [name for name in names if not is_beside_the_data(name.removeprefix("./"))]
        if not names:
            raise InputError(f"{file.label} holds no data file. Check the download.")
        for name in names:
            label = f"{file.label} ({name})"
            if archive.getinfo(name).flag_bits & 1:
                raise InputError(f"{label} has a password. Unpack it first.")
            with _explaining_damage(label):
                member = archive.open(name)
            with member:
                yield label, name.rpartition("/")[2], member


def _copy(label: str, stream: IO[bytes], path: Path, allowance: Allowance) -> int:
    """Write a stream to `path`, and return its size in bytes."""
    with path.open("wb") as copy:
        while True:
            with _explaining_damage(label):
                block = stream.read(limits.MB)
            if not block:
                return copy.tell()
            allowance.spend(len(block))
            copy.write(block)


@contextmanager
def _explaining_damage(label: str) -> Iterator[None]:
    """Turn the libraries' errors on a damaged file into an InputError."""
    try:
        yield
    except EOFError:
        raise InputError(f"{label} is cut short: it ends part-way. Download it again.") from None
    except NotImplementedError as error:
        raise InputError(f"{label} cannot be unpacked ({error}). Unpack it first.") from None
    except (OSError, zlib.error, lzma.LZMAError, zipfile.BadZipFile) as error:
        raise InputError(f"{label} is damaged or cut short ({error}). Download it again.") from None
