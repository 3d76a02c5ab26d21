import pytest

from stormcrest import open_catalog
from tests.studies import GRID, published, run, write_grid, write_study

NAMES = ["<script>alert(1)</script>", "=1+1", "../x", "{env(HOME)}", "Ålesund", "#N/A", "007"]

_FIELD = """[analysis]
lambdas = [2, 1]
return_periods = [10000, 100]
methods = ["eps", "rice"]
bootstrap = 20
"""
_OTHER = """[analysis]
lambdas = [0.75]
return_periods = [100, 1000]
methods = ["rice", "three-hour", "eps"]
crest_models = ["rayleigh"]
confidence = 0.8
bootstrap = 20
"""


@pytest.fixture(scope="session")
def names():
    """Site names that some reader would take for more than text."""
    return NAMES


@pytest.fixture(scope="session")
def catalog(tmp_path_factory):
    """Two studies with different settings, and a site name that both use."""
    folder = tmp_path_factory.mktemp("exports")
    write_grid(folder)
    (folder / "brief.csv").write_text("time,Hs (m)\n2020-01-01T00:00Z,1.5\n2020-01-01T03:00Z,2\n")
    brief = '[[sources]]\npath = "brief.csv"\nsite = "brief"\nlat = 10\nlon = 10\n'
    deck = "deck = { tide = 1.5, surge = 0.5, height = 24 }\n"
    grid = f'{GRID}{deck}synthetic = true\ncredit = "A & B"\n'
    nowhere = published("nowhere", depth=None, period_law="jonswap")
    run(write_study(folder, grid, brief, nowhere, name="field", analysis=_FIELD))
    named = [published(name, lat=60 + n, lon=355) for n, name in enumerate(NAMES)]
    cell = f'{GRID}site = "brief"\nlat = 51\nlon = -19\n'
    run(write_study(folder, *named, cell, name="=other", analysis=_OTHER))
    return open_catalog(folder / "catalog")
