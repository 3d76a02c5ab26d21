"""`run --direct` is the flow's run, with neither Prefect nor Dask."""

import sys

import pytest

from stormcrest import open_catalog
from stormcrest.catalog.attempts import latest_attempts
from stormcrest.sources.source import SourceUnreachable
from stormcrest.tasks import ingest
from tests import services, studies

SAYS_WHAT_IT_LOADED = """
import atexit, sys
from stormcrest.cli.app import main
UNUSED = {"prefect", "distributed", "httpx", "intake", "matplotlib.pyplot", "scipy.stats"}
atexit.register(lambda: print(UNUSED & set(sys.modules) or "none"))
main(sys.argv[1:])
"""


def test_it_gives_the_same_catalog_and_loads_no_unused_library(study, finished):
    env = services.environment(study.parent / "prefect")
    command = sys.executable, "-c", SAYS_WHAT_IT_LOADED, "run", study, "--direct"
    done = services.call(*command, env=env)
    assert (done.returncode, done.stdout.split()[-1]) == (0, "none"), done.stderr
    studies.assert_same_results(study.parent / "catalog", finished / "catalog")
    assert studies.faults(study.parent / "catalog") == []


@pytest.mark.parametrize(("failures", "code", "outcome"), [(2, 0, "succeeded"), (3, 1, "failed")])
def test_it_tries_again_as_the_study_says(study, cli, monkeypatch, failures, code, outcome):
    left, ingest_source = [SourceUnreachable("No answer.")] * failures, ingest.ingest_source

    def failing_at_first(*args):
        if left:
            raise left.pop()
        return ingest_source(*args)

    monkeypatch.setattr(ingest, "ingest_source", failing_at_first)
    studies.write_study(study.parent, top="retries = 2\nretry_seconds = 0")
    assert cli("run", study, "--direct").code == code
    (attempt,) = latest_attempts(open_catalog(study.parent / "catalog").root, "study")
    assert (attempt.outcome, [event["kind"] for event in attempt.events]) == (
        outcome,
        ["retry"] * 2,
    )
