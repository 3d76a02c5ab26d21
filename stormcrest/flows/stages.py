"""The six stages of a run, as plain functions that each take what the one before returned.

They know nothing of Prefect or Dask. `pipeline` makes a task of each, and `run_stages` calls them
in this process. Either way they run within `lease_study`, which records the attempt.
"""

import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext, suppress
from dataclasses import dataclass, replace

from stormcrest.catalog.index import refresh_index
from stormcrest.catalog.layout import RESULTS, create, slug
from stormcrest.catalog.leases import Lease, hold, study_lease
from stormcrest.catalog.lookup import find_run
from stormcrest.catalog.runs import Run, readable_runs
from stormcrest.catalog.upkeep.prune import drop_superseded_work, prune_catalog
from stormcrest.catalog.workspace import Workspace
from stormcrest.core.errors import InputError
from stormcrest.flows.failures import explained
from stormcrest.flows.recording import Recorder, report_kills
from stormcrest.flows.study import Study
from stormcrest.flows.watch import news_of, stale_sources
from stormcrest.tasks.evaluate import WrittenTables, evaluate_sites
from stormcrest.tasks.fit import fit_climates
from stormcrest.tasks.ingest import ingest_sources, last_ingested
from stormcrest.tasks.plan.blocks import Plan, plan_blocks
from stormcrest.tasks.plan.keys import run_key
from stormcrest.tasks.plan.study_sources import IngestedSource, check_ingested_methods
from stormcrest.tasks.register import describe_sources, register_run, table_attrs
from stormcrest.tasks.report import store_report
from stormcrest.tasks.storms import StormsFound, summarise_sites
from stormcrest.tasks.water_level import with_gauges

# Given a stage's name, the context that its work is done in: to time it, or to show its progress.
AroundStage = Callable[[str], AbstractContextManager[object]]


# Prefect searches every dataclass and list that a task takes or returns, and leaves other classes
# alone. So whatever is large or holds credentials is an ordinary class: these two, and `Plan`.


class OpenStudy:
    """A study whose lease this process holds, with the means to work on it."""

    def __init__(
        self,
        study: Study,
        workspace: Workspace,
        lease: Lease,
        recorder: Recorder,
        around_stage: AroundStage,
    ) -> None:
        self.study = study
        self.workspace = replace(workspace, say=recorder.say)
        self.lease = lease
        self.recorder = recorder
        self.id = uuid.uuid4().hex[:6]  # tells this opening of the study from any other
        self.outcome: Outcome | None = None  # once it has been through `register`
        self.closed = False
        self._around_stage = around_stage

    def around_stage(self, name: str) -> AbstractContextManager[object]:
        """The context of a stage's work. The record then shows where a kill came."""
        self.recorder.attempt.stage = name
        self.recorder.save()
        return self._around_stage(name)


class Archives:
    """What `ingest` returns: each source with its archive, and the key of a run on them."""

    def __init__(self, opened: OpenStudy, sources: list[IngestedSource]) -> None:
        self.opened = opened
        self.sources = sources
        self.run_key = run_key(
            opened.study.name, sources, opened.study.analysis, opened.study.tables
        )


@dataclass(frozen=True)
class Summaries:
    """What `storms` returns. The storms themselves are in the work files that `plan` names."""

    archives: Archives
    plan: Plan
    found: StormsFound


@dataclass(frozen=True)
class Climates:
    """What `fit` returns. The climates themselves are in the work files that `plan` names."""

    archives: Archives
    plan: Plan
    found: StormsFound


@dataclass(frozen=True)
class Tables:
    """What `evaluate` returns: complete tables, which no query sees until they are registered."""

    archives: Archives
    plan: Plan
    found: StormsFound
    written: WrittenTables


@dataclass(frozen=True)
class Unchanged:
    """Handed from stage to stage in place of their results when the latest run is up to date."""

    archives: Archives
    run_id: str


@dataclass(frozen=True)
class Outcome:
    """What `register` returns."""

    run: Run
    new: bool  # False if nothing had changed since this run


def run_stages(
    study: Study, workspace: Workspace, around_stage: AroundStage = nullcontext
) -> Outcome:
    """Run all the stages without Prefect, with one try of each."""
    with lease_study(study, workspace, around_stage) as opened:
        return analyse(opened, ingest(opened))


def analyse(opened: OpenStudy, archives: Archives) -> Outcome:
    """Run the stages that follow ingest."""
    tables = evaluate(opened, fit(opened, storms(opened, archives)))
    outcome = register(opened, tables)
    report(opened, outcome.run.run)
    return outcome


@contextmanager
def lease_study(
    study: Study, workspace: Workspace, around_stage: AroundStage = nullcontext
) -> Iterator[OpenStudy]:
    """Make an attempt at a study: hold its lease, record how that ends, and prune if it went well.

    The lease keeps the study's runs from overlapping, wherever they are started.
    """
    root, recorder = workspace.root, Recorder(study, workspace.say)

    def say_waiting(holder: str) -> None:
        recorder.say(f"Waiting for {holder}, which is running this study or pruning the catalog.")

    # The end is recorded before the lease is given up, or it would look like a kill.
    with ExitStack() as exits:
        try:
            create(root)
            lease = exits.enter_context(hold(root, study_lease(slug(study.name)), say_waiting))
            recorder.attempt.lease = lease.path
            recorder.save()
            report_kills(study, recorder.say)
            refresh_index(root)  # a run may have been killed between its manifest and the index
            opened = OpenStudy(study, workspace, lease, recorder, around_stage)
            exits.callback(setattr, opened, "closed", True)
            yield opened
        except BaseException as error:
            recorder.end_by(error)
            raise
        if opened.outcome is None:
            recorder.end("ingested")
        else:
            recorder.end("succeeded" if opened.outcome.new else "unchanged")
    if opened.outcome and study.keep_runs:
        _prune(study, recorder)
    elif opened.outcome and opened.outcome.new:
        with suppress(Exception):  # it only saves room, and the next run tries again
            drop_superseded_work(root)


def _prune(study: Study, recorder: Recorder) -> None:
    """Delete the runs beyond `keep_runs`, and all that only they needed."""
    try:
        pruned = prune_catalog(study.root, study.keep_runs, study.name)
    except Exception as error:
        message = f"The run is saved, but old ones stay. {explained(error, study.secrets)}"
        recorder.note("not_pruned", message)
        recorder.alert([("not_pruned", message)])
        return
    if pruned.removed:
        megabytes = sum(each["bytes"] for each in pruned.removed) / 1e6
        recorder.say(f"Pruned {megabytes:,.1f} MB, as keep_runs is {study.keep_runs}.")
    if pruned.busy:
        recorder.say("Another run is in progress, so old archives and work stay until a later one.")
    recorder.save()


def wait_to_retry(opened: OpenStudy, failure: Exception) -> None:
    """Record a failure that may pass, and pause for as long as the study says."""
    seconds = opened.study.retry_seconds
    opened.recorder.note("retry", f"{failure} Trying again in {seconds:g} s.")
    time.sleep(seconds)


def ingest(opened: OpenStudy, *, last_try: bool = True) -> Archives:
    """Bring each source's archive up to date. Only the last try may settle for stale data."""
    study = opened.study
    with opened.around_stage("ingest"):
        sources = ingest_sources(
            opened.workspace, study.name, study.sources, allow_stale=study.allow_stale and last_try
        )
        sources = with_gauges(opened.workspace, study.sources, sources)
    return _watched(opened, sources)


def last_archives(opened: OpenStudy) -> Archives:
    """What the study's last ingest left, without a look at any source but a water level's."""
    study = opened.study
    sources = last_ingested(opened.workspace.root, study.name, study.sources)
    return _watched(opened, with_gauges(opened.workspace, study.sources, sources))


def _watched(opened: OpenStudy, sources: list[IngestedSource]) -> Archives:
    """The sources' archives, once any stale data among them is on record."""
    for message in stale_sources(opened.study, sources):
        opened.recorder.note("stale", message)
    return Archives(opened, sources)


def storms(opened: OpenStudy, archives: Archives) -> Summaries | Unchanged:
    """Divide the sites into blocks and find their storms, unless the latest run is up to date."""
    study, workspace = opened.study, opened.workspace
    latest = next(readable_runs(workspace.root, slug(study.name), last=1), None)
    if latest and latest.key == archives.run_key and not workspace.force:
        return Unchanged(archives, latest.run)
    try:
        check_ingested_methods(workspace.root, archives.sources, study.analysis)
        plan = plan_blocks(workspace.root, archives.sources, study.analysis, study.tables)
    except InputError as error:
        raise InputError(f"{study.path}: {error}") from None
    with opened.around_stage("storms"):
        return Summaries(archives, plan, summarise_sites(workspace, plan))


def fit(opened: OpenStudy, storms: Summaries | Unchanged) -> Climates | Unchanged:
    """Fit each site's long-term climate."""
    if isinstance(storms, Unchanged):
        return storms
    with opened.around_stage("fit"):
        fit_climates(opened.workspace, storms.plan, opened.study.analysis)
    return Climates(storms.archives, storms.plan, storms.found)


def evaluate(opened: OpenStudy, climates: Climates | Unchanged) -> Tables | Unchanged:
    """Work out each site's return periods and design crests, and write them as tables."""
    if isinstance(climates, Unchanged):
        return climates
    study, key = opened.study, climates.archives.run_key
    path = f"{RESULTS}/{slug(study.name)}/{key}"
    if opened.workspace.force:  # the tables of earlier runs must stay as they are
        path += f"-{opened.id}"
    with opened.around_stage("evaluate"):
        written = evaluate_sites(
            opened.workspace,
            climates.plan,
            study.analysis,
            climates.found.most_storms,
            path,
            table_attrs(study.name, key),
        )
    return Tables(climates.archives, climates.plan, climates.found, written)


def register(opened: OpenStudy, tables: Tables | Unchanged) -> Outcome:
    """Make the tables the study's latest run, and record how that differs from the one before."""
    study = opened.study
    if isinstance(tables, Unchanged):
        outcome = Outcome(find_run(study.root, study.name, tables.run_id), new=False)
    else:
        outcome = Outcome(_write_manifest(opened, tables), new=True)
    opened.outcome, opened.recorder.attempt.run = outcome, outcome.run.run
    try:
        for kind, message in news_of(study, outcome.run, outcome.new):
            opened.recorder.note(kind, message)
    except Exception as error:  # damage to an old run must not stop a new one
        cause = explained(error, study.secrets)
        opened.recorder.note("not_compared", f"The run before could not be read. {cause}")
    return outcome


def _write_manifest(opened: OpenStudy, tables: Tables) -> Run:
    study, root = opened.study, opened.workspace.root
    archives = tables.archives
    with opened.around_stage("register"):
        opened.lease.check()
        sources = describe_sources(
            study.sources, archives.sources, tables.plan, tables.found.corrections
        )
        return register_run(
            root, study.name, archives.run_key, study.analysis, sources, tables.written
        )


def report(opened: OpenStudy, run_id: str) -> None:
    """Store the run's report, if the study asks for one and it is not there yet.

    The run is already registered, so a report that cannot be drawn does not fail it.
    """
    study, workspace = opened.study, opened.workspace
    if not study.report:
        return
    run = find_run(workspace.root, study.name, run_id)
    if workspace.root.exists(run.report):
        return
    with opened.around_stage("report"):
        try:
            store_report(workspace, run)
        except Exception as error:
            workspace.say(
                f"The results are saved, but their report is not. {explained(error, study.secrets)}"
                "\nThe next run tries again, as does `stormcrest report CATALOG --out FILE`."
            )
