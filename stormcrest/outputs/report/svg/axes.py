"""A stand-in for matplotlib's axes, with only the calls and options that the figures use.

Any other is an error, and is never passed over. Add it here, or draw that figure by matplotlib.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from matplotlib.colors import to_hex
from numpy.typing import ArrayLike

from stormcrest.core.constants import Array
from stormcrest.outputs.report.svg import frame
from stormcrest.outputs.report.svg.axis import Axis
from stormcrest.outputs.report.svg.legend import Legend
from stormcrest.outputs.report.svg.marks import Area, Line, Markers, Style
from stormcrest.outputs.report.svg.text import ASCENT, FONT_SIZE, FONTS, SIZES, TICK_FONT_SIZE, text

type Limits = tuple[float | None, float | None]

# matplotlib's order of drawing.
_AREAS, _AXES, _LINES, _SPINES, _NOTES, _LEGEND = 1, 1.5, 2, 2.5, 3, 5
_MARKER_SHARES = {"o": 1.0, ".": 0.5}  # of `markersize` that is the diameter
_ANCHORS = {"left": "start", "right": "end"}
_DROPS = {"baseline": 0, "center": (ASCENT - 0.5) * FONT_SIZE}  # of a note's baseline
_TITLE_PAD = 6


@dataclass(frozen=True)
class _Plotted:
    x: Array
    y: Array
    styles: Sequence[Style]
    zorder: float
    label: str
    in_shares: str  # "x" or "y", if that is given in shares of its axis and not in its unit


@dataclass(frozen=True)
class _Note:
    words: str
    point: tuple[float, float]
    offset: tuple[float, float]  # on the page
    anchor: str
    colour: str
    weight: str


class SvgAxes:
    """A chart of `size`, whose data lie within the left, bottom, right and top `margins`."""

    def __init__(self, size: Sequence[float], margins: Sequence[float]) -> None:
        self._size = width, height = size
        left, bottom, right, top = margins
        self.xaxis = Axis(left, width - right, tick_room=3 * TICK_FONT_SIZE)
        self.yaxis = Axis(height - bottom, top, tick_room=2 * TICK_FONT_SIZE)
        self.title = ""
        self._title_size: float = FONT_SIZE
        self._plotted: list[_Plotted] = []
        self._notes: list[_Note] = []
        self._legend: Legend | None = None

    # The data.

    def plot(
        self,
        x: ArrayLike,
        y: ArrayLike,
        shape: str = "-",
        *,
        color: Any,
        linewidth: float = 1.5,
        markersize: float = 6,
        mfc: Any = None,
        mew: float = 1,
        zorder: float = _LINES,
        label: str = "",
        rasterized: bool = False,
    ) -> None:
        """`shape` is a marker ("o" or "."), a line ("-", "--" or ":"), or the two in that order."""
        marker = shape[0] if shape[0] in _MARKER_SHARES else ""
        styles: list[Style] = []
        if dashes := shape.removeprefix(marker):
            styles.append(_line(color, linewidth, dashes))
        if marker:
            fill, diameter = (
                _hex(color if mfc is None else mfc),
                _MARKER_SHARES[marker] * markersize,
            )
            styles.append(Markers(fill, diameter, _hex(color), mew, is_cloud=rasterized))
        self._add(x, y, styles, zorder, label)

    def scatter(
        self,
        x: Array,
        y: Array,
        s: float,
        c: Array,
        *,
        edgecolors: str,
        linewidths: float,
        zorder: float,
    ) -> None:
        """Markers whose diameter is √`s`, each in its own colour."""
        for across, up, colour in zip(x, y, c, strict=True):
            self._add(across, up, [Markers(_hex(colour), s**0.5, edgecolors, linewidths)], zorder)

    def axhline(
        self, y: float, *, color: str, linewidth: float, linestyle: str = "-", label: str = ""
    ) -> None:
        self._add([0, 1], [y, y], [_line(color, linewidth, linestyle)], _LINES, label, "x")

    def vlines(
        self,
        x: ArrayLike,
        low: Array,
        high: Array,
        *,
        color: str,
        linewidth: float,
        alpha: float = 1,
    ) -> None:
        ends = np.column_stack([low, high, np.full(len(low), np.nan)])
        self._add(np.repeat(x, 3), ends.ravel(), [Line(color, linewidth, opacity=alpha)], _LINES)

    def fill_between(
        self,
        x: Array,
        low: Array,
        high: Array,
        *,
        color: str,
        lw: float,
        label: str,
        alpha: float = 1,
    ) -> None:
        # Each unbroken run is an outline: out along `low`, back along `high`, and then a break.
        known = np.isfinite(x + low + high)
        across, up = [np.empty(0)], [np.empty(0)]
        for start, stop in np.flatnonzero(np.diff(known, prepend=0, append=0)).reshape(-1, 2):
            across += [x[start:stop], x[start:stop][::-1], np.array([np.nan])]
            up += [low[start:stop], high[start:stop][::-1], np.array([np.nan])]
        self._add(
            np.concatenate(across), np.concatenate(up), [Area(color, lw, alpha)], _AREAS, label
        )

    def axhspan(self, low: float, high: float, *, color: str, linewidth: float) -> None:
        self._add([0, 1, 1, 0], [low, low, high, high], [Area(color, linewidth)], _AREAS, "", "x")

    def broken_barh(
        self,
        spans: Sequence[tuple[float, float]],
        heights: tuple[float, float],
        *,
        transform: Literal["y"],
        color: str,
        lw: float,
        zorder: float,
        label: str,
    ) -> None:
        """Each of `spans`, and `heights`, is a start and a length."""
        starts, lengths = np.array(spans).T[:, :, None]
        x = starts + lengths * np.array([0, 1, 1, 0, np.nan])
        y = np.tile(heights[0] + heights[1] * np.array([0, 0, 1, 1, np.nan]), len(spans))
        self._add(x.ravel(), y, [Area(color, lw)], zorder, label, in_shares=transform)

    def get_xaxis_transform(self) -> Literal["y"]:
        """Stands for x in its unit, and y in shares of its axis."""
        return "y"

    def _add(
        self,
        x: ArrayLike,
        y: ArrayLike,
        styles: Sequence[Style],
        zorder: float,
        label: str = "",
        in_shares: str = "",
    ) -> None:
        x, y = np.array([x, y], float).reshape(2, -1)
        self._plotted.append(_Plotted(x, y, styles, zorder, label, in_shares))
        known = np.isfinite(x) & np.isfinite(y)
        if in_shares != "x":
            self.xaxis.include(x[known])
        if in_shares != "y":
            self.yaxis.include(y[known])

    # The axes.

    def set(
        self,
        *,
        xlabel: str = "",
        ylabel: str = "",
        xlim: Limits | None = None,
        ylim: Limits | None = None,
        xscale: Literal["log"] | None = None,
    ) -> None:
        for axis, label, limits in ((self.xaxis, xlabel, xlim), (self.yaxis, ylabel, ylim)):
            axis.label = label or axis.label
            if limits is not None:
                axis.set_limits(*limits)
        if xscale is not None:
            self.xaxis.is_log = {"log": True}[xscale]

    def get_ylim(self) -> tuple[float, float]:
        return self.yaxis.limits

    def set_ylim(self, bottom: float | None = None, top: float | None = None) -> None:
        self.yaxis.set_limits(bottom, top)

    def margins(self, *, x: float) -> None:
        self.xaxis.margin = x

    def set_xticks(self, values: Iterable[float], labels: Iterable[str]) -> None:
        self.xaxis.fixed_ticks = list(zip(values, labels, strict=True))

    def set_yticks(self, values: Iterable[float], labels: Iterable[str]) -> None:
        self.yaxis.fixed_ticks = list(zip(values, labels, strict=True))

    def grid(self, *, color: str, alpha: float, axis: str = "both") -> None:
        for each in {"both": [self.xaxis, self.yaxis], "y": [self.yaxis]}[axis]:
            each.grid = Line(color, frame.RULE_WIDTH, opacity=alpha)

    # The words.

    def set_title(self, title: str, *, loc: Literal["left"], fontsize: str) -> None:
        self.title, self._title_size = title, SIZES[fontsize]

    def annotate(
        self,
        words: str,
        xy: tuple[float, float],
        xytext: tuple[float, float],
        *,
        textcoords: Literal["offset points"],
        color: str,
        weight: str = "normal",
        ha: str = "left",
        va: str = "baseline",
    ) -> None:
        offset = xytext[0], _DROPS[va] - xytext[1]
        self._notes.append(_Note(words, xy, offset, _ANCHORS[ha], color, weight))

    def legend(self, *, loc: str, frameon: Literal[False], fontsize: str, **layout: Any) -> None:
        entries = [(each.label, each.styles) for each in self._plotted if each.label]
        self._legend = Legend(entries, loc, SIZES[fontsize], **layout)

    # The file.

    def svg(self) -> str:
        x, y, (width, height) = self.xaxis, self.yaxis, self._size
        title = text(self.title, x.start, y.end - _TITLE_PAD, self._title_size, weight="bold")
        layers = [
            *((each.zorder, self._clipped(each)) for each in self._plotted),
            (_AXES, "".join([*frame.bottom_axis(x, y), *frame.left_axis(x, y)])),
            (_SPINES, frame.spines(x, y)),
            (_NOTES, "".join([*self._notes_in_view(), title])),
            (_LEGEND, "".join(self._legend.svg(x, y)) if self._legend else ""),
        ]
        layers.sort(key=lambda layer: layer[0])
        fonts = ", ".join(f"'{name}'" for name in FONTS)
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:g}pt" height="{height:g}pt" '
            f'viewBox="0 0 {width:g} {height:g}" font-family="{fonts}, sans-serif" '
            f'stroke-linejoin="round"><clipPath id="data"><rect x="{x.start:g}" y="{y.end:g}" '
            f'width="{x.end - x.start:g}" height="{y.start - y.end:g}"/></clipPath>'
            f"{''.join(drawn for _, drawn in layers)}</svg>"
        )

    def _clipped(self, plotted: _Plotted) -> str:
        x = (self.xaxis.at_share if plotted.in_shares == "x" else self.xaxis.on_page)(plotted.x)
        y = (self.yaxis.at_share if plotted.in_shares == "y" else self.yaxis.on_page)(plotted.y)
        return f'<g clip-path="url(#data)">{"".join(each.svg(x, y) for each in plotted.styles)}</g>'

    def _notes_in_view(self) -> Iterator[str]:
        for note in self._notes:
            x, y = self.xaxis.on_page(note.point[0]), self.yaxis.on_page(note.point[1])
            if self.xaxis.holds(x) and self.yaxis.holds(y):
                place = float(x + note.offset[0]), float(y + note.offset[1])
                style = {"colour": note.colour, "weight": note.weight}
                yield text(note.words, *place, anchor=note.anchor, upward=False, **style)


def _line(colour: Any, width: float, dashes: str) -> Line:
    return Line(_hex(colour), width, dashes, cap="square" if dashes == "-" else "butt")


def _hex(colour: Any) -> str:
    """SVG takes a colour's name or code as it is, but not matplotlib's tuples."""
    return colour if isinstance(colour, str) else to_hex(colour)
