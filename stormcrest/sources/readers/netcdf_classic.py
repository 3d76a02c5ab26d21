"""The size that a classic netCDF file should have, by its header.

The netCDF library reads the lost end of a cut file as zeros, and in packed data a zero is a
plausible wave height. So the length is checked here, by the format's specification.
"""

import math
from pathlib import Path

_ITEM_BYTES = {1: 1, 2: 1, 3: 2, 4: 4, 5: 4, 6: 8, 7: 1, 8: 2, 9: 4, 10: 8, 11: 8}


def declared_size(path: Path) -> int:
    """Where the last value ends. Raises ValueError or LookupError if the header is unsound."""
    with path.open("rb") as stream:
        version = stream.read(4)[3]
        width = 8 if version == 5 else 4

        def number(size: int = width) -> int:
            if len(field := stream.read(size)) < size:
                raise ValueError("its header ends part-way")
            return int.from_bytes(field, "big")

        def skip(size: int) -> None:
            stream.seek(_padded(size), 1)

        def entries() -> range:
            number(4)  # the kind of list, which its place already tells
            return range(number())

        def skip_attributes() -> None:
            for _ in entries():
                skip(number())
                skip(_ITEM_BYTES[number(4)] * number())

        records = number()
        lengths = []
        for _ in entries():
            skip(number())
            lengths.append(number())
        skip_attributes()
        fixed: list[tuple[int, int]] = []
        recurring: list[tuple[int, int]] = []
        for _ in entries():
            skip(number())
            shape = [lengths[number()] for _ in range(number())]
            skip_attributes()
            size = _ITEM_BYTES[number(4)] * math.prod(filter(None, shape))
            number()  # the size again, which overflows in large files
            start = number(4 if version == 1 else 8)
            (recurring if 0 in shape else fixed).append((start, size))

    ends = [start + size for start, size in fixed]
    if 0 < records < 256**width - 1:  # the highest count means "not recorded"
        record = sum(_padded(size) if len(recurring) > 1 else size for _, size in recurring)
        ends += [start + (records - 1) * record + size for start, size in recurring]
    return max(ends, default=0)


def _padded(size: int) -> int:
    return size + -size % 4
