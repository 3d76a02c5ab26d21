"""The Prefect flows. Prefect sees the stages; their blocks go straight to Dask.

The parameters are only names of places, so nothing secret is stored with a flow run.
"""

# ruff: noqa: E402

import time
from collections.abc import Callable
from typing import Any

from stormcrest.flows.server import console_is_quiet, set_defaults

set_defaults()

from prefect import flow, get_run_logger, task
from prefect.artifacts import create_markdown_artifact
from prefect.cache_policies import NO_CACHE
from prefect.context import TaskRunContext
from prefect.runtime import deployment

from stormcrest.catalog.layout import digest
from stormcrest.catalog.workspace import Workspace
from stormcrest.flows import stages
from stormcrest.flows.cluster import Cluster
from stormcrest.flows.console import say
from stormcrest.flows.failures import RunFailed, explained
from stormcrest.flows.preflight import check_workers
from stormcrest.flows.secrets import scrub
from stormcrest.flows.study import Study, load_study
from stormcrest.outputs.summary import markdown_summary
from stormcrest.outputs.view import RunView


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
        workers: Number of local Dask workers. By default, one per core.
        scheduler: Address of an existing Dask scheduler, in place of local workers.
        force: Do all the work again, even if nothing has changed.
    """
    return _conduct(stages.run_stages, study, catalog, workers, scheduler, force)


@flow(name="stormcrest-ingest", persist_result=False)
def ingest_study(
    study: str,
    catalog: str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    force: bool = False,
) -> dict[str, Any]:
    """Bring a study's archives up to date, and register no run."""
    return _conduct(stages.run_ingest, study, catalog, workers, scheduler, force)


@flow(name="stormcrest-analyse", persist_result=False)
def analyse_study(
    study: str,
    catalog: str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    force: bool = False,
) -> dict[str, Any]:
    """Register a run from the archives of the study's last ingest, without reading its sources."""
    return _conduct(stages.run_analysis, study, catalog, workers, scheduler, force)


def _conduct(
    work: Callable[[Study, Workspace, stages.RunStage], stages.Outcome | None],
    path: str,
    catalog: str | None,
    workers: int | None,
    scheduler: str | None,
    force: bool,
) -> dict[str, Any]:
    secrets: tuple[str, ...] = ()

    def tell(message: str) -> None:
        message = scrub(message, secrets)
        get_run_logger().info(message)
        if console_is_quiet():
            say(message)

    def conclude(message: str) -> None:
        if deployment.id:  # no command line is there to sum up
            tell(f"{time.strftime('%Y-%m-%dT%H:%M:%SZ', time.gmtime())} {message}")

    try:
        study = load_study(path, catalog)
        secrets = study.secrets
        for warning in study.analysis.warnings():
            tell(warning)
        with Cluster(workers, scheduler, tell) as cluster:
            if scheduler:
                check_workers(cluster, study)
            workspace = Workspace(study.root, cluster.map, force, tell)
            outcome = work(study, workspace, _as_tasks(study, cluster, tell))
        if outcome is None:
            return {"study": study.name}
        create_markdown_artifact(
            markdown_summary(RunView(study.root, outcome.run), outcome.new),
            key=f"stormcrest-{digest(str(study.root), study.name)[:12]}",
            description="Design crests",
        )
        conclude(f"{'Registered' if outcome.new else 'Nothing new since'} run {outcome.run.run}.")
        return {"study": study.name, "run": outcome.run.run, "new": outcome.new}
    except Exception as error:
        failure = explained(error, secrets)
    conclude(f"Failed: {getattr(failure, 'details', '')}{failure}")
    raise failure  # outside `except`, so that the raw error is not chained to it and logged


def _as_tasks(study: Study, cluster: Cluster, tell: Callable[[str], None]) -> stages.RunStage:
    def run_stage(name: str, stage: Callable[[bool], Any]) -> Any:
        box = []  # Prefect would walk through a returned plan, site by site

        @task(
            name=name,
            task_run_name=name,
            retries=study.retries,
            retry_delay_seconds=study.retry_seconds,
            retry_condition_fn=lambda task, run, state: _is_transient(state.data),
            cache_policy=NO_CACHE,
            persist_result=False,
        )
        def attempt() -> None:
            context = TaskRunContext.get()
            last_try = context is None or context.task_run.run_count > study.retries
            try:
                return box.append(stage(last_try))
            except Exception as error:
                failure = explained(error, study.secrets)
            if _is_transient(failure) and not last_try:
                tell(f"{failure} Trying again in {study.retry_seconds:g} s.")
            raise failure

        cluster.label, started = name, time.monotonic()
        attempt()
        tell(f"{name:<9} done in {time.monotonic() - started:.1f} s")
        return box[0]

    return run_stage


def _is_transient(error: object) -> bool:
    return isinstance(error, RunFailed) and error.transient
