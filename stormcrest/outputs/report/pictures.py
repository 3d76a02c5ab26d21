"""Figures as SVG, at the sizes that the page gives them."""

import base64
import threading
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, cast

from matplotlib import rc_context, rcParamsDefault

from stormcrest.outputs.figures.region import MAPS, BaseMap, base_maps_of, has_map
from stormcrest.outputs.svg.axes import SvgAxes
from stormcrest.outputs.view import RunView

if TYPE_CHECKING:
    from matplotlib.axes import Axes

type Size = tuple[float, float]  # inches

WIDE, HALF, THIRD = (10.0, 2.7), (4.9, 3.4), (3.3, 2.7)

# In inches.
_LEFT, _BOTTOM, _RIGHT, _TOP = 0.62, 0.48, 0.12, 0.32
_MAP_WIDTH, _MAP_HEIGHT, _COLOUR_BAR = 3.4, 4.2, 0.88
_POINTS_PER_INCH, _PIXELS_PER_INCH = 72, 96  # as CSS counts them

# The settings of matplotlib that reach its ticks and their labels. They are global, and a worker
# may have several threads.
_TICK_SETTINGS: dict[Any, Any] = {
    name: rcParamsDefault[name]
    for name in rcParamsDefault
    if name.startswith(("axes.formatter.", "axes.autolimit", "axes.unicode", "text.usetex"))
}
_ONE_AT_A_TIME = threading.Lock()


def picture(size: Size, draw: Callable[[Axes], None], right: float = _RIGHT) -> dict[str, Any]:
    """Draw a figure, and give it as a data URL with its title and its size in CSS pixels.

    `right` is the right margin, in inches.
    """
    width, height = (_POINTS_PER_INCH * each for each in size)
    margins = [_POINTS_PER_INCH * each for each in (_LEFT, _BOTTOM, right, _TOP)]
    with _ONE_AT_A_TIME, rc_context(_TICK_SETTINGS):
        axes = SvgAxes((width, height), margins)
        draw(cast("Axes", axes))
        svg = axes.svg()
    x, y = axes.xaxis, axes.yaxis
    frame = x.start / width, y.end / height, (x.end - x.start) / width, (y.start - y.end) / height
    return {
        "url": f"data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}",
        "title": axes.title,
        "width": round(_PIXELS_PER_INCH * size[0]),
        "height": round(_PIXELS_PER_INCH * size[1]),
        # Left, top, width and height of the axes, in percent.
        "frame": [100 * each for each in frame],
    }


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
