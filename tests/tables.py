"""A synthetic record, and the table reader's view of any content."""

import datetime as dt
import tempfile
from pathlib import Path

import numpy as np

from stormcrest.sources import reading
from stormcrest.sources.readers.base import InputFile
from stormcrest.sources.source import Source

# Six-hourly over a month's end, with days on both sides of 12.
TIMES = [dt.datetime(2020, 1, 25) + dt.timedelta(hours=6 * step) for step in range(48)]
HS = [round(1 + 0.37 * (step % 7) + 0.01 * step, 2) for step in range(48)]


def seconds(times):
    return np.array(times, "datetime64[s]").astype(np.int64)


def table(header="time,hs", row="{t},{hs}", times=TIMES, hs=HS):
    rows = [row.format(t=t, hs=value) for t, value in zip(times, hs, strict=False)]
    return "\n".join([header, *rows, ""])


def read_all(content, **keys):
    content = content.encode() if isinstance(content, str) else content
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "waves")
        path.write_bytes(content)
        file = InputFile("waves", "waves", path, len(content))
        return list(reading.contents(file, Source(path="waves", **keys), Path(folder), []))


def read(content, **keys):
    (series,) = read_all(content, **keys)
    return series


def assert_record(series, times=TIMES, hs=HS):
    np.testing.assert_array_equal(series.time, seconds(times))
    np.testing.assert_allclose(series.values["hs"], hs[: len(times)], rtol=1e-6)


def has_note(series, words):
    return any(words in note for note in series.notes)


def usage_of(series, name):
    return next(usage for usage in series.usage if usage.name == name)
