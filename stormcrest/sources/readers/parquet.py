"""Parquet tables, through pyarrow. Their columns get their roles as those of any table do."""

import json
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import Any
from urllib.parse import unquote

from stormcrest.core.errors import InputError
from stormcrest.core.series import Series
from stormcrest.sources import limits, vocabulary
from stormcrest.sources.readers import extras
from stormcrest.sources.readers.base import InputFile, Reader
from stormcrest.sources.readers.table import named
from stormcrest.sources.readers.table import reader as table
from stormcrest.sources.readers.table.layout import SAMPLE_ROWS
from stormcrest.sources.source import Source

# A folder of a partitioned table, such as station=north, stands for a column that its files lack.
_PARTITION = re.compile(r"(?<=[/\\])(\w+)=([^/\\]+)(?=[/\\])")


class _Column(Sequence[str]):
    """A column as text. Only its first rows are read, until more are asked for."""

    def __init__(self, file: InputFile, parquet: Any, name: str) -> None:
        self.file, self.parquet, self.name = file, parquet, name

    def __len__(self) -> int:
        return int(self.parquet.metadata.num_rows)

    def __iter__(self) -> Iterator[str]:
        return iter(self._all)

    def __getitem__(self, rows: Any) -> Any:
        is_head = isinstance(rows, slice) and range(len(self))[rows].stop <= SAMPLE_ROWS
        return self._head[slice(*rows.indices(len(self)))] if is_head else self._all[rows]

    @cached_property
    def _head(self) -> list[str]:
        return next(self._batches(SAMPLE_ROWS))

    @cached_property
    def _all(self) -> list[str]:
        return [cell for batch in self._batches(4096) for cell in batch]

    def _batches(self, rows: int) -> Iterator[list[str]]:
        size = 0
        with _reporting_damage(self.file):
            for batch in self.parquet.iter_batches(rows, columns=[self.name], use_threads=False):
                texts = _texts(batch.column(self.name))
                if (size := size + sum(map(len, texts))) > limits.TEXT_BYTES:
                    raise InputError(
                        f"{self.file.label}: {self.name} unpacks to over "
                        f"{limits.TEXT_BYTES // limits.MB} MB of text. Save the table without it."
                    )
                yield texts


def read(file: InputFile, source: Source) -> Iterator[Series]:
    """A series for each station. A pandas index counts as a column."""
    pq = extras.load("pyarrow.parquet", "parquet", f"{file.label} is a Parquet file")
    with _reporting_damage(file):
        parquet = pq.ParquetFile(file.path, page_checksum_verification=True)
    file.resources.callback(parquet.close)
    schema, rows = parquet.schema_arrow, parquet.metadata.num_rows
    _check_shape(file, schema.names, rows)

    columns: dict[str, Sequence[str]] = {
        name: _Column(file, parquet, name) for name in schema.names
    }
    for name, value in _PARTITION.findall(file.label):
        if vocabulary.quantity(name) or (name,) in source.columns.values():
            columns.setdefault(name, [unquote(value)] * rows)
    stated = {each.name: _metadata(each.metadata) for each in schema}
    units = {name: said.get("units") or said.get("unit", "") for name, said in stated.items()}
    units |= {each.name: "UTC" for each in schema if getattr(each.type, "tz", None)}
    descriptions = {
        name: text
        for name, said in stated.items()
        if (text := said.get("standard_name") or said.get("long_name"))
    }
    yield from named.series_from_columns(
        file.label,
        columns,
        _with_typed_time(schema, source),
        units=units,
        descriptions=descriptions,
        remarks=_remarks(schema),
    )


READER = Reader(
    name="parquet",
    description="Parquet files",
    recognises=lambda file, source: file.head.startswith(b"PAR1"),
    read=read,
    keys=table.KEYS,
)


@contextmanager
def _reporting_damage(file: InputFile) -> Iterator[None]:
    import pyarrow as pa

    try:
        yield
    except (pa.ArrowException, OSError, UnicodeError) as error:
        said = str(error).partition("\n")[0].removesuffix(".")
        raise InputError(
            f"{file.label} is damaged or cut short ({said}). Download it again."
        ) from None


def _check_shape(file: InputFile, names: list[str], rows: int) -> None:
    if not rows:
        raise InputError(f"{file.label} has columns but no rows. Export it again.")
    if rows > limits.TABLE_ROWS:
        raise InputError(
            f"{file.label} has {rows:,} rows, and the limit for a table is "
            f"{limits.TABLE_ROWS:,}. Split it by station or by year, or convert it to netCDF."
        )
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(f"{file.label} has two columns called {repeated[0]}. Rename one.")


def _texts(values: Any) -> list[str]:
    """Values as a CSV file would spell them. Times that have a zone come out in UTC."""
    import pyarrow as pa

    if pa.types.is_dictionary(values.type):
        values = values.dictionary_decode()
    if pa.types.is_timestamp(values.type):
        values = values.cast(pa.timestamp("s"), safe=False)
    try:
        return values.cast(pa.string()).fill_null("").to_pylist()
    except pa.ArrowNotImplementedError, pa.ArrowInvalid:
        return [f"({values.type})"] * len(values)  # lists or bytes, which no role can use


def _metadata(pairs: dict[bytes, bytes] | None) -> dict[str, str]:
    return {
        key.decode(errors="replace"): value.decode(errors="replace")
        for key, value in (pairs or {}).items()
    }


def _remarks(schema: Any) -> list[str]:
    """What the file says of itself, with a DataFrame's `attrs`, as lines of "key: value"."""
    said: dict[str, Any] = dict(_metadata(schema.metadata))
    try:
        said |= json.loads(said.pop("PANDAS_ATTRS", "{}"))
    except ValueError, TypeError:
        return []
    lines = (f"{key}: {value}" for key, value in said.items())
    return [line for line in lines if "{" not in line and len(line) < 200]


def _with_typed_time(schema: Any, source: Source) -> Source:
    """The source, naming as the time the only column of timestamps, such as an unnamed index."""
    import pyarrow as pa

    typed = [each.name for each in schema if pa.types.is_timestamp(each.type)]
    is_named = any(vocabulary.quantity(name) in ("time", "year") for name in schema.names)
    is_index = typed[:1] == ["__index_level_0__"]
    if "time" in source.columns or len(typed) != 1 or (is_named and not is_index):
        return source
    return source.model_copy(update={"columns": {**source.columns, "time": (typed[0],)}})
