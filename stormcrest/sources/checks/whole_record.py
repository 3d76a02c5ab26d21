"""The checks that need a site's whole record, after its files are merged."""

import numpy as np

from stormcrest.core.constants import HOUR, Array
from stormcrest.core.series import without
from stormcrest.core.site import PeriodKind
from stormcrest.sources.checks import units
from stormcrest.sources.checks.filled_gaps import filled_gaps
from stormcrest.sources.checks.smoothing import smoothing
from stormcrest.sources.wording import timestamp

DAILY_STEP = 23 * HOUR
FEWEST_VALUES = 8

# For each flag that is raised, a sentence on what it rests on.
Findings = dict[str, str]


def examine(
    time: Array, hs: Array, has_hs: Array, neighbours: bool, passes: bool
) -> tuple[Findings, Array]:
    """What is in doubt about one site's Hs, and the time steps that only fill its gaps.

    Arrays are (time,). Filled gaps are looked for only with `neighbours`. Of altimeter `passes`,
    only the size is judged.
    """
    (missing,) = (~has_hs).nonzero()
    time, hs = without(time, missing), without(hs, missing)
    findings: Findings = {}
    filled = np.empty(0, np.intp)
    if hs.size < FEWEST_VALUES:
        return findings, filled
    if why := units.too_high(time, hs):
        findings |= _unit_in_doubt(why)
    if passes:
        return findings, filled

    step = usual_step(time)
    if step >= DAILY_STEP:
        findings["daily_values"] = (
            f"the values are {step / HOUR:g} hours apart. If they are means, storm peaks are low."
        )
    elif why := smoothing(time, hs, step):
        findings["averaged"] = f"Hs seems to be averaged or smoothed, which lowers peaks: {why}."
        return findings, filled  # its straight lines are no gaps

    if neighbours and (gaps := filled_gaps(time, hs, step)).size:
        filled = np.concatenate([np.arange(first + 1, last) for first, last in gaps])
        findings["interpolated"] = _gaps_in_words(time, gaps, filled.size)
        filled = np.flatnonzero(has_hs)[filled]
    return findings, filled


def examine_periods(hs: Array, period: Array, kind: PeriodKind) -> Findings:
    """What one site's periods put in doubt. Arrays are (time,), and NaN where missing."""
    why = units.too_steep(hs, period, kind)
    return _unit_in_doubt(why) if why else {}


def usual_step(time: Array) -> float:
    """The median interval in seconds of two or more rising times, from a sample of them."""
    stride = (time.size // 128) | 1
    intervals = np.sort(time[1::stride] - time[:-1:stride])
    return float(intervals[intervals.size // 2])


def _unit_in_doubt(why: str) -> Findings:
    return {"unit_doubtful": f"Hs may be in feet or centimetres, not metres: {why}."}


def _gaps_in_words(time: Array, gaps: Array, count: int) -> str:
    first, last = gaps[(time[gaps[:, 1]] - time[gaps[:, 0]]).argmax()]
    span = f"{timestamp(time[first + 1])} to {timestamp(time[last - 1])}"
    where = span if len(gaps) == 1 else f"{len(gaps):,} stretches, the longest {span}"
    return (
        f"{count:,} values lie on straight lines ({where}). They are taken as interpolated, and "
        "left out as gaps. quality_control = false keeps them."
    )
