"""Every example of the manual is run. tests/manual/examples.py has the rules."""

import shutil
import socket
from dataclasses import replace

import matplotlib
import pytest

from stormcrest.catalog.workspace import Workspace
from stormcrest.core.errors import InputError
from stormcrest.flows.demo import write_demo
from stormcrest.flows.stages import run_stages
from stormcrest.flows.study import load_study
from tests.manual.examples import check_names, follow
from tests.manual.guide_files import prepare_guide
from tests.manual.pages import PAGES, blocks, page_id, spans

# Under xdist these stay in one process, to share the demo.
pytestmark = pytest.mark.xdist_group("manual")
each_page = pytest.mark.parametrize("page", PAGES, ids=page_id)


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    catalog = tmp_path_factory.mktemp("demo") / "demo-catalog"
    study = replace(load_study(write_demo(str(catalog))), report=False)
    run_stages(study, Workspace(study.root))
    return catalog


@pytest.fixture(autouse=True)
def reader(tmp_path, monkeypatch):
    """An empty folder, and no network. Studies run in this process: test_pipeline has Prefect."""

    def run_here(study, parameters, force):
        outcome = run_stages(study, Workspace(study.root, force=force))
        return {"run": outcome.run.run, "new": outcome.new}

    def refuse(*_, **__):
        pytest.fail("An example that needs a network or a server must be marked no-run.")

    matplotlib.use("agg")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("stormcrest.flows.standalone.run_flow", run_here)
    monkeypatch.setattr("stormcrest.flows.schedule.serve_study", refuse)
    monkeypatch.setattr(socket, "getaddrinfo", refuse)
    monkeypatch.setattr(socket.socket, "connect", refuse)


@each_page
def test_the_examples_work(page, tmp_path, request, monkeypatch):
    prepare_guide(page, tmp_path, monkeypatch)
    if any("demo-catalog" in block.text for block in blocks(page)):
        shutil.copytree(request.getfixturevalue("demo"), tmp_path / "demo-catalog")
    follow(blocks(page))
    for span in filter(str.strip, spans(page)):
        check_names(span.split())


@pytest.mark.parametrize(
    ("opening", "text", "fault"),
    [
        ("python", "import stormcrest; stormcrest.analyze", "no attribute"),
        ("sh", "stormcrest query nowhere", "no catalog"),
        ("sh", "rm -r catalog", "cannot be run here"),
        ("sh", "make demos", "make cannot do"),
        ("sh no-run", "stormcrest run STUDY [--fast]", "no --fast"),
        ("sh no-run", "stormcrest export", "no command export"),
        ("console", "$ stormcrest --version\nstormcrest 0.0", "the page shows"),
        ("toml", "[analysis]\nlambda = 1", "not a known key"),
        ("", "stormcrest demo", "not a known language"),
    ],
)
def test_a_wrong_example_fails(tmp_path, opening, text, fault):
    (page := tmp_path / "page.md").write_text(f"```{opening}\n{text}\n```\n")
    with pytest.raises((AssertionError, AttributeError, InputError), match=fault):
        follow(blocks(page))
