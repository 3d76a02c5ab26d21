"""The scale of a figure's colours, which stands at the right of its axes."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from matplotlib.colors import Colormap, Normalize

from stormcrest.outputs.svg import fields, frame
from stormcrest.outputs.svg.axis import Axis
from stormcrest.outputs.svg.text import TICK_FONT_SIZE


@dataclass(frozen=True)
class ColourBar:
    """`gap` and `width` are in shares of the x axis's length."""

    cmap: Colormap
    norm: Normalize  # linear
    label: str
    gap: float
    width: float
    has_frame: bool

    def svg(self, x: Axis, y: Axis) -> Iterator[str]:
        left, right = x.at_share([1 + self.gap, 1 + self.gap + self.width])
        across = Axis(left, right, tick_room=right - left)
        scale = Axis(y.start, y.end, tick_room=2 * TICK_FONT_SIZE, label=self.label)
        scale.set_limits(self.norm.vmin, self.norm.vmax)
        highest_first = self.cmap(np.arange(self.cmap.N)[::-1, None], bytes=True)
        yield fields.image(np.asarray(highest_first), left, y.end, right, y.start)
        yield from frame.side_axis(across, scale, at_right=True)
        if self.has_frame:
            yield frame.spines(across, scale, all_round=True)
