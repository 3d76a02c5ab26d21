"""Made format-1.zip, a small synthetic catalog that every later release must open.

    python -m tests.catalog.make_format_1

It is kept to show where the file came from. Never make that file again: a new format gets its own.
"""

import json
import tempfile
import zipfile
from pathlib import Path

import fsspec

from stormcrest import open_catalog
from stormcrest.catalog.layout import FORMAT
from tests.studies import ANALYSIS, buoy_text, published, run, write_study

# In memory, so that the manifests name no machine's paths.
SOURCE = "memory://format-1/buoy.txt"
BUOY = f'[[sources]]\npath = "{SOURCE}"\nsite = "synthetic"\nlat = 50\nlon = -20\ndepth = 200\n'


def main():
    assert FORMAT == 1
    fsspec.filesystem("memory").pipe_file(SOURCE, buoy_text(1100).encode())
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for hours in (60, 65):
            sources = BUOY, published("46002", base_hours=hours)
            run(write_study(folder, *sources, name="Ålesund", analysis=ANALYSIS))
        catalog = open_catalog(folder / "catalog")
        catalog.root.remove("work")
        seen = {
            "crests": catalog.query().crest.tolist(),
            "storms": catalog.sites().storms.tolist(),
            "mean_hs": float(catalog.series("synthetic").hs.mean()),
        }
        target = Path(__file__).with_name("format-1.zip")
        with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("seen.json", json.dumps(seen))
            for path in sorted((folder / "catalog").rglob("*")):
                if path.is_file():
                    archive.write(path, path.relative_to(folder))


if __name__ == "__main__":
    main()
