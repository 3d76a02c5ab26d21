"""One more month on 24 years of a grid, against the first run and against a clean one.

    python -m benchmarks.monthly [--data FOLDER]

FOLDER has a netCDF file for each of 25 years. Without it, a synthetic grid of 100 cells stands in.
The stages run in this process, after a run that loads every library, so no start-up is counted.
"""

import argparse
import re
import shutil
import tempfile
import time
import warnings
from collections import Counter
from functools import partial
from pathlib import Path

import xarray as xr

from benchmarks.hindcast import write_hindcast
from benchmarks.meter import StageTimer
from stormcrest.flows.stages import run_stages
from tests import studies

DATA = Path(__file__).parents[2] / "shared/data/hindcast/era5_portugal_grid"
STUDY = 'name = "monthly"\n[[sources]]\npath = "{path}"\ndepth = 200\n'
MONTH_STEPS = 248


def timed_run(study: Path, catalog: Path) -> dict[str, float]:
    """The CPU seconds of each stage."""
    timer = StageTimer(time.process_time)
    studies.run(study, catalog, partial(run_stages, around_stage=timer.around_stage))
    return timer.seconds


def megabytes(path: Path) -> float:
    return sum(file.stat().st_size for file in [path, *path.rglob("*")] if file.is_file()) / 1e6


def describe(title: str, seconds: dict[str, float], catalog: Path) -> None:
    stages = ", ".join(f"{name} {cpu:.2f}" for name, cpu in seconds.items())
    folders = ("archives", "results", "reports", "work", "work/ingest")
    sizes = ", ".join(f"{name} {megabytes(catalog / name):.1f}" for name in folders)
    print(f"  {title}: CPU {sum(seconds.values()):.1f} s ({stages})")
    print(f"    {megabytes(catalog):.1f} MB ({sizes})")


def from_files(folder: Path, years: list[Path], month: xr.Dataset) -> None:
    (folder / "files").mkdir()
    for path in years:
        shutil.copy(path, folder / "files")
    study, catalog = folder / "study.toml", folder / "catalog"
    study.write_text(STUDY.format(path="files/*.nc"))
    timed_run(study, folder / "warm-up")
    first = timed_run(study, catalog)
    describe(f"first run, of {megabytes(folder / 'files'):.0f} MB", first, catalog)
    first_size = megabytes(catalog)

    month.to_netcdf(folder / "files/new.nc", format="NETCDF3_64BIT")
    update = timed_run(study, catalog)
    describe(f"update, of {megabytes(folder / 'files/new.nc'):.1f} MB", update, catalog)
    studies.run(study, folder / "clean")
    studies.assert_same_results(catalog, folder / "clean")
    print("  The update equals a clean run.")
    print(f"  It keeps {megabytes(catalog) / first_size - 1:.1%} more; at most 20% is wanted.")
    print(
        f"  It takes {sum(update.values()) / sum(first.values()):.2f} of the first run's CPU; at "
        f"most 0.33 is wanted. Its ingest takes {update['ingest'] / first['ingest']:.2f}."
    )


def from_zarr(folder: Path, years: list[Path], month: xr.Dataset) -> None:
    store, study = folder / "hindcast.zarr", folder / "zarr.toml"
    whole = xr.concat(map(xr.load_dataset, years), "time").drop_encoding().astype("float32")
    chunks = (MONTH_STEPS, *next(iter(whole.values())).shape[1:])
    whole.to_zarr(store, encoding={name: {"chunks": chunks} for name in whole})
    study.write_text("report = false\n" + STUDY.format(path=store.name))

    def chunks_read() -> Counter[str]:
        opened, pattern = Counter[str](), rf"{store}/({'|'.join(map(str, whole))})/c/.*"

        def note(event: str, args: tuple[object, ...]) -> None:
            if event == "open" and re.fullmatch(pattern, str(args[0])):
                opened[str(args[0])] += 1

        with studies.listening(note):
            studies.run(study, folder / "of-zarr")
        return opened

    def stamps() -> set[tuple[Path, int]]:
        files = (file for name in whole for file in (store / str(name) / "c").rglob("*"))
        return {(file, file.stat().st_mtime_ns) for file in files if file.is_file()}

    first, before = chunks_read(), stamps()
    print(f"  A first run reads {first.total():,} chunks of the store's {len(before):,}.")
    month.drop_encoding().astype("float32").to_zarr(store, append_dim="time")
    print(
        f"  A month that writes {len(stamps() - before)} chunks reads {chunks_read().total()}; at "
        "most twice as many is wanted."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=DATA)
    data = parser.parse_args().data
    warnings.filterwarnings("ignore", "Consolidated metadata")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if not data.is_dir():
            write_hindcast(data := folder / "synthetic", 100, 25, 3, whole=True)
        *years, last = sorted(data.glob("*.nc"))
        month = xr.load_dataset(last).isel(time=slice(MONTH_STEPS))
        print(f"{len(years)} years of {data.name}, as files")
        from_files(folder, years, month)
        print("The same as a Zarr store")
        from_zarr(folder, years, month)


if __name__ == "__main__":
    main()
