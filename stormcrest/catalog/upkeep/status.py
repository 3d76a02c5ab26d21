"""Whether each study of a catalog is in good health, going by its attempts."""

import datetime as dt
from dataclasses import dataclass
from itertools import chain
from typing import Literal

from stormcrest.catalog.attempts import Attempt, attempted_folders, latest_attempts
from stormcrest.catalog.layout import Root, slug
from stormcrest.catalog.runs import readable_runs, run_ids, study_folders
from stormcrest.core.errors import InputError

Health = Literal["failed", "overdue", "warning", "ok"]

# The events that someone should look into, although their attempt went well.
_WARNINGS = ("stale", "crest_moved", "not_compared", "not_pruned", "not_notified")


@dataclass(frozen=True)
class Status:
    """How a study stands."""

    study: str
    health: Health
    reasons: list[str]  # why it is not "ok"
    last: Attempt | None  # the newest attempt that is over
    last_good: str | None  # when it was last known to be up to date
    run: str | None  # its latest run
    running_since: str | None


def known_folders(root: Root, study: str | None) -> list[str]:
    """The folder of `study`, or of all that have a run or an attempt."""
    with_runs = (folder for folder in study_folders(root) if run_ids(root, folder))
    folders = sorted({*with_runs, *attempted_folders(root)})
    if study is None:
        return folders
    if slug(study) not in folders:
        raise InputError(f"The catalog has no study {study!r}. Without --study, all are listed.")
    return [slug(study)]


def study_status(root: Root, folder: str, max_age_days: float | None = None) -> Status:
    """Judge a study by its last attempt, and by the age of its last good one."""
    attempts = latest_attempts(root, folder)
    last, running = next(attempts, None), None
    while last and last.outcome == "running":
        last, running = next(attempts, None), last
    good = next((each for each in chain([last], attempts) if each and each.is_good), None)
    run = next(readable_runs(root, folder, last=1), None)
    # A catalog of an earlier release has runs, and no attempts.
    last_good = good.ended if good else run.created if run else None

    findings: list[tuple[Health, str]] = []
    if last and last.cause:
        findings.append(("failed", last.cause))
    if max_age_days is not None and (overdue := _overdue(last_good, max_age_days)):
        findings.append(("overdue", overdue))
    if last:
        findings += [("warning", e["message"]) for e in last.events if e["kind"] in _WARNINGS]
    return Status(
        study=next((each.study for each in (run, running, last) if each), folder),
        health=findings[0][0] if findings else "ok",
        reasons=[reason for _, reason in findings],
        last=last,
        last_good=last_good,
        run=run.run if run else None,
        running_since=running.started if running else None,
    )


def _overdue(last_good: str | None, max_age_days: float) -> str | None:
    """A sentence if the last good attempt is too old."""
    if last_good is None:
        return "No attempt has given a run yet."
    days = (dt.datetime.now(dt.UTC) - dt.datetime.fromisoformat(last_good)) / dt.timedelta(days=1)
    if days <= max_age_days:
        return None
    return (
        f"The last good attempt was {days:.3g} days ago, and at most {max_age_days:g} are allowed. "
        "Check that its scheduler is running."
    )
