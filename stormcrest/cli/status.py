"""The command that tells a person or a monitor how a catalog's studies stand."""

from dataclasses import asdict
from itertools import islice
from typing import TYPE_CHECKING, Annotated, Any

from typer import Exit, Option

from stormcrest.cli.options import CatalogArgument, Format, FormatOption, StudyOption
from stormcrest.core.errors import InputError
from stormcrest.flows.console import say

if TYPE_CHECKING:
    from stormcrest.catalog.attempts import Attempt
    from stormcrest.catalog.upkeep.status import Status

# The gravest first. 2 is bad input, as in every command.
EXIT_CODES = {"failed": 1, "overdue": 3, "warning": 4, "ok": 0}
COLUMNS = ("study", "health", "outcome", "started", "last_good", "running_since", "run", "events")
ATTEMPT_COLUMNS = ("study", "attempt", "outcome", "started", "ended", "stage", "run", "events")


def status(
    catalog: CatalogArgument,
    study: StudyOption = None,
    max_age_days: Annotated[
        float | None,
        Option(
            metavar="DAYS", help="Call a study overdue if its last good attempt is older than this."
        ),
    ] = None,
    attempts: Annotated[
        int | None, Option(min=1, metavar="N", help="List each study's N latest attempts instead.")
    ] = None,
    format: FormatOption = Format.TABLE,
) -> None:
    """Show how each study's last attempt at a run went.

    Exits with 0 if all is well, 1 if it failed or was killed, 3 if the last good one is too old,
    and 4 on a warning, such as stale data or a design crest that moved.
    """
    from stormcrest.catalog.attempts import latest_attempts
    from stormcrest.catalog.lookup import open_root
    from stormcrest.catalog.upkeep.status import known_folders, study_status

    if max_age_days is not None and not max_age_days > 0:
        raise InputError(f"--max-age-days is {max_age_days:g}. Give days above 0, such as 35.")
    root = open_root(catalog)
    folders = known_folders(root, study)
    if not folders:
        raise InputError(
            f"The catalog {root} has no attempt yet. `stormcrest run STUDY` makes one."
        )
    statuses = [study_status(root, folder, max_age_days) for folder in folders]
    if attempts:
        latest = (list(islice(latest_attempts(root, folder), attempts)) for folder in folders)
        rows = [_attempt_row(each) for of_study in latest for each in reversed(of_study)]
        _print(ATTEMPT_COLUMNS, rows, format, label="attempt")
    else:
        _print(COLUMNS, [_status_row(each) for each in statuses], format, label="study")
    healths = {each.health for each in statuses}
    raise Exit(next(code for health, code in EXIT_CODES.items() if health in healths))


def _status_row(status: Status) -> dict[str, Any]:
    last = _attempt_row(status.last) if status.last else {}
    return last | vars(status) | {"details": status.reasons}


def _attempt_row(attempt: Attempt) -> dict[str, Any]:
    kinds = dict.fromkeys(event["kind"] for event in attempt.events)
    said = [attempt.cause, *(event["message"] for event in attempt.events), *attempt.messages]
    return asdict(attempt) | {"events": " ".join(kinds), "details": list(filter(None, said))}


def _print(
    columns: tuple[str, ...], rows: list[dict[str, Any]], format: Format, label: str
) -> None:
    """Print the rows. Their details are too long for a table, so they follow it, by `label`."""
    from stormcrest.cli.tabulate import print_rows

    if format != Format.TABLE:
        print_rows((*columns, "details"), rows, format)
        return
    print_rows(columns, rows, format)
    for row in rows:
        for line in row["details"]:
            say(f"{row[label]}: {line}")
