import json
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import stormcrest
from stormcrest.core.synthetic import synthetic_hs
from tests import studies
from tests.reports import PRIVATE_FOLDER, series_source, write_series

_ANALYSIS = """[analysis]
design_basis = true
lambdas = [2, 1]
return_periods = [10000, 1, 100]
headline_return_period = 50
height_models = ["naess", "forristall-1978"]
bootstrap = 20
"""
_PLATFORM = """lat = 57.5
lon = 3.25
depth = 120
credit = "Own Survey"
water_level = { tide_amplitude = 1.5, surge_slope = 0.05, surge_deviation = 0.15 }
deck = { size = [50, 50], height = 24, datum_below_msl = 1.8, margin = 1.5, tide = 1.5 }
"""
_RIVAL = 'lat = 11.4321\nlon = 88.8765\ndepth = 765\ncredit = "Rival Ltd"\nsynthetic = true'


def write_sea_states(path, years=8):
    """Hourly, with periods and directions. Each July has a squall far above its storms."""
    rng = np.random.default_rng(3)
    time = pd.date_range("2001", periods=8766 * years, freq="h", tz="UTC")
    hs = synthetic_hs(rng, time.size, 1)
    for year in range(2001, 2001 + years):
        start = time.get_loc(pd.Timestamp(year, 7, 15, tz="UTC"))
        hs[start : start + 9] = np.repeat([8, 12, 8], 3)
    columns = {
        "time": time,
        "Hs (m)": hs * rng.normal(1, 0.03, hs.size),
        "Tp (s)": (4 + 3 * np.sqrt(hs)) * rng.lognormal(0, 0.1, hs.size),
        "Direction from (deg)": rng.normal(270, 25, hs.size) % 360,
    }
    pd.DataFrame(columns).round({name: 2 for name in columns if name != "time"}).to_csv(
        path, index=False
    )


@pytest.fixture(scope="session")
def basis(tmp_path_factory):
    """A site with every result, beside other sites and runs of the first release.

    Its study is "basis", and all its files lie in PRIVATE_FOLDER.
    """
    folder = tmp_path_factory.mktemp("basis") / PRIVATE_FOLDER
    with zipfile.ZipFile(Path(__file__).parents[1] / "catalog/format-1.zip") as archive:
        archive.extractall(folder)
    write_sea_states(folder / "own.csv")
    write_series(folder / "rivals-buoy.csv")
    studies.write_grid(folder, years=range(2001, 2004))
    points = (
        '[[sources]]\npath = "grid"\ndepth = 200\nbases_from = "Rival"\npoints = ['
        '{ site = "Lease", lat = 51, lon = -19 },'
        '{ site = "Nextdoor", lat = 50.0123, lon = -18.3 }]'
    )
    sources = (
        series_source(folder / "rivals-buoy.csv", "Rival", _RIVAL),
        series_source("own.csv", "Platform", _PLATFORM),
        points,
        f"[[sources]]\npath = {json.dumps((folder / 'grid').as_uri().replace('%20', ' '))}\n",
    )
    studies.run(studies.write_study(folder, *sources, name="basis", analysis=_ANALYSIS))
    return stormcrest.open_catalog(folder / "catalog")


@pytest.fixture(scope="session")
def platform_report(basis, tmp_path_factory):
    out = tmp_path_factory.mktemp("platform") / "report.html"
    stormcrest.report(basis, out, study="basis", site="Platform", only=True)
    return out
