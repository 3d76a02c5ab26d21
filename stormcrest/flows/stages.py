"""The order of the stages. It knows nothing of Prefect or Dask, so it also runs in one process."""

import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from stormcrest.catalog.index import refresh_index
from stormcrest.catalog.layout import RESULTS, create, slug
from stormcrest.catalog.leases import Lease, hold, study_lease
from stormcrest.catalog.runs import Run, readable_runs
from stormcrest.catalog.workspace import Workspace
from stormcrest.core.errors import InputError
from stormcrest.flows.failures import explained
from stormcrest.flows.study import Study
from stormcrest.tasks.evaluate import evaluate_sites
from stormcrest.tasks.fit import fit_climates
from stormcrest.tasks.ingest import ingest_entries, last_ingested
from stormcrest.tasks.plan.blocks import Ingested, plan_blocks, run_key
from stormcrest.tasks.plan.study_sources import check_ingested_methods
from stormcrest.tasks.register import describe_sources, register_run, table_attrs
from stormcrest.tasks.report import store_report
from stormcrest.tasks.storms import find_storms

# Runs a named stage, perhaps several times. It tells the stage whether this try is the last.
RunStage = Callable[[str, Callable[[bool], Any]], Any]


@dataclass(frozen=True)
class Outcome:
    run: Run
    new: bool  # False if nothing had changed since this run


def run_once(name: str, stage: Callable[[bool], Any]) -> Any:
    """The RunStage that makes no second try."""
    return stage(True)


def run_stages(study: Study, workspace: Workspace, run_stage: RunStage = run_once) -> Outcome:
    with _turn(study, workspace) as lease:
        ingested = _ingest(study, workspace, run_stage)
        return _analyse(study, workspace, run_stage, ingested, lease)


def run_ingest(study: Study, workspace: Workspace, run_stage: RunStage = run_once) -> None:
    with _turn(study, workspace):
        _ingest(study, workspace, run_stage)


def run_analysis(study: Study, workspace: Workspace, run_stage: RunStage = run_once) -> Outcome:
    """The stages after ingest, on the archives that the study's last ingest left."""
    with _turn(study, workspace) as lease:
        ingested = last_ingested(workspace.root, study.name, study.sources)
        return _analyse(study, workspace, run_stage, ingested, lease)


@contextmanager
def _turn(study: Study, workspace: Workspace) -> Iterator[Lease]:
    """Runs of one study follow each other, however and wherever they were started."""
    create(workspace.root)

    def waiting(holder: str) -> None:
        workspace.say(f"Waiting for {holder}, which is running this study or pruning the catalog.")

    with hold(workspace.root, study_lease(slug(study.name)), waiting) as lease:
        # A run may have been killed between its manifest and the index.
        refresh_index(workspace.root)
        yield lease


def _ingest(study: Study, workspace: Workspace, run_stage: RunStage) -> list[Ingested]:
    def ingest(last_try: bool) -> list[Ingested]:
        allow_stale = study.allow_stale and last_try
        return ingest_entries(workspace, study.name, study.sources, allow_stale=allow_stale)

    return run_stage("ingest", ingest)


def _analyse(
    study: Study, workspace: Workspace, run_stage: RunStage, ingested: list[Ingested], lease: Lease
) -> Outcome:
    root, analysis, folder = workspace.root, study.analysis, slug(study.name)
    key = run_key(study.name, ingested, analysis)
    latest = next(readable_runs(root, folder, last=1), None)
    if latest and latest.key == key and not workspace.force:
        _report(study, workspace, run_stage, latest)
        return Outcome(latest, new=False)
    try:
        check_ingested_methods(root, [s.archive.path for s in ingested if s.archive], analysis)
        plan = plan_blocks(root, ingested, analysis)
    except InputError as error:
        raise InputError(f"{study.path}: {error}") from None
    # A forced run must leave the tables of earlier runs as they are.
    path = f"{RESULTS}/{folder}/{key}" + (f"-{uuid.uuid4().hex[:6]}" if workspace.force else "")
    attrs = table_attrs(study.name, key)

    found = run_stage("storms", lambda _: find_storms(workspace, plan))
    run_stage("fit", lambda _: fit_climates(workspace, plan, analysis))
    results = run_stage(
        "evaluate",
        lambda _: evaluate_sites(workspace, plan, analysis, found.most_storms, path, attrs),
    )

    def register(_: bool) -> Run:
        lease.check()
        sources = describe_sources(study.sources, ingested, plan, found.corrections)
        return register_run(root, study.name, key, analysis, sources, results)

    run = run_stage("register", register)
    _report(study, workspace, run_stage, run)
    return Outcome(run, new=True)


def _report(study: Study, workspace: Workspace, run_stage: RunStage, run: Run) -> None:
    """The run is already committed, so a report that cannot be drawn does not fail it."""

    def draw(_: bool) -> None:
        try:
            store_report(workspace, run)
        except Exception as error:
            workspace.say(
                f"The results are saved, but their report is not. {explained(error, study.secrets)}"
                "\nThe next run tries again, as does `stormcrest report`."
            )

    if study.report and not workspace.root.exists(run.report):
        run_stage("report", draw)
