"""How long commands take, against the least that their libraries would.

    python -m benchmarks.startup [--repeats 5]

Each figure is the best of several runs of a new process, taken in turn with its baseline.
"""

import argparse
import resource
import shutil
import sys
import tempfile
import time
from dataclasses import asdict
from pathlib import Path

import numpy as np

from benchmarks.hindcast import write_hindcast
from stormcrest import open_catalog
from stormcrest.catalog.index import refresh_index
from stormcrest.catalog.layout import Root, create, digest
from stormcrest.catalog.runs import commit
from stormcrest.catalog.stores import chunk_files, frame_files
from tests import services, studies

SITES, RUNS, CHUNK = 100_000, 100, 256
HEAVY = "dask distributed fsspec matplotlib numpy pandas prefect pydantic scipy xarray zarr"
FIVE_SITES = """catalog = "five"
[[sources]]
path = "files/*.nc"
depth = 200
"""
EMPTY_FLOW = """
from prefect import flow
flow(lambda: None, name="empty")()
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5)
    repeats = parser.parse_args().repeats
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        env = services.environment(
            folder / "prefect",
            PREFECT_SERVER_EPHEMERAL_ENABLED="true",
            PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS="300",
        )
        print("--help loads:", ", ".join(heavy_in_help(env)) or "no heavy library")

        query = [*services.STORMCREST, "query", large_catalog(folder), "--near", "37.7,-122.8"]
        imports = [sys.executable, "-c", "import xarray, zarr"]
        title = f"query --near ({SITES:,} sites, {RUNS} runs) / importing xarray and zarr"
        compare(title, query, imports, env, repeats, target=2)

        demo = [*services.STORMCREST, "demo", "--catalog", folder / "demo"]
        empty = [sys.executable, "-c", EMPTY_FLOW]
        compare("demo rerun / empty Prefect flow", demo, empty, env, repeats, target=1.5)

        write_hindcast(folder / "files", 5, 30, step=3, whole=True)
        (folder / "five.toml").write_text(FIVE_SITES)
        five = [*services.STORMCREST, "run", folder / "five.toml"]
        for flags, target in (([], 1.5), (["--direct"], 0.5)):
            title = " ".join(["five sites with their report", *flags, "/ empty Prefect flow"])
            compare(title, [*five, *flags], empty, env, repeats, target, clear=folder / "five")


def heavy_in_help(env: dict[str, str]) -> list[str]:
    done = services.call(
        sys.executable, "-X", "importtime", *services.STORMCREST[1:], "-h", env=env
    )
    assert done.returncode == 0, done.stderr
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    return sorted(loaded & set(HEAVY.split()))


def large_catalog(folder: Path) -> Path:
    """One site's design table repeated around the globe. A query opens only the latest run's."""
    small = studies.run(studies.write_study(folder, studies.published(), analysis="")).run
    block = open_catalog(folder / "catalog").table("design").load().isel(site=[0] * CHUNK)
    rng = np.random.default_rng(0)
    index = {
        "site": np.array([f"cell-{number}" for number in range(SITES)], object),
        "lat": rng.uniform(-70, 70, SITES),
        "lon": rng.uniform(-180, 180, SITES),
    }
    root = Root(str(folder / "large"))
    create(root)
    chunks = (chunk_files(block, number, CHUNK) for number in range(-(-SITES // CHUNK)))
    for files in (frame_files(block, index, CHUNK, {}), *chunks):
        for key, data in files:
            root.write(f"{small.table_path('design')}/{key}", data, sync=False)
    content = {k: v for k, v in asdict(small).items() if k not in ("run", "created")}
    for number in range(RUNS):
        commit(root, **content | {"key": digest(number), "sites": SITES})
    refresh_index(root)
    return folder / "large"


def compare(
    title: str,
    command: list,
    baseline: list,
    env: dict[str, str],
    repeats: int,
    target: float,
    clear: Path | None = None,
) -> None:
    """`clear` is a catalog to delete each time, so that the command finds no work done."""
    # The first pair fills the caches, and makes the demo's catalog and Prefect's database.
    pairs = []
    for _ in range(repeats + 1):
        if clear:
            shutil.rmtree(clear, ignore_errors=True)
        pairs.append([cost(each, env) for each in (command, baseline)])
    (wall, cpu), (base_wall, base_cpu) = np.min(pairs[1:], axis=0)
    print(
        f"{title}: {wall / base_wall:.2f} in time ({wall:.2f} s / {base_wall:.2f} s), "
        f"{cpu / base_cpu:.2f} in CPU; the target is at most {target}"
    )


def cost(command: list, env: dict[str, str]) -> tuple[float, float]:
    """Elapsed and CPU seconds, with the command's own children."""

    def clocks() -> np.ndarray:
        used = resource.getrusage(resource.RUSAGE_CHILDREN)
        return np.array([time.monotonic(), used.ru_utime + used.ru_stime])

    before = clocks()
    done = services.call(*command, env=env)
    assert done.returncode == 0, done.stderr
    return tuple(clocks() - before)


if __name__ == "__main__":
    main()
