"""Checksums of a catalog's files. They detect damage; they are no defence against forgery."""

import zlib
from collections.abc import Mapping

from stormcrest.catalog.layout import CHECKSUMS, Root

# By path, relative to the catalog.
Checksums = dict[str, str]


def checksum(data: bytes) -> str:
    """A file's size and CRC-32, such as "1024:0a1b2c3d"."""
    return f"{len(data)}:{zlib.crc32(data):08x}"


def measure(root: Root, paths: list[str]) -> Checksums:
    """The checksums of those of `paths` that exist."""
    return {path: checksum(data) for path in paths if (data := root.read(path)) is not None}


def faults(root: Root, expected: Mapping[str, str]) -> dict[str, str]:
    """The files that do not match their checksums, each with "missing" or "damaged"."""
    found = measure(root, list(expected))
    return {
        path: "damaged" if path in found else "missing"
        for path in expected
        if found.get(path) != expected[path]
    }


def archive_checksums_path(archive: str) -> str:
    """The file that holds the checksums of the archive at this path."""
    return f"{CHECKSUMS}/{archive.rpartition('/')[2]}.json"


def receipt_path(results: str, number: int) -> str:
    """A receipt: the checksums of what one task of the evaluate stage wrote, written last."""
    return f"{results}/receipts/{number:06d}.json"
