"""Text in a chart, and the room that it takes."""

from functools import cache
from html import escape

from matplotlib.font_manager import FontProperties, findfont
from matplotlib.ft2font import FT2Font, LoadFlags

from stormcrest.outputs.figures.style import INK

FONTS = ["Helvetica", "Arial", "Liberation Sans", "DejaVu Sans"]
FONT_SIZE, TICK_FONT_SIZE = 10, 9
SIZES = {"medium": FONT_SIZE, "small": 0.833 * FONT_SIZE}
ASCENT = 0.76  # the share of the font size that lies above the baseline


def text(
    words: str,
    x: float,
    y: float,
    size: float = FONT_SIZE,
    anchor: str = "start",
    *,
    colour: str = INK,
    weight: str = "normal",
    upward: bool = False,
) -> str:
    """One line, whose baseline has its `anchor` ("start", "middle" or "end") at x, y."""
    turn = f' transform="rotate(-90 {x:.2f} {y:.2f})"' if upward else ""
    return (
        f'<text x="{x:.2f}" y="{y:.2f}" font-size="{size:g}" font-weight="{weight}" '
        f'text-anchor="{anchor}" fill="{colour}"{turn}>{escape(words)}</text>'
    )


def text_width(words: str, size: float) -> float:
    return size * sum(map(_letter_width, words))


@cache
def _letter_width(letter: str) -> float:
    """As a share of the font size."""
    font = _font()
    glyph = font.load_glyph(font.get_char_index(ord(letter)), LoadFlags.NO_HINTING)
    return glyph.linearHoriAdvance / 2**16 / 100  # FreeType counts in 1/2¹⁶ of a pixel


@cache
def _font() -> FT2Font:
    """The first of FONTS that this machine has, 100 pixels high."""
    font = FT2Font(str(findfont(FontProperties(family=FONTS))))
    font.set_size(100, 72)
    return font
