"""The report's size and cost at 100 and at 10,000 synthetic sites.

    python -m benchmarks.report [FOLDER]

A folder keeps the catalogs for the next time.
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import xarray as xr

import stormcrest
from stormcrest.core.synthetic import synthetic_hs
from tests import browser, studies

# Each is timed until the page has been laid out again.
ACTIONS = {
    "sort by name": "document.querySelector('[data-key=site]').click()",
    "sort by width": "document.querySelector('[data-key=width]').click()",
    "filter": "byId('filter').value = '5N'; byId('filter').oninput()",
    "click the map": """const plane = document.querySelector('.plane');
        const box = plane.getBoundingClientRect();
        plane.dispatchEvent(new MouseEvent('click', {clientX: box.x + 99, clientY: box.y + 99}))""",
}


def write_region(folder: Path, side: int) -> Path:
    """Four years, which make the run quick. The report's cost hardly depends on them."""
    stamps = np.arange("2001-01-01", "2005-01-01", 6, dtype="datetime64[h]")
    rng, along = np.random.default_rng(0), np.linspace(0, 1, side, dtype="float32")
    shelter = 1 - 0.4 * np.outer(along, along)
    columns = np.stack([synthetic_hs(rng, stamps.size, 6) for _ in along], axis=1, dtype="float32")
    attrs = {"standard_name": "sea_surface_wave_significant_height", "units": "m"}
    xr.Dataset(
        {"hs": (("time", "lat", "lon"), columns[:, None] * shelter, attrs)},
        coords={
            "time": stamps.astype("datetime64[s]"),
            "lat": ("lat", 40 + np.arange(side) / 8, {"units": "degrees_north"}),
            "lon": ("lon", -40 + np.arange(side) / 8, {"units": "degrees_east"}),
        },
    ).to_netcdf(folder / "grid.nc", engine="h5netcdf")
    source = '[[sources]]\npath = "grid.nc"\ndepth = 200\nsynthetic = true\n'
    return studies.write_study(folder, source, analysis="[analysis]\nbootstrap = 20\n")


def measure(folder: Path, side: int) -> None:
    folder.mkdir(exist_ok=True)
    if not (folder / "catalog").exists():
        studies.run(write_region(folder, side))
    started = time.process_time()
    stormcrest.report(folder / "catalog", out := folder / "report.html")
    seconds = time.process_time() - started
    print(f"{side**2:,} sites: {out.stat().st_size / 1e6:.1f} MB, drawn in {seconds:.1f} s of CPU")
    if browser.CHROMIUM is None:
        return
    with browser.chromium() as chromium, browser.opened(chromium, out) as (page, faults):
        times = {"load": page.evaluate("performance.getEntriesByType('navigation')[0].duration")}
        for name, action in ACTIONS.items():
            times[name] = page.evaluate(
                f"() => {{ const start = performance.now(); {action}; "
                "document.body.offsetHeight; return performance.now() - start }"
            )
    print("   ", ", ".join(f"{name} {ms:.0f} ms" for name, ms in times.items()), *faults)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for side in (10, 100):
            measure(Path(*sys.argv[1:] or [scratch], f"side-{side}").resolve(), side)
