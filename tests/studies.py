"""Small synthetic studies, and ways to run them without Prefect or Dask."""

import itertools
import json
import os
import signal
import subprocess
import sys
from contextlib import contextmanager, nullcontext
from functools import partial
from pathlib import Path

import numpy as np
import xarray as xr
from threadpoolctl import threadpool_limits

import stormcrest
from stormcrest.catalog.attempts import latest_attempts
from stormcrest.catalog.layout import slug
from stormcrest.catalog.upkeep.verify import verify_catalog
from stormcrest.catalog.workspace import Workspace
from stormcrest.core.synthetic import synthetic_hs
from stormcrest.flows.stages import analyse, ingest, last_archives, lease_study, run_stages
from stormcrest.flows.study import load_study

YEARS = range(2001, 2007)
GRID = '[[sources]]\npath = "grid/*.nc"\ndepth = 200\n'
ANALYSIS = "[analysis]\nlambdas = [1, 2]\nreturn_periods = [100, 10000]\nbootstrap = 20\n"


def published(site="paper", **keys):
    """Arena & Pavone's climate of buoy 46002, as a source."""
    keys = {"site": site, "depth": 3374, "mean_hs": 2.69, "base_hours": 65} | keys
    lines = [f"{key} = {json.dumps(value)}" for key, value in keys.items() if value is not None]
    return "\n".join(["[[sources]]", *lines, "weibull = { u = 1.253, w = 1.784, hl = 1.02 }\n"])


def write_grid(folder, years=YEARS, shape=(2, 3), seed=0, periods=False):
    """A synthetic hindcast, a file a year, whose first cell is land."""
    (folder / "grid").mkdir(parents=True, exist_ok=True)
    for year in years:
        time = np.arange(f"{year}-01-01", f"{year + 1}-01-01", 3, dtype="datetime64[h]")
        rng = np.random.default_rng([seed, year])
        hs = np.stack([synthetic_hs(rng, len(time)) for _ in np.ndindex(shape)], axis=-1)
        hs[:, 0] = np.nan
        attrs = {"standard_name": "sea_surface_wave_significant_height", "units": "m"}
        dims, hs = ("time", "lat", "lon"), hs.reshape(-1, *shape).astype("float32")
        tp = 5 * np.sqrt(hs) * rng.lognormal(0, 0.1, hs.shape)
        xr.Dataset(
            {"hs": (dims, hs, attrs)} | ({"tp": (dims, tp, {"units": "s"})} if periods else {}),
            coords={
                "time": time.astype("datetime64[s]"),
                "lat": ("lat", 50.0 + np.arange(shape[0]), {"units": "degrees_north"}),
                "lon": ("lon", -20.0 + np.arange(shape[1]), {"units": "degrees_east"}),
            },
        ).to_netcdf(folder / "grid" / f"{year}.nc", engine="h5netcdf")


def buoy_text(days=1500, seed=0):
    """A synthetic series in the layout of NDBC's standard meteorological files."""
    hs = synthetic_hs(np.random.default_rng(seed), 8 * days)
    times = (np.datetime64("2001-01-01T00") + 3 * np.arange(len(hs))).tolist()
    header = "YYYY MM DD hh WD   WSPD GST  WVHT  DPD   APD  MWD  BAR    ATMP  WTMP  DEWP  VIS\n"
    return header + "".join(
        f"{time:%Y %m %d %H} 999 99.0 99.0 {h:5.2f} 99.00 99.00 999 9999.0 999.0 999.0 999.0 99.0\n"
        for time, h in zip(times, hs, strict=True)
    )


def write_study(
    folder, *sources, name="study", top="", analysis=ANALYSIS, file="study.toml", report=False
):
    path = folder / file
    top = top if report else f"report = false\n{top}"
    text = "\n".join([f"name = {json.dumps(name)}", top, *(sources or [GRID]), analysis])
    path.write_text(text, encoding="utf-8")
    return path


def run(path, catalog=None, stages=run_stages, **workspace):
    study = load_study(str(path), catalog and str(catalog))
    # As on a worker. More BLAS threads round differently, and the tests compare every bit.
    with threadpool_limits(1):
        return stages(study, Workspace(study.root, **workspace))


def run_ingest(study, workspace, around_stage=nullcontext):
    with lease_study(study, workspace, around_stage) as opened:
        ingest(opened)


def run_analysis(study, workspace, around_stage=nullcontext):
    """The stages after ingest, on the archives of the last one."""
    with lease_study(study, workspace, around_stage) as opened:
        return analyse(opened, last_archives(opened))


def assert_same_results(catalog, other):
    catalog, other = (
        stormcrest.open_catalog(each) if isinstance(each, str | Path) else each
        for each in (catalog, other)
    )
    assert catalog.manifest().tables == other.manifest().tables
    for name in catalog.manifest().tables:
        xr.testing.assert_equal(catalog.table(name), other.table(name))
    assert np.isfinite(catalog.table("design").crest).any()


def faults(catalog):
    return verify_catalog(stormcrest.open_catalog(catalog).root).faults


def attempts(catalog, study="study"):
    """A study's attempts, the oldest first."""
    if isinstance(catalog, str | Path):
        catalog = stormcrest.open_catalog(catalog)
    return list(latest_attempts(catalog.root, slug(study)))[::-1]


def events(attempt):
    return [event["kind"] for event in attempt.events]


def snapshot(folder):
    return {
        str(path.relative_to(folder)): (path.stat().st_mtime_ns, path.read_bytes())
        for path in folder.rglob("*")
        if path.is_file()
    }


_listeners = []
sys.addaudithook(lambda event, args: [listen(event, args) for listen in _listeners])


@contextmanager
def listening(listener):
    """Show `listener` every audit event: files opened, renamed and removed, by any library."""
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.remove(listener)


@contextmanager
def files_read():
    paths = set()

    def note(event, args):
        if event == "open" and "r" in str(args[1]):
            paths.add(str(args[0]))

    with listening(note):
        yield paths


def die_at(place, count, function, *args):
    """Call `function`, and take SIGKILL just before its `count`th change to a file in `place`."""
    changes = itertools.count(1)

    def kill(event, details):
        changing = event in ("os.rename", "os.link", "os.remove") and place in str(details[0])
        if changing and next(changes) == count:
            os.kill(os.getpid(), signal.SIGKILL)

    with listening(kill):
        function(*args)


def run_killed(path, place):
    """Run a study in a new process, which is killed before it first changes a file in `place`."""
    script = "import sys; from tests.studies import *; die_at(sys.argv[2], 1, run, sys.argv[1])"
    done = subprocess.run(
        [sys.executable, "-c", script, path, place], cwd=Path(__file__).parents[1]
    )
    assert done.returncode == -signal.SIGKILL


def run_in_step(path, barrier):
    """Run a study, and start to commit it at the same moment as the others at the barrier."""

    @contextmanager
    def wait_to_register(name):
        if name == "register":
            barrier.wait(timeout=300)
        yield

    run(path, stages=partial(run_stages, around_stage=wait_to_register))
