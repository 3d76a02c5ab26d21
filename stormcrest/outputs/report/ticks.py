"""The ticks of a report's figures, drawn as matplotlib draws them but with less work.

matplotlib makes five artists for each tick, and lays each label out three times. Here one tick is
moved along the axis and drawn at each place, which saves a fifth of a small figure's time.
"""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis, XAxis
from matplotlib.backend_bases import RendererBase
from matplotlib.transforms import Bbox


def draw_ticks_quickly(axes: Axes) -> None:
    """Replace both axes of a finished figure. They must have only major ticks, all in one style."""
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_visible(False)
        axes.add_artist(_QuickAxis(axis))


class _QuickAxis(Artist):
    """Draws the ticks, grid lines and label of a hidden axis at the bottom or the left."""

    def __init__(self, axis: Axis) -> None:
        super().__init__()
        self._axis = axis
        self.set_zorder(axis.get_zorder())

    def draw(self, renderer: RendererBase) -> None:
        axis = self._axis
        (tick,) = axis.get_major_ticks(1)
        boxes = [axis.axes.bbox]
        for place, text in _ticks_in_view(axis):
            tick.update_position(place)
            tick.label1.set_text(text)
            tick.draw(renderer)
            boxes.append(tick.label1.get_window_extent(renderer))
        taken = Bbox.union(boxes)

        # The offset is what the ticks' labels leave out, such as the year of an axis in days.
        offset = axis.get_offset_text()
        offset.set_text(axis.get_major_formatter().get_offset())
        point = axis.axes.figure.dpi / 72  # in pixels
        if isinstance(axis, XAxis):
            axis.label.set_y(taken.y0 - axis.labelpad * point)
            offset.set_y(taken.y0 - axis.OFFSETTEXTPAD * point)
        else:
            axis.label.set_x(taken.x0 - axis.labelpad * point)
            offset.set_y(axis.axes.bbox.y1 + axis.OFFSETTEXTPAD * point)
        axis.label.draw(renderer)
        offset.draw(renderer)


def _ticks_in_view(axis: Axis) -> list[tuple[float, str]]:
    """The place and the label of each. A locator also gives places beyond the axis's ends."""
    places = np.asarray(axis.get_majorticklocs(), float)
    texts = axis.get_major_formatter().format_ticks(list(places))
    scale = axis.get_transform().transform
    start, end = scale(axis.get_view_interval())
    share = (scale(places) - start) / (end - start)
    return [(places[at], texts[at]) for at in np.flatnonzero(np.abs(share - 0.5) <= 0.5 + 1e-10)]
