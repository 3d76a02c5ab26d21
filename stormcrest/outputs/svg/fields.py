"""What maps and the wave's section add to a chart: colours over an area, outlines and arrows.

Each function takes places in the units of the axes `x` and `y`, and gives SVG. Colours are red,
green, blue and opacity as bytes, in the last dimension of an array.
"""

import base64
import io
from collections.abc import Iterator, Sequence

import numpy as np
from PIL import Image

from stormcrest.core.constants import Array
from stormcrest.outputs.svg.axis import Axis
from stormcrest.outputs.svg.marks import Area, Markers, path_data

_PIXEL = 72 / 170  # points; the finest detail of cells and outlines
# Half of an arrow, in widths of its shaft: the distance behind its tip, and to the side.
_HEAD_LENGTH = 5
_HEAD = np.array([(4.5, 0.5), (_HEAD_LENGTH, 1.5), (0, 0)])


def cells(x: Axis, y: Axis, x_edges: Array, y_edges: Array, colours: Array) -> str:
    """Equal cells between rising edges, whose `colours` are over y × x."""
    left, right, columns = _cell_of_each_pixel(x, x_edges)
    top, bottom, rows = _cell_of_each_pixel(y, y_edges)
    if not (columns.size and rows.size):
        return ""
    return image(colours[np.ix_(rows, columns)], left, top, right, bottom)


def _cell_of_each_pixel(axis: Axis, edges: Array) -> tuple[float, float, Array]:
    """Where the cells in view start and end on the page, and the cell at each pixel between."""
    first, last = axis.on_page(edges[[0, -1]])
    low, high = sorted([axis.start, axis.end])
    start, end = np.sort(np.clip([first, last], low, high))
    count = int(np.ceil((end - start) / _PIXEL))
    middles = np.linspace(start, end, 2 * count + 1)[1::2]
    return start, end, ((middles - first) / (last - first) * (edges.size - 1)).astype(int)


def field_within(x: Axis, y: Axis, xs: Array, ys: Array, colours: Array, outline: Array) -> str:
    """`colours` at evenly rising `ys` × `xs`, blended, inside an `outline` of point × (x, y)."""
    across, down = x.on_page(xs), y.on_page(ys)
    # Each value is the middle of a pixel, and the viewer blends them as it enlarges the image.
    half_x, half_y = (across[1] - across[0]) / 2, (down[0] - down[1]) / 2
    box = across[0] - half_x, down[-1] - half_y, across[-1] + half_x, down[0] + half_y
    edge = path_data(x.on_page(outline[:, 0]), y.on_page(outline[:, 1]))
    return (
        f'<clipPath id="field"><path d="{edge}"/></clipPath>'
        f'<g clip-path="url(#field)">{image(colours[::-1], *box)}</g>'
    )


def image(colours: Array, left: float, top: float, right: float, bottom: float) -> str:
    """Rows of `colours` from the top down, stretched over a box on the page."""
    png = io.BytesIO()
    Image.fromarray(np.ascontiguousarray(colours)).save(png, "png", compress_level=3)
    return (
        f'<image x="{left:.2f}" y="{top:.2f}" width="{right - left:.2f}" '
        f'height="{bottom - top:.2f}" preserveAspectRatio="none" '
        f'href="data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}"/>'
    )


def outlines(
    x: Axis, y: Axis, shapes: Sequence[Array], fills: Sequence[str], edge: str, width: float
) -> str:
    """Closed shapes of point × (x, y). Whole steps of a pixel keep a long coast short."""

    def paths() -> Iterator[str]:
        for shape, fill in zip(shapes, fills, strict=True):
            places = np.column_stack([x.on_page(shape[:, 0]), y.on_page(shape[:, 1])])
            pixels = np.rint(places / _PIXEL).astype(int)
            steps = np.diff(pixels, axis=0)
            if moves := " ".join(map(str, steps[steps.any(axis=1)].ravel().tolist())):
                yield f'<path d="M{pixels[0, 0]} {pixels[0, 1]}l{moves}z" fill="{fill}"/>'

    return (
        f'<g transform="scale({_PIXEL:.7f})" stroke="{edge}" stroke-width="{width / _PIXEL:g}">'
        f"{''.join(paths())}</g>"
    )


def arrows(
    x: Axis, y: Axis, xs: Array, ys: Array, velocity: Array, colour: str, width: float
) -> str:
    """An arrow with its middle at each of `ys` × `xs`, shaped as by matplotlib's `quiver`.

    `velocity` is u + iw. It and the shaft's `width` are in shares of the x axis's length.
    """
    # Places are complex numbers here, so that a product turns an arrow.
    known = np.isfinite(velocity)
    middles = (x.on_page(xs) + 1j * y.on_page(ys)[:, None])[known]
    length, turn = np.abs(velocity[known]) / width, np.exp(-1j * np.angle(velocity[known]))
    shaft = width * (x.end - x.start)

    # An arrow that is shorter than a head shrinks as a whole, and the very shortest is a dot.
    is_dot = length < 1
    full = np.maximum(length, _HEAD_LENGTH)[:, None]
    half = np.column_stack([-full / 2 + 0.5j, full / 2 - _HEAD[:, 0] + 1j * _HEAD[:, 1]])
    shapes = np.column_stack([half, half[:, -2::-1].conj(), full * np.nan]) * length[:, None] / full
    corners = (middles[:, None] + shaft * turn[:, None] * shapes)[~is_dot].ravel()
    dots = Markers(colour, shaft, colour, 0).svg(middles[is_dot].real, middles[is_dot].imag)
    return Area(colour, 0).svg(corners.real, corners.imag) + dots
