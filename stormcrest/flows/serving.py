"""The deployment that `serve` runs: one run at a time, with catching up after a crash or downtime.

It has no concurrency limit in Prefect, whose slot a crash would keep for ever. The runner starts
one run at a time, and the study's lease in the catalog keeps out all others.
"""

import asyncio
import datetime as dt
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import Any
from uuid import UUID

from prefect import State, states
from prefect.client.orchestration import get_client
from prefect.client.schemas import filters
from prefect.client.schemas.objects import FlowRun, StateType
from prefect.exceptions import TerminationSignal
from prefect.runner import Runner
from prefect.schedules import Schedule
from prefect.server.schemas.schedules import CronSchedule, IntervalSchedule
from prefect.types.entrypoint import EntrypointType

from stormcrest.catalog.attempts import Attempt, latest_attempts, timestamp
from stormcrest.catalog.layout import digest, slug
from stormcrest.flows.console import say
from stormcrest.flows.pipeline import run_study
from stormcrest.flows.recording import Recorder, report_kills
from stormcrest.flows.run_log import CATCH_UP
from stormcrest.flows.study import Contact, find_contact
from stormcrest.outputs.formatting import counted

_CUT_SHORT = ("running", "killed", "stopped")


def serve(study: Contact, parameters: dict[str, object], schedule: Schedule) -> None:
    """Deploy a study, catch up on what it has missed, and run what falls due until stopped."""
    # Studies of one name in different catalogs may share a Prefect server.
    name = f"{slug(study.name)}-{digest(str(study.root))[:6]}"
    hooks: dict[str, Any] = {
        "on_completion": [_cancel_overdue],
        "on_failure": [partial(_report_unreadable_study, study), _cancel_overdue],
        "on_crashed": [_cancel_overdue, partial(_report_crash, study)],
    }
    runner = Runner(name=name, limit=1)
    deployment = runner.add_flow(
        run_study.with_options(**hooks),
        name=name,
        schedule=schedule,
        parameters=parameters,
        entrypoint_type=EntrypointType.MODULE_PATH,
    )
    assert isinstance(deployment, UUID)
    _catch_up(study, deployment, schedule)
    with suppress(KeyboardInterrupt, TerminationSignal):
        asyncio.run(runner.start())


def _catch_up(study: Contact, deployment: UUID, schedule: Schedule) -> None:
    """Clear what an earlier `serve` left behind, and start one run for all that was missed."""
    report_kills(study, say)
    latest = _last_two(study)
    _cancel_waiting_runs(deployment)
    if latest and latest[0].outcome == "killed":
        abandoned = _due_runs(deployment, StateType.PENDING, StateType.RUNNING)
        _set_state(abandoned, states.Crashed(message="Its process was killed."))

    if latest:
        since = dt.datetime.fromisoformat(latest[0].started)
    else:
        with get_client(sync_client=True) as client:
            since = client.read_deployment(deployment).created or dt.datetime.now(dt.UTC)
    if due := first_missed(schedule, since, dt.datetime.now(dt.UTC)):
        say(f"A run fell due at {timestamp(due)}, and none has started since. Catching up, once.")
        _start_run(deployment, due)
    else:
        _repeat_if_cut_short(latest, deployment)


def first_missed(schedule: Schedule, since: dt.datetime, now: dt.datetime) -> dt.datetime | None:
    """The first date of a schedule after the second of `since`, if it has passed."""
    dates: CronSchedule | IntervalSchedule
    if schedule.interval:
        dates = IntervalSchedule(interval=schedule.interval, anchor_date=schedule.anchor_date)
    else:
        dates = CronSchedule(cron=schedule.cron or "", timezone=schedule.timezone)
    start = since.replace(microsecond=0) + dt.timedelta(seconds=1)
    return next((due for due in asyncio.run(dates.get_dates(1, start)) if due <= now), None)


def _repeat_if_cut_short(latest: list[Attempt], deployment: UUID) -> None:
    """Make the last attempt again if it did not finish, unless that may be what kills it."""
    if not latest or latest[0].outcome not in _CUT_SHORT:
        return
    if [each.outcome for each in latest] == ["killed", "killed"]:
        say("Two attempts in a row were killed, so the next waits until it is due.")
        return
    say(f"The attempt of {latest[0].started} has not finished. Catching up, once.")
    _start_run(deployment, dt.datetime.fromisoformat(latest[0].started))


def _last_two(study: Contact) -> list[Attempt]:
    """The two latest attempts that can be read, the newest first."""
    attempts = latest_attempts(study.root, slug(study.name))
    return list(islice((each for each in attempts if each.outcome != "damaged"), 2))


# Prefect's hooks. Their `study` is as it was when `serve` started.


def _cancel_overdue(flow: object, flow_run: FlowRun, state: State) -> None:
    """Cancel the runs that fell due during this one, as they would find the same data."""
    assert flow_run.deployment_id
    if count := _cancel_waiting_runs(flow_run.deployment_id):
        say(f"Cancelled {counted(count, 'run')} that fell due meanwhile.")


def _report_unreadable_study(study: Contact, flow: object, flow_run: FlowRun, state: State) -> None:
    """Record the failure of a run that could not do so itself, as its file names no catalog."""
    if _present_contact(flow_run) is None:
        Recorder(study, say).end("failed", state.message)


def _report_crash(study: Contact, flow: object, flow_run: FlowRun, state: State) -> None:
    """Record that a run's process died while `serve` lives on, and make the attempt again."""
    assert flow_run.deployment_id
    study = _present_contact(flow_run) or study
    if report_kills(study, say):
        _repeat_if_cut_short(_last_two(study), flow_run.deployment_id)
    else:
        cause = f"Its process ended before it began any work. {state.message}"
        say(f"A run was killed. {cause}")
        Recorder(study, say).end("killed", cause)


def _present_contact(flow_run: FlowRun) -> Contact | None:
    return find_contact(flow_run.parameters["study"], flow_run.parameters.get("catalog"))


# Prefect's flow runs.


def _start_run(deployment: UUID, due: dt.datetime) -> None:
    with get_client(sync_client=True) as client:
        late: State = states.Scheduled(scheduled_time=due)
        client.create_flow_run_from_deployment(deployment, state=late, tags=[CATCH_UP])


def _cancel_waiting_runs(deployment: UUID) -> int:
    """Cancel the runs that are due, but for those that a person asked for. Return how many."""
    due = _due_runs(deployment, StateType.SCHEDULED)
    waiting = [run for run in due if run.auto_scheduled or CATCH_UP in run.tags]
    _set_state(waiting, states.Cancelled(message="Another run stands for this one."))
    return len(waiting)


def _due_runs(deployment: UUID, *types: StateType) -> list[FlowRun]:
    """The deployment's runs in these states whose time has come."""
    with get_client(sync_client=True) as client:
        return client.read_flow_runs(
            flow_run_filter=filters.FlowRunFilter.model_validate(
                {
                    "deployment_id": {"any_": [deployment]},
                    "state": {"type": {"any_": list(types)}},
                    "expected_start_time": {"before_": dt.datetime.now(dt.UTC)},
                }
            )
        )


def _set_state(runs: list[FlowRun], state: State) -> None:
    with get_client(sync_client=True) as client:
        for run in runs:
            client.set_flow_run_state(run.id, state, force=True)
