"""A piece: all that one source file gave, kept so that the file is never read again.

Its folder has the slabs, their index, and a receipt that is written last.
"""

import tempfile
from collections import Counter
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import msgpack
import numpy as np

from stormcrest.catalog import storage
from stormcrest.catalog.layout import Root, digest
from stormcrest.core.constants import Array
from stormcrest.core.series import Series, Station
from stormcrest.sources import files
from stormcrest.sources.merging import passes
from stormcrest.sources.merging.regroup import regroup
from stormcrest.sources.merging.slabs import Column, Slab, make_slab
from stormcrest.sources.ndbc.keys import NdbcKeys
from stormcrest.sources.readers.base import Track
from stormcrest.sources.reading import contents, open_file
from stormcrest.sources.source import Place, Source

# Raise it when a reader would give another result for the same file.
VERSION = 2

WORK = "work/ingest"

# Keys that only say which files there are, or that take effect after the files are read.
_NOT_FOR_READING = {"path", "storage_options", "depth", "bathymetry", "quality_control"}
_NOT_FOR_READING |= set(NdbcKeys.model_fields)


@dataclass(frozen=True)
class Receipt:
    """What reading a file came to."""

    path: str  # of the piece
    size: int
    sha256: str
    counts: dict[str, int]
    notes: list[str]
    parts: list[str]  # the files of the piece
    formats: list[str]  # as `readers.keys` names them


def piece_path(file: files.ListedFile, source: Source) -> str:
    settings = source.model_dump(mode="json", exclude=_NOT_FOR_READING, exclude_defaults=True)
    place = file.place and file.place.model_dump()
    return (
        f"{WORK}/{digest(VERSION, file.label, file.fingerprint, place, file.own_units, settings)}"
    )


def find_receipt(file: files.ListedFile, source: Source, workspace: Root) -> Receipt | None:
    """The receipt of an earlier reading of the file as it is now."""
    if file.fingerprint is None:
        return None
    found = workspace.read_json(f"{piece_path(file, source)}/receipt.json")
    return Receipt(**found) if found else None


def is_whole(receipt: Receipt, workspace: Root) -> bool:
    return set(receipt.parts) <= set(
        storage.list_names(workspace.at(receipt.path), workspace.storage_options)
    )


def extract(file: files.ListedFile, source: Source, workspace: Root) -> Receipt:
    """Read one source file into its piece."""
    path = piece_path(file, source)
    storage.remove(storage.join(workspace.at(path), "receipt.json"), workspace.storage_options)
    counts: Counter[str] = Counter()
    notes: list[str] = []
    slabs: list[Slab] = []
    formats: set[str] = set()
    tracks, parts = [], ["index"]
    with tempfile.TemporaryDirectory(prefix="stormcrest-") as scratch:
        whole, sha256 = open_file(file, source, Path(scratch))
        found = contents(whole, source, Path(scratch), notes, formats, own_units=file.own_units)
        for item in regroup(found, Path(scratch)):
            if isinstance(item, Track):
                tracks.append(passes.samples_near(item, source, file.label).tobytes())
                continue
            notes += item.notes
            part = f"{len(slabs)}.rows"
            slab, rows = make_slab(_placed(item, file.place), source, f"{path}/{part}", counts)
            slabs.append(slab)
            if rows is not None:
                workspace.write(slab.path, rows.tobytes())
                parts.append(part)
            del item, rows  # before the next tile is read
    index = {"slabs": [_to_plain(slab) for slab in slabs], "tracks": tracks}
    workspace.write(f"{path}/index", msgpack.packb(index))
    receipt = Receipt(
        path, whole.size, sha256, dict(counts), list(dict.fromkeys(notes)), parts, sorted(formats)
    )
    workspace.write_json(f"{path}/receipt.json", asdict(receipt))
    return receipt


def read_index(receipt: Receipt, workspace: Root) -> tuple[list[Slab], list[Array]]:
    """A piece's slabs, and its altimeter samples."""
    index = msgpack.unpackb(workspace.read(f"{receipt.path}/index"))
    tracks = [np.frombuffer(each, passes.SAMPLE) for each in index["tracks"]]
    return [_from_plain(each) for each in index["slabs"]], tracks


def _placed(series: Series, place: Place | None) -> Series:
    if place is None or len(series.stations) != 1:
        return series
    known = {key: value for key, value in place.model_dump().items() if value is not None}
    if "site" in known:
        known["name"] = known.pop("site")
    station: Station = replace(series.stations[0], **known)
    return replace(series, stations=(station,))


def _to_plain(slab: Slab) -> dict[str, Any]:
    return vars(slab) | {
        "columns": [asdict(column) for column in slab.columns],
        "time": slab.time.astype("<i8").tobytes(),
        "position": slab.position.astype("<f8").tobytes(),
        "wet": slab.wet.tobytes(),
    }


def _from_plain(plain: dict[str, Any]) -> Slab:
    columns = (Column(**each | {"missing": tuple(each["missing"])}) for each in plain["columns"])
    arrays: dict[str, Any] = {
        "columns": tuple(columns),
        "time": np.frombuffer(plain["time"], "<i8"),
        "position": np.frombuffer(plain["position"], "<f8").reshape(-1, 3),
        "wet": np.frombuffer(plain["wet"], bool),
    }
    return Slab(**plain | arrays)
