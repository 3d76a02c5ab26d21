"""The CPU of ingest against that of only reading the same synthetic files.

python -m benchmarks.ingest          # 2,000 sites × 5 years
python -m benchmarks.ingest --full   # 10,000 sites × 40 years; needs 45 GB in the temporary folder

Grids are 3-hourly, with Hs, two periods and direction, one file a year. Ingest includes checksums,
quality control, compression and all writing. Each measurement has a process of its own.
"""

import argparse
import gzip
import multiprocessing
import resource
import shutil
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from stormcrest.catalog import archive
from stormcrest.catalog.layout import Root
from stormcrest.catalog.workspace import Workspace
from stormcrest.core.synthetic import synthetic_hs
from stormcrest.sources.ingest import ingest_source
from stormcrest.sources.readers import registry
from stormcrest.sources.readers.base import InputFile
from stormcrest.sources.source import Source
from stormcrest.sources.unpack import unpack

STEPS = 2920
COLUMNS = 100
LAYOUTS = {"packed": "netCDF-3, int16 (old ERA5)", "deflated": "netCDF-4, float32, zlib (new ERA5)"}
NDBC_HEADER = (
    "#YY  MM DD hh mm WDIR WSPD GST  WVHT   DPD   APD MWD   PRES  ATMP  WTMP  DEWP  VIS  TIDE\n"
    "#yr  mo dy hr mn degT m/s  m/s     m   sec   sec degT   hPa  degC  degC  degC   mi    ft\n"
)


def write_grid(folder: Path, layout: str, sites: int, years: int) -> None:
    """Every year holds the same series, moved to other cells. A tenth of the grid is land."""
    rng = np.random.default_rng(0)
    shape = (STEPS, -(-sites // COLUMNS), COLUMNS)
    hs = synthetic_hs(rng, int(np.prod(shape))).astype("f4").reshape(-1, STEPS).T.reshape(shape)
    scatter = rng.standard_normal(shape, "f4")
    fields = {
        "swh": (hs, "m"),
        "mwp": (4.6 * np.sqrt(hs) + 0.3 * scatter, "s"),
        "pp1d": (5.4 * np.sqrt(hs) + 0.4 * scatter, "s"),
        "mwd": ((270 + 25 * hs + 20 * scatter) % 360, "Degree true"),
    }
    stored = {name: _stored(values, units, layout) for name, (values, units) in fields.items()}
    land = COLUMNS // 9
    for year in range(years):
        data = {}
        for name, (raw, attrs) in stored.items():
            moved = np.pad(
                np.roll(raw, year, axis=1),
                ((0, 0), (0, 0), (0, land)),
                constant_values=attrs["_FillValue"],
            )
            data[name] = (("time", "latitude", "longitude"), moved, attrs)
        hours = 3 * (STEPS * year + np.arange(STEPS, dtype="i4"))
        coords = {
            "time": ("time", hours, {"units": "hours since 1980-01-01"}),
            "latitude": 60 - 0.25 * np.arange(shape[1]),
            "longitude": -40 + 0.25 * np.arange(COLUMNS + land),
        }
        options = {"format": "NETCDF3_64BIT"}
        if layout == "deflated":
            options = {"encoding": {name: {"zlib": True, "complevel": 1} for name in data}}
        dataset = xr.Dataset(data, coords, {"title": "synthetic"})
        dataset.to_netcdf(folder / f"{1980 + year}.nc", engine="netcdf4", **options)


def _stored(values: np.ndarray, units: str, layout: str) -> tuple[np.ndarray, dict]:
    """ERA5 has 16 bits of precision in either layout."""
    scale, offset = float(np.ptp(values)) / 65530, float(values.max() + values.min()) / 2
    raw = np.rint((values - offset) / scale).astype("i2")
    if layout == "packed":
        packing = {"scale_factor": scale, "add_offset": offset, "_FillValue": np.int16(-32767)}
        return raw, {"units": units, **packing}
    return (raw * np.float32(scale) + np.float32(offset)), {"units": units, "_FillValue": np.nan}


def write_ndbc(folder: Path, years: int = 36) -> None:
    rng = np.random.default_rng(0)
    for year in range(1982, 1982 + years):
        hours = pd.date_range(f"{year}-01-01 00:50", f"{year}-12-31 23:50", freq="h")
        stamps = hours.strftime("%Y %m %d %H %M")
        rows = (
            f"{stamp} {angle:3d} {2 * hs:4.1f} {3 * hs:4.1f} {hs:5.2f} {6 * hs**0.5:5.2f} "
            f"{4 * hs**0.5:5.2f} {angle:3d} {1020 - 3 * hs:6.1f}  10.3  10.8 999.0 99.0 99.00\n"
            for stamp, hs, angle in zip(
                stamps,
                synthetic_hs(rng, hours.size, 1),
                rng.integers(360, size=hours.size),
                strict=True,
            )
        )
        text = NDBC_HEADER + "".join(rows)
        (folder / f"00000h{year}.txt.gz").write_bytes(gzip.compress(text.encode(), 6))


def read_netcdf(folder: Path) -> None:
    for path in sorted(folder.iterdir()):
        xr.load_dataset(path, engine="netcdf4")


def ingest(folder: Path, catalog: Path) -> None:
    ingest_source(Source(path=folder), Workspace(Root(str(catalog))))


def read_hs(catalog: Path) -> None:
    (url,) = map(str, (catalog / "archives").iterdir())
    for block in archive.site_blocks(url):
        for _ in archive.read_records(url, *block, periods=False, directions=False):
            pass


def read_with_pandas(folder: Path) -> None:
    for path in sorted(folder.iterdir()):
        with gzip.open(path) as file:
            file.readline()
            has_units = file.readline().startswith(b"#")
        pd.read_csv(path, sep=r"\s+", skiprows=[1] if has_units else None)


def parse_ndbc(folder: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        for path in sorted(folder.iterdir()):
            packed = InputFile(str(path), path.name, path, path.stat().st_size)
            for file in unpack(packed, Path(scratch)):
                list(registry.read(file, Source(path=path)))


def _measured(repeats: int, work: Callable[..., None], *args: object) -> tuple[float, float]:
    import netCDF4  # noqa: F401  (so that no side pays for the import)

    seconds = []
    for _ in range(repeats):
        start = time.process_time()
        work(*args)
        seconds.append(time.process_time() - start)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return min(seconds), peak / (2**20 if sys.platform == "darwin" else 2**10)


def measure(work: Callable[..., None], *args: object, repeats: int = 1) -> tuple[float, float]:
    """CPU seconds and peak memory in MB."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measured, repeats, work, *args).result()


def grid_ratio(scratch: Path, layout: str, sites: int, years: int) -> None:
    folder, catalog = scratch / layout, scratch / "catalog"
    folder.mkdir()
    measure(write_grid, folder, layout, sites, years)
    reading, _ = measure(read_netcdf, folder)
    ingesting, memory = measure(ingest, folder, catalog)
    reading_back, _ = measure(read_hs, catalog)
    print(f"{LAYOUTS[layout]}, {sites:,} sites × {years} years")
    print(f"  xarray.load_dataset {reading:.1f} s, ingest {ingesting:.1f} s, peak {memory:.0f} MB")
    print(f"  ingest / reading: {ingesting / reading:.2f} (target: at most 4)")
    print(f"  reading Hs back: {1e9 * reading_back / (sites * years * STEPS):.1f} ns a value")
    shutil.rmtree(folder)
    shutil.rmtree(catalog)


def ndbc_ratio(folder: Path) -> None:
    theirs, _ = measure(read_with_pandas, folder, repeats=3)
    ours, _ = measure(parse_ndbc, folder, repeats=3)
    print(f"{len(list(folder.iterdir()))} yearly NDBC files")
    print(f"  pandas.read_csv {theirs:.2f} s, stormcrest {ours:.2f} s")
    print(f"  stormcrest / pandas: {ours / theirs:.2f} (target: at most 1)")


def main() -> None:
    parser = argparse.ArgumentParser(description="Benchmark the ingest stage.")
    parser.add_argument("--full", action="store_true")
    parser.add_argument("--ndbc", type=Path, help="a folder of real .txt.gz files to parse")
    parser.add_argument("--only", choices=["ndbc", *LAYOUTS])
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        if args.only in (None, "ndbc"):
            if not args.ndbc:
                (scratch / "ndbc").mkdir()
                write_ndbc(scratch / "ndbc")
            ndbc_ratio(args.ndbc or scratch / "ndbc")
        for layout in LAYOUTS:
            if args.only in (None, layout):
                # Deflating is slow to generate, and its ratio does not depend on the years.
                years = 40 if layout == "packed" else 4
                grid_ratio(scratch, layout, *((10_000, years) if args.full else (2_000, 5)))


if __name__ == "__main__":
    main()
