"""Read and check a source as a run would, without Prefect or a catalog, and describe its sites."""

import math
import tempfile
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from stormcrest.catalog import archive, storage
from stormcrest.catalog.layout import Root
from stormcrest.catalog.workspace import Workspace
from stormcrest.core import quality
from stormcrest.core.constants import HOUR, Array
from stormcrest.core.errors import InputError
from stormcrest.core.site import Record, Site
from stormcrest.sources import files, layouts, reading
from stormcrest.sources.checks.whole_record import usual_step
from stormcrest.sources.ingest import ingest_source
from stormcrest.sources.merging import passes
from stormcrest.sources.readers import keys
from stormcrest.sources.readers.base import Track
from stormcrest.sources.source import Source
from stormcrest.sources.wording import timestamp


def inspect_source(
    source: Source,
    on_note: Callable[[str], object] = lambda note: None,
    on_usage: Callable[[str], object] = lambda line: None,
) -> list[dict[str, Any]]:
    """A row for each site. `on_note` is given each sentence that the user should also read.

    `on_usage` is given each line on what became of the files' columns and variables.
    """
    with tempfile.TemporaryDirectory(prefix="stormcrest-") as root:
        try:
            ingested = ingest_source(source, Workspace(Root(root)))
        except passes.PointsNeeded:
            on_note("These are altimeter tracks: a row sums up the measurements of one mission.")
            return _describe_missions(source, Path(root))
        for note in ingested.notes:
            on_note(note)
        for line in layouts.lines(ingested.usage):
            on_usage(line)
        url = storage.join(root, ingested.path)
        rejections = archive.Archive(url).per_site("rejections")
        records = archive.read_records(url, 0, ingested.sites)
        return [
            _describe(site.name, record.time, record.hs, rejected)
            | _meaning(site, record, ingested.usage)
            for site, record, rejected in zip(
                archive.read_sites(url), records, rejections, strict=True
            )
        ]


def _meaning(site: Site, record: Record, usage: list[dict[str, Any]]) -> dict[str, Any]:
    """More of a site's row: where it is, and what its values were taken to be."""
    time = record.time[~np.isnan(record.hs)]
    place = {"lat": site.lat, "lon": site.lon, "depth": site.depth}
    direction = layouts.stated(usage, "direction", "convention") or "from"
    return {
        **{name: None if math.isnan(value) else round(value, 4) for name, value in place.items()},
        "step_hours": round(usual_step(time) / HOUR, 4) if time.size > 1 else None,
        "zone": layouts.stated(usage, "time", "unit"),
        "hs_kind": layouts.stated(usage, "hs", "convention"),
        "period": None if record.period is None else record.period_kind,
        "direction": None if record.direction is None else direction,
        "flags": list(site.flags),
    }


def _describe(site: str, time: Array, hs: Array, rejected: int) -> dict[str, Any]:
    """A site's row: its span, and its mean and highest Hs in m."""
    present = ~np.isnan(hs)
    time, hs = time[present], hs[present]
    row: dict[str, Any] = {"site": site, "samples": hs.size}
    row |= dict.fromkeys(("start", "end", "mean_hs", "max_hs", "max_time"))
    if hs.size:
        row["start"], row["end"] = timestamp(time.min()), timestamp(time.max())
        row["mean_hs"] = round(float(hs.mean(dtype=float)), 4)
        row["max_hs"] = round(float(hs.max()), 4)
        row["max_time"] = timestamp(time[hs.argmax()])
    return row | {"rejected": int(rejected)}


def _describe_missions(source: Source, scratch: Path) -> list[dict[str, Any]]:
    """A row for each altimeter. Tracks are summed up one by one, as all may not fit in memory."""
    keys.require_usable(source, {"altimeter"}, "altimeter tracks")
    rows = defaultdict(list)
    for file in files.list_files(source.path, source):
        opened, _ = reading.open_file(file, source, scratch)
        for track in reading.contents(opened, source, scratch, []):
            if not isinstance(track, Track):
                raise InputError(f"{file.label} is a series among tracks. Inspect it on its own.")
            measured = source.covers(track.time) & (np.abs(track.hs) >= quality.MIN_HS)
            good = measured & (track.reason == 0)
            row = _describe(
                track.mission, track.time[good], track.hs[good], (measured & ~good).sum()
            )
            rows[track.mission].append(row)
    return [_combined(rows[mission]) for mission in sorted(rows)]


def _combined(rows: list[dict[str, Any]]) -> dict[str, Any]:
    """One row from the rows of a mission's tracks."""
    total = {key: sum(row[key] for row in rows) for key in ("samples", "rejected")}
    if not (filled := [row for row in rows if row["samples"]]):
        return rows[0] | total
    mean = sum(row["mean_hs"] * row["samples"] for row in filled) / total["samples"]
    span = {"start": min(row["start"] for row in filled), "end": max(row["end"] for row in filled)}
    highest = max(filled, key=lambda row: row["max_hs"])
    return highest | total | span | {"mean_hs": round(mean, 4)}
