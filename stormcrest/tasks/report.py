"""The report stage: a registered run's report, stored beside it in the catalog."""

from stormcrest.catalog.runs import Run
from stormcrest.catalog.workspace import Workspace
from stormcrest.outputs.report.build import draw_report
from stormcrest.outputs.view import RunView


def store_report(workspace: Workspace, run: Run) -> None:
    """Draw the report, with its figures on the workers, and write it where the run looks for it."""
    page = draw_report(RunView(workspace.root, run), map_tasks=workspace.map_tasks)
    workspace.root.write(run.report, page)
