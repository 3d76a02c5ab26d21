"""Hold a figure of the report to what matplotlib draws for the same calls."""

import base64
import io
import re
from contextlib import contextmanager
from unittest import mock
from xml.etree import ElementTree

import numpy as np
from matplotlib import style
from matplotlib.collections import LineCollection, PathCollection, PolyCollection, QuadMesh
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.quiver import Quiver
from PIL import Image
from scipy.spatial import KDTree

from stormcrest.outputs.report import pictures, site
from stormcrest.outputs.report.pictures import picture
from stormcrest.outputs.svg.text import FONTS

_SVG = "{http://www.w3.org/2000/svg}"
_PAIR = re.compile(r"(-?[\d.]+)[ ,](-?[\d.]+)")
_STYLE = {
    "svg.fonttype": "none",
    "font.sans-serif": FONTS,
    "xtick.labelsize": 9,
    "ytick.labelsize": 9,
}
# In points: the rounding of places, that of what matplotlib would rasterize, and how far text moves
# with its font.
_ROUNDING, _COARSE_ROUNDING, _TEXT_SHIFT = 0.006, 0.251, 3


@contextmanager
def charts_checked():
    """Check each figure that a report draws within, and list its title."""
    titles = []

    def checked(*arguments):
        found = check_chart(*arguments)
        titles.append(found["title"])
        return found

    with (
        mock.patch.object(site, "picture", checked),
        mock.patch.object(pictures, "picture", checked),
    ):
        yield titles


def check_chart(size, draw, right=pictures._RIGHT):
    ours = picture(size, draw, right)
    svg = ElementTree.fromstring(_content(ours["url"]))
    axes, their_svg = _by_matplotlib(size, draw, right)
    assert ours["title"] == axes.get_title("left")
    box = axes.get_position()
    frame = 100 * np.array([box.x0, 1 - box.y1, box.width, box.height])
    np.testing.assert_allclose(ours["frame"], frame, atol=1e-6)
    _check_texts(svg, their_svg)
    _check_layers(svg, axes)
    _check_colour_bar(svg, axes)
    return ours


def _by_matplotlib(size, draw, right):
    """At 72 dots an inch, so that its pixels are points."""
    (width, height), svg = size, io.BytesIO()
    with style.context(["default", _STYLE]):
        figure = Figure(size, dpi=72)
        low = pictures._LEFT / width, pictures._BOTTOM / height
        figure.subplots_adjust(*low, 1 - right / width, 1 - pictures._TOP / height)
        draw(axes := figure.add_subplot())
        figure.savefig(svg, format="svg")
    return axes, ElementTree.fromstring(svg.getvalue())


def _content(url):
    return base64.b64decode(url.partition(",")[2])


def _check_texts(*svgs):
    """Tick labels, axis labels, notes, the legend and the title."""
    ours, theirs = (
        sorted((each.text, float(each.get("x")), float(each.get("y"))) for each in texts)
        for texts in (svg.iter(f"{_SVG}text") for svg in svgs)
    )
    assert [each[0] for each in ours] == [each[0] for each in theirs]
    for words, x, y in ours:
        shift = min(max(abs(x - at[1]), abs(y - at[2])) for at in theirs if at[0] == words)
        assert shift < _TEXT_SHIFT, words


def _check_layers(svg, axes):
    """Every layer has matplotlib's places and colours, in its order of drawing."""
    groups = iter(svg.findall(f"{_SVG}g[@clip-path]"))
    artists = [*axes.lines, *axes.collections, *axes.patches]
    artists.sort(key=lambda each: (each.get_zorder(), axes.get_children().index(each)))
    for artist in artists:
        if isinstance(artist, QuadMesh):
            _check_mesh(next(groups).find(f".//{_SVG}image"), artist)
        elif type(artist) is PolyCollection and artist.get_rasterized():
            _check_shores(next(groups), artist)
        else:
            for pixels, colour in _shapes(artist):
                _check_marks(next(groups), artist, pixels, colour)
    assert next(groups, None) is None


def _on_page(artist, pixels):
    """matplotlib counts upward, and SVG downward."""
    return np.asarray(pixels) * (1, -1) + (0, artist.figure.bbox.height)


def _assert_near(found, places, limit):
    """Each place that was found is one of `places`."""
    if len(found):
        assert KDTree(places).query(found, p=np.inf)[0].max() < limit


def _check_marks(group, artist, pixels, colour):
    places = _on_page(artist, pixels[np.isfinite(pixels).all(axis=1)])
    found = np.array(list(_places(group)), float).reshape(-1, 2)
    limit = _COARSE_ROUNDING if artist.get_rasterized() else _ROUNDING
    _assert_near(found, places, limit)
    _assert_near(places, found, limit)
    assert to_hex(colour) in (group[0].get("stroke"), group[0].get("fill"))
    if isinstance(artist, Line2D) and artist.get_linestyle() != "None":
        assert group[0].get("d").count("M") == _unbroken_runs(pixels)
        assert float(group[0].get("stroke-width")) == artist.get_linewidth()
        assert (group[0].get("stroke-dasharray") != "none") == artist.is_dashed()


def _check_mesh(image, mesh):
    """The image has each value's colour at that value's place."""
    points = np.asarray(mesh.get_coordinates())
    colours = mesh.to_rgba(mesh.get_array(), bytes=True)
    if points.shape[:2] != colours.shape[:2]:  # they are the corners of cells
        points = (points[1:, 1:] + points[:-1, :-1]) / 2
    pixels = mesh.axes.transData.transform(points.reshape(-1, 2))
    in_view = np.array([mesh.axes.bbox.padded(1e-6).contains(*each) for each in pixels])
    if in_view.any():
        found = _colours_at(image, _on_page(mesh, pixels[in_view]))
        np.testing.assert_array_equal(found, colours.reshape(-1, 4)[in_view])


def _colours_at(image, places):
    colours = np.asarray(Image.open(io.BytesIO(_content(image.get("href")))))
    corner, size = np.reshape(
        [float(image.get(name)) for name in ("x", "y", "width", "height")], (2, 2)
    )
    columns, rows = ((places - corner) / size * colours.shape[1::-1]).astype(int).T
    return colours[rows, columns]


def _check_colour_bar(svg, axes):
    meshes = [each for each in axes.figure.findobj(QuadMesh) if each.axes is not axes]
    for image, mesh in zip(svg.findall(f"{_SVG}image"), meshes, strict=True):
        _check_mesh(image, mesh)


def _check_shores(group, layer):
    """Those that are smaller than a pixel are left out."""
    scale = float(group[0].get("transform").removeprefix("scale(").removesuffix(")"))
    steps = [re.findall(r"-?\d+", path.get("d")) for path in group[0]]
    none = np.empty((0, 2))
    found = [scale * np.array(each, int).reshape(-1, 2).cumsum(axis=0) for each in steps]
    shapes = [
        _on_page(layer, layer.axes.transData.transform(each.vertices)) for each in layer.get_paths()
    ]
    large = [each for each in shapes if np.ptp(each, axis=0).max() > scale]
    found, shapes, large = (np.concatenate([none, *each]) for each in (found, shapes, large))
    _assert_near(found, shapes, _COARSE_ROUNDING)
    _assert_near(large, found, _COARSE_ROUNDING)
    assert {path.get("fill") for path in group[0]} <= {"none", *map(to_hex, layer.get_facecolor())}


def _shapes(artist):
    """The places in pixels, and the colour, of each part of an artist that has one colour."""
    if isinstance(artist, Quiver):
        return [(_arrows(artist), artist.get_facecolor()[0])]
    if isinstance(artist, PathCollection):
        pixels = np.asarray(artist.get_offset_transform().transform(artist.get_offsets()))
        colours = artist.get_facecolor()
        starts = np.flatnonzero(np.diff(colours, axis=0, prepend=-1).any(axis=1))
        return zip(np.split(pixels, starts[1:]), colours[starts], strict=True)
    to_pixels = artist.get_transform().transform
    if isinstance(artist, Line2D):
        pixels = to_pixels(artist.get_xydata())
        if artist.get_marker() == "None":
            pixels = _without_lone_points(pixels)
        return [(pixels, artist.get_color())]
    if isinstance(artist, Patch):
        return [(to_pixels(artist.get_path().vertices), artist.get_facecolor())]
    outlines = [_without_lone_points(path.vertices) for path in artist.get_paths()]
    colours = artist.get_color() if isinstance(artist, LineCollection) else artist.get_facecolor()
    return [(to_pixels(np.concatenate([np.empty((0, 2)), *outlines])), colours[0])]


def _arrows(quiver):
    """The corners of each arrow, or the middle of one that is so short that it is a dot."""
    middles = quiver.axes.transData.transform(quiver.XY)
    is_dot = np.hypot(quiver.U, quiver.V) < quiver.scale * quiver.width
    is_missing = np.broadcast_to(quiver.Umask, is_dot.shape)
    return np.concatenate(
        [
            [middles[at]]
            if is_dot[at]
            else middles[at] + quiver.get_transform().transform(path.vertices)
            for at, path in enumerate(quiver.get_paths())
            if not is_missing[at]
        ]
    )


def _without_lone_points(places):
    known = np.pad(np.isfinite(places).all(axis=1), 1)
    return np.where((known[:-2] | known[2:])[:, None], places, np.nan)


def _unbroken_runs(pixels):
    return len(re.findall(b"\1{2,}", np.isfinite(pixels).all(axis=1).tobytes()))


def _places(group):
    for each in group.iter():
        if each.get("cx"):
            yield each.get("cx"), each.get("cy")
        if each.get("width"):  # a square marker
            yield [float(each.get(name)) + float(each.get("width")) / 2 for name in "xy"]
        for run in each.get("d", "").split("M"):
            yield from _PAIR.findall(run)
