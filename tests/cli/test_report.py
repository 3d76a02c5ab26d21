import sys

import pytest

from stormcrest import open_catalog
from stormcrest.catalog.upkeep.prune import prune_catalog
from stormcrest.catalog.workspace import map_here
from stormcrest.outputs.report import build
from tests import studies
from tests.reports import Page


@pytest.fixture
def study(tmp_path, monkeypatch):
    """Too shallow for a design wave without raschii, which leaves little to draw."""
    monkeypatch.setitem(sys.modules, "raschii", None)
    return studies.write_study(tmp_path, studies.published(depth=25), report=True)


def test_a_run_has_the_workers_draw_its_report_once(study):
    mapped = []

    def map_tasks(function, items):
        mapped.append(function)
        return map_here(function, items)

    run = studies.run(study, map_tasks=map_tasks).run
    assert build._draw in mapped
    assert run.run in Page(study.parent / "catalog" / run.report).text
    mapped.clear()
    before = studies.snapshot(study.parent / "catalog" / "reports")
    assert not studies.run(study, map_tasks=map_tasks).new
    assert not mapped
    assert studies.snapshot(study.parent / "catalog" / "reports") == before


def test_the_study_can_turn_it_off(tmp_path):
    studies.run(studies.write_study(tmp_path, studies.published(), report=False))
    assert not (tmp_path / "catalog" / "reports").exists()


def test_a_failure_to_draw_keeps_the_results_and_the_next_run_tries_again(study, monkeypatch):
    said, catalog = [], study.parent / "catalog"
    with monkeypatch.context() as patch:
        patch.setattr(build, "_draw", lambda drawing: 1 / 0)
        run = studies.run(study, say=said.append).run
    assert "results are saved, but their report is not" in said[-1]
    assert "ZeroDivisionError" in said[-1]
    assert set(open_catalog(catalog).query().crest.notna()) == {True}
    assert studies.faults(catalog) == []
    assert not (catalog / run.report).exists()
    assert not studies.run(study).new
    assert (catalog / run.report).exists()


@pytest.mark.parametrize("remote", [False, True])
def test_prune_takes_a_report_with_its_run_and_nothing_of_the_users(study, remote):
    url = f"memory://{study.parent.name}" if remote else study.parent / "catalog"
    old, new = (studies.run(study, url, force=True).run for _ in range(2))
    root = open_catalog(url).root
    root.write(mine := "reports/study/for-the-client.html", b"mine")
    root.write(f"{new.report}.0a1b2c3d.partial", b"cut short")
    assert root.exists(old.report)
    prune_catalog(root, keep=1)
    assert set(root.files("reports")) == {new.report, mine}
    assert studies.faults(url) == []


def test_the_command_writes_the_report_of_the_chosen_study(study, cli):
    folder = study.parent
    for name in ("one", "two"):
        studies.run(studies.write_study(folder, studies.published(depth=25), name=name))
    out = folder / "new folder" / "report.html"
    refused = cli("report", folder / "catalog", "--out", out)
    assert (refused.code, "Choose one of 'one', 'two'" in refused.err) == (2, True)
    assert cli("report", folder / "catalog", "--out", out, "--study", "two").code == 0
    assert Page(out).text.strip().startswith("two: design crests")
