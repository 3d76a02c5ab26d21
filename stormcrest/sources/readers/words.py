"""Numbers between spaces, read quickly.

A year of buoy data has few different words. Each fits in a 64-bit integer, so hashing those and
converting every word once is several times quicker than converting them all.
"""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stormcrest.core.constants import Array

_WORD = 8
_FIRST_BYTES = np.array([256**count - 1 for count in range(_WORD + 1)], np.uint64)
_MISSING = (b"MM", b"N/A", b"NA")


@dataclass(frozen=True)
class Words:
    """The words of a text, which is padded at both ends."""

    text: Array
    per_line: Array
    edges: Array  # where each word starts and ends; if `line_length`, on the first line only
    line_length: int = 0  # of every line, if all have their words end in the same places

    def columns(self, used: Array) -> tuple[list[bytes], Array]:
        """The different words in some columns, and which stands at each (column, filled line)."""
        if self.line_length:
            starts, ends = self.edges[2 * used], self.edges[2 * used + 1]
            shape = (self.line_length, self.per_line.size)
            keys = np.ndarray(shape, "<u8", self.text, 1, (1, self.line_length))[starts]
            lengths = (ends - starts)[:, None]
        else:
            first_words = (np.cumsum(self.per_line) - self.per_line)[self.per_line > 0]
            at = 2 * (first_words + used[:, None])
            starts, ends = self.edges[at], self.edges[at + 1]
            if (lengths := ends - starts).max(initial=0) > _WORD:
                return self._long_words(starts, ends)
            keys = np.ndarray(self.text.size - _WORD, "<u8", self.text, 1, (1,))[starts]
        keys &= _FIRST_BYTES[lengths]
        which, distinct = pd.factorize(keys.ravel(), size_hint=4096)
        return distinct.astype("<u8").view("S8").tolist(), which.reshape(keys.shape)

    def _long_words(self, starts: Array, ends: Array) -> tuple[list[bytes], Array]:
        text = self.text[1:].tobytes()
        spans = zip(starts.ravel().tolist(), ends.ravel().tolist(), strict=True)
        which, distinct = pd.factorize(np.array([text[a:b] for a, b in spans], object))
        return distinct.tolist(), which.reshape(starts.shape)


def split(body: bytes) -> Words:
    """Find the words in lines that each end in a line feed."""
    text = np.frombuffer(b"".join([b" ", body, b" " * _WORD]), np.uint8)
    blank = text <= ord(" ")
    length = body.find(b"\n") + 1
    line_ends = body[length - 1 :: length]
    if len(body) == length * line_ends.count(b"\n"):
        is_end = (blank[1:] > blank[:-1])[: len(body)]
        ends = np.flatnonzero(is_end[:length])
        starts = np.r_[0, ends][:-1]
        aligned = ends.size and np.array_equal(is_end[length:], is_end[:-length])
        if aligned and (ends - starts).max() <= _WORD:
            per_line = np.full(len(line_ends), ends.size)
            return Words(text, per_line, np.stack([starts, ends], axis=1).ravel(), length)
    edges = np.flatnonzero(blank[1:] != blank[:-1])
    so_far = np.searchsorted(edges, np.flatnonzero(text == ord("\n"))) // 2
    return Words(text, np.diff(so_far, prepend=0), edges)


def number(word: bytes) -> float:
    """NaN for a missing value, and infinity for what is no number."""
    try:
        return math.inf if b"_" in word else float(word)
    except ValueError:
        return math.nan if word.strip() in _MISSING else math.inf
