"""From measurements along altimeter tracks to one value per pass near each point."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from stormcrest.catalog.layout import Root
from stormcrest.core import geography, quality
from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError
from stormcrest.core.series import REASON, Series, Station
from stormcrest.sources.intake import admit
from stormcrest.sources.merging.site_table import SiteTable
from stormcrest.sources.merging.stored_series import SeriesEntry, store_series
from stormcrest.sources.points import targets
from stormcrest.sources.readers.base import Track
from stormcrest.sources.source import Source

DEFAULT_RADIUS_KM = 50.0

# A satellite crosses a circle in seconds, and needs over an hour and a half to return.
PASS_GAP_SECONDS = 1800

# One measurement near one of the source's points: `km` from it, with `hs` in m.
SAMPLE = np.dtype(
    {
        "names": ["point", "mission", "time", "km", "hs", "reason"],
        "formats": ["<i4", "S24", "<i8", "<f4", "<f4", "u1"],
    }
)


class PointsNeeded(InputError):
    """A source of tracks does not say where to gather them."""


def samples_near(track: Track, source: Source, label: str) -> Array:
    """The track's measurements within the radius of each of the source's points."""
    from scipy.spatial import KDTree

    asked = targets(source)
    if not asked:
        raise PointsNeeded(
            f"{label} holds altimeter tracks. Say where to gather passes, as in "
            'points = [{ site = "name", lat = 44.0, lon = -3.5 }] and radius_km = 50.'
        )
    keep = np.flatnonzero(source.covers(track.time) & quality.is_measured(track.hs))
    centres = np.array([position for _, *position in asked])
    radius = geography.chord(source.radius_km or DEFAULT_RADIUS_KM)
    tree = KDTree(geography.unit_vectors(track.lat[keep], track.lon[keep]))
    near = tree.query_ball_point(geography.unit_vectors(*centres.T), radius)
    index = keep[np.concatenate([np.array(each, np.intp) for each in near])]

    samples = np.zeros(index.size, SAMPLE)
    samples["point"] = np.repeat(np.arange(len(asked)), [len(each) for each in near])
    samples["mission"] = track.mission.encode()
    samples["km"] = geography.distance_km(
        track.lat[index], track.lon[index], *centres[samples["point"]].T
    )
    for name in ("time", "hs", "reason"):
        samples[name] = getattr(track, name)[index]
    return samples


def store_passes(
    root: Root, folder: str, track_samples: Iterable[Array], source: Source, label: str
) -> tuple[list[SeriesEntry], SiteTable, Counter[str]]:
    """Make each point of an altimeter source a site, and store its passes as a series."""
    asked = targets(source)
    radius = source.radius_km or DEFAULT_RADIUS_KM
    names = [place.site or geography.position_name(lat, lon) for place, lat, lon in asked]
    position = np.array([(lat, lon, np.nan) for _, lat, lon in asked])
    position[:, 1] = geography.wrap(position[:, 1])

    entries, stations_of_entry, notes = [], [], []
    counts: Counter[str] = Counter()
    for at, samples in enumerate(_by_point(track_samples, len(asked))):
        if not samples.size:
            notes.append(f"{names[at]}: no altimeter passed within {radius:g} km.")
            continue
        time, hs, reason = one_per_pass(samples)
        station = Station(names[at], *position[at])
        series = admit(Series(time, {"hs": hs, REASON: reason}, (station,), passes=True))
        entries.append(store_series(root, f"{folder}/passes-{at}", series))
        stations_of_entry.append(np.array([at]))
        counts["measurements_rejected"] += int(np.count_nonzero(samples["reason"]))
        if (wild := samples["hs"][samples["reason"] == quality.Reason.RANGE]).size:
            notes.append(
                f"{names[at]}: {wild.size} measurements out of range, up to {wild.max():.3f} m, "
                "were rejected before the median of each pass was taken."
            )
    if not entries:
        raise InputError(
            f"{label}: no altimeter passed within {radius:g} km of any point. "
            "Check the points, start and end, or raise radius_km."
        )
    table = SiteTable(names, position, np.arange(len(asked)), stations_of_entry, 0, notes)
    return entries, table, counts


def _by_point(parts: Iterable[Array], points: int) -> list[Array]:
    """The samples of all files, split by point."""
    samples = np.concatenate([np.zeros(0, SAMPLE), *parts])
    samples = samples[np.argsort(samples["point"], kind="stable")]
    return np.split(samples, np.searchsorted(samples["point"], np.arange(1, points)))


def one_per_pass(samples: Array) -> tuple[Array, Array, Array]:
    """The time, Hs and reason for rejection of each pass over one point, in order of time.

    Spikes survive the providers' flags, so Hs is the median of the pass's good measurements. A
    pass with none is rejected, with the median of what it has.
    """
    # Put each mission's measurements in order, and drop those that two files both hold.
    samples = samples[
        np.lexsort((samples["reason"], samples["km"], samples["time"], samples["mission"]))
    ]
    gap = np.diff(samples["time"], prepend=0)
    same_mission = np.r_[False, samples["mission"][1:] == samples["mission"][:-1]]
    repeat = same_mission & (gap == 0) & (np.diff(samples["km"], prepend=0) < 0.01)
    is_start = (~same_mission | (gap > PASS_GAP_SECONDS))[~repeat]
    samples = samples[~repeat]

    # The median: sort each pass by Hs, good values first, and take the middle one or two.
    starts, number = np.flatnonzero(is_start), np.cumsum(is_start) - 1
    bad = samples["reason"] > 0
    ranked = samples[np.lexsort((samples["hs"], bad, number))]
    total, good = np.bincount(number), np.bincount(number[~bad], minlength=starts.size)
    used = np.where(good > 0, good, total)
    below, above = ranked[starts + (used - 1) // 2], ranked[starts + used // 2]

    # To the minute, points under one track share a time, which keeps the archive's axis short.
    time = (samples["time"][starts + total // 2] + 30) // 60 * 60
    order = np.argsort(time, kind="stable")
    # Two satellites in tandem can share the minute: the second is put a second later.
    ramp = np.arange(time.size)
    time = np.maximum.accumulate(time[order] - ramp) + ramp
    return time, ((below["hs"] + above["hs"]) / 2)[order], above["reason"][order]
