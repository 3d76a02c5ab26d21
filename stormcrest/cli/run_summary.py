"""What `run` and `demo` print when they end."""

import shlex

from stormcrest.catalog.layout import INDEX
from stormcrest.catalog.lookup import find_run
from stormcrest.cli.tabulate import print_rows
from stormcrest.flows.console import say
from stormcrest.flows.study import Study
from stormcrest.outputs.formatting import printable
from stormcrest.outputs.summary import summarise_run
from stormcrest.outputs.view import RunView


def print_summary(study: Study, run_id: str, new: bool) -> None:
    """Print a run's headline crests, and where to find the rest."""
    if not new:
        say("Nothing has changed since the last run, so there is no new one. --force makes one.")
    run = find_run(study.root, study.name, run_id)
    summary = summarise_run(RunView(study.root, run))
    print(f"\n{summary.title}\n")
    print_rows(summary.columns, summary.rows, "table")
    print("", *summary.notes, sep="\n")
    print(printable(f"Run {run.run} of {run.study} is in {study.root}/{INDEX}"))
    print(printable(f"All rows: stormcrest query {shlex.quote(str(study.root))}"))
    if study.root.exists(run.report):
        print(printable(f"Report: {study.root}/{run.report}"))
