"""The ingest stage of a whole study: every source's archive, or the last one that it gave."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from pydantic import TypeAdapter

from stormcrest.catalog import storage
from stormcrest.catalog.checksums import archive_checksums_path, measure
from stormcrest.catalog.layout import FORMAT, INGESTED, Root, digest, slug
from stormcrest.catalog.leases import hold
from stormcrest.catalog.runs import ingested_archives
from stormcrest.catalog.workspace import Workspace
from stormcrest.core.errors import InputError
from stormcrest.sources.ingest import IngestedArchive, ingest_source
from stormcrest.sources.merging import file_cache
from stormcrest.sources.source import Source, SourceUnreachable
from stormcrest.tasks.plan.study_sources import IngestedSource, StudySource

_CHECKSUM_TASK_BYTES, _CHECKSUM_TASK_FILES = 256 * 2**20, 2000
_ARCHIVE = TypeAdapter(IngestedArchive)


def ingest_sources(
    workspace: Workspace, study: str, sources: Sequence[StudySource], *, allow_stale: bool = False
) -> list[IngestedSource]:
    """Bring each source's archive up to date, and note it as the last that the source gave.

    With `allow_stale`, that last archive stands in for a source that cannot be reached.
    """
    last_archives = _read_last_archives(workspace.root, study, sources)
    ingested = []
    for number, source in enumerate(sources):
        if source.reading is None:
            ingested.append(IngestedSource(source.options))
            continue
        key, stale = _source_key(source.reading), False
        last = last_archives.get(key)
        try:
            archive = _ingest_under_lease(workspace, source.reading, last)
        except InputError as error:
            raise InputError(f"sources[{number}]: {error}") from None
        except SourceUnreachable as error:
            if not (allow_stale and last):
                raise SourceUnreachable(f"sources[{number}]: {error}") from None
            workspace.say(f"sources[{number}]: {error} Going on with its last data, as stale.")
            archive, stale = last, True
        last_archives[key] = archive
        _write_last_archives(workspace.root, study, last_archives)
        for note in archive.notes:
            workspace.say(f"sources[{number}]: {note}")
        ingested.append(IngestedSource(source.options, archive, stale))
    return ingested


def last_ingested(root: Root, study: str, sources: Sequence[StudySource]) -> list[IngestedSource]:
    """What the study's last ingest left, without a look at the sources."""
    last_archives = _read_last_archives(root, study, sources)
    ingested = []
    for number, source in enumerate(sources):
        archive = last_archives.get(_source_key(source.reading)) if source.reading else None
        if source.reading and archive is None:
            raise InputError(
                f"sources[{number}] has not been ingested with these settings. "
                "Run the ingest flow, or the whole study, first."
            )
        ingested.append(IngestedSource(source.options, archive))
    return ingested


def public_settings(source: Source) -> dict[str, Any]:
    """The keys that the user set, without credentials."""
    settings = source.model_dump(mode="json", exclude={"storage_options"}, exclude_defaults=True)
    return _without_credentials(settings)


def archive_record(archive: IngestedArchive) -> dict[str, Any]:
    """An archive's description as the catalog stores it, without credentials."""
    record = _ARCHIVE.dump_python(archive, mode="json")
    return _without_credentials({name: value for name, value in record.items() if name != "reused"})


def _without_credentials(value: Any) -> Any:
    """JSON data with the credentials taken out of every URL in it."""
    if isinstance(value, dict):
        return {key: _without_credentials(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_without_credentials(each) for each in value]
    return storage.public_url(value) if isinstance(value, str) and "://" in value else value


def _source_key(source: Source) -> str:
    """What tells a source from the others in `ingested/`: a digest of how it is read."""
    return digest(public_settings(source))


def _ingest_under_lease(
    workspace: Workspace, source: Source, last: IngestedArchive | None
) -> IngestedArchive:
    """Ingest one source, while no other study does the same, and record its checksums."""
    root = workspace.root
    # Copies of the same files lead to one archive, and sources that read alike share work files.
    reading = file_cache.reading_settings(source)

    def say_waiting(holder: str) -> None:
        workspace.say(f"Waiting for the ingest by {holder}.")

    with hold(root, f"ingest/{digest(reading)}", say_waiting):
        known = [_stored_archive(record) for record in ingested_archives(root)]
        archive = ingest_source(source, workspace, [last, *known] if last else known)
        if not archive.reused or not root.exists(archive_checksums_path(archive.path)):
            _record_checksums(workspace, archive.path)
    return archive


def _record_checksums(workspace: Workspace, archive: str) -> None:
    """Store the checksum of each of an archive's files, for `stormcrest verify`."""
    batches = _checksum_batches(workspace.root.files(archive))
    measured = workspace.map_tasks(partial(measure, workspace.root), batches)
    files = {path: value for batch in measured for path, value in batch.items()}
    workspace.root.write_json(archive_checksums_path(archive), {"format": FORMAT, "files": files})


def _checksum_batches(sizes: dict[str, int]) -> list[list[str]]:
    """Group an archive's whole files, given with their sizes in bytes, into a task's worth each."""
    batches: list[list[str]] = []
    batch_bytes = 0
    for path, size in sizes.items():
        if path.endswith(storage.PARTIAL):
            continue
        if (
            not batches
            or batch_bytes >= _CHECKSUM_TASK_BYTES
            or len(batches[-1]) >= _CHECKSUM_TASK_FILES
        ):
            batches.append([])
            batch_bytes = 0
        batches[-1].append(path)
        batch_bytes += size
    return batches


def _read_last_archives(
    root: Root, study: str, sources: Sequence[StudySource]
) -> dict[str, IngestedArchive]:
    """The archive that each of the study's present sources last gave, by the source's key."""
    current = {_source_key(source.reading) for source in sources if source.reading}
    stored = root.read_json(f"{INGESTED}/{slug(study)}.json") or {"archives": {}}
    return {
        key: _stored_archive(record) for key, record in stored["archives"].items() if key in current
    }


def _stored_archive(record: dict[str, Any]) -> IngestedArchive:
    return _ARCHIVE.validate_python({**record, "reused": True})


def _write_last_archives(root: Root, study: str, last_archives: dict[str, IngestedArchive]) -> None:
    path = f"{INGESTED}/{slug(study)}.json"
    records = {key: archive_record(archive) for key, archive in last_archives.items()}
    content = {"format": FORMAT, "archives": records}
    if root.read_json(path) != content:
        root.write_json(path, content)
