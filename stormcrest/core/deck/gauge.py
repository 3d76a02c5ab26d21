"""A measured water level, and the surge that it shows in a site's storms."""

import math
from dataclasses import dataclass

import numpy as np

from stormcrest.core.constants import HOUR, Array
from stormcrest.core.deck.still_water import StillWater, Tide
from stormcrest.core.errors import InputError
from stormcrest.core.summary import Storms
from stormcrest.core.tags import stored_as

LONGEST_STEP = 3 * HOUR  # between samples, to resolve a tide or a storm's surge
FEWEST_STORMS = 20


@stored_as("gauge")
@dataclass(frozen=True)
class Gauge:
    """A series of water levels about its own mean, split into the tide and the rest."""

    tide: Tide
    time: Array  # rising seconds since 1970
    surge: Array  # metres
    notes: tuple[str, ...] = ()  # what was assumed, or left out, in reading it

    def surge_at(self, time: Array) -> Array:
        """The surge at these times, and NaN outside the series or in a gap of it."""
        before = np.searchsorted(self.time, time, side="right") - 1
        after = np.searchsorted(self.time, time, side="left")
        inside = (before >= 0) & (after < self.time.size)
        step = self.time.take(after, mode="clip") - self.time.take(before, mode="clip")
        surge = np.interp(time, self.time, self.surge)
        return np.where(inside & (step <= LONGEST_STEP), surge, np.nan)


def fit_still_water(gauge: Gauge, storms: Storms | None, site: str) -> StillWater:
    """The gauge's tide, with a line through its surge against Hs at the peaks of a site's storms.

    As for periods, the line is weighted by Hs² and the scatter by Hs⁴, so that the many small
    storms do not decide the surge of the large ones.
    """
    remedy = "or give tide_amplitude, surge_slope and surge_deviation."
    if storms is None:
        raise InputError(
            f"water_level: the samples of site {site} are too far apart to show storms, so no "
            f"surge can be fitted. Use a buoy or a hindcast, {remedy}"
        )
    surge = gauge.surge_at(storms.peak_time)
    seen = np.isfinite(surge)
    if seen.sum() < FEWEST_STORMS:
        raise InputError(
            f"water_level, from {_span(gauge.time)}, covers {seen.sum()} of the storms of site "
            f"{site}, from {_span(storms.peak_time)}, and the surge needs {FEWEST_STORMS}. Give "
            f"levels from the years of the waves, {remedy}"
        )
    peak, surge = storms.peak[seen].astype(float), surge[seen]
    slope, offset = np.polyfit(peak, surge, 1, w=peak)  # it squares the weights
    deviation = math.sqrt(np.average((surge - offset - slope * peak) ** 2, weights=peak**4))
    return StillWater(gauge.tide, float(slope), float(offset), deviation, peak.size)


def _span(time: Array) -> str:
    first, last = time[[0, -1]].astype("datetime64[s]").astype("datetime64[D]")
    return f"{first} to {last}"
