from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")

REAL_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


@pytest.fixture(scope="session")
def real_data():
    """The folder of real buoy, satellite and hindcast files, kept beside the checkout."""
    if not REAL_DATA.is_dir():
        pytest.skip("the real data is not in ../shared/data")
    return REAL_DATA


@pytest.fixture(scope="session")
def mixed(tmp_path_factory):
    """The catalog of a study with every awkward kind of site. Read only."""
    from stormcrest import open_catalog
    from tests import reports, studies

    folder = tmp_path_factory.mktemp("mixed")
    studies.run(reports.write_mixed_study(folder))
    return open_catalog(folder / "catalog")
