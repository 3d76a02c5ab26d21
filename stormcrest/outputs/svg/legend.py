"""A chart's legend, laid out as matplotlib lays out one with no frame."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from stormcrest.outputs.svg.axis import Axis
from stormcrest.outputs.svg.marks import Area, Line, Style
from stormcrest.outputs.svg.text import ASCENT, text, text_width

# In font sizes.
_BORDER, _KEY_HEIGHT, _AFTER_KEY, _BETWEEN_COLUMNS = 0.4, 0.7, 0.8, 2.0
# The share of the free room that lies above the legend, and to its left.
_FROM_TOP, _FROM_LEFT = {"upper": 0, "center": 0.5, "lower": 1}, {"left": 0, "right": 1}

type Entry = tuple[str, Sequence[Style]]


@dataclass(frozen=True)
class Legend:
    """The options have matplotlib's names, and their lengths are in font sizes."""

    entries: Sequence[Entry]
    loc: str  # such as "upper left"
    size: float  # of the font
    ncols: int = 1
    markerscale: float = 1
    labelspacing: float = 0.5
    handlelength: float = 2
    borderaxespad: float = 0.5

    def svg(self, x: Axis, y: Axis) -> Iterator[str]:
        if not self.entries:
            return
        count = len(self.entries)
        columns = np.array_split(np.arange(count), min(self.ncols, count))
        indent = (self.handlelength + _AFTER_KEY) * self.size
        labels = np.array([text_width(label, self.size) for label, _ in self.entries])
        widths = [indent + labels[column].max() for column in columns]
        gap, row_height = _BETWEEN_COLUMNS * self.size, (1 + self.labelspacing) * self.size
        width = sum(widths) + gap * (len(columns) - 1)
        height = self.size + row_height * (columns[0].size - 1)

        vertical, horizontal = self.loc.split()
        pad = (self.borderaxespad + _BORDER) * self.size
        left = x.start + pad + _FROM_LEFT[horizontal] * (x.end - x.start - 2 * pad - width)
        top = y.end + pad + _FROM_TOP[vertical] * (y.start - y.end - 2 * pad - height)

        for column, column_width in zip(columns, widths, strict=True):
            for row, at in enumerate(column.tolist()):
                label, styles = self.entries[at]
                baseline = top + row * row_height + ASCENT * self.size
                yield from (self._key(style, left, baseline) for style in styles)
                yield text(label, left + indent, baseline, self.size)
            left += column_width + gap

    def _key(self, style: Style, left: float, baseline: float) -> str:
        """A sample of a line, an area or a marker."""
        right, top = left + self.handlelength * self.size, baseline - _KEY_HEIGHT * self.size
        middle = (top + baseline) / 2
        if isinstance(style, Line):
            places = [(left, middle), (right, middle)]
        elif isinstance(style, Area):
            places = [(left, baseline), (right, baseline), (right, top), (left, top)]
        else:
            style = replace(style, diameter=self.markerscale * style.diameter, is_cloud=False)
            places = [((left + right) / 2, middle)]
        return style.svg(*np.array(places).T)
