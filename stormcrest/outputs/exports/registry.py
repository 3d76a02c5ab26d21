"""The formats of an export, by the ending of its name."""

from collections.abc import Sequence
from importlib import import_module

from stormcrest.catalog import storage
from stormcrest.catalog.layout import Root
from stormcrest.catalog.runs import Run
from stormcrest.catalog.selection import Selection
from stormcrest.outputs.destinations import check_not_inputs, suffix_of
from stormcrest.outputs.exports.content import Export, gather
from stormcrest.outputs.exports.text import csv_metadata

# Each one's module and function. A CSV file should not wait for xarray or openpyxl to load.
FORMATS = {
    ".csv": ("text", "csv_parts"),
    ".xlsx": ("workbook", "workbook_parts"),
    ".nc": ("netcdf", "netcdf_parts"),
    ".geojson": ("text", "geojson_parts"),
}


def write_export(
    out: str,
    root: Root,
    runs: Sequence[Run],
    selection: Selection,
    extra: Sequence[str] = (),
    by: str | None = None,
) -> tuple[Export, list[str]]:
    """Write each file whole or not at all. Return what was exported, and the files' names."""
    suffix = suffix_of("The file to write", out, tuple(FORMATS))
    files = [out, f"{out}-metadata.json"] if suffix == ".csv" else [out]
    check_not_inputs(root, files)
    export = gather(root, runs, selection, extra, by)
    module, function = FORMATS[suffix]
    parts = getattr(import_module(f"{__package__}.{module}"), function)(export)
    storage.write_chunks(storage.absolute(out), parts)
    if suffix == ".csv":
        storage.write_bytes(storage.absolute(files[-1]), csv_metadata(export))
    return export, [storage.public_url(file) for file in files]
