"""A piece: all that one source file gave, kept so that the file is never read again.

Its folder has the slabs, their index, and a receipt that is written last.
"""

import hashlib
import tempfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import msgpack
import numpy as np

from stormcrest.catalog import storage
from stormcrest.catalog.layout import digest
from stormcrest.core.constants import Array
from stormcrest.sources import files
from stormcrest.sources.merging import passes
from stormcrest.sources.merging.regroup import regroup
from stormcrest.sources.merging.slabs import Column, Slab, make_slab
from stormcrest.sources.ndbc.keys import NdbcKeys
from stormcrest.sources.readers.base import InputFile, NoWaveHeight, Series, Station, Track
from stormcrest.sources.source import Place, Source
from stormcrest.sources.unpack import unpack

# Raise it when a reader would give another result for the same file.
VERSION = 2

WORK = "work/ingest"

# Keys that only say which files there are, or that take effect after the files are read.
_NOT_FOR_READING = {"path", "storage_options", "depth", "bathymetry", "quality_control"}
_NOT_FOR_READING |= set(NdbcKeys.model_fields)


@dataclass(frozen=True)
class WorkFiles:
    """The catalog, as ingest reaches it. Unlike `layout.Root`, it passes on every failed read."""

    root: str
    options: storage.Options = None

    def __repr__(self) -> str:
        return f"WorkFiles({storage.public_url(self.root)!r})"

    def url(self, *parts: str) -> str:
        return storage.join(self.root, *parts)

    def read(self, path: str) -> bytes:
        return storage.read_bytes(self.url(path), self.options)

    def write(self, path: str, data: Any) -> None:
        url = self.url(path)
        storage.write_bytes(url, data if storage.is_local(url) else bytes(data), self.options)

    def read_json(self, path: str) -> Any:
        return storage.read_json(self.url(path), self.options)

    def write_json(self, path: str, content: Any) -> None:
        storage.write_json(self.url(path), content, self.options)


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


def piece_path(file: files.Listed, source: Source) -> str:
    settings = source.model_dump(mode="json", exclude=_NOT_FOR_READING, exclude_defaults=True)
    place = file.place and file.place.model_dump()
    return f"{WORK}/{digest(VERSION, file.label, file.stamp, place, file.own_units, settings)}"


def find_receipt(file: files.Listed, source: Source, workspace: WorkFiles) -> Receipt | None:
    """The receipt of an earlier reading of the file as it is now."""
    if file.stamp is None:
        return None
    found = workspace.read_json(f"{piece_path(file, source)}/receipt.json")
    return Receipt(**found) if found else None


def is_whole(receipt: Receipt, workspace: WorkFiles) -> bool:
    return set(receipt.parts) <= set(
        storage.list_names(workspace.url(receipt.path), workspace.options)
    )


def extract(file: files.Listed, source: Source, workspace: WorkFiles) -> Receipt:
    """Read one source file into its piece."""
    path = piece_path(file, source)
    storage.remove(workspace.url(path, "receipt.json"), workspace.options)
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
                workspace.write(slab.path, rows.view(np.uint8).data)
                parts.append(part)
            del item, rows  # before the next tile is read
    index = {"slabs": [_to_plain(slab) for slab in slabs], "tracks": tracks}
    workspace.write(f"{path}/index", msgpack.packb(index))
    receipt = Receipt(
        path, whole.size, sha256, dict(counts), list(dict.fromkeys(notes)), parts, sorted(formats)
    )
    workspace.write_json(f"{path}/receipt.json", asdict(receipt))
    return receipt


def read_index(receipt: Receipt, workspace: WorkFiles) -> tuple[list[Slab], list[Array]]:
    """A piece's slabs, and its altimeter samples."""
    index = msgpack.unpackb(workspace.read(f"{receipt.path}/index"))
    tracks = [np.frombuffer(each, passes.SAMPLE) for each in index["tracks"]]
    return [_from_plain(each) for each in index["slabs"]], tracks


def open_file(file: files.Listed, source: Source, scratch: Path) -> tuple[InputFile, str]:
    """A listed file within a reader's reach, and its checksum. A store's is that of its listing."""
    if file.is_zarr:
        store = storage.zarr_store(file.url, source.storage_options)
        checksum = hashlib.sha256(str(file.stamp).encode()).hexdigest()
        return InputFile(file.label, file.name, scratch, file.size, store), checksum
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
) -> Iterator[Series | Track]:
    """All that the readers find in a file. In a zip file, one member with waves is enough."""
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
