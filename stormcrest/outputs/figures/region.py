"""Maps of a region's headline crest and of its uncertainty."""

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import Colormap, ListedColormap, Normalize
from matplotlib.ticker import MaxNLocator

from stormcrest.core.constants import Array
from stormcrest.outputs.figures.coast import shores
from stormcrest.outputs.figures.layers import Paint, draw_cells, draw_outlines, frame_map
from stormcrest.outputs.figures.style import INK, years
from stormcrest.outputs.formatting import counted
from stormcrest.outputs.grid import SiteGrid, grid_to_draw, unwrapped
from stormcrest.outputs.view import RunView

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LAND, _SHORE, _WATER, _NO_RESULT = "#d9cdb0", "#5f5847", "#fbfcfd", "#b9bdc4"
_NARROWEST = 1.0  # degrees: no map of dots alone spans less
_DWARFED = 1 / 6  # a grid with under this share of a map's width and height gets one of its own
_MOST_CLOSE_UPS = 3
_MOST_OBLONG = 1.7  # the largest ratio of a map's sides


@dataclass(frozen=True)
class BaseMap:
    """All that the maps of one run share: where its sites are drawn, the frame and the shores."""

    lon: Array  # degrees, unwrapped, shaped (site,)
    lat: Array
    grids: list[SiteGrid]  # the sources that are drawn as cells
    dots: Array  # the positions of the sites that are drawn as dots
    box: tuple[float, float, float, float]  # west, south, east and north, degrees
    shores: list[tuple[Array, bool]]  # as `coast.shores` gives them

    @property
    def aspect(self) -> float:
        """A degree of latitude over a degree of longitude, on the page."""
        return _aspect(self.box[1], self.box[3])

    @property
    def holds(self) -> Array:
        """Whether each site lies inside the frame."""
        west, south, east, north = self.box
        return (west <= self.lon) & (self.lon <= east) & (south <= self.lat) & (self.lat <= north)

    def dwarfs(self, grid: SiteGrid) -> bool:
        """Whether a grid is too small on this map to be read."""
        west, south, east, north = self.box
        shares = np.ptp(grid.lon.edges) / (east - west), np.ptp(grid.lat.edges) / (north - south)
        return bool(max(shares) < _DWARFED)


def base_maps_of(view: RunView, name: str = "crest") -> list[BaseMap]:
    """Lay out a run's sites: a source that makes a grid as cells, and any other as dots.

    The last map holds all sites. Before it come close-ups of the largest grids that it would shrink
    to a dot, if they have the values that this one of MAPS shows.
    """
    lon, lat = unwrapped(view.values("design", "lon")), view.values("design", "lat")
    has_position = np.isfinite(lon + lat)
    grids, is_dot = [], has_position.copy()
    for source in view.sources:
        sites = np.arange(source.sites.start, source.sites.stop)
        if grid := grid_to_draw(sites[has_position[sites]], lat, lon):
            grids.append(grid)
            is_dot[sites] = False
    is_real = view.synthetic != "all"  # a synthetic sea is no real place, so it has no shore

    def framing(these: list[SiteGrid], dots: Array) -> BaseMap:
        margin = 0.15 if dots.any() else 0.06 * is_real
        box = _frame(
            np.concatenate([lon[dots], *(grid.lon.edges for grid in these)]),
            np.concatenate([lat[dots], *(grid.lat.edges for grid in these)]),
            margin,
            narrowest=0 if these else _NARROWEST,
        )
        land = [*shores(*box)] if is_real else []
        return BaseMap(lon, lat, grids, np.flatnonzero(is_dot), box, land)

    whole, close_ups, has_value = framing(grids, is_dot), list[BaseMap](), _has_value(view, name)
    for grid in sorted(grids, key=lambda grid: -grid.sites.size):
        is_shown = any(each.holds[grid.sites].all() and not each.dwarfs(grid) for each in close_ups)
        if whole.dwarfs(grid) and not is_shown and has_value[grid.sites].any():
            close_ups.append(framing([grid], is_dot & _is_beside(grid, lon, lat)))
        if len(close_ups) == _MOST_CLOSE_UPS:
            break
    return [*close_ups, whole]


def _is_beside(grid: SiteGrid, lon: Array, lat: Array) -> Array:
    """Which points are no further from a grid than half its size."""
    reach = max(np.ptp(grid.lon.edges), np.ptp(grid.lat.edges))
    off_lon, off_lat = lon - grid.lon.centres.mean(), lat - grid.lat.centres.mean()
    return np.maximum(np.abs(off_lon), np.abs(off_lat)) <= reach


def draw_crest_map(axes: Axes, view: RunView, base_map: BaseMap) -> None:
    """The headline crest at each site, in m."""
    title = f"{years(view.headline.return_period)}-year crest"
    crest = view.values("design", "crest")
    _draw_map(axes, base_map, crest, _colour_scale("YlGnBu"), title, "m above mean water level")


def draw_uncertainty_map(axes: Axes, view: RunView, base_map: BaseMap) -> None:
    """The width of the headline crest's interval at each site, in percent of the crest."""
    crest, lower, upper = view.crest_interval()
    title = f"Width of its {view.confidence_label} interval"
    width = 100 * (upper - lower) / crest
    _draw_map(axes, base_map, width, _colour_scale("RdPu"), title, "% of the crest")


def _colour_scale(name: str) -> Colormap:
    """A matplotlib colour map without its palest end, which would look like land or no data."""
    colours = ListedColormap(colormaps[name](np.linspace(0.3, 0.95, 128)))
    return colours.with_extremes(bad=(0, 0, 0, 0))


def _draw_map(
    axes: Axes, base_map: BaseMap, values: Array, colours: Colormap, title: str, unit: str
) -> None:
    """Draw `values`, shaped (site,), as cells and dots, with shores and a colour bar."""
    known = values[np.isfinite(values) & base_map.holds]
    # A floor on the range keeps a centimetre from looking like a contrast.
    middle, reach = (known.min() + known.max()) / 2, np.ptp(known) / 2
    reach = max(reach, 0.02 * middle)
    paint = Paint(colours, Normalize(middle - reach, middle + reach))
    for grid in base_map.grids:
        _draw_cells(axes, grid, values, paint, dry="none" if base_map.shores else _LAND)
    _draw_shores(axes, base_map)
    _draw_dots(axes, base_map, values, paint)
    for grid in filter(base_map.dwarfs, base_map.grids):  # a square shows where it lies
        middle = grid.lon.centres.mean(), grid.lat.centres.mean()
        axes.plot(*middle, "s", color=INK, mfc="none", markersize=12, mew=0.8)
    if outside := int((np.isfinite(base_map.lon + base_map.lat) & ~base_map.holds).sum()):
        axes.set_xlabel(f"Outside this map: {counted(outside, 'site')}", fontsize="small")

    west, south, east, north = base_map.box
    axes.set(xlim=(west, east), ylim=(south, north), aspect=base_map.aspect, facecolor=_WATER)
    for axis, sides in ((axes.xaxis, "WE"), (axes.yaxis, "SN")):
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(partial(_degrees, sides=sides))
    axes.set_title(title, loc="left", fontsize="medium")
    frame_map(axes, paint, unit)


def _draw_cells(axes: Axes, grid: SiteGrid, values: Array, paint: Paint, dry: str) -> None:
    """Draw a grid's values over a ground that is grey at its sites and `dry` elsewhere."""
    site_of_cell = grid.site_of_cell
    is_site = (site_of_cell >= 0).astype(float)
    field = np.where(is_site, values[site_of_cell], np.nan)
    ground = Paint(ListedColormap([dry, _NO_RESULT]), Normalize(0, 1))
    draw_cells(axes, grid.lon.edges, grid.lat.edges, is_site, ground)
    draw_cells(axes, grid.lon.edges, grid.lat.edges, field, paint)


def _draw_shores(axes: Axes, base_map: BaseMap) -> None:
    """Draw land and its outline, clipped just outside the view to drop most of the points."""
    west, south, east, north = base_map.box
    outlines = []
    for points, _ in base_map.shores:
        points = points.clip((west - 2, south - 2), (east + 2, north + 2))
        has_moved = np.append(True, np.diff(points, axis=0).any(axis=1))
        outlines.append(points[has_moved])
    fills = [_LAND if land else _WATER for _, land in base_map.shores]
    # Land lies under the cells, so that it cannot hide a result in a fjord that it does not know.
    draw_outlines(axes, outlines, fills, edge="none", zorder=-1)
    draw_outlines(axes, outlines, ["none"] * len(outlines), edge=_SHORE, zorder=1)


def _draw_dots(axes: Axes, base_map: BaseMap, values: Array, paint: Paint) -> None:
    if not base_map.dots.size:
        return
    dots = base_map.dots[np.argsort(np.nan_to_num(values[base_map.dots]))]  # the highest on top
    many = dots.size > 200
    axes.scatter(
        base_map.lon[dots],
        base_map.lat[dots],
        s=np.clip(30_000 / dots.size, 4, 130),
        c=paint.cmap.with_extremes(bad=_NO_RESULT)(paint.norm(values[dots])),
        edgecolors=INK,
        linewidths=0 if many else 0.5,
        rasterized=many,
        zorder=3,
    )


def _frame(
    lon: Array, lat: Array, margin: float, narrowest: float
) -> tuple[float, float, float, float]:
    """A box round these points, with a share `margin` on each side, and never a sliver."""
    aspect = _aspect(lat.min(), lat.max())
    width, height = (max(np.ptp(each), narrowest) * (1 + 2 * margin) for each in (lon, lat))
    width = min(max(width, height * aspect / _MOST_OBLONG), max(360, np.ptp(lon)))
    height = max(height, width / aspect / _MOST_OBLONG)
    x, y = ((each.min() + each.max()) / 2 for each in (lon, lat))
    return x - width / 2, max(y - height / 2, -90), x + width / 2, min(y + height / 2, 90)


def _aspect(south: float, north: float) -> float:
    return 1 / max(float(np.cos(np.radians((south + north) / 2))), 0.2)


def _degrees(value: float, tick: int | None = None, *, sides: str) -> str:
    """A tick label such as 10°W. `sides` is "WE" or "SN"."""
    value = round((value + 180) % 360 - 180, 6)
    side = "" if value in (0, -180) else sides[int(value > 0)]
    return f"{abs(value):g}°{side}"


MAPS = {"crest": draw_crest_map, "uncertainty": draw_uncertainty_map}


def has_map(view: RunView, name: str) -> bool:
    """Whether any site has a position and the values that this one of MAPS shows."""
    return bool(_has_value(view, name).any())


def _has_value(view: RunView, name: str) -> Array:
    needed = ["lat", "lon", "crest"]
    if name == "uncertainty":
        needed += ["lower", "upper"]
    return np.isfinite(sum(view.values("design", each) for each in needed))
