"""The layers of maps and of the wave's section, on matplotlib's axes or on the report's own.

matplotlib's artists are imported only for its own axes, as they take a quarter of a second to load.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.colors import Colormap, Normalize

from stormcrest.core.constants import Array
from stormcrest.outputs.figures.style import MUTED
from stormcrest.outputs.svg import fields
from stormcrest.outputs.svg.axes import SvgAxes
from stormcrest.outputs.svg.colour_bar import ColourBar

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ARROW_COLOUR, _ARROW_WIDTH = "#30343b", 0.002  # the width is a share of the axes'
_BAR_GAP, _BAR_WIDTH = 0.03, 0.04  # beside a map, in shares of its width


@dataclass(frozen=True)
class Paint:
    """How values become colours."""

    cmap: Colormap
    norm: Normalize

    def bytes_of(self, values: Array) -> Array:
        return np.asarray(self.cmap(self.norm(values), bytes=True))


def draw_cells(axes: Axes | SvgAxes, x: Array, y: Array, values: Array, paint: Paint) -> None:
    """Equal cells between the edges `x` and `y`, whose `values` are over y × x."""
    if isinstance(axes, SvgAxes):
        axes.add_layer(1, fields.cells, x, y, paint.bytes_of(values))
        return
    # Not imshow: after a rasterized layer, it comes out of an SVG or PDF at the wrong scale.
    axes.pcolormesh(x, y, values, cmap=paint.cmap, norm=paint.norm, rasterized=True)


def draw_outlines(
    axes: Axes | SvgAxes, shapes: Sequence[Array], fills: Sequence[str], edge: str, zorder: float
) -> None:
    """Closed shapes of point × (x, y), each in its own colour."""
    if isinstance(axes, SvgAxes):
        axes.add_layer(zorder, fields.outlines, shapes, fills, edge, 0.5)
        return
    from matplotlib.collections import PolyCollection

    layer = PolyCollection(shapes, facecolors=fills, edgecolors=edge, linewidths=0.5, zorder=zorder)
    layer.set_rasterized(True)
    axes.add_collection(layer, autolim=False)


def frame_map(axes: Axes | SvgAxes, paint: Paint, unit: str) -> None:
    """Give a map its frame, and a colour bar that takes none of its room."""
    if isinstance(axes, SvgAxes):
        axes.is_framed = True
        axes.colour_bar = ColourBar(paint.cmap, paint.norm, unit, _BAR_GAP, _BAR_WIDTH, False)
        return
    from matplotlib.cm import ScalarMappable

    axes.spines[:].set_color(MUTED)
    bar = axes.inset_axes((1 + _BAR_GAP, 0, _BAR_WIDTH, 1))
    axes.figure.colorbar(ScalarMappable(paint.norm, paint.cmap), cax=bar, label=unit)
    bar.spines[:].set_visible(False)


def draw_field(
    axes: Axes | SvgAxes,
    x: Array,
    y: Array,
    values: Array,
    outline: Array,
    paint: Paint,
    label: str,
) -> None:
    """Smooth colours of `values` at evenly spaced y × x, inside an outline, with their bar."""
    if isinstance(axes, SvgAxes):
        axes.add_layer(1, fields.field_within, x, y, paint.bytes_of(values), outline)
        # As matplotlib does, take 17% of the width for a bar that is a twentieth as wide as high.
        across, up = axes.xaxis, axes.yaxis
        across.end = float(across.at_share(0.83))
        width = (up.start - up.end) / 20 / (across.end - across.start)
        axes.colour_bar = ColourBar(paint.cmap, paint.norm, label, 0.02 / 0.83, width, True)
        return
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path

    mesh = axes.pcolormesh(x, y, values, shading="gouraud", cmap=paint.cmap, norm=paint.norm)
    mesh.set_clip_path(PathPatch(Path(outline), transform=axes.transData))
    mesh.set_rasterized(True)
    axes.figure.colorbar(mesh, ax=axes, label=label, pad=0.02)


def draw_arrows(axes: Axes | SvgAxes, x: Array, y: Array, u: Array, w: Array, scale: float) -> None:
    """Velocities over y × x, where not NaN. An arrow of `scale` would be as long as the axes."""
    if isinstance(axes, SvgAxes):
        velocity = (u + 1j * w) / scale
        axes.add_layer(1, fields.arrows, x, y, velocity, _ARROW_COLOUR, _ARROW_WIDTH)
        return
    axes.quiver(x, y, u, w, color=_ARROW_COLOUR, width=_ARROW_WIDTH, scale=scale, pivot="middle")
