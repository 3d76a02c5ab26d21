"""The highest Hs that a site's depth can carry."""

import math

import numpy as np

from stormcrest.core.deck.still_water import StillWater
from stormcrest.core.quality import MAX_HS
from stormcrest.core.seastate.breaking import GENTLE_SLOPE
from stormcrest.core.settings import SiteOptions
from stormcrest.core.shortterm.limits import MAX_HS_OVER_DEPTH
from stormcrest.core.summary import Storms, Summary

# Breaking holds Hs to about this share of the depth over a gentle bed; Goda (2000).
HS_OVER_DEPTH = 0.6
# As the record's largest Hs goes from the first of these shares of the depth to the second,
# breaking begins to shape the record, and its own peaks are trusted to show the limit.
_SHAPED_BY_BREAKING = (0.35, 0.45)
_PEAKS_PER_YEAR = 4
_SURGE_ROUNDS = 8


def breaking_depth(depth: float, options: SiteOptions, measured: StillWater | None = None) -> float:
    """The depth in metres that sets where waves break: infinite if `depth` is unknown.

    It has the tide and surge on it. Waves on a steep bed break later, as if in deeper water, so
    past the gentle slope it grows as Goda's (2000) limit on Hs does, by exp(4.2 × slope).
    """
    if math.isnan(depth):
        return math.inf
    rise = _water_rise(depth, options, measured)
    return (depth + rise) * math.exp(4.2 * max(options.bed_slope - GENTLE_SLOPE, 0))


def _water_rise(depth: float, options: SiteOptions, measured: StillWater | None) -> float:
    """The highest tide, the surge and any future rise, in metres. `water_level` comes first."""
    deck = options.deck
    future = max(deck.future_rise, 0) if deck else 0
    if options.water_level is None:
        return future + (max(deck.tide + deck.surge, 0) if deck else 0)
    water = measured or options.water_level.as_given()
    # The surge is that of the highest Hs, which it raises in turn. A few rounds settle both.
    rise = 0.0
    for _ in range(_SURGE_ROUNDS):
        hs = min(HS_OVER_DEPTH * (depth + future + rise), MAX_HS)
        rise = max(water.tide.highest + water.mean_surge(hs), 0)
    return future + rise


def highest_possible_hs(
    depth: float, options: SiteOptions, measured: StillWater | None = None
) -> float:
    """The Hs in metres past which a climate contradicts its depth."""
    return MAX_HS_OVER_DEPTH * breaking_depth(depth, options, measured)


def highest_hs(summary: Summary, depth: float) -> float:
    """The limit in metres at this breaking depth, never below the record's largest."""
    limit = HS_OVER_DEPTH * depth
    trust = np.interp(summary.max_hs / depth, _SHAPED_BY_BREAKING, (0, 1))
    if summary.storms is not None and trust > 0:
        limit -= trust * max(limit - _upper_end(summary.storms), 0)
    return max(float(limit), summary.max_hs)


def _upper_end(storms: Storms) -> float:
    """Where a generalised Pareto law of the large peaks ends, in metres; infinite if it does not.

    By probability-weighted moments of the excesses y, a₀ = E[y] and a₁ = E[y (1 − F)], the shape is
    k = a₀/(a₀ − 2a₁) − 2 and the scale (1 + k) a₀. If k > 0, the law ends at scale/k.
    Too low an end would be unsafe, so k is taken one standard error, about 1/√n, lower.
    """
    chosen, threshold = storms.above_rate(_PEAKS_PER_YEAR)
    excess = np.sort(storms.peak[storms.large[chosen]]).astype(float) - threshold
    a0 = excess.mean()
    a1 = (excess * np.linspace(1, 0, excess.size)).mean()
    if not a0 > 2 * a1:
        return math.inf
    k = a0 / (a0 - 2 * a1) - 2 - 1 / math.sqrt(excess.size)
    return float(threshold + (1 + k) * a0 / k) if k > 0 else math.inf
