"""The size that a classic netCDF file should have, by its header.

The netCDF library reads the lost end of a cut file as zeros, and in packed data a zero is a
plausible wave height. So the length is checked here, by the format's specification.
"""

import math
import os
from pathlib import Path
from typing import BinaryIO

# The size of one value, by the code of its type.
_ITEM_BYTES = {1: 1, 2: 1, 3: 2, 4: 4, 5: 4, 6: 8, 7: 1, 8: 2, 9: 4, 10: 8, 11: 8}


class _Header:
    """Reads the big-endian fields of a header, one after another."""

    def __init__(self, stream: BinaryIO) -> None:
        self.stream = stream
        self.version = stream.read(4)[3]  # the file starts with "CDF" and 1, 2 or 5
        self.count_bytes = 8 if self.version == 5 else 4

    def integer(self, size: int) -> int:
        if len(field := self.stream.read(size)) < size:
            raise ValueError("its header ends part-way")
        return int.from_bytes(field, "big")

    def count(self) -> int:
        return self.integer(self.count_bytes)

    def list_length(self) -> int:
        self.integer(4)  # the kind of list, which its place already tells
        return self.count()

    def item_bytes(self) -> int:
        return _ITEM_BYTES[self.integer(4)]

    def skip_name(self) -> None:
        self._skip(self.count())

    def skip_attributes(self) -> None:
        for _ in range(self.list_length()):
            self.skip_name()
            self._skip(self.item_bytes() * self.count())

    def _skip(self, size: int) -> None:
        self.stream.seek(_padded(size), os.SEEK_CUR)


def declared_size(path: Path) -> int:
    """Where the last value ends. Raises ValueError or LookupError if the header is unsound."""
    # Each variable's first byte and size. A record variable has that size in every record.
    fixed: list[tuple[int, int]] = []
    per_record: list[tuple[int, int]] = []
    with path.open("rb") as stream:
        header = _Header(stream)
        records = header.count()
        dimensions = []  # their lengths; 0 for the unlimited one
        for _ in range(header.list_length()):
            header.skip_name()
            dimensions.append(header.count())
        header.skip_attributes()
        for _ in range(header.list_length()):
            header.skip_name()
            shape = [dimensions[header.count()] for _ in range(header.count())]
            header.skip_attributes()
            size = header.item_bytes() * math.prod(length for length in shape if length)
            header.count()  # the size again, which overflows in large files
            start = header.integer(4 if header.version == 1 else 8)
            if 0 in shape:
                per_record.append((start, size))
            else:
                fixed.append((start, size))

    ends = [start + size for start, size in fixed]
    if 0 < records < 256**header.count_bytes - 1:  # the highest count means "not recorded"
        # A lone record variable is not padded.
        record = sum(_padded(size) if len(per_record) > 1 else size for _, size in per_record)
        ends += [start + (records - 1) * record + size for start, size in per_record]
    return max(ends, default=0)


def _padded(size: int) -> int:
    """A size rounded up to a multiple of four bytes."""
    return size + -size % 4
