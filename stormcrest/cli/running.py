"""Commands that run a study."""

from typing import Annotated

from typer import Argument, Option

StudyFile = Annotated[str, Argument(help="The study file (TOML).")]
OtherCatalog = Annotated[
    str | None, Option(metavar="URL", help="A folder or URL in place of the study's own catalog.")
]
Workers = Annotated[
    int | None,
    Option(
        min=1,
        metavar="N",
        help="The number of local Dask workers. By default they start only if they would save "
        "time: one per core, and at most one per 2 GB of memory.",
    ),
]
Direct = Annotated[
    bool,
    Option("--direct", help="Run without Prefect, which starts sooner and gives the same results."),
]
Scheduler = Annotated[
    str | None,
    Option(
        metavar="ADDRESS",
        help="Use the existing Dask cluster of this scheduler, in place of local workers.",
    ),
]


def demo(
    catalog: Annotated[str, Option(metavar="DIR", help="The folder to write to.")] = "demo-catalog",
    workers: Workers = None,
    direct: Direct = False,
) -> None:
    """Run the whole pipeline offline, on a synthetic region."""
    from stormcrest.flows.demo import write_demo

    run(write_demo(catalog), workers=workers, direct=direct)


def run(
    study: StudyFile,
    catalog: OtherCatalog = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    force: Annotated[
        bool, Option("--force", help="Do all the work again, and register a new run.")
    ] = False,
    direct: Direct = False,
) -> None:
    """Run a study, from its files to design crests in the catalog.

    Work that is already done, by an earlier or an interrupted run, is not done again.
    """
    from stormcrest.cli.run_summary import print_summary
    from stormcrest.core.compiled import BEFORE_COMPILING
    from stormcrest.flows.console import say
    from stormcrest.flows.direct import run_direct
    from stormcrest.flows.standalone import prepare_run, run_flow

    loaded, parameters = prepare_run(study, catalog, workers, scheduler)
    BEFORE_COMPILING[:] = [lambda: say("Compiling code for this machine. Later runs start sooner.")]
    try:
        if direct:
            done = run_direct(loaded, workers, scheduler, force)
            run_id, is_new = done.run.run, done.new
        else:
            outcome = run_flow(loaded, parameters, force)
            run_id, is_new = outcome["run"], outcome["new"]
    except KeyboardInterrupt:
        say("Stopped. Finished work is kept, so the next run goes on from here.")
        raise
    finally:
        BEFORE_COMPILING.clear()
    print_summary(loaded, run_id, is_new)


def serve(
    study: StudyFile,
    cron: Annotated[
        str | None,
        Option(metavar="SCHEDULE", help='When to run, as a cron expression such as "0 3 * * *".'),
    ] = None,
    interval: Annotated[
        float | None, Option(min=1, metavar="SECONDS", help="How often to run, in place of --cron.")
    ] = None,
    timezone: Annotated[
        str, Option(metavar="ZONE", help="The time zone of --cron, such as Europe/Oslo.")
    ] = "UTC",
    catalog: OtherCatalog = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Run a study on a schedule, until stopped."""
    from stormcrest.flows.schedule import serve_study
    from stormcrest.flows.standalone import prepare_run

    loaded, parameters = prepare_run(study, catalog, workers, scheduler)
    serve_study(loaded, parameters, cron, interval, timezone)
