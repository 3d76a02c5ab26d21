"""Kill `stormcrest run` at random moments, and check that the catalog never shows it.

    python -m benchmarks.soak [--kills 50] [--seed 0]

Each round changes the sources, kills one run in each stage, runs to the end, and compares the
result with an undisturbed run in a catalog of its own. Half the kills spare the run's workers.
"""

import argparse
import os
import random
import signal
import tempfile
import time
from collections import Counter
from functools import partial
from pathlib import Path

import intake
import psutil

from benchmarks.meter import StageTimer
from stormcrest import open_catalog
from stormcrest.flows.stages import run_stages
from tests import services, studies

STAGES = ("ingest", "storms", "fit", "evaluate", "register")
# Where each stage first writes. Nothing shows before the register stage has committed.
FOLDERS = {
    "ingest": "work/ingest",
    "storms": "work/storms",
    "fit": "work/fit",
    "evaluate": "results/study",
}
GRID_SHAPE = (8, 9)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=50)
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
        studies.write_grid(folder, rng.sample(studies.YEARS, 2), GRID_SHAPE, edition)
        undisturbed = folder / f"undisturbed-{edition}"
        seconds = timed_run(study, undisturbed)
        for stage in STAGES[: kills - landed.total()]:
            delay = rng.uniform(0, seconds[stage] / 2)
            if hit := kill_in(stage, delay, rng.random() < 0.5, study, env):
                landed[hit] += 1
                check_whole(catalog)
                print(f"kill {landed.total()}: in {hit}; the catalog is whole", flush=True)
        done = services.call(*services.STORMCREST, "run", study, env=env)
        assert done.returncode == 0, done.stderr
        assert len(open_catalog(catalog).runs()) == edition + 1
        assert studies.faults(catalog) == []
        studies.assert_same_results(catalog, undisturbed)
        print(f"round {edition}: the rerun equals the undisturbed run", flush=True)
    return landed


def timed_run(study: Path, catalog: Path) -> dict[str, float]:
    timer = StageTimer(time.monotonic)
    studies.run(study, catalog, partial(run_stages, around_stage=timer.around_stage))
    return timer.seconds


def kill_in(
    stage: str, delay: float, whole_group: bool, study: Path, env: dict[str, str]
) -> str | None:
    """Kill a run `delay` seconds into `stage`. Return where it really was, or None if it ended."""
    log, watched = study.parent / "log", study.parent / "catalog" / FOLDERS.get(stage, "runs")
    before = set(watched.iterdir())

    def last_done() -> int:
        return sum(f"{name:<9} done" in log.read_text() for name in STAGES)

    with services.background(*services.STORMCREST, "run", study, env=env, log=log) as process:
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


def check_whole(catalog: Path) -> None:
    """`catalog.yaml` may lag a manifest until the next run, but both show only complete runs."""
    assert [fault for fault in studies.faults(catalog) if fault["problem"] != "out of date"] == []
    assert open_catalog(catalog).query().crest.notna().all()
    design = intake.open_catalog(str(catalog / "catalog.yaml"))["study_design"].read()
    assert design.crest.notnull().all()


if __name__ == "__main__":
    main()
