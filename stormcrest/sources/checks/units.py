"""Tell from a site's seas that Hs is not in metres, whatever its file says."""

import numpy as np

from stormcrest.core.constants import DAY, Array
from stormcrest.core.seastate.jonswap import MEAN_GAMMA, period_ratios
from stormcrest.core.site import PeriodKind
from stormcrest.sources.meaning import HIGHEST_MEDIAN, steepness

# No sea state has 2π Hs / (g Tz²) much over 1/10. Of the higher half of a real record, 99% is
# under 0.095. With Hs in feet, a tenth of it or more is over this.
BREAKING_STEEPNESS, BREAKING_SHARE = 0.11, 0.08
# The highest median Hs in m, by the days that a record must span for that to hold.
_HIGHEST_MEDIANS = ((300, 5.5), (20, HIGHEST_MEDIAN), (1, 16.0))
# The stormiest seas pass 10 m for 1% of a year.
_HIGHEST_PERCENTILE_99 = 12.5  # m
_SAMPLE = 1024


def too_high(time: Array, hs: Array) -> str | None:
    """Why no sea is as high as this, or None. `time` is in seconds, and `hs` has none missing."""
    days = (time[-1] - time[0]) / DAY
    limit = next((limit for fewest, limit in _HIGHEST_MEDIANS if days >= fewest), np.inf)
    some = np.sort(hs[:: hs.size // _SAMPLE + 1])
    if (median := some[some.size // 2]) > limit:
        return f"its median is {median:.3g} m"
    if days >= 300 and some.size >= 300 and some[int(0.99 * some.size)] > _HIGHEST_PERCENTILE_99:
        return f"over 1% of it is above {_HIGHEST_PERCENTILE_99:g} m"
    return None


def too_steep(hs: Array, period: Array, kind: PeriodKind) -> str | None:
    """Why Hs in m does not fit periods of this kind in s, or None. Both are NaN where missing."""
    some = slice(None, None, hs.size // _SAMPLE + 1)
    hs, period = hs[some], period[some]
    known = np.isfinite(hs + period)
    if np.count_nonzero(known) < 12:
        return None
    hs, period = hs[known], period[known]
    # In a near calm, the rounding of both decides the steepness.
    higher = hs >= max(np.partition(hs, hs.size // 2)[hs.size // 2], 1.0)
    ratios = period_ratios(MEAN_GAMMA)
    tz = period[higher] * (ratios["tm02"] / ratios[kind])
    breaking = np.count_nonzero(steepness(hs[higher], tz) > BREAKING_STEEPNESS)
    if breaking >= 5 and breaking > BREAKING_SHARE * tz.size:
        return f"{breaking / tz.size:.0%} of its higher seas are too steep for their {kind}"
    return None
