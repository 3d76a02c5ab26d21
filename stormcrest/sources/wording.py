"""Pieces of the messages that users read."""

from collections.abc import Iterable

import numpy as np


def listing(names: Iterable[object], most: int = 12) -> str:
    """The first `most` names, as in "hs, tp and 3 more", or "none"."""
    shown = [str(name) for name in names]
    more = f" and {len(shown) - most} more" if len(shown) > most else ""
    return (", ".join(shown[:most]) or "none") + more


def timestamp(seconds: int) -> str:
    """Seconds since 1970 in ISO 8601."""
    return f"{np.datetime64(int(seconds), 's')}Z"


def quoted(text: str) -> str:
    """Text from a file in quotes, cut to 60 characters."""
    return repr(text if len(text) <= 60 else f"{text[:57]}...")
