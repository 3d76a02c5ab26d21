"""NDBC's spectral wave density files, whose header gives the frequency of each band."""

import re
from collections.abc import Iterator

import numpy as np

from stormcrest.catalog.readers import ndbc_text, spectra
from stormcrest.catalog.readers.base import InputFile, NoWaveHeight, Rank, Series
from stormcrest.catalog.sources import Source
from stormcrest.core.errors import InputError

_MISSING = 999
_FREQUENCY = re.compile(r"\d?\.\d+")


def recognises(file: InputFile) -> bool:
    bands = ndbc_text.header_names(file)[5:]
    return len(bands) > 2 and all(_FREQUENCY.fullmatch(name) for name in bands[:3])


def read(file: InputFile, source: Source) -> Iterator[Series]:
    for table in ndbc_text.tables(file):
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
        if re.match(r"(?i)\w{5}[dijk]\d{4}\.", file.name) or (
            (density > 0).any() and not (density % 1 > 0).any()
        ):
            raise NoWaveHeight(
                f"{file.label} holds directional coefficients, not spectral densities. "
                "Give the files with w before the year, from NDBC's swden folder."
            )
        values = spectra.sea_states(frequency, density, spectra.band_widths(frequency))
        yield Series(time, values, (ndbc_text.station(file),), rank=Rank.DERIVED)
