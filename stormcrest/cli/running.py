"""Commands that run a study."""

from typing import Annotated

from typer import Argument, Option

StudyFile = Annotated[str, Argument(help="The study file (TOML).")]
OtherCatalog = Annotated[
    str | None, Option(metavar="URL", help="A folder or URL in place of the study's own catalog.")
]
Workers = Annotated[
    int | None, Option(min=1, metavar="N", help="Local Dask workers. By default, one per core.")
]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Use the Dask cluster of this scheduler.")
]


def demo(
    catalog: Annotated[str, Option(metavar="DIR", help="Where to write.")] = "demo-catalog",
    workers: Workers = None,
) -> None:
    """Run the whole pipeline offline, on a synthetic region."""
    from stormcrest.cli.launch import launch
    from stormcrest.flows.demo import write_demo

    launch(write_demo(catalog), workers=workers)


def run(
    study: StudyFile,
    catalog: OtherCatalog = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    force: Annotated[bool, Option("--force", help="Do all the work again.")] = False,
) -> None:
    """Run a study, from its files to design crests in the catalog.

    Work that is already done, by an earlier or an interrupted run, is not done again.
    """
    from stormcrest.cli.launch import launch

    launch(study, catalog, workers, scheduler, force)


def serve(
    study: StudyFile,
    cron: Annotated[
        str | None, Option(metavar="SCHEDULE", help='When to run, such as "0 3 * * *".')
    ] = None,
    interval: Annotated[
        float | None, Option(min=1, metavar="SECONDS", help="How often to run, in place of --cron.")
    ] = None,
    timezone: Annotated[str, Option(metavar="ZONE", help="The time zone of --cron.")] = "UTC",
    catalog: OtherCatalog = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Run a study on a schedule, until stopped."""
    from stormcrest.cli.launch import prepare
    from stormcrest.flows.schedule import serve_study

    serve_study(*prepare(study, catalog, workers, scheduler), cron, interval, timezone)
