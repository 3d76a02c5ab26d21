"""Quality control of a block of sites, from files or from memory. `core.quality` has the tests."""

from dataclasses import dataclass, replace

import numpy as np

from stormcrest.core import quality
from stormcrest.core.constants import Array
from stormcrest.core.series import REASON, REJECTED_HS, Series
from stormcrest.core.site import PERIOD_PREFERENCE, PeriodKind, preferred_period
from stormcrest.core.tags import stored_as
from stormcrest.sources.checks import whole_record

# How many of a site's large rejected values are named to the user.
NAMED_VALUES = 3
# A rejected value under this many times the largest Hs that was kept could be real.
BELIEVABLE = 1.5


@stored_as("site-quality")
@dataclass(frozen=True)
class SiteQuality:
    """What quality control made of one site."""

    samples: int  # values of Hs that are left
    zeros: int
    period_kind: PeriodKind | None
    rejections: int
    large_rejections: int  # those that would have been among the site's largest values
    largest: list[tuple[int, float, int]]  # time, Hs in m and `Reason` of those that are named
    flags: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()  # what the flags rest on


def quality_control(
    series: Series, *, neighbours: bool = True, count_lone_periods: bool = False
) -> tuple[Series, list[SiteQuality]]:
    """The series with NaN for all that is unusable, and what was found at each site.

    The arrays of `series`, which must be admitted and not packed, are changed in place. If any Hs
    is rejected, the result has it in REJECTED_HS and says why in REASON.

    Without `neighbours`, and for altimeter passes, there is no test for spikes, flat lines and
    filled gaps.
    With `count_lone_periods`, a period at a time with no Hs counts in choosing the kind of period.
    """
    values = {name: series.array(name) for name in series.values}
    periods = {kind: values[kind] for kind in PERIOD_PREFERENCE if kind in values}
    for period in periods.values():
        quality.tidy_period(period)
    if "direction" in values:
        quality.tidy_direction(values["direction"])

    sites = []
    for row, hs in enumerate(values["hs"]):
        given_reasons = values[REASON][row] if REASON in values else None
        steps, rejected, reasons, zeros = _reject(
            series.time, hs, given_reasons, neighbours and not series.passes
        )
        if steps.size:
            _keep_rejected(values, row, steps, rejected, reasons)

        has_hs = ~np.isnan(hs)
        findings, filled = whole_record.examine(series.time, hs, has_hs, neighbours, series.passes)
        if filled.size:
            _keep_rejected(values, row, filled, hs[filled], np.array(quality.Reason.INTERPOLATED))
            hs[filled], has_hs[filled] = np.nan, False

        large = np.flatnonzero(quality.large_rejections(hs, rejected))
        named = large[_to_name(steps[large], rejected[large], hs)]
        largest = [
            (int(series.time[steps[at]]), float(rejected[at]), int(reasons[at])) for at in named
        ]

        if large.size:
            findings["large_value_rejected"] = ""

        known = {}
        for kind, period in periods.items():
            counted = period[row] > 0 if count_lone_periods else has_hs & (period[row] > 0)
            known[kind] = int(np.count_nonzero(counted))
        samples = int(np.count_nonzero(has_hs))
        if chosen := preferred_period(known):
            findings = whole_record.examine_periods(hs, periods[chosen][row], chosen) | findings

        rejections = steps.size + filled.size
        flags, notes = tuple(findings), tuple(filter(None, findings.values()))
        sites.append(
            SiteQuality(samples, zeros, chosen, rejections, large.size, largest, flags, notes)
        )

    if REJECTED_HS not in values:
        values.pop(REASON, None)
    return replace(series, values=values, period_kinds=[site.period_kind for site in sites]), sites


def _to_name(steps: Array, large: Array, kept: Array) -> Array:
    """Indices of the highest `large` rejected values, then of the highest that looks like a storm.

    Gross errors can fill the first places and hide a real storm. Unlike an error, that shows as
    believable values at three time steps in a row.
    """
    order = np.argsort(-large, kind="stable")
    if order.size <= NAMED_VALUES:
        return order
    believable = steps[large < BELIEVABLE * np.nanmax(kept, initial=0)]
    in_storm = np.isin(steps[order, None] + [-1, 0, 1], believable).all(axis=1)
    is_named = np.arange(order.size) < NAMED_VALUES
    is_named[np.flatnonzero(in_storm)[:1]] = True
    return order[is_named]


def _reject(
    time: Array, hs: Array, given_reasons: Array | None, neighbours: bool
) -> tuple[Array, Array, Array, int]:
    """Blank, in place, one site's Hs that its provider flags or that fails a test.

    Returns the time step, Hs and `Reason` of each rejected value, and the number of zeros.
    """
    flagged, flags = np.empty(0, np.intp), np.empty(0, np.uint8)
    if given_reasons is not None:
        given_reasons[~quality.is_measured(hs)] = 0  # a flag on a missing value rejects nothing
        flagged = np.flatnonzero(given_reasons)
        flags = given_reasons[flagged]
    flagged_hs = hs[flagged]
    hs[flagged] = np.nan

    clean, failed, failures = quality.screen(time, hs, neighbours=neighbours)
    rejected = np.concatenate([flagged_hs, hs[failed]])
    zeros = 0
    if clean is not hs:
        zeros = int(np.count_nonzero((hs < quality.MIN_HS) & (hs > -quality.MIN_HS)))
        hs[:] = clean
    return np.concatenate([flagged, failed]), rejected, np.concatenate([flags, failures]), zeros


def _keep_rejected(
    values: dict[str, Array], row: int, steps: Array, rejected: Array, reasons: Array
) -> None:
    """Note a site's rejected values. Most blocks have none, so the arrays are made on demand."""
    if REJECTED_HS not in values:
        values[REJECTED_HS] = np.full_like(values["hs"], np.nan)
    if REASON not in values:
        values[REASON] = np.zeros(values["hs"].shape, np.uint8)
    values[REJECTED_HS][row, steps] = rejected
    values[REASON][row, steps] = reasons
