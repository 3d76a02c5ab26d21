"""The Prefect flows, and the tasks that they chain. A user's own flow can call those too.

Prefect sees the six stages. Their blocks of sites go straight to Dask. A flow's parameters are only
names of places, so nothing secret is stored with a flow run.
"""

# ruff: noqa: E402

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any

from stormcrest.flows.server import set_prefect_defaults

set_prefect_defaults()

from prefect import flow, task
from prefect.cache_policies import NO_CACHE
from prefect.runtime import flow_run

from stormcrest.catalog.attempts import timestamp
from stormcrest.core.errors import InputError
from stormcrest.flows import run_log, stages
from stormcrest.flows.cluster import Cluster
from stormcrest.flows.failures import RunFailed, call_explained
from stormcrest.flows.opening import open_on_cluster
from stormcrest.flows.recording import report_refusal
from stormcrest.flows.retries import is_last_try, should_retry, try_stage
from stormcrest.flows.stages import Archives, Climates, OpenStudy, Summaries, Tables, Unchanged
from stormcrest.flows.study import MOST_RETRIES, Study, load_study

__all__ = [
    "analyse_study",
    "evaluate",
    "fit",
    "ingest",
    "ingest_study",
    "open_study",
    "register",
    "report",
    "run_study",
    "storms",
]

_STAGE_OPTIONS: dict[str, Any] = {
    # Only a ceiling: `try_stage` asks for another try as often as the study allows.
    "retries": MOST_RETRIES,
    "retry_condition_fn": should_retry,
    # The catalog keeps finished work, so Prefect has nothing to cache or store.
    "cache_policy": NO_CACHE,
    "persist_result": False,
}


@flow(name="stormcrest", persist_result=False)
def run_study(
    study: str,
    catalog: str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    force: bool = False,
) -> dict[str, Any]:
    """Ingest a study's sources, find storms, fit, evaluate and register a run.

    Args:
        study: Absolute path or URL of the study file.
        catalog: Folder or URL to use in place of the study's own catalog.
        workers: Number of local Dask workers. By default one per core, if the work repays them.
        scheduler: Address of an existing Dask scheduler, in place of local workers.
        force: Do all the work again, even if nothing has changed.

    Returns:
        The study's name as `study`, the run's id as `run`, and whether that run is `new`.
    """
    with open_study(study, catalog, workers, scheduler, force) as opened:
        archives = ingest(opened)
        return _analyse(opened, archives)


@flow(name="stormcrest-ingest", persist_result=False)
def ingest_study(
    study: str,
    catalog: str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    force: bool = False,
) -> dict[str, Any]:
    """Bring a study's archives up to date, and register no run.

    Args:
        study: Absolute path or URL of the study file.
        catalog: Folder or URL to use in place of the study's own catalog.
        workers: Number of local Dask workers. By default one per core, if the work repays them.
        scheduler: Address of an existing Dask scheduler, in place of local workers.
        force: Read every file again, even if nothing has changed.

    Returns:
        The study's name as `study`.
    """
    with open_study(study, catalog, workers, scheduler, force) as opened:
        ingest(opened)
        return {"study": opened.study.name}


@flow(name="stormcrest-analyse", persist_result=False)
def analyse_study(
    study: str,
    catalog: str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    force: bool = False,
) -> dict[str, Any]:
    """Register a run from the archives of the study's last ingest, without reading its sources.

    Args:
        study: Absolute path or URL of the study file.
        catalog: Folder or URL to use in place of the study's own catalog.
        workers: Number of local Dask workers. By default one per core, if the work repays them.
        scheduler: Address of an existing Dask scheduler, in place of local workers.
        force: Find the storms, fit and evaluate again, even if nothing has changed.

    Returns:
        The study's name as `study`, the run's id as `run`, and whether that run is `new`.
    """
    with open_study(study, catalog, workers, scheduler, force) as opened:
        archives = call_explained(opened.study.secrets, stages.last_archives, opened)
        return _analyse(opened, archives)


def _analyse(opened: OpenStudy, archives: Archives) -> dict[str, Any]:
    """Chain the tasks that follow ingest."""
    found_storms = storms(opened, archives)
    climates = fit(opened, found_storms)
    tables = evaluate(opened, climates)
    outcome = register(opened, tables)
    report(opened, outcome)
    call_explained(opened.study.secrets, run_log.publish_summary, opened.study, outcome)
    return outcome


@contextmanager
def open_study(
    study: str,
    catalog: str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    force: bool = False,
) -> Iterator[OpenStudy]:
    """Check a study, wait until no other run of it is going on, and get Dask ready for its tasks.

    Use it in a `with` statement inside a flow, and call the tasks within that statement.

    Args:
        study: Path or URL of the study file.
        catalog: Folder or URL to use in place of the study's own catalog.
        workers: Number of local Dask workers. By default one per core, if the work repays them.
        scheduler: Address of an existing Dask scheduler, in place of local workers.
        force: Do all the work again, even if nothing has changed.

    Yields:
        The first argument of every task.
    """
    if flow_run.id is None:
        raise InputError("open_study needs a Prefect flow. Call it in a function marked @flow.")
    with ExitStack() as exits:
        try:
            loaded = _load(study, catalog)
            yield call_explained(loaded.secrets, _open, exits, loaded, workers, scheduler, force)
        except (InputError, RunFailed) as failure:
            run_log.log_failure(failure)
            raise


def _load(path: str, catalog: str | None) -> Study:
    """Load a study. If it is refused, that is recorded as a failed attempt."""
    try:
        return call_explained((), load_study, path, catalog)
    except (InputError, RunFailed) as failure:
        report_refusal(path, catalog, failure, run_log.log)
        raise


def _open(
    exits: ExitStack, study: Study, workers: int | None, scheduler: str | None, force: bool
) -> OpenStudy:
    """Get the cluster and the study's lease, and leave it to `exits` to give them up."""
    log = partial(run_log.log, secrets=study.secrets)
    opened = open_on_cluster(exits, study, Cluster(workers, scheduler, log), force, log)
    if run_log.CATCH_UP in flow_run.tags:
        due = timestamp(flow_run.scheduled_start_time)
        opened.recorder.note("missed", f"This attempt makes up for the run that was due at {due}.")
    return opened


@task(task_run_name="ingest", **_STAGE_OPTIONS)
def ingest(opened: OpenStudy) -> Archives:
    """Read the sources' new and changed files into their archives.

    Args:
        opened: What `open_study` gave.

    Returns:
        The argument of `storms`.
    """
    _check_open(opened)
    return try_stage(stages.ingest, opened, last_try=is_last_try(opened.study))


@task(task_run_name="storms", **_STAGE_OPTIONS)
def storms(opened: OpenStudy, archives: Archives) -> Summaries | Unchanged:
    """Find the storms of every site.

    If the study's latest run is up to date, this task and those up to `register` do no work.

    Args:
        opened: What `open_study` gave.
        archives: What `ingest` returned.

    Returns:
        The argument of `fit`.
    """
    _check_follows(opened, archives, "ingest", Archives)
    return try_stage(stages.storms, opened, archives)


@task(task_run_name="fit", **_STAGE_OPTIONS)
def fit(opened: OpenStudy, storms: Summaries | Unchanged) -> Climates | Unchanged:
    """Fit the long-term climate of every site.

    Args:
        opened: What `open_study` gave.
        storms: What `storms` returned.

    Returns:
        The argument of `evaluate`.
    """
    _check_follows(opened, storms, "storms", Summaries, Unchanged)
    return try_stage(stages.fit, opened, storms)


@task(task_run_name="evaluate", **_STAGE_OPTIONS)
def evaluate(opened: OpenStudy, climates: Climates | Unchanged) -> Tables | Unchanged:
    """Write the return periods and design crests of every site. No query sees them yet.

    Args:
        opened: What `open_study` gave.
        climates: What `fit` returned.

    Returns:
        The argument of `register`.
    """
    _check_follows(opened, climates, "fit", Climates, Unchanged)
    return try_stage(stages.evaluate, opened, climates)


@task(task_run_name="register", **_STAGE_OPTIONS)
def register(opened: OpenStudy, tables: Tables | Unchanged) -> dict[str, Any]:
    """Make the tables the study's latest run.

    Args:
        opened: What `open_study` gave.
        tables: What `evaluate` returned.

    Returns:
        The study's name as `study`, the run's id as `run`, and whether that run is `new`.
    """
    _check_follows(opened, tables, "evaluate", Tables, Unchanged)
    outcome = try_stage(stages.register, opened, tables)
    return {"study": opened.study.name, "run": outcome.run.run, "new": outcome.new}


@task(task_run_name="report", **_STAGE_OPTIONS)
def report(opened: OpenStudy, outcome: dict[str, Any]) -> None:
    """Store the run's report in the catalog, unless it is there or the study has `report = false`.

    Args:
        opened: What `open_study` gave.
        outcome: What `register` returned.
    """
    _check_open(opened)
    if not isinstance(outcome, dict) or "run" not in outcome:
        raise InputError("Give this task what `register` returned.")
    try_stage(stages.report, opened, outcome["run"])


def _check_open(opened: object) -> None:
    """Refuse to work without the study's lease."""
    if not isinstance(opened, OpenStudy) or opened.closed:
        raise InputError(
            "Call this task within `with open_study(...) as opened`, and give it `opened` first."
        )


def _check_follows(opened: OpenStudy, given: Any, previous: str, *kinds: type) -> None:
    """Refuse what the `previous` task of this study did not return, as when a stage is skipped."""
    _check_open(opened)
    archives = getattr(given, "archives", given)
    if type(given) not in kinds or archives.opened is not opened:
        raise InputError(f"Give this task what `{previous}` returned within the same `open_study`.")
