"""A site and its series of sea states."""

import math
from dataclasses import dataclass
from typing import Literal

from stormcrest.core.constants import Array

MAX_DEPTH = 11_000.0  # m; the deepest trench

PeriodKind = Literal["tm02", "tm01", "te", "tp"]

# The crest laws need the mean periods, so the nearer to those the better.
PERIOD_PREFERENCE: tuple[PeriodKind, ...] = ("tm02", "tm01", "te", "tp")
# A kind of period is passed over if another is known for over twice as many sea states.
WELL_FILLED = 0.5


def preferred_period(known: dict[PeriodKind, int]) -> PeriodKind | None:
    """The period that a site's analysis uses, from how many values of each kind it has."""
    enough = WELL_FILLED * max(known.values(), default=0)
    return next((kind for kind in PERIOD_PREFERENCE if known.get(kind, 0) > enough), None)


@dataclass(frozen=True)
class Site:
    """Where a site is. An unknown position or depth is NaN."""

    name: str
    lat: float = math.nan  # degrees north
    lon: float = math.nan  # degrees east
    depth: float = math.nan  # m
    source: str = ""
    flags: tuple[str, ...] = ()


@dataclass(frozen=True)
class Record:
    """One site of a `Series` after quality control. Arrays are (time,), and NaN where missing."""

    time: Array  # int64 seconds since 1970, UTC, strictly increasing
    hs: Array  # m
    period: Array | None = None  # s, of the kind `period_kind`
    period_kind: PeriodKind = "tm02"
    direction: Array | None = None  # where waves come from, degrees clockwise from true north
    passes: bool = False  # altimeter passes, too far apart to resolve a storm
    tp: Array | None = None  # s, where it is known and `period` is Tm02
