"""Bytes to text."""

import re

from stormcrest.core.errors import InputError
from stormcrest.sources.byte_order import marked_encoding

# Digits and separators are the same in every Windows code page, so only names can come out wrong.
FALLBACK = "cp1252"

# A file that was edited on two systems can hold both UTF-8 and the fallback. Decoding with
# "surrogateescape" leaves U+DC00 + byte for each byte that is not UTF-8; this table replaces those.
_UNDECODED_BYTES = {
    0xDC00 + byte: bytes([byte]).decode(FALLBACK, "replace") for byte in range(128, 256)
}
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1f]")


def is_text(head: bytes) -> bool:
    """Whether a file's first bytes look like text: binary data is full of control characters."""
    return _evident_encoding(head) is not None or len(_CONTROL.findall(head[:512])) < 8


def decode(content: bytes, label: str, declared: str | None) -> tuple[str, bool]:
    """The text, with lines that end in a line feed, and whether its encoding was assumed."""
    encoding = _evident_encoding(content) or declared
    try:
        text, assumed = content.decode(encoding or "utf-8"), False
    except UnicodeError as error:
        if encoding:
            other = ", or set another encoding" if encoding == declared else ""
            raise InputError(
                f"{label} is not sound {encoding} text ({error}). Save it again as UTF-8{other}."
            ) from None
        text, assumed = content.decode("utf-8", "surrogateescape").translate(_UNDECODED_BYTES), True
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    # Files that were joined end to end have a byte-order mark at each joint.
    return text.replace("\ufeff", "").replace("\u200b", "").rstrip("\x1a"), assumed


def _evident_encoding(content: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or UTF-16's zero in every other byte."""
    if marked := marked_encoding(content):
        return marked
    even, odd = content[0:512:2], content[1:512:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if 2 * high.count(0) > len(high) and not _CONTROL.search(low):
            return encoding
    return None
