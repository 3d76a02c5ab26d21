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
from dataclasses import dataclass
from itertools import islice

import numpy as np

from stormcrest.core.compiled import compiled
from stormcrest.core.constants import Array
from stormcrest.core.cyclones.evidence import CycloneEvidence
from stormcrest.core.cyclones.prior import LOG_RATES, LOG_SCALES
from stormcrest.core.geography import distance_km
from stormcrest.core.tags import stored_as

# Sites are alike if their depths and their mean Hs each differ by no more than these factors.
DEPTH_FACTOR, EXPOSURE_FACTOR = 1.5, 1.25
# Half the length of a cyclone's waves, in metres. Deeper sites, and those of no known depth, are
# all in deep water.
DEEP_WATER = 150.0
_CYCLONES_TO_TRUST = 3  # at each site, for the measured design effect to count by half
_BATCH = 128  # members that are added at a time


@stored_as("pool-member")
@dataclass(frozen=True)
class PoolMember:
    """What one site brings to the pools around it."""

    lat: float
    lon: float
    depth: float  # metres, or NaN
    mean_hs: float  # metres
    evidence: CycloneEvidence
    cyclones_seen: float
    first_year: int
    # Σ peak² over each year's cyclones, less the site's mean for the time observed, in m².
    energy_anomaly: Array


@dataclass(frozen=True)
class Pool:
    """What the like sites around one site say together."""

    sites: int  # itself included
    design_effect: float
    log_ratio: Array  # as in `CycloneEvidence`
    own_evidence: CycloneEvidence


def gather_pools(
    centres: Sequence[PoolMember | None], members: Iterable[PoolMember | None], radius_km: float
) -> list[Pool | None]:
    """The pool of each of `centres`, or None for one that has no like site but itself.

    `members` pass by once, and hold the centres too, so they need not all be in memory. In the same
    order they give the same sums, however the sites are divided into blocks.
    """
    nowhere = (math.nan,) * 4
    traits = np.array([_traits(centre) if centre else nowhere for centre in centres]).T[..., None]

    # Running sums, with a row for each centre.
    log_ratios = np.zeros((len(centres), LOG_SCALES.size * LOG_RATES.size))
    counts = np.zeros((len(centres), 2))  # of sites, and of the cyclones that they saw
    anomalies: dict[int, Array] = {}  # by year
    remaining = filter(None, members)
    while batch := list(islice(remaining, _BATCH)):
        alike = _are_alike(traits, np.array([_traits(member) for member in batch]).T, radius_km)
        log_ratios = _added(
            log_ratios, alike, np.array([m.evidence.log_ratio.ravel() for m in batch], float)
        )
        counts = _added(
            counts, alike, np.array([(1, member.cyclones_seen) for member in batch], float)
        )
        years, of_batch = _anomalies(batch)
        before = np.column_stack([anomalies.get(year, np.zeros(len(centres))) for year in years])
        anomalies.update(zip(years, _added(before, alike, of_batch).T, strict=True))

    by_centre = np.array([*anomalies.values()]).reshape(len(anomalies), len(centres)).T
    pools: list[Pool | None] = []
    for centre, (sites, seen), anomaly, log_ratio in zip(
        centres, counts.tolist(), by_centre, log_ratios, strict=True
    ):
        if centre is None or sites < 2:
            pools.append(None)
            continue
        effect = _design_effect(sites, seen / sites, anomaly)
        shared = log_ratio.reshape(LOG_SCALES.size, -1) / effect
        pools.append(Pool(int(sites), effect, shared, centre.evidence))
    return pools


def _design_effect(sites: float, seen: float, anomaly: Array) -> float:
    """D. A total over resampled years has the variance Σ anomaly², so no draws are needed."""
    measured = min(max(math.fsum(anomaly**2) / sites, 1.0), sites)
    # Few cyclones cannot show that sites are independent, and they are then taken not to be.
    return (seen * measured + _CYCLONES_TO_TRUST * sites) / (seen + _CYCLONES_TO_TRUST)


def _anomalies(members: list[PoolMember]) -> tuple[range, Array]:
    """The years that the members span, and their anomalies, member × year.

    Each is in units of its own scatter, so that one site's great storm cannot speak for the pool.
    """
    first = min(member.first_year for member in members)
    years = range(first, max(member.first_year + member.energy_anomaly.size for member in members))
    table = np.zeros((len(members), len(years)))
    for row, member in zip(table, members, strict=True):
        anomaly, start = member.energy_anomaly, member.first_year - first
        row[start : start + anomaly.size] = anomaly / max(math.hypot(*anomaly.tolist()), 1e-30)
    return years, table


@compiled
def _added(totals: Array, alike: Array, rows: Array) -> Array:
    """Each centre's row of `totals` plus the `rows` of its like members, strictly in order."""
    sums = np.empty(totals.shape)
    for centre in range(len(totals)):
        for column in range(totals.shape[1]):
            sums[centre, column] = totals[centre, column]
        for member in range(len(rows)):
            if alike[centre, member]:
                for column in range(totals.shape[1]):
                    sums[centre, column] += rows[member, column]
    return sums


def _are_alike(centres: Array, members: Array, radius_km: float) -> Array:
    """From the `_traits` of each, along a first axis, to centre × member."""
    (lat, lon, depth, mean_hs), (its_lat, its_lon, its_depth, its_mean_hs) = centres, members
    return np.asarray(
        (distance_km(lat, lon, its_lat, its_lon) <= radius_km)
        & (np.abs(np.log(depth / its_depth)) <= math.log(DEPTH_FACTOR))
        & (np.abs(np.log(mean_hs / its_mean_hs)) <= math.log(EXPOSURE_FACTOR)),
        order="C",
    )


def _traits(member: PoolMember) -> tuple[float, float, float, float]:
    return member.lat, member.lon, float(np.fmin(member.depth, DEEP_WATER)), member.mean_hs
