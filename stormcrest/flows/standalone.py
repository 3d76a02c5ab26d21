"""A run from the command line: checked first, then run as a flow on a Prefect server."""

import glob
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from importlib import import_module
from typing import Any

from stormcrest.catalog import storage
from stormcrest.catalog.layout import check_usable
from stormcrest.core.errors import InputError
from stormcrest.flows.console import progress, say
from stormcrest.flows.failures import call_explained
from stormcrest.flows.recording import Recorder, report_refusal
from stormcrest.flows.secrets import refuse_credentials
from stormcrest.flows.server import prefect_api
from stormcrest.flows.study import Study, load_study
from stormcrest.outputs.formatting import counted
from stormcrest.sources.files import list_files


def prepare_run(
    path: str, catalog: str | None, workers: int | None, scheduler: str | None
) -> tuple[Study, dict[str, object]]:
    """Load a study and give its flow's parameters. Refuse all that can be, before any work."""
    if workers and scheduler:
        raise InputError(
            "Give --workers for a local cluster or --scheduler for your own, not both."
        )
    refuse_credentials("The study", path)
    refuse_credentials("--catalog", catalog)
    refuse_credentials("--scheduler", scheduler)
    try:
        study = load_study(path, catalog)
        _refuse_absent_files(study)
        call_explained(study.secrets, check_usable, study.root)
    except Exception as error:
        report_refusal(path, catalog, error, say)
        raise
    return study, {
        "study": study.path,
        "catalog": storage.absolute(catalog) if catalog else None,
        "workers": workers,
        "scheduler": scheduler,
    }


def run_flow(study: Study, parameters: dict[str, object], force: bool) -> dict[str, Any]:
    """Run the `run_study` flow, on the configured Prefect server or else on a new one."""
    say(f"Study {study.name}: {counted(len(study.sources), 'source')}. Starting Prefect.")
    with ExitStack() as exits:
        try:
            with progress("starting "):
                exits.enter_context(prefect_api(while_booting=_preparations(study)))
        except Exception as error:
            Recorder(study, say).end_by(error)
            raise
        return _import_flow()(**parameters, force=force)


def _preparations(study: Study) -> list[Callable[[], object]]:
    """What can be done while the server boots. For a small study, loading is most of the work."""
    modules = ["numba", "stormcrest.catalog.tables"]
    if study.report:
        modules.append("stormcrest.outputs.report.site")
    return [_import_flow, *(partial(import_module, name) for name in modules)]


def _import_flow() -> Callable[..., dict[str, Any]]:
    """Import `run_study`, which takes seconds."""
    from stormcrest.flows.pipeline import run_study

    return run_study


def _refuse_absent_files(study: Study) -> None:
    """Refuse a local path that matches no file, so that a slip need not wait for Prefect."""
    for number, source in enumerate(study.sources):
        if source.reading is None:
            continue
        for path in filter(storage.is_local, source.reading.path):
            if next(glob.iglob(path, recursive=True), None):  # noqa: PTH207
                continue
            try:
                list_files((path,), source.reading)  # for ingest's own message
            except InputError as error:
                raise InputError(f"sources[{number}]: {error}") from None
