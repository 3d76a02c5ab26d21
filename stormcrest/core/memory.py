"""Keep the memory of one site's temporary arrays for the next site."""

from functools import cache

import numpy as np

_BYTES = 2**24


@cache
def keep_freed_memory() -> None:
    """Have glibc keep up to 32 MB of freed memory. Other allocators are not affected.

    It keeps only twice the largest block that was ever freed, which is less than a site's arrays
    take together. They would all be paged in anew at each site. This block is never touched.
    """
    np.empty(_BYTES, np.uint8)
