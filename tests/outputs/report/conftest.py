import pytest

import stormcrest
from tests.reports import BUOY, HOSTILE


@pytest.fixture(scope="session")
def mixed_report(mixed, tmp_path_factory):
    out = tmp_path_factory.mktemp("report") / "report.html"
    stormcrest.report(mixed, out, site=[BUOY, "short", "sparse", HOSTILE[-1]])
    return out
