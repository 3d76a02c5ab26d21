"""The formats of an export, by the ending of the file's name.

A format is a module in this folder and a line in FORMATS. The module's `FILES` maps what each of
its files adds to the user's name ("" for the main one) to a function from an `Export` to chunks
of bytes.
"""

from collections.abc import Sequence
from importlib import import_module

from stormcrest.catalog import storage
from stormcrest.catalog.layout import Root
from stormcrest.catalog.runs import Run
from stormcrest.catalog.selection import Selection
from stormcrest.outputs.destinations import check_not_inputs, suffix_of
from stormcrest.outputs.exports.content import Export, prepare_export

# Modules are named and not imported, so that a CSV file does not wait for xarray or openpyxl.
FORMATS = {
    ".csv": "csv_file",
    ".xlsx": "workbook",
    ".nc": "netcdf",
    ".geojson": "geojson",
}


def write_export(
    out: str,
    root: Root,
    runs: Sequence[Run],
    selection: Selection,
    extra: Sequence[str] = (),
    by: str | None = None,
) -> tuple[Export, list[str]]:
    """Write a query's files, each whole or not at all. Return the export and the files' names."""
    suffix = suffix_of("The file to write", out, tuple(FORMATS))
    module = import_module(f"{__package__}.{FORMATS[suffix]}")
    files = {out + ending: encode for ending, encode in module.FILES.items()}
    check_not_inputs(root, files)
    export = prepare_export(root, runs, selection, extra, by)
    for name, encode in files.items():
        storage.write_chunks(storage.absolute(name), encode(export))
    return export, [storage.public_url(name) for name in files]
