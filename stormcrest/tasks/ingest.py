"""The ingest stage of a whole study: every source's archive, or the last one that it gave."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from pydantic import TypeAdapter

from stormcrest.catalog import storage
from stormcrest.catalog.checksums import archive_checksums_path, measure
from stormcrest.catalog.layout import FORMAT, INGESTED, Root, digest, slug
from stormcrest.catalog.leases import hold
from stormcrest.catalog.workspace import Workspace
from stormcrest.core.errors import InputError
from stormcrest.sources.ingest import IngestedArchive, ingest_source
from stormcrest.sources.source import Source, SourceUnreachable
from stormcrest.tasks.plan.blocks import Ingested
from stormcrest.tasks.plan.study_sources import StudySource

_CHECKSUM_TASK_BYTES, _CHECKSUM_TASK_FILES = 256 * 2**20, 2000
_ARCHIVE = TypeAdapter(IngestedArchive)


def ingest_entries(
    workspace: Workspace, study: str, entries: Sequence[StudySource], *, allow_stale: bool = False
) -> list[Ingested]:
    """With `allow_stale`, an unreachable source is replaced by the archive that it last gave."""
    known = _recall(workspace.root, study, entries)
    ingested = []
    for number, entry in enumerate(entries):
        if entry.reading is None:
            ingested.append(Ingested(entry.options))
            continue
        key, stale = _source_key(entry.reading), False
        try:
            archive = _ingest(workspace, entry.reading)
        except InputError as error:
            raise InputError(f"sources[{number}]: {error}") from None
        except SourceUnreachable as error:
            if not (allow_stale and key in known):
                raise SourceUnreachable(f"sources[{number}]: {error}") from None
            workspace.say(f"sources[{number}]: {error} Going on with its last data, as stale.")
            archive, stale = known[key], True
        known[key] = archive
        _remember(workspace.root, study, known)
        for note in archive.notes:
            workspace.say(f"sources[{number}]: {note}")
        ingested.append(Ingested(entry.options, archive, stale))
    return ingested


def last_ingested(root: Root, study: str, entries: Sequence[StudySource]) -> list[Ingested]:
    """What the study's last ingest left, without a look at the sources."""
    known = _recall(root, study, entries)
    for number, entry in enumerate(entries):
        if entry.reading and _source_key(entry.reading) not in known:
            raise InputError(
                f"sources[{number}] has not been ingested with these settings. "
                "Run the ingest flow, or the whole study, first."
            )
    return [
        Ingested(e.options, known[_source_key(e.reading)] if e.reading else None) for e in entries
    ]


def public_settings(source: Source) -> dict[str, Any]:
    """The keys that the user set, without credentials."""
    settings = source.model_dump(mode="json", exclude={"storage_options"}, exclude_defaults=True)
    return _public(settings)


def archive_record(archive: IngestedArchive) -> dict[str, Any]:
    record = _ARCHIVE.dump_python(archive, mode="json")
    return _public({name: value for name, value in record.items() if name != "reused"})


def _public(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _public(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_public(each) for each in value]
    return storage.public_url(value) if isinstance(value, str) and "://" in value else value


def _source_key(source: Source) -> str:
    return digest(public_settings(source))


def _ingest(workspace: Workspace, source: Source) -> IngestedArchive:
    root = workspace.root
    # Copies of the same files lead to one archive, so the lease leaves out where they lie.
    reading = {k: v for k, v in public_settings(source).items() if k not in ("path", "bathymetry")}
    with hold(
        root,
        f"ingest/{digest(reading)}",
        lambda who: workspace.say(f"Waiting for the ingest by {who}."),
    ):
        archive = ingest_source(source, workspace)
        if not archive.reused or not root.exists(archive_checksums_path(archive.path)):
            _record_checksums(workspace, archive.path)
    return archive


def _record_checksums(workspace: Workspace, archive: str) -> None:
    batches: list[list[str]] = []
    load = _CHECKSUM_TASK_BYTES
    for path, size in workspace.root.files(archive).items():
        if path.endswith(storage.PARTIAL):
            continue
        if load >= _CHECKSUM_TASK_BYTES or len(batches[-1]) >= _CHECKSUM_TASK_FILES:
            batches.append([])
            load = 0
        batches[-1].append(path)
        load += size
    measured = workspace.map_tasks(partial(measure, workspace.root), batches)
    files = {path: value for batch in measured for path, value in batch.items()}
    workspace.root.write_json(archive_checksums_path(archive), {"format": FORMAT, "files": files})


def _recall(root: Root, study: str, entries: Sequence[StudySource]) -> dict[str, IngestedArchive]:
    current = {_source_key(entry.reading) for entry in entries if entry.reading}
    stored = root.read_json(f"{INGESTED}/{slug(study)}.json") or {"archives": {}}
    return {
        key: _ARCHIVE.validate_python({**record, "reused": True})
        for key, record in stored["archives"].items()
        if key in current
    }


def _remember(root: Root, study: str, known: dict[str, IngestedArchive]) -> None:
    path = f"{INGESTED}/{slug(study)}.json"
    content = {"format": FORMAT, "archives": {k: archive_record(a) for k, a in known.items()}}
    if root.read_json(path) != content:
        root.write_json(path, content)
