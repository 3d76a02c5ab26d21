"""From an archive to a registered run on Dask workers, against only reading that archive.

python -m benchmarks.region          # 1,000 sites × 40 years
python -m benchmarks.region --full   # 10,000 sites × 40 years; needs 40 GB in the temporary folder

Every run starts a client and workers of its own, finds no earlier work, and writes all seven
tables unless it says otherwise. Its CPU is that of all its processes. Prefect's fixed cost is in
`benchmarks.startup`.
"""

import argparse
import shutil
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
import zarr

from benchmarks.cyclone_sea import GULF
from benchmarks.hindcast import write_hindcast
from benchmarks.meter import Clocks, StageTimer, in_new_process, peak_megabytes, profile
from stormcrest.catalog.workspace import Workspace
from stormcrest.core.settings import Analysis
from stormcrest.core.site import Record
from stormcrest.flows.cluster import Cluster
from stormcrest.flows.study import load_study
from tests.climates import STEP, results_of_record
from tests.studies import run_analysis, run_ingest

STUDY = """name = "region"
report = false
{tables}
[[sources]]
path = "files/*.nc"
depth = 200
{pooling}
[analysis]
lambdas = {lambdas}
crest_models = ["forristall-3d", "rayleigh"]
bootstrap = {bootstrap}
"""
_LAMBDAS = [0.75, 1, 1.5, 2, 3]
_POOLING = "pooling = { radius_km = 50 }"
_STEPS = ("read_records", "_summary", "fit_climate", "evaluate", "build_tables")
_OF_EVALUATE = ("eps_rates", "observed_rates", "fit_storm_pot", "level_at_rate")
_LEFT_BY_A_RUN = ("runs", "results", "work/storms", "work/fit")


@dataclass(frozen=True)
class Cost:
    startup: Clocks  # of Dask, with the workers' imports and compiled loops
    work: Clocks
    stages: dict[str, float]  # CPU seconds
    client_megabytes: float
    worker_megabytes: float

    def __str__(self) -> str:
        stages = ", ".join(f"{name} {cpu:.1f}" for name, cpu in self.stages.items())
        return (
            f"{self.work.elapsed:.1f} s; CPU {self.work.cpu:.1f} s ({stages}), "
            f"{self.work.client:.1f} of it in the client, after {self.startup.cpu:.1f} to start; "
            f"peak {self.worker_megabytes:.0f} MB a worker, {self.client_megabytes:.0f} MB client"
        )


def _warm_up() -> None:
    """Import what the stages need, load their compiled loops and fill their tables."""
    for name in ("tasks.evaluate", "tasks.storms", "catalog.tables", "catalog.stores"):
        import_module(f"stormcrest.{name}")
    hs = GULF.series(np.random.default_rng(0), 10, [(0, 0)])[0]
    record = Record(STEP * np.arange(hs.size), hs, 4 * np.sqrt(hs), direction=10 * hs)
    place = {"lat": GULF.lat, "lon": GULF.lon}
    for bootstrap in (0, 50):
        results_of_record(record, 200, **place, lambdas=_LAMBDAS, bootstrap=bootstrap)


def _on_dask(stages: Callable[..., Any], path: Path, workers: int) -> Cost:
    study, start = load_study(str(path)), Clocks.now()
    timer = StageTimer(lambda: Clocks.now().since(start).cpu)
    with Cluster(workers) as cluster:
        cluster.client.run(_warm_up)
        ready = Clocks.now()
        outcome = stages(study, Workspace(study.root, cluster.map), timer.around_stage)
        work = Clocks.now().since(ready)
        peak = max(cluster.client.run(peak_megabytes).values())
    assert outcome is None or outcome.run.statuses == {"ok": outcome.run.sites}
    return Cost(ready.since(start), work, timer.seconds, peak_megabytes(), peak)


@contextmanager
def archive(
    sites: int,
    years: int,
    step: int = 3,
    whole: bool = False,
    cyclones: bool = False,
    every: int = 1,
) -> Iterator[Path]:
    """A folder whose catalog holds an ingested hindcast, and nothing else."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        held = "Hs, period and direction" if whole else "Hs"
        kind = "sites with cyclones" if cyclones else "sites"
        print(f"{sites:,} synthetic {kind} × {years} years, every {step} h, with {held}")
        in_new_process(write_hindcast, folder / "files", sites, years, step, whole, cyclones, every)
        _write_study(folder)
        print("  ingest:", in_new_process(_on_dask, run_ingest, folder / "study.toml", 2))
        print("  ingest leaves", _sizes(folder, "archives", "work"))
        shutil.rmtree(folder / "files")
        shutil.rmtree(folder / "catalog" / "work")
        yield folder


def _write_study(
    folder: Path, intervals: bool = False, pooling: bool = False, design_only: bool = False
) -> None:
    study = STUDY.format(
        lambdas=_LAMBDAS,
        bootstrap=Analysis().bootstrap if intervals else 0,
        pooling=_POOLING if pooling else "",
        tables='tables = ["design"]' if design_only else "",
    )
    (folder / "study.toml").write_text(study)


def run(folder: Path, workers: int = 2, intervals: bool = False, **options: bool) -> Cost:
    """`options` are those of `_write_study`."""
    _write_study(folder, intervals, **options)
    cost = in_new_process(_on_dask, run_analysis, folder / "study.toml", workers)
    named = "".join(f", {name.replace('_', ' ')}" for name in options)
    print(f"  run on {workers}, {'with' if intervals else 'no'} intervals{named}: {cost}")
    if intervals:
        print("  it leaves", _sizes(folder, "results", "work"))
    _forget_run(folder)
    return cost


def _sizes(folder: Path, *names: str) -> str:
    def megabytes(name: str) -> float:
        files = (folder / "catalog" / name).rglob("*")
        return sum(file.stat().st_size for file in files if file.is_file()) / 1e6

    return ", ".join(f"{megabytes(name):,.0f} MB in {name}/" for name in names)


def read_archive(folder: Path) -> float:
    """The least CPU seconds in which zarr alone reads every chunk of every series."""
    (store,) = (folder / "catalog" / "archives").iterdir()
    group, seconds = zarr.open_group(store, mode="r"), []
    series = [group[name] for name in group.attrs["variables"]]
    for _ in range(3):
        start = time.process_time()
        for array in series:
            for number in range(array.cdata_shape[0]):
                array.blocks[number]
        seconds.append(time.process_time() - start)
    return min(seconds)


def against_reading(folder: Path, intervals: bool = False, **options: bool) -> Cost:
    """Run, and print the CPU over that of reading the archive."""
    cost = run(folder, intervals=intervals, **options)
    reading = in_new_process(read_archive, folder)
    print(
        f"    run / reading ({reading:.2f} s): {cost.work.cpu / reading:.1f} in CPU, or "
        f"{(cost.work.cpu + cost.startup.cpu) / reading:.1f} with start-up; "
        f"the target is at most {15 if intervals else 6}"
    )
    return cost


def profile_run(folder: Path, intervals: bool) -> str:
    """Of a run in one process."""
    _write_study(folder, intervals)
    study = load_study(str(folder / "study.toml"))
    _warm_up()
    shares = profile(lambda: run_analysis(study, Workspace(study.root)), *_STEPS, *_OF_EVALUATE)
    _forget_run(folder)
    return shares


def _forget_run(folder: Path) -> None:
    for name in _LEFT_BY_A_RUN:
        shutil.rmtree(folder / "catalog" / name)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--full", action="store_true")
    sites = 10_000 if parser.parse_args().full else 1_000
    in_new_process(_warm_up)  # so that no run pays for compiling
    with archive(sites, 40) as folder:
        large, intervals = against_reading(folder), against_reading(folder, intervals=True)
        against_reading(folder, design_only=True)
        against_reading(folder, intervals=True, design_only=True)
        alone = run(folder, workers=1)
    # A site within reach of cyclones costs more, so the tenth covers the same latitudes.
    with archive(sites // 10, 40, every=10) as folder:
        small = run(folder)
        for with_intervals in (False, True):
            print("  profile:", in_new_process(profile_run, folder, with_intervals))
    with archive(sites // 10, 4, every=10) as folder:
        short = run(folder)
    with archive(sites, 40, whole=True) as folder:
        against_reading(folder)
        against_reading(folder, intervals=True)
    with archive(1_000, 40, cyclones=True) as folder:
        against_reading(folder)
        against_reading(folder, intervals=True)
        against_reading(folder, intervals=True, pooling=True)
    print("The target for peak memory is under 1,500 MB.")
    for title, over, under, target in (
        ("with intervals / without", intervals, large, "at most 5"),
        ("ten times the sites", large, small, "at most 11"),
        ("ten times the years", small, short, "at most 11"),
        ("one worker / two", alone, large, "at least 1.7"),
    ):
        print(f"{title}: {over.work.elapsed / under.work.elapsed:.2f} in time; {target} is wanted")


if __name__ == "__main__":
    main()
