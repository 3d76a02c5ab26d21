import shutil
from types import SimpleNamespace

import pytest

from stormcrest.flows.cli import main
from stormcrest.flows.server import set_defaults
from tests import services, studies

set_defaults()  # no telemetry, should a test import Prefect


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """A folder with a grid, a study of it, and the catalog of an undisturbed run. Read only."""
    folder = tmp_path_factory.mktemp("finished")
    studies.write_grid(folder)
    studies.run(studies.write_study(folder))
    return folder


@pytest.fixture
def study(finished, tmp_path):
    """The study file of `finished` with its data, in a folder with no catalog."""
    shutil.copytree(finished / "grid", tmp_path / "grid")
    return studies.write_study(tmp_path)


@pytest.fixture
def bucket():
    with services.moto_bucket() as found:
        yield found


@pytest.fixture
def cli(capsys):
    """Runs a command in this process."""

    def call(*args):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(arg) for arg in args])
        out, err = capsys.readouterr()
        return SimpleNamespace(code=stop.value.code, out=out, err=err)

    return call
