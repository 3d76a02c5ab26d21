"""A study of 1,000 synthetic sites with `sorm`, beside the same with `forristall-3d`.

python -m benchmarks.sorm [SITES]

Each study runs in a new process, so SORM builds its table from nothing. Prefect and Dask are left
out, since their fixed cost would hide the difference. Then a few sites across the range of depths
are evaluated again with every sea state solved on its own, on a finer grid.
"""

import multiprocessing
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import cache
from pathlib import Path
from unittest.mock import patch

import numpy as np
import xarray as xr

import stormcrest
from benchmarks.meter import StageTimer
from stormcrest import models
from stormcrest.catalog.workspace import Workspace
from stormcrest.core.seastate.spectrum import SECOND_ORDER_BAND
from stormcrest.core.seastate.state import SeaState
from stormcrest.core.shortterm.quadratic import DesignCurve, design_curve
from stormcrest.core.shortterm.registry import CREST_LAWS
from stormcrest.core.synthetic import synthetic_hs
from stormcrest.flows.stages import run_stages
from stormcrest.flows.study import load_study

YEARS = 10
DEPTHS = (30, 3000)
COMPARED = 5


def write_hindcast(path: Path, sites: int) -> xr.Dataset:
    time_axis = np.datetime64("2001-01-01", "s") + 10_800 * np.arange(2922 * YEARS)
    rng = np.random.default_rng(0)
    hs = np.array([synthetic_hs(rng, time_axis.size) for _ in range(sites)], dtype="float32")

    def variable(dims: tuple[str, ...], values: np.ndarray, name: str, units: str) -> xr.Variable:
        return xr.Variable(dims, values, {"standard_name": name, "units": units})

    depth = np.geomspace(*DEPTHS, sites)
    hindcast = xr.Dataset(
        {
            "hs": variable(("node", "time"), hs, "sea_surface_wave_significant_height", "m"),
            "depth": variable(("node",), depth, "sea_floor_depth_below_sea_surface", "m"),
        },
        coords={
            "time": time_axis,
            "lat": variable(("node",), np.linspace(40, 60, sites), "latitude", "degrees_north"),
            "lon": variable(("node",), np.full(sites, -20.0), "longitude", "degrees_east"),
        },
    )
    hindcast.to_netcdf(path, engine="h5netcdf")
    return hindcast


def timed_study(folder: Path, law: str) -> dict[str, float]:
    """The CPU seconds of each stage of a study with one crest law."""
    path = folder / f"{law}.toml"
    path.write_text(
        f'name = "{law}"\ncatalog = "{law}"\n[[sources]]\npath = "synthetic.nc"\n'
        f'[analysis]\ncrest_models = ["{law}"]\n'
    )
    study, timer = load_study(str(path)), StageTimer(time.process_time)
    run_stages(study, Workspace(study.root), timer.around_stage)
    return timer.seconds


@cache
def own_curve(tp: float, gamma: float, depth: float, spreading: float) -> DesignCurve:
    spectrum = models.Spectrum.jonswap(1, tp, gamma, band=SECOND_ORDER_BAND)
    return design_curve(spectrum, depth, spreading)


def untabulated(crest: np.ndarray, sea: SeaState) -> np.ndarray:
    crest, hs, tp, tm02, gamma = np.broadcast_arrays(crest, sea.hs, sea.tp, sea.tm02, sea.gamma)
    found = np.empty(crest.shape)
    for at in np.ndindex(crest.shape):
        curve = own_curve(tp[at], gamma[at], sea.depth, sea.spreading)
        form = -crest[at] * curve.decay_at(crest[at]) * (4 / hs[at]) ** 2
        found[at] = form + curve.log_frequency_at(crest[at]) + np.log(tm02[at])
    return np.minimum(found, 0)


def largest_difference(hindcast: xr.Dataset, design: xr.Dataset) -> float:
    design, differences = design.sortby("lat"), []
    with patch.dict(CREST_LAWS, sorm=replace(CREST_LAWS["sorm"], log_exceedance=untabulated)):
        for node in np.linspace(0, design.sizes["site"] - 1, COMPARED).astype(int):
            site = hindcast.isel(node=node)
            plain = stormcrest.analyse(site.hs.to_series(), float(site.depth), crest_models="sorm")
            differences.append(design.crest.values[node] / plain.crest.values[0] - 1)
    return float(np.abs(differences).max())


def main() -> None:
    sites = int(sys.argv[1]) if len(sys.argv) > 1 else 1000
    with tempfile.TemporaryDirectory() as name:
        folder, seconds = Path(name), {}
        hindcast = write_hindcast(folder / "synthetic.nc", sites)
        for law in ("forristall-3d", "sorm"):
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
                seconds[law] = pool.submit(timed_study, folder, law).result()
        for label, part in (
            ("study", lambda s: sum(s.values())),
            ("evaluate", lambda s: s["evaluate"]),
        ):
            usual, sorm = (part(stages) for stages in seconds.values())
            print(
                f"{label}: forristall-3d {usual:.1f} s, sorm {sorm:.1f} s, ratio {sorm / usual:.2f}"
            )
        design = stormcrest.open_catalog(folder / "sorm").table("design").load()
    difference = largest_difference(hindcast, design)
    print(f"largest difference from untabulated SORM at {COMPARED} sites: {difference:.3%}")


if __name__ == "__main__":
    main()
