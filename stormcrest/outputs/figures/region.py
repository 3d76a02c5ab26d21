"""Maps of a region's headline crest and of its uncertainty."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import Colormap, ListedColormap, Normalize
from matplotlib.ticker import MaxNLocator

from stormcrest.core.constants import Array
from stormcrest.outputs.figures.coast import shores
from stormcrest.outputs.figures.style import INK, MUTED, years
from stormcrest.outputs.grid import Lattice, regular_grid, unwrapped
from stormcrest.outputs.view import RunView

_LAND, _SHORE, _WATER, _NO_RESULT = "#d9cdb0", "#5f5847", "#fbfcfd", "#b9bdc4"
_NARROWEST = 1.0  # degrees
_MOST_OBLONG = 1.7


@dataclass(frozen=True)
class Chart:
    """All that the maps of one run share. `box` is west, south, east, north."""

    lon: Array
    lat: Array
    grids: list[tuple[Array, Lattice, Lattice]]  # each with the positions of its sites
    dots: Array
    box: tuple[float, float, float, float]
    shores: list[tuple[Array, bool]]

    @property
    def stretch(self) -> float:
        """A degree of latitude over a degree of longitude, on the page."""
        return _stretch(self.box[1], self.box[3])


def chart_of(results: RunView) -> Chart:
    lon, lat = unwrapped(results.values("design", "lon")), results.values("design", "lat")
    placed = np.flatnonzero(np.isfinite(lon + lat))
    grids, loose = [], np.zeros(lon.size, bool)
    for sites in np.split(placed, np.flatnonzero(np.diff(results.source_numbers[placed])) + 1):
        if grid := regular_grid(lon[sites], lat[sites]):
            grids.append((sites, *grid))
        else:
            loose[sites] = True
    across = np.concatenate([lon[placed], *(columns.edges for _, columns, _ in grids)])
    up = np.concatenate([lat[placed], *(rows.edges for _, _, rows in grids)])
    # A synthetic sea is no real place, so it has no real shore.
    invented = results.synthetic == "all"
    box = _box(across, up, margin=0.15 if loose.any() else 0 if invented else 0.06)
    return Chart(lon, lat, grids, np.flatnonzero(loose), box, [] if invented else [*shores(*box)])


def draw_crest_map(axes: Axes, results: RunView, chart: Chart) -> None:
    title = f"{years(results.headline['return_period'])}-year crest"
    crest = results.values("design", "crest")
    _draw_map(axes, chart, crest, _part_of("YlGnBu"), title, "m above mean water level")


def draw_uncertainty_map(axes: Axes, results: RunView, chart: Chart) -> None:
    crest, lower, upper = (results.values("design", end) for end in ("crest", "lower", "upper"))
    title = f"Width of its {100 * results.run.analysis['confidence']:g}% interval"
    width = 100 * (upper - lower) / crest
    _draw_map(axes, chart, width, _part_of("RdPu"), title, "% of the crest")


def _part_of(name: str) -> Colormap:
    """Without the palest end, which would look like land or like no data."""
    colours = ListedColormap(colormaps[name](np.linspace(0.3, 0.95, 128)))
    return colours.with_extremes(bad=(0, 0, 0, 0))


def _draw_map(
    axes: Axes, chart: Chart, values: Array, colours: Colormap, title: str, unit: str
) -> None:
    known = values[np.isfinite(values + chart.lat)]
    # A floor on the range keeps a centimetre from looking like a contrast.
    middle, reach = (known.min() + known.max()) / 2, np.ptp(known) / 2
    reach = max(reach, 0.02 * middle)
    paint: dict[str, Any] = {"cmap": colours, "norm": Normalize(middle - reach, middle + reach)}
    for grid in chart.grids:
        _draw_cells(axes, *grid, values, paint, dry="none" if chart.shores else _LAND)
    _draw_shores(axes, chart)
    _draw_dots(axes, chart, values, paint)

    west, south, east, north = chart.box
    axes.set(xlim=(west, east), ylim=(south, north), aspect=chart.stretch, facecolor=_WATER)
    for axis, sides in ((axes.xaxis, "WE"), (axes.yaxis, "SN")):
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(partial(_degrees, sides=sides))
    axes.spines[:].set_color(MUTED)
    axes.set_title(title, loc="left", fontsize="medium")
    bar = axes.inset_axes((1.03, 0, 0.04, 1))
    axes.figure.colorbar(ScalarMappable(**paint), cax=bar, label=unit)
    bar.spines[:].set_visible(False)


def _draw_cells(
    axes: Axes,
    sites: Array,
    columns: Lattice,
    rows: Lattice,
    values: Array,
    paint: dict[str, Any],
    dry: str,
) -> None:
    field = np.full((rows.edges.size - 1, columns.edges.size - 1), np.nan)
    is_site = np.zeros(field.shape)
    field[rows.cells, columns.cells], is_site[rows.cells, columns.cells] = values[sites], 1
    ground = {"cmap": ListedColormap([dry, _NO_RESULT]), "vmin": 0, "vmax": 1}
    # Not imshow: after a rasterized layer, it comes out of an SVG or PDF at the wrong scale.
    for layer, colouring in ((is_site, ground), (field, paint)):
        axes.pcolormesh(columns.edges, rows.edges, layer, rasterized=True, **colouring)


def _draw_shores(axes: Axes, chart: Chart) -> None:
    """Outlines are pressed into a frame just outside the view, which drops most of their points."""
    west, south, east, north = chart.box
    outlines = []
    for points, _ in chart.shores:
        points = points.clip((west - 2, south - 2), (east + 2, north + 2))
        outlines.append(points[np.append(True, np.diff(points, axis=0).any(axis=1))])
    fills = [_LAND if land else _WATER for _, land in chart.shores]
    # Land lies under the cells, so that it cannot hide a result in a fjord that it does not know.
    for layer in (
        PolyCollection(outlines, facecolors=fills, edgecolors="none", zorder=-1),
        PolyCollection(outlines, facecolors="none", edgecolors=_SHORE, linewidths=0.5),
    ):
        layer.set_rasterized(True)
        axes.add_collection(layer, autolim=False)


def _draw_dots(axes: Axes, chart: Chart, values: Array, paint: dict[str, Any]) -> None:
    if not (dots := chart.dots).size:
        return
    dots = dots[np.argsort(np.nan_to_num(values[dots]))]  # the highest on top
    many = dots.size > 200
    axes.scatter(
        chart.lon[dots],
        chart.lat[dots],
        s=np.clip(30_000 / dots.size, 4, 130),
        c=paint["cmap"].with_extremes(bad=_NO_RESULT)(paint["norm"](values[dots])),
        edgecolors=INK,
        linewidths=0 if many else 0.5,
        rasterized=many,
        zorder=3,
    )


def _box(lon: Array, lat: Array, margin: float) -> tuple[float, float, float, float]:
    """Round the sites, widened where it would be a sliver."""
    stretch = _stretch(lat.min(), lat.max())
    width, height = (max(np.ptp(each), _NARROWEST) * (1 + 2 * margin) for each in (lon, lat))
    width = min(max(width, height * stretch / _MOST_OBLONG), max(360, np.ptp(lon)))
    height = max(height, width / stretch / _MOST_OBLONG)
    x, y = ((each.min() + each.max()) / 2 for each in (lon, lat))
    return x - width / 2, max(y - height / 2, -90), x + width / 2, min(y + height / 2, 90)


def _stretch(south: float, north: float) -> float:
    return 1 / max(float(np.cos(np.radians((south + north) / 2))), 0.2)


def _degrees(value: float, tick: int | None = None, *, sides: str) -> str:
    value = round((value + 180) % 360 - 180, 6)
    return f"{abs(value):g}°{'' if value in (0, -180) else sides[int(value > 0)]}"


MAPS = {"crest": draw_crest_map, "uncertainty": draw_uncertainty_map}


def has_map(results: RunView, name: str) -> bool:
    needed = ("lat", "lon", "crest") + (("lower", "upper") if name == "uncertainty" else ())
    return bool(np.isfinite(sum(results.values("design", each) for each in needed)).any())
