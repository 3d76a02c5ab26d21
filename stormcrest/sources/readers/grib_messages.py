"""The messages of a GRIB file as ecCodes decodes them, once they are known to be whole."""

import datetime as dt
import threading
from collections.abc import Generator
from typing import IO, Any

from stormcrest.core.constants import Array
from stormcrest.sources import limits
from stormcrest.sources.readers.base import InputFile

# Between messages there may be padding, headings, and the lengths that Fortran writes.
_FILLER = b"\0\r\n" + bytes(range(32, 127))
_RECORD_MARK_BYTES = 8
NO_VALUE = 1e30

# ecCodes keeps its place in a message of several fields in a global.
_scanning = threading.Lock()


class Message:
    """The keys of one field, as ecCodes decodes them."""

    def __init__(self, eccodes: Any, handle: Any) -> None:
        self.eccodes, self.handle = eccodes, handle

    def has(self, key: str) -> bool:
        return bool(self.eccodes.codes_is_defined(self.handle, key))

    def text(self, key: str) -> str:
        return self.eccodes.codes_get_string(self.handle, key) if self.has(key) else ""

    def number(self, key: str) -> int:
        return self.eccodes.codes_get_long(self.handle, key) if self.has(key) else 0

    def array(self, key: str) -> Array:
        return self.eccodes.codes_get_double_array(self.handle, key)

    def values(self) -> Array:
        """The map, with NO_VALUE where a bitmap or the packing marks a point as missing."""
        if self.number("numberOfValues") > self.number("numberOfPoints"):
            raise ValueError("a field has more values than its grid has points")
        self.eccodes.codes_set(self.handle, "missingValue", NO_VALUE)
        return self.array("values")

    def seconds(self, date_key: str, time_key: str) -> int:
        """Seconds since 1970, from keys that hold YYYYMMDD and HHMM."""
        date, (hour, minute) = self.number(date_key), divmod(self.number(time_key), 100)
        when = dt.datetime(date // 10_000, date // 100 % 100, date % 100, hour, minute)
        return int(when.replace(tzinfo=dt.UTC).timestamp())


def check_whole(eccodes: Any, file: InputFile) -> None:
    """Raise ValueError at the remains of a message, which ecCodes would pass over in silence."""
    found = eccodes.codes_extract_offsets_sizes(str(file.path), eccodes.CODES_PRODUCT_GRIB)
    end = 0
    with file.path.open("rb") as stream:
        for offset, size in (*found, (file.size, 0)):
            if offset > end:
                stream.seek(end)
                gap = stream.read(min(offset - end, limits.MB))
                is_start = gap.startswith(b"GRIB") or b"GRIB".startswith(gap)
                if is_start or len(gap.translate(None, _FILLER)) > _RECORD_MARK_BYTES:
                    raise ValueError(f"no whole message at byte {end:,}")
            end = offset + size
            if size and not _sections_fit(stream, offset, end):
                raise ValueError(f"the message at byte {offset:,} has a section of a wrong length")


def _sections_fit(stream: IO[bytes], start: int, end: int) -> bool:
    """Whether the sections of a GRIB 2 message fill it. If not, ecCodes may end the process."""
    stream.seek(start + 7)
    if stream.read(1) != b"\x02":
        return True
    at, last = start + 16, end - len(b"7777")
    while at < last:
        stream.seek(at)
        if (length := int.from_bytes(stream.read(4), "big")) < 5:
            return False
        at += length
    return at == last


def each_field(eccodes: Any, file: InputFile) -> Generator[Message]:
    """Each field in turn, also where one message of GRIB 2 holds several."""
    with _scanning, file.path.open("rb", buffering=0) as stream:
        eccodes.codes_grib_multi_support_on()
        try:
            while (handle := eccodes.codes_grib_new_from_file(stream)) is not None:
                try:
                    yield Message(eccodes, handle)
                finally:
                    eccodes.codes_release(handle)
        finally:
            eccodes.codes_grib_multi_support_reset_file(stream)
            eccodes.codes_grib_multi_support_off()
