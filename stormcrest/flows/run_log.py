"""What a flow run tells Prefect: its log, and a summary of the design crests."""

import time
from typing import Any

from prefect import get_run_logger
from prefect.artifacts import create_markdown_artifact
from prefect.runtime import deployment

from stormcrest.catalog.layout import digest
from stormcrest.catalog.lookup import find_run
from stormcrest.flows.console import say
from stormcrest.flows.failures import full_message
from stormcrest.flows.secrets import scrub
from stormcrest.flows.server import console_is_quiet
from stormcrest.flows.study import Study
from stormcrest.outputs.summary import markdown_summary
from stormcrest.outputs.view import RunView

CATCH_UP = "catch-up"  # the tag of a flow run that makes up for a due date


def log(message: str, secrets: tuple[str, ...] = ()) -> None:
    """Log a message without its credentials, and print it if Prefect does not."""
    message = scrub(message, secrets)
    get_run_logger().info(message)
    if console_is_quiet():
        say(message)


def publish_summary(study: Study, outcome: dict[str, Any]) -> None:
    """Show the design crests of a registered run in Prefect's UI."""
    run = find_run(study.root, study.name, outcome["run"])
    create_markdown_artifact(
        markdown_summary(RunView(study.root, run), outcome["new"]),
        key=f"stormcrest-{digest(str(study.root), study.name)[:12]}",
        description="Design crests",
    )
    _log_ending(f"{'Registered' if outcome['new'] else 'Nothing new since'} run {run.run}.")


def log_failure(failure: Exception) -> None:
    """Log a failure that is already free of credentials as the end of the run."""
    _log_ending(f"Failed: {full_message(failure)}")


def _log_ending(message: str) -> None:
    """Log how a deployment's run ended, and when. Other runs have a caller to say so."""
    if deployment.id:
        log(f"{time.strftime('%Y-%m-%dT%H:%M:%SZ', time.gmtime())} {message}")
