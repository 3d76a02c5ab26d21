"""The numbers between spaces in NDBC's text files, read quickly.

A year of buoy data has few different words. Each fits in a 64-bit integer, so hashing those and
converting every word once is several times quicker than converting them all.
"""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stormcrest.core.constants import Array

_WORD_BYTES = 8
# _FIRST_BYTES[n] is the mask that keeps the first n bytes of a little-endian integer.
_FIRST_BYTES = np.array([256**count - 1 for count in range(_WORD_BYTES + 1)], np.uint64)
_MISSING = (b"MM", b"N/A", b"NA")


@dataclass(frozen=True)
class Words:
    """Where the words of a text lie."""

    text: Array  # (byte,) uint8, with one space before the text and `_WORD_BYTES` after it
    per_line: Array  # (line,) the number of words
    # Start, end, start, end, ... of the words, not counting the space before the text.
    edges: Array
    # In a fixed-width text, the bytes in every line, and `edges` is of the first only. Else 0.
    line_length: int = 0

    def columns(self, used: Array) -> tuple[list[bytes], Array]:
        """The different words in the columns `used`, and an index into them.

        The index is (column, line), without the empty lines.
        """
        # Each view has the 8 bytes from every position of the text as one integer, with no copy.
        if self.line_length:
            starts, ends = self.edges[2 * used], self.edges[2 * used + 1]
            shape = (self.line_length, self.per_line.size)  # (position in the line, line)
            view = np.ndarray(shape, "<u8", self.text, offset=1, strides=(1, self.line_length))
            lengths = (ends - starts)[:, None]
        else:
            first_of_line = (np.cumsum(self.per_line) - self.per_line)[self.per_line > 0]
            word = first_of_line + used[:, None]  # (column, line)
            starts, ends = self.edges[2 * word], self.edges[2 * word + 1]
            lengths = ends - starts
            if lengths.max(initial=0) > _WORD_BYTES:
                return self._long_words(starts, ends)
            positions = self.text.size - _WORD_BYTES
            view = np.ndarray(positions, "<u8", self.text, offset=1, strides=(1,))
        keys = view[starts]
        keys &= _FIRST_BYTES[lengths]
        index, distinct = pd.factorize(keys.ravel(), size_hint=4096)
        return distinct.astype("<u8").view("S8").tolist(), index.reshape(keys.shape)

    def _long_words(self, starts: Array, ends: Array) -> tuple[list[bytes], Array]:
        """As `columns`, but slowly, for words that do not fit in an integer."""
        text = self.text[1:].tobytes()
        spans = zip(starts.ravel().tolist(), ends.ravel().tolist(), strict=True)
        index, distinct = pd.factorize(np.array([text[start:end] for start, end in spans], object))
        return distinct.tolist(), index.reshape(starts.shape)


def split(body: bytes) -> Words:
    """Find the words in lines that each end in a line feed."""
    text = np.frombuffer(b"".join([b" ", body, b" " * _WORD_BYTES]), np.uint8)
    blank = text <= ord(" ")
    if fixed_width := _split_fixed_width(body, text, blank):
        return fixed_width
    edges = np.flatnonzero(blank[1:] != blank[:-1])
    words_to_line_end = np.searchsorted(edges, np.flatnonzero(text == ord("\n"))) // 2
    return Words(text, np.diff(words_to_line_end, prepend=0), edges)


def _split_fixed_width(body: bytes, text: Array, blank: Array) -> Words | None:
    """The words, if they end in the same places on every line, as in the files that NDBC writes.

    Each word then starts where the one before ends, and so includes the spaces before it.
    """
    length = body.find(b"\n") + 1
    line_ends = body[length - 1 :: length]
    if len(body) != length * line_ends.count(b"\n"):
        return None
    is_end = (blank[1:] > blank[:-1])[: len(body)]
    ends = np.flatnonzero(is_end[:length])
    starts = np.r_[0, ends][:-1]
    is_aligned = ends.size and np.array_equal(is_end[length:], is_end[:-length])
    if not is_aligned or (ends - starts).max() > _WORD_BYTES:
        return None
    per_line = np.full(len(line_ends), ends.size)
    return Words(text, per_line, np.stack([starts, ends], axis=1).ravel(), length)


def number(word: bytes) -> float:
    """A word's value: NaN if it means "missing", and infinity if it is no number."""
    if b"_" in word:  # Python would read 1_0 as 10
        return math.inf
    try:
        return float(word)
    except ValueError:
        return math.nan if word.strip() in _MISSING else math.inf
