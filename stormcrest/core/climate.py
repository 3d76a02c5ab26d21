"""A site's climate: what the fit stage leaves, and the long-term methods start from."""

from dataclasses import dataclass

from stormcrest.core.longterm.bases import Bases
from stormcrest.core.longterm.distribution import HsDistribution
from stormcrest.core.seastate.periods import ChiPeriods

# Midway between the mean bases of Arena & Pavone's (2006) three buoys, 59 to 77 h.
ASSUMED_BASE_HOURS = 70.0


@dataclass(frozen=True)
class StormModel:
    """Row 0 of `tail` and `bases` is the estimate; further rows are its resamples."""

    threshold: float
    tail: HsDistribution
    bases: Bases
    periods: ChiPeriods


@dataclass(frozen=True)
class Climate:
    status: str  # "ok", or why there is no model
    model: StormModel | None = None
    mean_hs: float = float("nan")
    flags: tuple[str, ...] = ()
