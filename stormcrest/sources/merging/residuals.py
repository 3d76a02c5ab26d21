"""What an archive lacks of the series that went into it, so that they need not be kept.

An archive holds nearly every value as its file gave it. The rest are those that quality control
blanked, or that lost to another file's. With these residuals, an update gets every earlier series
back from the archive bit for bit, and merges it with the new ones just as a first ingest would.

A residual is the exclusive or of the two arrays' bits. It is nearly all zeros, and packs to little.
"""

import zlib
from collections.abc import Mapping
from dataclasses import dataclass

import google_crc32c
import numpy as np
from numcodecs import Blosc

from stormcrest.catalog import work_files
from stormcrest.catalog.layout import WORK, Root, digest
from stormcrest.core import quality
from stormcrest.core.constants import Array
from stormcrest.core.series import REASON, Rank, Series
from stormcrest.core.tags import stored_as
from stormcrest.sources.merging.merge import Target
from stormcrest.sources.merging.plan import Placement

_BLOSC = Blosc("zstd", 1, Blosc.SHUFFLE)


@stored_as("chunk-residuals")
@dataclass(frozen=True)
class ChunkResiduals:
    """The residuals at the sites of one chunk."""

    crc: int  # of the archive's values there, without which the residuals mean nothing
    packed: dict[str, dict[str, bytes]]  # by placement key and variable; only those not all zero


def folder_of(archive: str) -> str:
    """The folder of work that has the residuals of the archive at this path."""
    return f"{WORK}/ingest/{digest(archive, work_files.FORMAT)}"


def block_path(archive: str, block: tuple[int, int]) -> str:
    """The work file with the `ChunkResiduals` of each chunk of a block."""
    return f"{folder_of(archive)}/block-{block[0]}-{block[1]}"


def write_keys(root: Root, archive: str, keys: list[str]) -> None:
    """Note the keys of the placements that the archive and its residuals can give back."""
    work_files.write_value(root, f"{folder_of(archive)}/keys", keys)


def read_keys(root: Root, archive: str) -> set[str]:
    """What `write_keys` noted. None are known once `work/` has been deleted."""
    return set(work_files.finished_value(root, f"{folder_of(archive)}/keys") or ())


def crc_of(archived: Mapping[str, Array], variables: list[str]) -> int:
    """The CRC-32C of a chunk's arrays on (site, time), which processors compute in hardware."""
    crc = 0
    for name in [*variables, REASON]:
        crc = google_crc32c.extend(crc, np.ascontiguousarray(archived[name]))
    return crc


def belong_to(
    residuals: ChunkResiduals, archived: Mapping[str, Array], variables: list[str]
) -> bool:
    """Whether these are the values beside which the residuals were taken."""
    if residuals.crc == crc_of(archived, variables):
        return True
    crc = 0  # earlier releases kept a CRC-32
    for name in [*variables, REASON]:
        crc = zlib.crc32(archived[name].data, crc)
    return residuals.crc == crc


def altered_by_checks(
    merged: Mapping[str, Array], archived: Mapping[str, Array]
) -> dict[str, Array]:
    """By variable, on (site, time): where quality control changed the merged values."""
    return {
        name: bits(merged[name][: len(archived[name])]) != bits(archived[name]) for name in merged
    }


def residuals_of(
    series: Series, target: Target, archived: Mapping[str, Array], altered: Mapping[str, Array]
) -> dict[str, bytes]:
    """By variable, how a series differs from the archive's values at its sites and times.

    `altered` has, for some variables or none, the only places where it can differ. That spares
    unpacking most series a second time.
    """
    packed = {}
    for name in series.values:
        if name in altered and not altered[name][target.index].any():
            continue
        given = series.packed(name).raw if name == REASON else series.array(name)
        if name == "direction":
            given = _on_the_circle(given)
        difference = bits(given) ^ bits(archived[name][target.index])
        if difference.any():
            packed[name] = _BLOSC.encode(np.ascontiguousarray(difference))
    return packed


def recover(
    placement: Placement,
    time: Array,
    target: Target,
    archived: Mapping[str, Array],
    residuals: ChunkResiduals,
) -> Series:
    """The series of a placement, from an earlier archive in which it lies at `target`."""
    packed = residuals.packed.get(placement.key, {})
    values = {}
    for name in (encoding.name for encoding in placement.encodings):
        values[name] = archived[name][target.index]
        if name in packed:
            stored = bits(values[name])
            difference = np.frombuffer(_BLOSC.decode(packed[name]), stored.dtype)
            values[name] = (stored ^ difference.reshape(stored.shape)).view(values[name].dtype)
    return Series(time, values, stations=(), rank=Rank(placement.rank))


def bits(values: Array) -> Array:
    """The same bytes as whole numbers, which compare equal where both are NaN."""
    return values.view(f"u{values.itemsize}")


def _on_the_circle(direction: Array) -> Array:
    """Directions on 0 to 360 degrees, as the archive has them, or half could differ by a turn.

    That changes no merge. Missing codes stay, as a blank would let another file's value in.
    """
    tidy = direction.copy()
    quality.tidy_direction(tidy)
    return np.where(np.isnan(tidy), direction, tidy)
