"""Columns that come parsed and named are read as a table's are."""

import numpy as np
import pytest

from stormcrest.core.errors import InputError
from stormcrest.sources.readers.table.named import series_from_columns
from stormcrest.sources.source import Source
from tests.tables import HS, TIMES, assert_record

SOURCE = Source(path="waves")


def test_arrays_and_lists_with_their_units():
    columns = {
        "time": np.array(TIMES, "datetime64[ns]"),
        "swh": np.array(HS) / 0.3048,
        "peakPeriod": [None, *[9] * (len(HS) - 1)],
    }
    units = {"swh": "ft", "time": "UTC"}
    (series,) = series_from_columns("waves", columns, SOURCE, units=units, remarks=["depth: 40 m"])
    assert_record(series)
    assert np.isnan(series.values["tp"][0]) and series.values["tp"][1] == 9
    assert series.stations[0].depth == 40
    assert series.notes == ()


def test_a_refusal_names_the_row():
    columns = {"time": list(TIMES[:2]), "hs": [1.5, "high"]}
    with pytest.raises(InputError, match="waves, row 2: hs is 'high'"):
        list(series_from_columns("waves", columns, SOURCE))
