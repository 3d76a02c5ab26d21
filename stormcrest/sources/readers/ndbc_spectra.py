"""NDBC's spectral wave density files: the yearly ones, and the realtime .data_spec."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError
from stormcrest.core.series import Rank, Series, Usage
from stormcrest.sources.readers import ndbc_text, spectra
from stormcrest.sources.readers.base import InputFile, NoWaveHeight, Reader
from stormcrest.sources.source import Source

_MISSING = 999
_FREQUENCY = re.compile(r"\d?\.\d+")  # ".0325"
# In a name such as 46026d1999.txt, these letters stand for the directions, and for r1 and r2.
_DIRECTIONAL_FILE = re.compile(r"(?i)\w{5}[dijk]\d{4}\.")


def recognises(file: InputFile, source: Source) -> bool:
    """Whether NDBC's date columns are followed by frequencies, or by the realtime Sep_Freq."""
    bands = ndbc_text.header_names(file)[5:]
    return "SEP_FREQ" in bands or (len(bands) >= 3 and all(map(_FREQUENCY.fullmatch, bands[:3])))


def read(file: InputFile, source: Source) -> Iterator[Series]:
    """Hm0 and the periods, from the moments of each row's spectrum."""
    for table in ndbc_text.tables(file):
        if "SEP_FREQ" in table.names:
            yield from _realtime(file, table)
        else:
            yield _historical(file, table)


def _historical(file: InputFile, table: ndbc_text.Table) -> Series:
    """A yearly file: the header lists the frequencies in Hz, and each row densities in m²/Hz."""
    bands = table.names[table.date_columns :]
    frequency = np.array([float(name) if _FREQUENCY.fullmatch(name) else 0 for name in bands])
    if frequency.size < 3 or not (np.diff(frequency, prepend=0) > 0).all():
        raise InputError(
            f"{file.label}, line {table.first_line - 1}: the header does not list rising "
            "frequencies. Download the file again."
        )
    time, density = table.parse(range(table.date_columns, len(table.names)))
    density[density == _MISSING] = np.nan
    # Files of directions and of r1 and r2 have the same header, but only whole numbers.
    has_only_whole_numbers = (density > 0).any() and not (density % 1 > 0).any()
    if _DIRECTIONAL_FILE.match(file.name) or has_only_whole_numbers:
        raise NoWaveHeight(
            f"{file.label} holds directional coefficients, not spectral densities. "
            "Give the files with w before the year, from NDBC's swden folder."
        )
    values = spectra.sea_states(frequency, density, spectra.band_widths(frequency))
    usage = (*table.time_usage(), _usage_of_bands(frequency))
    return Series(time, values, (ndbc_text.station(file),), rank=Rank.DERIVED, usage=usage)


def _realtime(file: InputFile, table: ndbc_text.Table) -> Iterator[Series]:
    """A .data_spec file, as a series for each set of frequencies in it.

    After the frequency that parts sea from swell, each row has pairs of "density (frequency)".
    """
    bands = table.body.lstrip().partition(b"\n")[0].count(b"(")
    if bands < 3:
        raise InputError(f"{file.label} has no spectrum in its first row. Download it again.")
    first = table.date_columns + 1
    names = [*table.names[:first], *["a density", "a frequency"] * bands]
    body = table.body.translate(bytes.maketrans(b"()", b"  "))
    time, numbers = replace(table, names=names, body=body).parse(range(first, len(names)))
    density, frequencies = numbers[:, 0::2], numbers[:, 1::2]
    if not (np.diff(frequencies, prepend=0) > 0).all():
        raise InputError(f"{file.label} has a row without rising frequencies. Download it again.")
    density[density == _MISSING] = np.nan
    for frequency in np.unique(frequencies, axis=0):
        rows = (frequencies == frequency).all(axis=1)
        values = spectra.sea_states(frequency, density[rows], spectra.band_widths(frequency))
        parting = Usage("SEP_FREQ", reason="it parts wind sea from swell")
        usage = (*table.time_usage(), parting, _usage_of_bands(frequency))
        stations = (ndbc_text.station(file),)
        yield Series(time[rows], values, stations, rank=Rank.REALTIME_SUMMARY, usage=usage)


def _usage_of_bands(frequency: Array) -> Usage:
    """One entry for all the columns of the spectrum."""
    name = f"{frequency.size} bands of {frequency[0]:g} to {frequency[-1]:g} Hz"
    return Usage(name, "hs", "m²/Hz", "Hm0", reason="the moments give Hs and the periods")


READER = Reader("ndbc_spectra", "NDBC's spectral files", recognises, read)
