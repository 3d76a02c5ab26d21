"""The file formats, in the order in which they are tried."""

from collections.abc import Iterator

from stormcrest.core.errors import InputError
from stormcrest.core.series import Series
from stormcrest.sources.intake import as_promised
from stormcrest.sources.readers import (
    altimeter,
    cf,
    grib,
    json_tables,
    ndbc,
    ndbc_spectra,
    parquet,
    spectra_2d,
)
from stormcrest.sources.readers.base import InputFile, Reader, Track, unknown_format
from stormcrest.sources.readers.table import reader as table
from stormcrest.sources.source import Source

READERS: tuple[Reader, ...] = (
    altimeter.READER,
    spectra_2d.READER,
    cf.WITH_HS,
    cf.WITHOUT_HS,
    grib.READER,
    parquet.READER,
    json_tables.READER,
    ndbc_spectra.READER,
    ndbc.READER,
    table.WORKBOOK,
    table.TEXT,  # takes any text, so it stays last
)

# What often stands in place of data, by its first bytes in lower case.
_OTHER_CONTENT = {
    b"<!doctype html": "is a web page, not data. Download the file again.",
    b"<html": "is a web page, not data. Download the file again.",
    b"unable to access data file": "is an error message from NDBC. Download the file again.",
    b"version https://git-lfs": "is a Git LFS pointer, not data. Run git lfs pull.",
}


def read(
    file: InputFile, source: Source, formats: set[str] | None = None
) -> Iterator[Series | Track]:
    """What the file holds, by the first reader that recognises it.

    That reader's name is added to `formats`.
    """
    _refuse_other_content(file)
    with file.resources:
        reader = reader_of(file, source)
        if reader is None:
            raise unknown_format(file)
        if formats is not None:
            formats.add(reader.name)
        for item in reader.read(file, source):
            yield as_promised(item) if isinstance(item, Series) else item
            del item  # before the next is read


def reader_of(file: InputFile, source: Source) -> Reader | None:
    """The first reader that recognises the file."""
    return next((each for each in READERS if each.recognises(file, source)), None)


def _refuse_other_content(file: InputFile) -> None:
    if file.store is None and not file.size:
        raise InputError(f"{file.label} is empty. Download it again, or leave it out.")
    start = file.head[:256].lstrip().lower()
    for opening, complaint in _OTHER_CONTENT.items():
        if start.startswith(opening):
            raise InputError(f"{file.label} {complaint}")
