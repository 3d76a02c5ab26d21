"""What is expected of cyclones at a site before its record is looked at.

Cyclones with a peak Hs above a come at Λ(a) = rate × exp(−(a/scale)²) a year. Every belief about
the two parameters is a table of probabilities on one grid, shaped scale × rate.
"""

import itertools
import math
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.cyclones import climatology
from stormcrest.core.numerics import safe_log

LOG_SCALES = np.linspace(np.log(0.3), np.log(13), 64)  # of metres
LOG_RATES = np.linspace(np.log(0.005), np.log(20), 42)  # of storms a year

# Standard deviations, in logarithms, about what the best tracks give. The rate is well counted. The
# scale rests on a crude footprint for the open sea, which knows nothing of coasts and shoals, nor
# of hindcasts too coarse for a cyclone's core. So a site may see far less, but not far more.
_RATE_SPREAD = 0.5
_SCALE_SPREAD_ABOVE, _SCALE_SPREAD_BELOW = 0.2, 0.35
# Nor is the scale expected above this multiple of the peak that four storms a year pass. A bay
# that shelters a site from ordinary storms shelters it from cyclones too.
_MOST_OVER_ORDINARY = 3.0
ORDINARY_PER_YEAR = 4

# Where the tracks say nothing, or are wrong: a belief that spans the world's basins.
_ANY_RATE, _ANY_RATE_SPREAD, _ANY_SCALE = 1.0, 1.0, 5.5
# The chance that cyclones occur although the tracks show none, and where there is no position.
# Both are small, so that only a record with a clear second population gets one.
_CHANCE_OFF_THE_TRACKS, _CHANCE_WITH_NO_POSITION = 0.001, 0.01
_CHANCE_THAT_TRACKS_MISLEAD = 0.05
# At this rate a year, 45 years of tracks hold two or three cyclones: even odds of a basin.
_RATE_AT_EVEN_ODDS = 0.05


@dataclass(frozen=True)
class TrackClimate:
    """Cyclones in the open sea at a position, by the best tracks."""

    rate: float  # storms a year
    scale: float  # metres
    season: Array  # the share of each calendar month


@dataclass(frozen=True)
class CyclonePrior:
    chance: float  # that the site has cyclones at all
    log_belief: Array  # ln P(scale, rate), given that it has
    rate: float  # the cyclones a year that it expects
    seasons: list[Array]  # each month's share of them; with no position, for each hemisphere


@lru_cache(maxsize=512)  # the fit and its flags both ask
def track_climate(lat: float, lon: float) -> TrackClimate | None:
    """The climatology between its four nearest nodes. None with no position or no cyclones."""
    if math.isnan(lat + lon):
        return None
    step = climatology.STEP
    south, west = step * math.floor(lat / step), step * math.floor(lon / step)
    rate, scale, season = 0.0, 0.0, np.zeros(12)
    for y, x in itertools.product((south, south + step), (west, west + step)):
        if node := _nodes().get((y, x % 360)):
            storms = node.rate * (1 - abs(lat - y) / step) * (1 - abs(lon - x) / step)
            rate += storms
            scale += storms * node.scale
            season += storms * node.season
    return TrackClimate(rate, scale / rate, season / rate) if rate > 0 else None


def _seasons(lat: float, lon: float, tracks: TrackClimate | None) -> list[Array]:
    if math.isnan(lat + lon):
        return [_hemisphere_season(north=True), _hemisphere_season(north=False)]
    # Toward the edge of a basin its own few tracks give way to the hemisphere's.
    season = _RATE_AT_EVEN_ODDS * _hemisphere_season(north=lat >= 0)
    if tracks:
        season = season + tracks.rate * tracks.season
    return [season / season.sum()]


def cyclone_prior(lat: float, lon: float, ordinary_peak: float, certain: bool) -> CyclonePrior:
    """The prior at a position, which may be NaN.

    `ordinary_peak` is the Hs in metres that about four storms a year pass at the site. With
    `certain`, the user has said that cyclones occur.
    """
    highest_scale = _MOST_OVER_ORDINARY * ordinary_peak
    tracks = track_climate(lat, lon)
    otherwise = _CHANCE_WITH_NO_POSITION if math.isnan(lat + lon) else _CHANCE_OFF_THE_TRACKS
    otherwise = 1.0 if certain else otherwise
    belief, log_belief = _in_any_basin(min(_ANY_SCALE, highest_scale))
    if tracks is None:
        return CyclonePrior(otherwise, log_belief, _ANY_RATE, _seasons(lat, lon, tracks))

    in_basin = tracks.rate**2 / (tracks.rate**2 + _RATE_AT_EVEN_ODDS**2)
    scales = _scales_about(min(tracks.scale, highest_scale))
    rates = _normal(LOG_RATES, tracks.rate, _RATE_SPREAD)
    any_basin = in_basin * _CHANCE_THAT_TRACKS_MISLEAD + (1 - in_basin) * otherwise
    by_tracks = in_basin * (1 - _CHANCE_THAT_TRACKS_MISLEAD)
    belief = any_basin * belief + by_tracks * scales[:, None] * rates
    chance = any_basin + by_tracks
    rate = in_basin * tracks.rate + (1 - in_basin) * _ANY_RATE
    return CyclonePrior(
        1.0 if certain else min(chance, 1.0),
        safe_log(belief / chance),
        rate,
        _seasons(lat, lon, tracks),
    )


@lru_cache(maxsize=4)  # the open sea asks for _ANY_SCALE at every site
def _in_any_basin(scale: float) -> tuple[Array, Array]:
    """The belief where the tracks say nothing, and its logarithm."""
    belief = _scales_about(scale)[:, None] * _normal(LOG_RATES, _ANY_RATE, _ANY_RATE_SPREAD)
    return belief, safe_log(belief)


def _scales_about(scale: float) -> Array:
    spread = np.where(math.log(scale) < LOG_SCALES, _SCALE_SPREAD_ABOVE, _SCALE_SPREAD_BELOW)
    return _normal(LOG_SCALES, scale, spread)


def _normal(log_grid: Array, median: float, spread: Array | float) -> Array:
    """A log-normal distribution as probabilities on a grid of logarithms."""
    centre = min(max(math.log(median), log_grid[0]), log_grid[-1])
    density = np.exp(-0.5 * ((log_grid - centre) / spread) ** 2)
    return density / density.sum()


@cache
def _nodes() -> dict[tuple[int, int], TrackClimate]:
    nodes = {}
    for line in climatology.NODES.splitlines():
        lat, lon, rate, scale, digits = line.split()
        months = np.array(list(digits), float)
        nodes[int(lat), int(lon)] = TrackClimate(float(rate), float(scale), months / months.sum())
    return nodes


@cache
def _hemisphere_season(north: bool) -> Array:
    nodes = [node for (lat, _), node in _nodes().items() if (lat >= 0) == north]
    return np.average([node.season for node in nodes], axis=0, weights=[n.rate for n in nodes])
