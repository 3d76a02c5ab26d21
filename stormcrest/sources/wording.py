"""Pieces of the messages that users read."""

from collections.abc import Iterable


def listing(names: Iterable[object], most: int = 12) -> str:
    """The first `most` names, as in "hs, tp and 3 more", or "none"."""
    shown = [str(name) for name in names]
    more = f" and {len(shown) - most} more" if len(shown) > most else ""
    return (", ".join(shown[:most]) or "none") + more


def quoted(text: str) -> str:
    """Text from a file in quotes, cut to 60 characters."""
    return repr(text if len(text) <= 60 else f"{text[:57]}...")
