"""A stand-in for matplotlib's axes, with only the calls and options that the figures use.

Any other is an error, and is never passed over. Add it here when a figure needs it.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any, Literal

import numpy as np
from matplotlib.colors import to_hex
from numpy.typing import ArrayLike

from stormcrest.core.constants import Array
from stormcrest.outputs.svg import frame
from stormcrest.outputs.svg.axis import Axis
from stormcrest.outputs.svg.colour_bar import ColourBar
from stormcrest.outputs.svg.legend import Entry, Legend
from stormcrest.outputs.svg.marks import Area, Line, Markers, Style
from stormcrest.outputs.svg.text import ASCENT, FONT_SIZE, FONTS, SIZES, TICK_FONT_SIZE, text

type Limits = tuple[float | None, float | None]

# matplotlib's order of drawing.
_AREAS, _AXES, _LINES, _SPINES, _NOTES, _LEGEND = 1, 1.5, 2, 2.5, 3, 5
_MARKER_SHARES = {"o": 1.0, ".": 0.5, "s": 1.0}  # of `markersize` that is the diameter
_ANCHORS = {"left": "start", "right": "end"}
_DROPS = {"baseline": 0, "center": (ASCENT - 0.5) * FONT_SIZE}  # of a note's baseline
_TITLE_PAD = 6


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
        self.is_framed = False  # at the top and the right too
        self.colour_bar: ColourBar | None = None
        self._ground = "none"
        self._layers: list[tuple[float, Callable[[], str]]] = []
        self._title_size: float = FONT_SIZE
        self._labelled: list[Entry] = []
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
        """`shape` is a marker ("o", "." or "s"), a line ("-", "--" or ":"), or both."""
        marker = shape[0] if shape[0] in _MARKER_SHARES else ""
        styles: list[Style] = []
        if dashes := shape.removeprefix(marker):
            styles.append(_line(color, linewidth, dashes))
        if marker:
            fill, diameter = (
                _hex(color if mfc is None else mfc),
                _MARKER_SHARES[marker] * markersize,
            )
            styles.append(Markers(fill, diameter, _hex(color), mew, marker == "s", rasterized))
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
        rasterized: bool = False,
    ) -> None:
        """Markers whose diameter is √`s`, each in its own colour."""
        start = 0
        for colour, alike in groupby(map(tuple, np.asarray(c).tolist())):
            run = slice(start, start + len(list(alike)))
            is_cloud = rasterized and not linewidths
            markers = Markers(_hex(colour), s**0.5, edgecolors, linewidths, is_cloud=is_cloud)
            self._add(x[run], y[run], [markers], zorder)
            start = run.stop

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

    def add_layer(self, zorder: float, draw: Callable[..., str], *data: Any) -> None:
        """Have `draw(xaxis, yaxis, *data)` give SVG, once the limits are settled."""
        self._layers.append((zorder, lambda: draw(self.xaxis, self.yaxis, *data)))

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
        self.add_layer(zorder, _marks, (x, y), styles, in_shares)
        if label:
            self._labelled.append((label, styles))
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
        aspect: float | None = None,
        facecolor: str | None = None,
    ) -> None:
        for axis, label, limits in ((self.xaxis, xlabel, xlim), (self.yaxis, ylabel, ylim)):
            axis.label = label or axis.label
            if limits is not None:
                axis.set_limits(*limits)
        if xscale is not None:
            self.xaxis.is_log = {"log": True}[xscale]
        if aspect is not None:  # a unit of y over a unit of x on the page, for the limits as set
            x, y = self.xaxis, self.yaxis
            height_over_width = aspect * np.ptp(y.limits) / np.ptp(x.limits)
            y.shrink_to((x.end - x.start) * height_over_width)
            x.shrink_to((y.start - y.end) / height_over_width)
        self._ground = facecolor or self._ground

    def set_xlabel(self, label: str, *, fontsize: str) -> None:
        self.xaxis.label, self.xaxis.label_size = label, SIZES[fontsize]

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
        self._legend = Legend(list(self._labelled), loc, SIZES[fontsize], **layout)

    # The file.

    def svg(self) -> str:
        x, y, (width, height) = self.xaxis, self.yaxis, self._size
        title = text(self.title, x.start, y.end - _TITLE_PAD, self._title_size, weight="bold")
        layers = [
            *((zorder, f'<g clip-path="url(#data)">{draw()}</g>') for zorder, draw in self._layers),
            (_AXES, "".join([*frame.bottom_axis(x, y), *frame.side_axis(x, y)])),
            (_SPINES, frame.spines(x, y, all_round=self.is_framed)),
            (_NOTES, "".join([*self._notes_in_view(), title])),
            (_LEGEND, "".join(self._legend.svg(x, y)) if self._legend else ""),
            (_LEGEND, "".join(self.colour_bar.svg(x, y)) if self.colour_bar else ""),
        ]
        layers.sort(key=lambda layer: layer[0])
        fonts = ", ".join(f"'{name}'" for name in FONTS)
        box = f'x="{x.start:g}" y="{y.end:g}" width="{x.end - x.start:g}" '
        box += f'height="{y.start - y.end:g}"'
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:g}pt" height="{height:g}pt" '
            f'viewBox="0 0 {width:g} {height:g}" font-family="{fonts}, sans-serif" '
            f'stroke-linejoin="round"><clipPath id="data"><rect {box}/></clipPath>'
            f'<rect {box} fill="{self._ground}"/>'
            f"{''.join(drawn for _, drawn in layers)}</svg>"
        )

    def _notes_in_view(self) -> Iterator[str]:
        for note in self._notes:
            x, y = self.xaxis.on_page(note.point[0]), self.yaxis.on_page(note.point[1])
            if self.xaxis.holds(x) and self.yaxis.holds(y):
                place = float(x + note.offset[0]), float(y + note.offset[1])
                yield text(
                    note.words, *place, anchor=note.anchor, colour=note.colour, weight=note.weight
                )


def _marks(
    x: Axis, y: Axis, data: tuple[Array, Array], styles: Sequence[Style], in_shares: str
) -> str:
    """`in_shares` is "x" or "y" if that is given in shares of its axis, and not in its unit."""
    across = x.at_share(data[0]) if in_shares == "x" else x.on_page(data[0])
    down = y.at_share(data[1]) if in_shares == "y" else y.on_page(data[1])
    return "".join(style.svg(across, down) for style in styles)


def _line(colour: Any, width: float, dashes: str) -> Line:
    return Line(_hex(colour), width, dashes, cap="square" if dashes == "-" else "butt")


def _hex(colour: Any) -> str:
    """SVG takes a colour's name or code as it is, but not matplotlib's tuples."""
    return colour if isinstance(colour, str) else to_hex(colour)
