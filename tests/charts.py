"""Hold a chart of the report to what matplotlib draws for the same calls."""

import base64
import re
from contextlib import contextmanager
from unittest import mock
from xml.etree import ElementTree

import numpy as np
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.colors import to_hex
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from stormcrest.outputs.report import pictures, site

_SVG = "{http://www.w3.org/2000/svg}"
_PAIR = re.compile(r"(-?[\d.]+)[ ,](-?[\d.]+)")
# In points: the rounding of places and of a cloud's dots, and how far text moves with its font.
_ROUNDING, _CLOUD_ROUNDING, _TEXT_SHIFT = 0.006, 0.251, 3


@contextmanager
def charts_checked():
    """Check each chart that a report draws within, and list its title."""
    titles = []

    def checked(size, draw):
        found = check_chart(size, draw)
        titles.append(found["title"])
        return found

    with mock.patch.object(site, "chart", checked):
        yield titles


def check_chart(size, draw):
    drawn = []
    theirs = pictures.picture(size, lambda axes: (draw(axes), drawn.append(axes)))
    ours = pictures.chart(size, draw)
    assert ours["title"] == theirs["title"]
    _check_texts(_parsed(ours), _parsed(theirs))
    _check_data(_parsed(ours), *drawn)
    return ours


def _parsed(picture):
    return ElementTree.fromstring(base64.b64decode(picture["url"].partition(",")[2]))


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


def _check_data(svg, axes):
    """Every line, marker and area has matplotlib's places and colour, in its order of drawing."""
    groups = svg.findall(f"{_SVG}g[@clip-path]")
    artists = [*axes.lines, *axes.collections, *axes.patches]
    artists.sort(key=lambda each: (each.get_zorder(), axes.get_children().index(each)))
    expected = [(artist, *shape) for artist in artists for shape in _shapes(artist)]
    scale, height = 72 / axes.figure.dpi, 72 * axes.figure.get_figheight()
    for group, (artist, pixels, colour) in zip(groups, expected, strict=True):
        places = pixels[np.isfinite(pixels).all(axis=1)] * (scale, -scale) + (0, height)
        found = np.array(list(_places(group)), float).reshape(-1, 2)
        limit = _CLOUD_ROUNDING if artist.get_rasterized() else _ROUNDING
        apart = np.abs(found[:, None] - places).max(axis=2)
        for axis in (0, 1):
            assert (apart.min(axis=axis, initial=np.inf) < limit).all(), artist.get_label()
        assert to_hex(colour) in (group[0].get("stroke"), group[0].get("fill"))
        if isinstance(artist, Line2D) and artist.get_linestyle() != "None":
            assert group[0].get("d").count("M") == _unbroken_runs(pixels)
            assert float(group[0].get("stroke-width")) == artist.get_linewidth()
            assert (group[0].get("stroke-dasharray") != "none") == artist.is_dashed()


def _shapes(artist):
    """The places in pixels, and the colour, of each shape of an artist."""
    if isinstance(artist, PathCollection):
        pixels = artist.get_offset_transform().transform(artist.get_offsets())
        return zip(np.asarray(pixels)[:, None], artist.get_facecolor(), strict=True)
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


def _without_lone_points(places):
    known = np.pad(np.isfinite(places).all(axis=1), 1)
    return np.where((known[:-2] | known[2:])[:, None], places, np.nan)


def _unbroken_runs(pixels):
    return len(re.findall(b"\1{2,}", np.isfinite(pixels).all(axis=1).tobytes()))


def _places(group):
    for each in group.iter():
        if each.get("cx"):
            yield each.get("cx"), each.get("cy")
        for run in each.get("d", "").split("M"):
            yield from _PAIR.findall(run)
