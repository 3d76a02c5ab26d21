"""A site's climate: what the fit stage leaves, and the long-term methods start from."""

import math
from dataclasses import dataclass

from stormcrest.core.constants import Array
from stormcrest.core.cyclones.fit import CycloneFit
from stormcrest.core.deck.still_water import StillWater
from stormcrest.core.longterm.bases import Bases
from stormcrest.core.longterm.sea import StormModel
from stormcrest.core.longterm.shares import Shares
from stormcrest.core.resampling import Resampling
from stormcrest.core.seastate.period_spread import PeriodSpread
from stormcrest.core.settings import SiteOptions
from stormcrest.core.tags import stored_as

# Midway between the mean bases of Arena & Pavone's (2006) three buoys, 59 to 77 h.
ASSUMED_BASE_HOURS = 70.0


@stored_as("fit-to-record")
@dataclass(frozen=True)
class RecordFit:
    """What a climate has only if it was fitted to a record, and a published one lacks."""

    resampling: Resampling
    levels: Array  # of Hs in metres, from the storm threshold up
    exceedance: Array  # the observed P(Hs > level)
    months: Shares | None  # None if they were not asked for
    sectors: Shares | None  # None also where too few directions are known
    tail: str  # its name in `longterm.registry.TAILS`
    tail_levels: Array  # those to which it was fitted: lower ones where cyclones were taken out
    cyclone_fit: CycloneFit | None
    period_spread: PeriodSpread | None  # None unless the periods are measured ones


@stored_as("climate")
@dataclass(frozen=True)
class Climate:
    """A site's storm model, or the reason why it has none."""

    status: str  # "ok", or one of `flags.STATUSES`
    model: StormModel | None = None
    mean_hs: float = math.nan  # metres
    flags: tuple[str, ...] = ()
    record_fit: RecordFit | None = None
    measured_water: StillWater | None = None  # where `water_level` is a series


def given_bases(options: SiteOptions, reference: Climate | None) -> tuple[Bases, tuple[str, ...]]:
    """The bases of a site that does not use storms of its own, and the flags that go with them.

    They come from `base_hours`, or else from `reference`, the climate of the site that
    `bases_from` names, or else they are assumed.
    """
    if options.base_hours:
        return Bases.mean(options.base_hours), ()
    if reference is not None and reference.model is not None:
        flags = ("bases_assumed",) if "bases_assumed" in reference.flags else ()
        return reference.model.bases.estimate(), flags
    return Bases.mean(ASSUMED_BASE_HOURS), ("bases_assumed",)


def bases_from_flags(options: SiteOptions, reference: Climate | None) -> tuple[str, ...]:
    """The flag of a site whose `bases_from` names a site with no result."""
    if options.bases_from and (reference is None or reference.model is None):
        return ("bases_not_lent",)
    return ()
