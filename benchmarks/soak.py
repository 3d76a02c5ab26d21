"""Kill runs, updates, migrations and prunes at random moments. The catalog must never show it.

    python -m benchmarks.soak [--kills 200] [--seed 0]

Each round adds a year to the source and revises another, kills `stormcrest run` in each stage, runs
to the end, and compares the result with an undisturbed run in a catalog of its own. Every third
round is a flow on Dask workers, which half of the kills spare. The other rounds are direct.
It then kills prunes of that catalog, and the first run in a catalog of format 1. Those are over in
milliseconds, so they are killed just before a random one of their changes to a file.
"""

import argparse
import os
import random
import shutil
import signal
import tempfile
import time
import zipfile
from collections import Counter
from collections.abc import Callable
from functools import partial
from pathlib import Path

import intake
import psutil
import xarray as xr

from benchmarks.meter import StageTimer
from stormcrest import open_catalog
from stormcrest.catalog.upkeep.prune import prune_catalog
from stormcrest.flows.stages import run_stages
from tests import services, studies
from tests.catalog import make_format_1
from tests.tasks.test_crashes import in_a_process

STAGES = ("ingest", "storms", "fit", "evaluate", "register")
# Where each stage first writes. Nothing shows before the register stage has committed.
FOLDERS = {
    "ingest": "work/ingest",
    "storms": "work/storms",
    "fit": "work/fit",
    "evaluate": "results/study",
}
GRID_SHAPE = (6, 7)
FORMAT_1 = Path(make_format_1.__file__).with_name("format-1.zip")
YEARS_ADDED = 6  # then the grid starts over, and all its years change


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        env = services.environment(folder / "prefect")
        with services.prefect_server(env, folder / "server.log") as url:
            landed = soak(folder, env | {"PREFECT_API_URL": url}, arguments.kills, arguments.seed)
    print(f"{landed.total()} kills, all survived:", dict(landed))


def soak(folder: Path, env: dict[str, str], kills: int, seed: int) -> Counter[str]:
    rng, landed = random.Random(seed), Counter[str]()
    studies.write_grid(folder, shape=GRID_SHAPE)
    study, catalog = studies.write_study(folder), folder / "catalog"
    studies.run(study)
    edition = 0
    while landed.total() < kills:
        edition += 1
        change_sources(folder, rng, edition)
        undisturbed, runs = folder / "undisturbed", len(open_catalog(catalog).runs())
        shutil.rmtree(undisturbed, ignore_errors=True)
        seconds = timed_run(study, undisturbed)

        how = ["--workers", "2"] if edition % 3 == 1 else ["--direct"]
        command = [*services.STORMCREST, "run", study, *how]
        hits = []
        for stage in STAGES:
            delay = rng.uniform(0, seconds[stage] / 2)
            if hit := kill_in(stage, delay, rng.random() < 0.5, command, study, env):
                hits.append(hit)
                check_whole(catalog, "study")
        done = services.call(*command, env=env)
        assert done.returncode == 0, done.stderr
        assert len(open_catalog(catalog).runs()) == runs + 1
        check_equal(catalog, undisturbed, "study")
        stores = len(open_catalog(catalog).manifest().stores)
        landed.update(f"{hit} of an update" if stores > 1 else hit for hit in hits)

        landed["prune"] += kill_prunes(catalog, rng)
        check_equal(catalog, undisturbed, "study")
        landed["migration"] += kill_migrations(folder / "old", rng)
        print(f"round {edition}, {how[0]}, {stores} stores: {landed.total()} kills", flush=True)
    return landed


def change_sources(folder: Path, rng: random.Random, edition: int) -> None:
    """Add a year and revise one, or now and then write a new grid that shares nothing."""
    if added := edition % YEARS_ADDED:
        years = [studies.YEARS[-1] + added, rng.choice(studies.YEARS)]
    else:
        shutil.rmtree(folder / "grid")
        years = list(studies.YEARS)
    studies.write_grid(folder, years, GRID_SHAPE, edition)


def kill_prunes(catalog: Path, rng: random.Random) -> int:
    """Kill prunes that keep one run, and let a last one finish. Return how many were killed."""
    root = open_catalog(catalog).root
    # Files inside a folder that is being deleted go by their bare names.
    moments = [(rng.choice(["/catalog/runs/", "/catalog.yaml"]), 1), ("", rng.randrange(3, 300))]
    moments.append(("/catalog/archives/", rng.randint(1, 2)))
    killed = kill_at(moments, lambda: check_whole(catalog, "study"), prune_catalog, root, 1)
    prune_catalog(root, 1)
    assert len(open_catalog(catalog).runs()) == 1
    return killed


def kill_migrations(folder: Path, rng: random.Random) -> int:
    """Kill the runs that bring a catalog of format 1 its first update, as `kill_prunes` does."""
    shutil.rmtree(folder, ignore_errors=True)
    with zipfile.ZipFile(FORMAT_1) as packed:
        packed.extractall(folder)
    # The catalog's own buoy, and a day more.
    lines = studies.buoy_text(1100).splitlines(keepends=True)
    (folder / "buoy.txt").write_text("".join(lines))
    (folder / "more.txt").write_text("".join([lines[0], *lines[-8:]]).replace(" 01 05 ", " 01 06 "))
    source = make_format_1.BUOY.replace(make_format_1.SOURCE, "*.txt")
    study, catalog = studies.write_study(folder, source, name="Ålesund"), folder / "catalog"
    old = open_catalog(catalog).manifest()
    crests = open_catalog(catalog).query().crest.tolist()

    def check() -> None:
        check_whole(catalog, "Ålesund")
        assert open_catalog(catalog).query(run=old.run).crest.tolist() == crests

    moments = [("stormcrest.json", 1), ("/catalog/", rng.randrange(2, 60))]
    killed = kill_at(moments, check, studies.run, study)
    assert studies.run(study).run.stores[1:] == old.stores
    studies.run(study, folder / "undisturbed")
    check()
    check_equal(catalog, folder / "undisturbed", "Ålesund")
    return killed


def kill_at(moments: list[tuple[str, int]], check: Callable[[], None], *call: object) -> int:
    """Make a call for each moment, as `studies.die_at` counts them, and `check` after each."""
    killed = 0
    for place, count in moments:
        code = in_a_process(place, count, *call)
        assert code in (0, -signal.SIGKILL)
        killed += code != 0
        check()
    return killed


def timed_run(study: Path, catalog: Path) -> dict[str, float]:
    timer = StageTimer(time.monotonic)
    studies.run(study, catalog, partial(run_stages, around_stage=timer.around_stage))
    return timer.seconds


def kill_in(
    stage: str, delay: float, whole_group: bool, command: list, study: Path, env: dict[str, str]
) -> str | None:
    """Kill a run `delay` seconds into `stage`. Return where it really was, or None if it ended."""
    log, watched = study.parent / "log", study.parent / "catalog" / FOLDERS.get(stage, "runs")
    before = set(watched.iterdir())

    def last_done() -> int:
        return sum(f"{name:<9} done" in log.read_text() for name in STAGES)

    with services.background(*command, env=env, log=log) as process:
        while not (
            set(watched.iterdir()) - before
            or last_done() >= STAGES.index(stage) + (stage in FOLDERS)
            or process.poll() is not None
        ):
            time.sleep(0.002)
        time.sleep(delay)
        if process.poll() is not None:
            assert process.returncode == 0, log.read_text()
            return None
        children = psutil.Process(process.pid).children(recursive=True)
        (os.killpg if whole_group else os.kill)(process.pid, signal.SIGKILL)
        process.wait()
        services.wait_for(lambda: not services.still_running(children), "orphans to end")
    return (*STAGES, "the summary")[last_done()]


def check_whole(catalog: Path, name: str) -> None:
    """`catalog.yaml` may lag a manifest until the next run, but both show only complete runs."""
    assert [fault for fault in studies.faults(catalog) if fault["problem"] != "out of date"] == []
    assert open_catalog(catalog).query().crest.notna().all()
    assert from_intake(catalog, f"{name}_design").crest.notnull().all()
    assert from_intake(catalog, f"{name}_archive_0").hs.notnull().mean() > 0.99


def check_equal(catalog: Path, undisturbed: Path, name: str) -> None:
    assert studies.faults(catalog) == []
    studies.assert_same_results(catalog, undisturbed)
    series = (from_intake(each, f"{name}_archive_0") for each in (catalog, undisturbed))
    xr.testing.assert_equal(*series)


def from_intake(catalog: Path, entry: str) -> xr.Dataset:
    return intake.open_catalog(str(catalog / "catalog.yaml"))[entry].read()


if __name__ == "__main__":
    main()
