"""The file formats, in the order in which they are tried."""

from collections.abc import Iterator

from stormcrest.core.errors import InputError
from stormcrest.core.series import Series
from stormcrest.sources.readers import altimeter, cf, cf_names, ndbc, ndbc_spectra, netcdf
from stormcrest.sources.readers.base import InputFile, NoWaveHeight, Reader, Track
from stormcrest.sources.readers.table import reader as table
from stormcrest.sources.readers.table.workbook import is_workbook
from stormcrest.sources.source import Source

READERS: tuple[Reader, ...] = (
    altimeter,
    cf,
    ndbc_spectra,
    ndbc,
    table,
)

_OTHER_CONTENT = {
    b"grib": "is a GRIB file. Convert it to netCDF, or download it as netCDF.",
    b"<!doctype html": "is a web page, not data. Download the file again.",
    b"<html": "is a web page, not data. Download the file again.",
    b"unable to access data file": "is an error message from NDBC. Download the file again.",
    b"version https://git-lfs": "is a Git LFS pointer, not data. Run git lfs pull.",
}


def read(
    file: InputFile, source: Source, formats: set[str] | None = None
) -> Iterator[Series | Track]:
    """What the file holds, by the first reader that recognises it. Its format joins `formats`."""
    if file.store is None and not file.size:
        raise InputError(f"{file.label} is empty. Download it again, or leave it out.")
    start = file.head[:256].lstrip().lower()
    for opening, complaint in _OTHER_CONTENT.items():
        if start.startswith(opening):
            raise InputError(f"{file.label} {complaint}")
    with file.resources:
        reader = next((each for each in READERS if each.recognises(file)), None)
        if reader is None:
            raise NoWaveHeight(
                f"{file.label} is in no format that stormcrest reads. "
                "Give netCDF, Zarr, an NDBC file or a table with a time and an Hs column."
            )
        if formats is not None:
            formats.add(_format(reader, file, source))
        yield from reader.read(file, source)


def _format(reader: object, file: InputFile, source: Source) -> str:
    """The name under which `keys` lists what the file can use."""
    if reader is table:
        return "workbook" if is_workbook(file.head) else "table"
    if reader is cf:
        has_hs = any(cf_names.find_hs(file, group, source) for group in netcdf.groups(file))
        return "cf" if has_hs else "cf_without_hs"
    return "altimeter" if reader is altimeter else "other"
