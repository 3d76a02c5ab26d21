"""Run a notebook beside the demo's catalog, and turn it with its output into a page."""

import tempfile
from dataclasses import replace
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from traitlets.config import Config

from stormcrest.catalog.workspace import Workspace
from stormcrest.flows.demo import write_demo
from stormcrest.flows.stages import run_stages
from stormcrest.flows.study import load_study


def as_markdown(path: Path) -> str:
    """The notebook's cells and what they show. A cell that fails raises."""
    notebook = nbformat.read(path, as_version=4)
    with tempfile.TemporaryDirectory() as folder:
        study = replace(load_study(write_demo(f"{folder}/demo-catalog")), report=False)
        run_stages(study, Workspace(study.root))
        no_port = Config({"KernelManager": {"transport": "ipc", "ip": f"{folder}/kernel"}})
        client = NotebookClient(notebook, config=no_port, timeout=120)
        client.execute(cwd=folder)

    parts = []
    for cell in notebook.cells:
        if cell.cell_type == "code":
            parts.append(f"```python\n{cell.source}\n```")
            parts += [_shown(output, cell) for output in cell.outputs]
        else:
            parts.append(cell.source)
    return "\n\n".join(parts)


def _shown(output: nbformat.NotebookNode, cell: nbformat.NotebookNode) -> str:
    """A picture, with the `alt` of its cell's metadata, or else text."""
    if output.get("name") == "stderr":  # a warning, which would name paths of this machine
        return ""
    data = output.get("data", {})
    if picture := data.get("image/png"):
        return f"![{cell.metadata.alt}](data:image/png;base64,{picture.strip()})"
    text = output.get("text") or data["text/plain"]
    return f"```{{.text .output .no-copy}}\n{text.rstrip()}\n```"
