"""A study from the command line: checked, run as a flow, and summed up."""

import glob
import shlex
from contextlib import ExitStack
from functools import partial
from importlib import import_module

from stormcrest.catalog import storage
from stormcrest.catalog.layout import INDEX, check_usable
from stormcrest.core.errors import InputError
from stormcrest.flows.console import printable, progress, say
from stormcrest.flows.failures import explained
from stormcrest.flows.secrets import refuse_credentials
from stormcrest.flows.server import prefect_api
from stormcrest.flows.study import Study, load_study
from stormcrest.outputs.formatting import counted
from stormcrest.sources.files import list_files


def prepare(
    path: str, catalog: str | None, workers: int | None, scheduler: str | None
) -> tuple[Study, dict[str, object]]:
    """The study and its flow's parameters. What can be refused without work is refused here."""
    if workers and scheduler:
        raise InputError(
            "Give --workers for a local cluster or --scheduler for your own, not both."
        )
    refuse_credentials("The study", path)
    refuse_credentials("--catalog", catalog)
    refuse_credentials("--scheduler", scheduler)
    study = load_study(path, catalog)
    _refuse_absent_files(study)
    try:
        check_usable(study.root)
    except Exception as error:
        raise explained(error, study.secrets) from None
    return study, {
        "study": study.path,
        "catalog": catalog and storage.absolute(catalog),
        "workers": workers,
        "scheduler": scheduler,
    }


def launch(
    path: str,
    catalog: str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    force: bool = False,
) -> None:
    study, parameters = prepare(path, catalog, workers, scheduler)
    say(f"Study {study.name}: {counted(len(study.sources), 'source')}. Starting Prefect.")
    with ExitStack() as exits:
        with progress("starting "):
            load_flows = partial(import_module, "stormcrest.flows.pipeline")
            exits.enter_context(prefect_api(meanwhile=load_flows))
        try:
            outcome = load_flows().run_study(**parameters, force=force)
        except KeyboardInterrupt:
            say("Stopped. Finished work is kept, so the next run goes on from here.")
            raise
    print_summary(study, outcome["run"], outcome["new"])


def print_summary(study: Study, run_id: str, new: bool) -> None:
    from stormcrest.catalog.lookup import find_run
    from stormcrest.cli.tabulate import print_rows
    from stormcrest.outputs.summary import summarise_run
    from stormcrest.outputs.view import RunView

    if not new:
        say("Nothing has changed since the last run, so there is no new one. --force makes one.")
    run = find_run(study.root, study.name, run_id)
    top = summarise_run(RunView(study.root, run))
    print(f"\n{top.title}\n")
    print_rows(top.columns, top.rows, "table")
    print("", *top.notes, sep="\n")
    print(printable(f"Run {run.run} of {run.study} is in {study.root}/{INDEX}"))
    print(printable(f"All rows: stormcrest query {shlex.quote(str(study.root))}"))
    if study.root.exists(run.report):
        print(printable(f"Report: {study.root}/{run.report}"))


def _refuse_absent_files(study: Study) -> None:
    """A slip in a path should not wait for Prefect to start. Ingest's own listing words it."""
    for number, source in enumerate(entry.reading for entry in study.sources):
        for path in filter(storage.is_local, source.path if source else ()):
            if source and not next(glob.iglob(path, recursive=True), None):  # noqa: PTH207
                try:
                    list_files((path,), source)
                except InputError as error:
                    raise InputError(f"sources[{number}]: {error}") from None
