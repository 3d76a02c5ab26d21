"""Made format-2.zip, a small synthetic catalog that every later release must open.

    python -m tests.catalog.make_format_2

Its second run is an update, with a day added and an old value revised. Never make that file again.
"""

import json
import zipfile
from pathlib import Path
from tempfile import TemporaryDirectory

import fsspec

from stormcrest import open_catalog
from stormcrest.catalog.layout import FORMAT
from tests.studies import buoy_text, run, write_study

# In memory, so that the manifests and attempts name no machine's paths.
FOLDER = "memory://format-2"
BUOY = (
    f'[[sources]]\npath = "{FOLDER}/*.txt"\nsite = "synthetic"\nlat = 50\nlon = -20\ndepth = 200\n'
)
REVISED_ROW, REVISED_HS = 8700, 1.23


def editions():
    """The text of the buoy's file for the first run, and for the second."""
    header, *rows = buoy_text(1100).splitlines(keepends=True)
    first = "".join([header, *rows])
    column, words = header.split().index("WVHT"), rows[REVISED_ROW].split()
    words[column] = str(REVISED_HS)
    rows[REVISED_ROW] = " ".join(words) + "\n"
    added = [row.replace("2004 01 05", "2004 01 06") for row in rows[-8:]]
    return first, "".join([header, *rows, *added])


def main():
    assert FORMAT == 2
    memory = fsspec.filesystem("memory")
    with TemporaryDirectory() as scratch:
        for text in editions():
            memory.pipe_file(f"{FOLDER}/buoy.txt", text.encode())
            run(write_study(Path(scratch), BUOY, name="Ålesund"), f"{FOLDER}/catalog")
    catalog = open_catalog(f"{FOLDER}/catalog")
    catalog.root.remove("work")
    seen = {name: catalog.query(run=name).crest.tolist() for name in catalog.runs().run}
    target = Path(__file__).with_name("format-2.zip")
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("seen.json", json.dumps(seen))
        for path in sorted(catalog.root.files("")):
            archive.writestr(f"catalog/{path}", catalog.root.read(path))


if __name__ == "__main__":
    main()
