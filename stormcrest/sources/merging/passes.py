"""From measurements along altimeter tracks to one value per pass near each point."""

from collections.abc import Iterable

import numpy as np

from stormcrest.core import geography, quality
from stormcrest.core.constants import Array
from stormcrest.core.errors import InputError
from stormcrest.sources.points import targets
from stormcrest.sources.readers.base import Track
from stormcrest.sources.source import Source

DEFAULT_RADIUS_KM = 50.0

# A satellite crosses a circle in seconds, and needs over an hour and a half to return.
PASS_GAP_SECONDS = 1800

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
    keep = np.flatnonzero(
        source.covers(track.time) & ~np.isnan(track.hs) & ~quality.is_placeholder(track.hs)
    )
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


def by_point(parts: Iterable[Array], points: int) -> list[Array]:
    """The samples of all files, split by point."""
    samples = np.concatenate([np.zeros(0, SAMPLE), *parts])
    samples = samples[np.argsort(samples["point"], kind="stable")]
    return np.split(samples, np.searchsorted(samples["point"], np.arange(1, points)))


def one_per_pass(samples: Array) -> tuple[Array, Array, Array]:
    """The time, Hs and reason for rejection of each pass over one point, in order of time.

    Spikes survive the providers' flags, so Hs is the median of the pass's good measurements. A
    pass with none is rejected, with the median of what it has.
    """
    samples = samples[
        np.lexsort((samples["reason"], samples["km"], samples["time"], samples["mission"]))
    ]
    gap = np.diff(samples["time"], prepend=0)
    same_mission = np.r_[False, samples["mission"][1:] == samples["mission"][:-1]]
    repeat = same_mission & (gap == 0) & (np.diff(samples["km"], prepend=0) < 0.01)
    is_start = (~same_mission | (gap > PASS_GAP_SECONDS))[~repeat]
    samples = samples[~repeat]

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
