"""Manifests. A run exists from the moment that its manifest does, and never changes."""

import datetime as dt
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass, fields
from typing import Any

from stormcrest.catalog.layout import (
    FORMAT,
    INGESTED,
    REPORTS,
    RUNS,
    CatalogDamaged,
    Root,
    check_format,
    is_own,
    slug,
)
from stormcrest.core.headline import Headline, choose_headline

_STAMP = "%Y%m%dT%H%M%SZ"


@dataclass(frozen=True)
class Run:
    """A run's manifest: what it made, and from what. Paths are relative to the catalog."""

    study: str
    run: str  # its name: the time, and the start of its key
    created: str  # UTC, in ISO 8601
    key: str  # a hash of everything that decides the numbers
    sites: int
    statuses: dict[str, int]  # how many sites have each
    flags: dict[str, int]  # how many sites have each
    results: str  # the folder of its tables
    tables: list[str]
    receipts: int  # how many files of checksums are under `results`
    analysis: dict[str, Any]  # the study's [analysis], with its defaults filled in
    sources: list[dict[str, Any]]  # each one's settings, archive and count of sites
    versions: dict[str, Any]  # of the algorithms and libraries

    @property
    def manifest(self) -> str:
        """Where this manifest is stored."""
        return manifest_path(slug(self.study), self.run)

    @property
    def report(self) -> str:
        """Where the run's report is, if one was drawn."""
        return f"{REPORTS}/{slug(self.study)}/{self.run}.html"

    @property
    def archives(self) -> list[dict[str, Any]]:
        """The archive of each source that has one: its path, input files, notes and counts."""
        return [source["archive"] for source in self.sources if source["archive"]]

    @property
    def stores(self) -> list[str]:
        """The Zarr stores that hold those archives' series, each once."""
        return list(dict.fromkeys(path for each in self.archives for path in stores_of(each)))

    def table_path(self, table: str) -> str:
        return f"{self.results}/{table}.zarr"


def stores_of(archive: dict[str, Any]) -> list[str]:
    """The stores of an archive in a manifest, the newest first. Format 1 had only one."""
    return archive.get("stores") or [archive["path"]]


def headline_of(run: Run) -> Headline:
    """The headline of a stored run of any release, from the analysis in its manifest."""
    asked = run.analysis
    return choose_headline(
        asked["methods"],
        asked["crest_models"],
        asked["lambdas"],
        asked["return_periods"],
        asked.get("headline_return_period"),
    )


def study_folders(root: Root) -> list[str]:
    """The folder of each study that has runs. `layout.slug` makes it from the study's name."""
    return root.names(RUNS)


def run_ids(root: Root, folder: str) -> list[str]:
    """The runs in a study's folder, oldest first, without reading any."""
    names = root.names(f"{RUNS}/{folder}")
    # People and file managers leave notes and copies here, which are no runs.
    return [name.removesuffix(".json") for name in names if is_own(f"{RUNS}/{folder}/{name}")]


def read_run(root: Root, folder: str, run_id: str) -> Run | None:
    """A run's manifest, or None if the run has just been pruned."""
    path = manifest_path(folder, run_id)
    content = root.read_json(path)
    if content is None:
        return None
    check_format(content, f"{root}/{path}")
    try:
        return Run(**{field.name: content[field.name] for field in fields(Run)})
    except KeyError:
        raise CatalogDamaged(f"{root}/{path}") from None


def latest_run(root: Root, folder: str) -> Run | None:
    runs = (read_run(root, folder, run_id) for run_id in reversed(run_ids(root, folder)))
    return next(filter(None, runs), None)


def study_runs(root: Root, folder: str) -> list[Run]:
    """A study's runs, oldest first."""
    runs = (read_run(root, folder, run_id) for run_id in run_ids(root, folder))
    return list(filter(None, runs))


def readable_runs(root: Root, folder: str, last: int | None = None) -> Iterator[Run]:
    """A study's runs or its `last` few, oldest first, skipping any whose manifest is damaged.

    This is for writers: damage to an old run must not stop a new one.
    """
    ids = run_ids(root, folder)
    for run_id in ids[-last:] if last else ids:
        with suppress(CatalogDamaged):
            if run := read_run(root, folder, run_id):
                yield run


def ingested_archives(root: Root) -> list[dict[str, Any]]:
    """The archive that each source of each study last gave. No run may have used it yet."""
    archives = []
    for name in root.names(INGESTED):
        path = f"{INGESTED}/{name}"
        # People leave notes here. If a study's own file is spoilt, its runs still name theirs.
        with suppress(CatalogDamaged):
            content = root.read_json(path) if name.endswith(".json") else None
            if isinstance(content, dict) and "archives" in content:
                check_format(content, f"{root}/{path}")
                archives += content["archives"].values()
    return archives


def commit(root: Root, *, study: str, key: str, **content: Any) -> Run:
    """Register a run as its study's latest. The caller holds the study's lease."""
    created = dt.datetime.now(dt.UTC).replace(microsecond=0)
    if earlier := run_ids(root, slug(study)):
        # Runs are ordered by name, which must hold within one second and on a slow clock too.
        last = dt.datetime.strptime(earlier[-1].partition("-")[0], _STAMP).replace(tzinfo=dt.UTC)
        created = max(created, last + dt.timedelta(seconds=1))
    run = Run(
        study=study,
        run=f"{created:{_STAMP}}-{key[:6]}",
        created=f"{created:%Y-%m-%dT%H:%M:%SZ}",
        key=key,
        **content,
    )
    root.write_json(run.manifest, {"format": FORMAT, **asdict(run)}, exclusive=True)
    return run


def manifest_path(folder: str, run_id: str) -> str:
    return f"{RUNS}/{folder}/{run_id}.json"
