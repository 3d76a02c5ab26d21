"""What surrounds a chart's data: grid lines, ticks and the labels of its axes."""

from collections.abc import Iterator

import numpy as np

from stormcrest.outputs.figures.style import MUTED
from stormcrest.outputs.svg.axis import Axis
from stormcrest.outputs.svg.marks import Line
from stormcrest.outputs.svg.text import ASCENT, FONT_SIZE, TICK_FONT_SIZE, text, text_width

RULE_WIDTH = 0.8

_TICK_LENGTH = 3.5
_TICK_PAD, _LABEL_PAD, _OFFSET_PAD = 7, 4, 3  # from the axis to its ticks' labels, and beyond them


def spines(x: Axis, y: Axis, *, all_round: bool) -> str:
    """The lines along the left and the bottom, or all four."""
    corners = [(x.start, y.end), (x.start, y.start), (x.end, y.start)]
    if all_round:
        corners += [(x.end, y.end), (x.start, y.end)]
    return Line(MUTED, RULE_WIDTH, cap="square").svg(*np.array(corners).T)


def bottom_axis(x: Axis, y: Axis) -> Iterator[str]:
    ticks = x.ticks()
    places = [place for place, _ in ticks]
    if x.grid:
        yield x.grid.svg(*_rules(places, y.start, y.end))
    yield Line(MUTED, RULE_WIDTH).svg(*_rules(places, y.start, y.start + _TICK_LENGTH))

    top = y.start + _TICK_PAD
    for place, label in ticks:
        yield text(label, place, top + ASCENT * TICK_FONT_SIZE, TICK_FONT_SIZE, "middle")
    top += TICK_FONT_SIZE
    if x.label:
        baseline = top + _LABEL_PAD + ASCENT * x.label_size
        yield text(x.label, (x.start + x.end) / 2, baseline, x.label_size, "middle")
    if x.offset_label:
        baseline = top + _OFFSET_PAD + ASCENT * TICK_FONT_SIZE
        yield text(x.offset_label, x.end, baseline, TICK_FONT_SIZE, "end")


def side_axis(x: Axis, y: Axis, *, at_right: bool = False) -> Iterator[str]:
    ticks = y.ticks()
    places = [place for place, _ in ticks]
    edge, outward, anchor = (x.end, 1, "start") if at_right else (x.start, -1, "end")
    if y.grid:
        yield y.grid.svg(*_rules(places, x.start, x.end)[::-1])
    yield Line(MUTED, RULE_WIDTH).svg(*_rules(places, edge, edge + outward * _TICK_LENGTH)[::-1])

    edge += outward * _TICK_PAD
    for place, label in ticks:
        yield text(label, edge, place + ASCENT * TICK_FONT_SIZE / 2, TICK_FONT_SIZE, anchor)
    widest = max((text_width(label, TICK_FONT_SIZE) for _, label in ticks), default=0)
    if y.label:
        middle = edge + outward * (widest + _LABEL_PAD + FONT_SIZE / 2)
        baseline = middle + (ASCENT - 0.5) * FONT_SIZE
        yield text(y.label, baseline, (y.start + y.end) / 2, anchor="middle", upward=True)


def _rules(places: list[float], start: float, end: float) -> tuple[np.ndarray, np.ndarray]:
    """A stroke from `start` to `end` at each place, as coordinates along the axis and across it."""
    return np.repeat(places, 3), np.tile([start, end, np.nan], len(places))
