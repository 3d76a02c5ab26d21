"""Figures as SVG, at the sizes that the page gives them."""

import base64
import io
import threading
from collections.abc import Callable
from functools import partial
from typing import Any, cast

from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from stormcrest.outputs.figures.region import MAPS, BaseMap, base_maps_of, has_map
from stormcrest.outputs.figures.style import INK, MUTED
from stormcrest.outputs.report.svg.axes import SvgAxes
from stormcrest.outputs.report.svg.text import FONT_SIZE, FONTS, TICK_FONT_SIZE
from stormcrest.outputs.view import RunView

type Size = tuple[float, float]  # inches

WIDE, HALF, THIRD = (10.0, 2.7), (4.9, 3.4), (3.3, 2.7)

# In inches. Fixed margins halve the time of a figure, which a layout engine would draw twice.
_LEFT, _BOTTOM, _RIGHT, _TOP = 0.62, 0.48, 0.12, 0.32
_MAP_WIDTH, _MAP_HEIGHT, _COLOUR_BAR = 3.4, 4.2, 0.88
_POINTS_PER_INCH, _PIXELS_PER_INCH = 72, 96  # as CSS counts them

_STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "stormcrest",
    "font.size": FONT_SIZE,
    "figure.facecolor": "none",
    "axes.facecolor": "none",
    "axes.titley": 1.0,  # saves the search for a free place
    "font.sans-serif": FONTS,
    "axes.titleweight": "bold",
    "axes.edgecolor": MUTED,
    "axes.labelcolor": INK,
    "text.color": INK,
    **{f"{axis}tick.color": MUTED for axis in "xy"},
    **{f"{axis}tick.labelcolor": INK for axis in "xy"},
    **{f"{axis}tick.labelsize": TICK_FONT_SIZE for axis in "xy"},
}
# matplotlib's settings are global, and a worker may have several threads.
_ONE_AT_A_TIME = threading.Lock()


def chart(size: Size, draw: Callable[[Axes], None]) -> dict[str, Any]:
    """As `picture`, and far quicker, for a figure of only lines, markers, bands and text."""
    margins = [_POINTS_PER_INCH * each for each in (_LEFT, _BOTTOM, _RIGHT, _TOP)]
    with _ONE_AT_A_TIME, style.context(["default", _STYLE]):
        axes = SvgAxes([_POINTS_PER_INCH * each for each in size], margins)
        draw(cast(Axes, axes))
        return _for_page(axes.svg().encode(), axes.title, size)


def picture(size: Size, draw: Callable[[Axes], None], right: float = _RIGHT) -> dict[str, Any]:
    """Draw a figure by matplotlib, and give it as a data URL with its title and its size.

    `right` is the right margin, in inches.
    """
    width, height = size
    with _ONE_AT_A_TIME, style.context(["default", _STYLE]):
        figure = Figure(figsize=size)
        margins = _LEFT / width, _BOTTOM / height, 1 - right / width, 1 - _TOP / height
        figure.subplots_adjust(*margins)
        axes, svg = figure.add_subplot(), io.BytesIO()
        draw(axes)
        figure.savefig(svg, format="svg", dpi=170, metadata={"Date": None})
    frame = axes.get_position()
    # Left, top, width and height of the axes, in percent.
    percents = [100 * each for each in (frame.x0, 1 - frame.y1, frame.width, frame.height)]
    return _for_page(svg.getvalue(), axes.get_title("left"), size) | {"frame": percents}


def _for_page(svg: bytes, title: str, size: Size) -> dict[str, Any]:
    width, height = (round(_PIXELS_PER_INCH * each) for each in size)
    url = f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"
    return {"url": url, "title": title, "width": width, "height": height}


def map_pictures(view: RunView) -> list[dict[str, Any]]:
    """Each map that the run has, with the box that the page needs to place sites on it."""
    names = [name for name in MAPS if has_map(view, name)]
    laid_out = [(name, each) for name in names for each in base_maps_of(view, name)]
    boxes = [each.box for _, each in laid_out]
    laid_out.sort(key=lambda pair: boxes.index(pair[1].box))  # the maps of one frame side by side
    return [_map_picture(view, name, base_map) for name, base_map in laid_out]


def _map_picture(view: RunView, name: str, base_map: BaseMap) -> dict[str, Any]:
    west, south, east, north = base_map.box
    height = min(_MAP_WIDTH * base_map.aspect * (north - south) / (east - west), _MAP_HEIGHT)
    size = _LEFT + _MAP_WIDTH + _COLOUR_BAR, _BOTTOM + height + _TOP
    about = {"box": list(map(float, base_map.box)), "coast": bool(base_map.shores)}
    return picture(size, partial(MAPS[name], view=view, base_map=base_map), _COLOUR_BAR) | about
