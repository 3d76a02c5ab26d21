import shutil
from types import SimpleNamespace

import pytest
from hypothesis import settings

from stormcrest import open_catalog
from stormcrest.cli.app import main
from stormcrest.flows.server import set_prefect_defaults
from tests import comparisons, reports, services, studies
from tests.validation.references.kinds import REAL_DATA

set_prefect_defaults()  # no telemetry, should a test import Prefect
comparisons.refuse_empty_comparisons()

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real_data():
    """The folder of real buoy, satellite and hindcast files, kept beside the checkout."""
    if not REAL_DATA.is_dir():
        pytest.skip("the real data is not in ../shared/data")
    return REAL_DATA


@pytest.fixture(scope="session")
def mixed(tmp_path_factory):
    """The catalog of a study with every awkward kind of site. Read only."""
    folder = tmp_path_factory.mktemp("mixed")
    studies.run(reports.write_mixed_study(folder))
    return open_catalog(folder / "catalog")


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
def webhook(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with services.webhook() as server:
        yield server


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
