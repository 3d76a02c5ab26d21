"""A site's climate: what the fit stage leaves, and the long-term methods start from."""

import math
from dataclasses import dataclass

from stormcrest.core.constants import Array
from stormcrest.core.longterm.bases import Bases
from stormcrest.core.longterm.sea import StormModel
from stormcrest.core.longterm.shares import Shares
from stormcrest.core.resampling import Resampling
from stormcrest.core.settings import SiteOptions
from stormcrest.core.tags import stored_as

# Midway between the mean bases of Arena & Pavone's (2006) three buoys, 59 to 77 h.
ASSUMED_BASE_HOURS = 70.0


@stored_as("fit-to-record")
@dataclass(frozen=True)
class RecordFit:
    """What a fitted climate keeps of its record."""

    resampling: Resampling
    levels: Array
    exceedance: Array  # observed, at those levels
    months: Shares
    sectors: Shares | None


@stored_as("climate")
@dataclass(frozen=True)
class Climate:
    status: str  # "ok", or why there is no model
    model: StormModel | None = None
    mean_hs: float = math.nan
    flags: tuple[str, ...] = ()
    record_fit: RecordFit | None = None


def given_bases(options: SiteOptions, reference: Climate | None) -> tuple[Bases, tuple[str, ...]]:
    """The bases of a site that does not use storms of its own, and the flags that go with them."""
    if options.base_hours:
        return Bases.mean(options.base_hours), ()
    if reference is not None and reference.model is not None:
        return reference.model.bases.estimate(), tuple(
            {"bases_assumed"}.intersection(reference.flags)
        )
    return Bases.mean(ASSUMED_BASE_HOURS), ("bases_assumed",)


def bases_from_flags(options: SiteOptions, reference: Climate | None) -> tuple[str, ...]:
    return ("bases_not_lent",) if options.bases_from and not (reference and reference.model) else ()
