"""The byte-order marks with which Windows programs start a text file."""

import codecs

# UTF-32's little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def marked_encoding(content: bytes) -> str | None:
    """The encoding that the mark at the start of `content` names, or None if there is no mark."""
    return next((encoding for mark, encoding in _MARKS if content.startswith(mark)), None)
