"""The plan of an archive: its sites and times, and the rows of slabs that each block needs."""

import io
import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from stormcrest.catalog.layout import Root
from stormcrest.core import geography
from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError
from stormcrest.core.quality import Reason
from stormcrest.core.series import VARIABLES
from stormcrest.sources import limits
from stormcrest.sources.merging import passes
from stormcrest.sources.merging.site_table import SiteTable
from stormcrest.sources.merging.slabs import REASON, Column, Slab
from stormcrest.sources.points import targets
from stormcrest.sources.source import Source


@dataclass(frozen=True)
class Route:
    """Where the values of one slab go."""

    path: str
    columns: tuple[Column, ...]
    steps: Array | slice  # on the archive's time axis
    length: int
    first_site: int
    rows: Array  # from `first_site` on, each site's row in the slab, or -1
    rank: int
    overlaps: bool  # whether an earlier route may have values for the same sites and times

    def rows_of(self, sites: slice) -> tuple[Array, Array]:
        """Which of the sites, counted from the first of them, the slab has, and their rows."""
        start = max(sites.start - self.first_site, 0)
        rows = self.rows[start : max(sites.stop - self.first_site, 0)]
        present = np.flatnonzero(rows >= 0)
        return present + (start + self.first_site - sites.start), rows[present]


@dataclass(frozen=True)
class Plan:
    """All that a worker needs to write any block of an archive."""

    time: Array
    variables: list[str]
    routes: list[Route]  # in order of preference


def make_plan(slabs: Sequence[Slab], table: SiteTable, label: str) -> Plan:
    windows: dict[tuple[int, bytes], tuple[int, Array]] = {}
    used = []
    for slab, stations in zip(slabs, table.of_slab, strict=True):
        key = id(stations), slab.wet.tobytes()
        if key not in windows:
            windows[key] = _rows_of_sites(stations[slab.wet], table.station)
        if windows[key][1].size:
            used.append((slab, windows[key]))
    # Slabs with only periods come last, so that they find the Hs that they go with.
    used.sort(key=lambda each: (not each[0].has_hs, each[0].rank))

    axes = {slab.time.tobytes(): slab.time for slab, _ in used}
    time = np.sort(np.concatenate(list(axes.values())), kind="stable")
    time = time[np.diff(time, prepend=time[0] - 1) > 0]
    if time.size > limits.TIME_STEPS:
        raise InputError(
            f"{label} has {time.size:,} distinct times, and the limit is {limits.TIME_STEPS:,}. "
            "Split it into several sources, or set start and end."
        )

    routes = []
    latest = np.full(len(table.names), -1)  # the last time step that each site has so far
    for slab, (first, rows) in used:
        steps, sites = np.searchsorted(time, slab.time), first + np.flatnonzero(rows >= 0)
        overlaps = bool((latest[sites] >= steps[0]).any())
        latest[sites] = np.maximum(latest[sites], steps[-1])
        where = as_slice(steps), steps.size, first, rows
        routes.append(Route(slab.path, slab.columns, *where, slab.rank, overlaps))
    present = {column.name for route in routes for column in route.columns}
    return Plan(time, [name for name in VARIABLES if name in present], routes)


def as_slice(index: Array) -> Array | slice:
    """Evenly rising indices as a slice, which NumPy copies through far faster."""
    stride = int(index[1] - index[0]) if index.size > 1 else 1
    if stride > 0 and (index[1:] - index[:-1] == stride).all():
        return slice(int(index[0]), int(index[-1]) + 1, stride)
    return index


def pass_slabs(
    tracks: Sequence[Array], source: Source, workspace: Root, folder: str, label: str
) -> tuple[list[Slab], SiteTable, Counter[str]]:
    """A slab and a site for each point of an altimeter source."""
    asked = targets(source)
    radius = source.radius_km or passes.DEFAULT_RADIUS_KM
    columns = (Column("hs", "<f4"), Column(REASON, "u1"))
    names = [place.site or geography.position_name(lat, lon) for place, lat, lon in asked]
    position = np.array([(lat, lon, np.nan) for _, lat, lon in asked])
    position[:, 1] = geography.wrap(position[:, 1])
    slabs, of_slab, notes = [], [], []
    counts: Counter[str] = Counter()
    for at, samples in enumerate(passes.by_point(tracks, len(asked))):
        if not samples.size:
            notes.append(f"{names[at]}: no altimeter passed within {radius:g} km.")
            continue
        time, hs, reason = passes.one_per_pass(samples)
        slab = Slab(
            f"{folder}/{at}.rows", columns, time, [], position[at], np.ones(1, bool), 0, False
        )
        rows = np.zeros(1, slab.row_type)
        rows["hs"], rows[REASON] = hs, reason
        workspace.write(slab.path, rows.tobytes())
        slabs.append(slab)
        of_slab.append(np.array([at]))
        counts["measurements_rejected"] += int(np.count_nonzero(samples["reason"]))
        if (wild := samples["hs"][samples["reason"] == Reason.RANGE]).size:
            notes.append(
                f"{names[at]}: {wild.size} measurements out of range, up to {wild.max():.3f} m, "
                "were rejected before the median of each pass was taken."
            )
    if not slabs:
        raise InputError(
            f"{label}: no altimeter passed within {radius:g} km of any point. "
            "Check the points, start and end, or raise radius_km."
        )
    return slabs, SiteTable(names, position, np.arange(len(asked)), of_slab, 0, notes), counts


def save(plan: Plan, workspace: Root, path: str) -> None:
    arrays: dict[str, Any] = {"time": plan.time}

    def named(values: Array | slice) -> str | list[int]:
        if isinstance(values, slice):
            return [values.start, values.stop, values.step]
        arrays[str(id(values))] = values.astype(np.int32)
        return str(id(values))

    routes = [
        vars(route)
        | {"columns": [asdict(column) for column in route.columns]}
        | {"steps": named(route.steps), "rows": named(route.rows)}
        for route in plan.routes
    ]
    header = json.dumps({"variables": plan.variables, "routes": routes}).encode()
    buffer = io.BytesIO()
    np.savez(buffer, header=np.frombuffer(header, np.uint8), **arrays)
    workspace.write(path, buffer.getvalue())


def load(workspace: Root, path: str) -> Plan:
    arrays = dict(np.load(io.BytesIO(workspace.read(path))))
    header = json.loads(arrays["header"].tobytes())
    for route in header["routes"]:
        route["columns"] = tuple(Column(**column) for column in route["columns"])
        for key in ("steps", "rows"):
            route[key] = arrays[route[key]] if isinstance(route[key], str) else slice(*route[key])
    return Plan(arrays["time"], header["variables"], [Route(**each) for each in header["routes"]])


def _rows_of_sites(station_of_row: Array, station_of_site: Array) -> tuple[int, Array]:
    """The first site that a slab has, and the row of each from there to its last.

    A point that a file holds twice, as at 0° and 360°, takes its first row.
    """
    size = max(station_of_row.max(initial=0), station_of_site.max()) + 1
    row_of_station = np.full(size, -1, np.int32)
    stations, first = np.unique(station_of_row, return_index=True)
    row_of_station[stations] = first
    rows = row_of_station[station_of_site]
    if not (present := np.flatnonzero(rows >= 0)).size:
        return 0, np.empty(0, np.int32)
    return int(present[0]), rows[present[0] : present[-1] + 1].copy()
