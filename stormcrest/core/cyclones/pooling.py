"""Pooling: sites of like depth and exposure share the evidence of their cyclones.

Where a cyclone's track falls is chance, so a neighbour's hit could as well have been the site's.
The pool's sites are taken to have one rate and one scale, and their log-likelihoods are added.

They share storms, so n sites are worth fewer than n records. Calendar years are resampled jointly
to measure that. The design effect D is the variance of the pool's total cyclone energy when all
sites draw the same years, over its variance when each draws its own. It is 1 for independent sites
and n for copies of one, and the summed log-likelihood is divided by it.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.geography import distance_km
from stormcrest.core.tags import stored_as

# Sites are alike if their depths and their mean Hs each differ by no more than these factors.
DEPTH_FACTOR, EXPOSURE_FACTOR = 1.5, 1.25
# Half the length of a cyclone's waves, in metres. Deeper sites, and those of no known depth, are
# all in deep water.
DEEP_WATER = 150.0
_CYCLONES_TO_TRUST = 3  # at each site, for the measured design effect to count by half


@stored_as("pool-member")
@dataclass(frozen=True)
class PoolMember:
    """What one site brings to the pools around it."""

    lat: float
    lon: float
    depth: float  # metres, or NaN
    mean_hs: float  # metres
    log_ratio: Array  # as in `CycloneEvidence`
    cyclones_seen: float
    first_year: int
    # Σ peak² over each year's cyclones, less the site's mean for the time observed, in m².
    energy_anomaly: Array


@dataclass
class Pool:
    """Running sums over the members of one site's pool, so that they need not be in memory."""

    sites: int = 0
    _log_ratio: Array | float = 0.0
    _cyclones_seen: float = 0.0
    _anomaly_by_year: dict[int, float] = field(default_factory=dict)

    def add(self, member: PoolMember) -> None:
        self.sites += 1
        self._log_ratio = self._log_ratio + member.log_ratio.astype(float)
        self._cyclones_seen += member.cyclones_seen
        # In units of its own scatter, so that one site's great storm cannot speak for the pool.
        scatter = max(float(np.linalg.norm(member.energy_anomaly)), 1e-30)
        for year, anomaly in enumerate(
            (member.energy_anomaly / scatter).tolist(), member.first_year
        ):
            self._anomaly_by_year[year] = self._anomaly_by_year.get(year, 0.0) + anomaly

    @property
    def design_effect(self) -> float:
        """D. A total over resampled years has the variance Σ anomaly², so no draws are needed."""
        jointly = sum(anomaly**2 for anomaly in self._anomaly_by_year.values())
        measured = min(max(jointly / self.sites, 1.0), self.sites)
        # Few cyclones cannot show that sites are independent, and they are then taken not to be.
        seen = self._cyclones_seen / self.sites
        return (seen * measured + _CYCLONES_TO_TRUST * self.sites) / (seen + _CYCLONES_TO_TRUST)

    @property
    def log_ratio(self) -> Array:
        return np.asarray(self._log_ratio) / self.design_effect


def gather_pools(
    centres: Sequence[PoolMember | None], members: Iterable[PoolMember | None], radius_km: float
) -> list[Pool | None]:
    """The pool of each of `centres`, or None for one that has no like site but itself.

    `members` pass by once, and hold the centres too. In the same order they give the same sums,
    however the sites are divided into blocks.
    """
    pools = [Pool() for _ in centres]
    nowhere = (math.nan,) * 4
    lat, lon, depth, mean_hs = np.array([_traits(c) if c else nowhere for c in centres]).T
    for member in filter(None, members):
        its_lat, its_lon, its_depth, its_mean_hs = _traits(member)
        alike = (
            (distance_km(lat, lon, its_lat, its_lon) <= radius_km)
            & (np.abs(np.log(depth / its_depth)) <= math.log(DEPTH_FACTOR))
            & (np.abs(np.log(mean_hs / its_mean_hs)) <= math.log(EXPOSURE_FACTOR))
        )
        for index in np.flatnonzero(alike):
            pools[index].add(member)
    return [pool if pool.sites > 1 else None for pool in pools]


def _traits(member: PoolMember) -> tuple[float, float, float, float]:
    return member.lat, member.lon, float(np.fmin(member.depth, DEEP_WATER)), member.mean_hs
