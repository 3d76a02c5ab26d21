"""The log of attempts: a small file for each time that a study was run, however that ended.

An attempt is written as "running", with the path of the study's lease, and again when it ends. If
it still says so once that lease is gone, its process was killed.
"""

import datetime as dt
import uuid
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field, fields
from typing import Literal

from stormcrest.catalog.layout import (
    ATTEMPTS,
    FORMAT,
    CatalogDamaged,
    Root,
    check_format,
    is_own,
    slug,
)
from stormcrest.catalog.leases import is_held

MOST_KEPT = 500  # of each study

Outcome = Literal[
    "running",
    "succeeded",  # it registered a run
    "unchanged",  # the latest run was up to date
    "ingested",  # it was not asked for a run
    "failed",
    "stopped",  # by Ctrl-C or SIGTERM
    "killed",
    "damaged",  # its record cannot be read
]
EventKind = Literal[
    "missed",  # it makes up for a due date that passed
    "retry",
    "lost_worker",
    "revised",  # files that the run before read have changed
    "stale",
    "crest_moved",
    "not_compared",  # so a crest may have moved
    "not_pruned",
    "not_notified",
]


@dataclass
class Attempt:
    """One attempt at a run of a study. Times are UTC, in ISO 8601."""

    study: str
    started: str
    attempt: str = ""  # its name, from when it is first written: a rising number and a token
    outcome: Outcome = "running"
    ended: str | None = None  # unknown if it was killed
    stage: str | None = None  # the last that it began
    cause: str | None = None  # of its failure
    run: str | None = None  # the run that it registered, or found up to date
    lease: str | None = None  # None if it ended before it had one
    notice: str | None = None  # a digest of what was notified and to whom, if it reached them all
    events: list[dict[str, str]] = field(default_factory=list)  # each with its kind and message
    messages: list[str] = field(default_factory=list)  # whatever else the stages said

    @property
    def is_good(self) -> bool:
        """Whether it left the study with an up-to-date run."""
        return self.outcome in ("succeeded", "unchanged")


def timestamp(moment: dt.datetime | None = None) -> str:
    """A moment, by default now, as the catalog writes it."""
    return f"{(moment or dt.datetime.now(dt.UTC)).astimezone(dt.UTC):%Y-%m-%dT%H:%M:%SZ}"


def write_attempt(root: Root, attempt: Attempt) -> None:
    """Store an attempt. A new one is given its name, and takes the place of the oldest."""
    folder, too_old = slug(attempt.study), []
    if not attempt.attempt:
        earlier = _names(root, folder)
        # A number keeps the order where clocks disagree.
        number = int(earlier[-1].partition("-")[0]) + 1 if earlier else 1
        attempt.attempt = f"{number:08d}-{uuid.uuid4().hex[:6]}"
        too_old = [*earlier, attempt.attempt][:-MOST_KEPT]
    root.write_json(_path(folder, attempt.attempt), {"format": FORMAT, **asdict(attempt)})
    for name in too_old:
        root.remove(_path(folder, name))


def attempted_folders(root: Root) -> list[str]:
    """The folder of each study that has attempts."""
    return [folder for folder in root.names(ATTEMPTS) if _names(root, folder)]


def latest_attempts(root: Root, folder: str) -> Iterator[Attempt]:
    """A study's attempts, the newest first, each read only when it is asked for."""
    for attempt in _as_stored(root, folder):
        yield _as_killed(root, attempt) or attempt


def unrecorded_kills(root: Root, folder: str) -> Iterator[Attempt]:
    """The attempts that were killed, and whose records still say that they are running."""
    for attempt in _as_stored(root, folder):
        if killed := _as_killed(root, attempt):
            yield killed
        elif attempt.lease and attempt.ended:
            return  # it looked for those before it


def damaged_records(root: Root) -> list[str]:
    """The path of each attempt that cannot be read."""
    return [
        _path(folder, attempt.attempt)
        for folder in attempted_folders(root)
        for attempt in _as_stored(root, folder)
        if attempt.outcome == "damaged"
    ]


def _as_killed(root: Root, attempt: Attempt) -> Attempt | None:
    """The attempt marked as killed, if it is said to be running and its lease is gone."""
    if attempt.outcome != "running" or is_held(root, str(attempt.lease)):
        return None
    # It may have ended, and given up its lease, since it was read.
    again = _read(root, slug(attempt.study), attempt.attempt)
    if again is None or again.outcome != "running":
        return None
    again.outcome = "killed"
    again.cause = (
        f"Its process ended without a word {f'in {again.stage}' if again.stage else 'at the start'}"
        ", as after a kill, a power cut or a want of memory. Finished work is kept."
    )
    return again


def _as_stored(root: Root, folder: str) -> Iterator[Attempt]:
    return filter(None, (_read(root, folder, name) for name in reversed(_names(root, folder))))


def _read(root: Root, folder: str, name: str) -> Attempt | None:
    """An attempt, or None if a newer one has just taken its place."""
    path = _path(folder, name)
    try:
        content = root.read_json(path)
        if content is None:
            return None
        check_format(content, f"{root}/{path}")
        return Attempt(**{each.name: content[each.name] for each in fields(Attempt)})
    except CatalogDamaged, KeyError:
        cause = f"{root}/{path} cannot be read. No result depends on it, so it can be deleted."
        return Attempt(folder, started="", attempt=name, outcome="damaged", cause=cause)


def _names(root: Root, folder: str) -> list[str]:
    """The attempts in a study's folder, oldest first."""
    names = root.names(f"{ATTEMPTS}/{folder}")
    return [name.removesuffix(".json") for name in names if is_own(f"{ATTEMPTS}/{folder}/{name}")]


def _path(folder: str, name: str) -> str:
    return f"{ATTEMPTS}/{folder}/{name}.json"
