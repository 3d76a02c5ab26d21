"""How a chart's data are drawn: as lines, markers or areas. All take places on the page.

A place that is NaN or infinite is left out, and breaks a line or an area in two.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from stormcrest.core.constants import Array

_DASHES = {"-": (), "--": (3.7, 1.6), ":": (1, 1.65)}  # on and off, in line widths
_CLOUD_GRID = 0.5  # points; the dots of a cloud are rounded to this


@dataclass(frozen=True)
class Line:
    colour: str
    width: float
    dashes: str = "-"
    opacity: float = 1
    cap: str = "butt"  # with "square" it reaches half its width past each end

    def svg(self, x: Array, y: Array) -> str:
        pattern = ",".join(f"{self.width * each:g}" for each in _DASHES[self.dashes])
        return (
            f'<path d="{path_data(x, y)}" fill="none" stroke="{self.colour}" '
            f'stroke-width="{self.width:g}" stroke-dasharray="{pattern or "none"}" '
            f'stroke-linecap="{self.cap}" opacity="{self.opacity:g}"/>'
        )


@dataclass(frozen=True)
class Area:
    colour: str
    edge_width: float
    opacity: float = 1

    def svg(self, x: Array, y: Array) -> str:
        outlines = "".join(f"{run}Z" for run in _runs(x, y))
        return (
            f'<path d="{outlines}" fill="{self.colour}" stroke="{self.colour}" '
            f'stroke-width="{self.edge_width:g}" opacity="{self.opacity:g}"/>'
        )


@dataclass(frozen=True)
class Markers:
    fill: str
    diameter: float
    edge: str
    edge_width: float
    is_square: bool = False
    is_cloud: bool = False  # so many dots of one colour that their size in the file matters

    def svg(self, x: Array, y: Array) -> str:
        known = np.isfinite(x) & np.isfinite(y)
        if self.is_cloud:
            return self._cloud(x[known], y[known])
        shapes = "".join(
            self._shape(across, down)
            for across, down in zip(x[known].tolist(), y[known].tolist(), strict=True)
        )
        return (
            f'<g fill="{self.fill}" stroke="{self.edge}" stroke-width="{self.edge_width:g}">'
            f"{shapes}</g>"
        )

    def _shape(self, x: float, y: float) -> str:
        radius = self.diameter / 2
        if self.is_square:
            corner = f'x="{x - radius:.2f}" y="{y - radius:.2f}"'
            return f'<rect {corner} width="{self.diameter:g}" height="{self.diameter:g}"/>'
        return f'<circle cx="{x:.2f}" cy="{y:.2f}" r="{radius:g}"/>'

    def _cloud(self, x: Array, y: Array) -> str:
        """Each dot is a stroke of no length with round ends. Those that coincide are drawn once."""
        places = np.unique(np.rint((x + 1j * y) / _CLOUD_GRID)) * _CLOUD_GRID
        dots = "".join(f"M{place.real:g} {place.imag:g}h0" for place in places.tolist())
        return (
            f'<path d="{dots}" fill="none" stroke="{self.fill}" '
            f'stroke-width="{self.diameter + self.edge_width:g}" stroke-linecap="round"/>'
        )


type Style = Line | Area | Markers


def path_data(x: Array, y: Array) -> str:
    return "".join(_runs(x, y))


def _runs(x: Array, y: Array) -> Iterator[str]:
    """Each unbroken run of two or more places, as SVG's path data."""
    known = np.isfinite(x) & np.isfinite(y)
    ends = np.flatnonzero(np.diff(known, prepend=False, append=False))
    places = np.column_stack([x, y])
    for start, stop in ends.reshape(-1, 2).tolist():
        if stop - start > 1:
            pattern = "M" + " ".join(["%.2f,%.2f"] * (stop - start))
            yield pattern % tuple(places[start:stop].ravel().tolist())
