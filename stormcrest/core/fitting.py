"""The fit stage: from a site's summary to its climate, for the record and each resample of it."""

import numpy as np

from stormcrest.core.climate import Climate, RecordFit, bases_from_flags, given_bases
from stormcrest.core.constants import HOUR, YEAR, Array
from stormcrest.core.longterm.bases import Bases, fit_bases
from stormcrest.core.longterm.sea import StormModel
from stormcrest.core.longterm.shares import LEVEL_STRIDE, fit_shares
from stormcrest.core.longterm.tails import fit_tail, observed_exceedance
from stormcrest.core.resampling import ESTIMATE, ByYear, Resampling
from stormcrest.core.seastate.periods import PeriodLaw, fit_periods, named_periods
from stormcrest.core.settings import Analysis, SiteOptions
from stormcrest.core.storms.equivalent import equivalent_bases
from stormcrest.core.storms.time_above import SECTORS, TimeAbove, sector_of
from stormcrest.core.summary import Storms, Summary

VERSION = 7

FEWEST_YEARS = 0.95
FEWEST_STORMS = 10
FEWEST_STEPS = 5  # in the observed tail; coarsely rounded values give too few to fit

# Directions speak for the record if they cover this many years' storms, and this much of their
# spread over the months.
_DIRECTED_YEARS, _DIRECTED_SEASONS = 3, 0.75


def fit_climate(
    summary: Summary,
    options: SiteOptions,
    analysis: Analysis,
    reference: Climate | None = None,
) -> Climate:
    """`donor` is the climate of the site that `options.bases_from` names."""
    time_above, storms = summary.time_above, summary.storms
    if summary.samples == 0:
        return Climate("no_data")
    if summary.years < FEWEST_YEARS:
        return Climate("too_short", mean_hs=summary.mean_hs)
    if time_above is None or (storms is not None and summary.storm_count < FEWEST_STORMS):
        return Climate("too_few_storms", mean_hs=summary.mean_hs)

    resampling = Resampling.of(time_above.observed, analysis.bootstrap, analysis.seed)
    exceedance = observed_exceedance(time_above, storms, resampling)
    curve = exceedance[ESTIMATE]
    if curve[-1] > curve[0] / 2 or np.count_nonzero(curve[1:] < 0.999 * curve[:-1]) < FEWEST_STEPS:
        return Climate("no_fit", mean_hs=summary.mean_hs)
    events = summary.storm_count or int(time_above.samples_above.sum())
    tail = fit_tail(options.tail or analysis.tail, time_above, exceedance, events, resampling)

    if storms is None or options.base_hours or (reference and reference.model):
        bases, flags = given_bases(options, reference)
    else:
        bases, flags = _own_bases(storms, analysis, resampling), ()
    flags += bases_from_flags(options, reference)
    periods = _measured_periods(summary, options, analysis, resampling)
    if periods is None and analysis.period_model == "measured" and not options.period_law:
        flags += ("periods_assumed",)
    periods = periods or named_periods(options.period_law, options.gamma)

    model = StormModel(float(time_above.levels[0]), tail, bases, periods)
    record_fit = _record_fit(time_above, storms, resampling, curve)
    return Climate("ok", model, summary.mean_hs, flags, record_fit)


def _own_bases(storms: Storms, analysis: Analysis, resampling: Resampling) -> Bases:
    lams = analysis.shapes
    hours = equivalent_bases(storms.peak, storms.maximum, lams) / HOUR
    by_year = ByYear(storms.month // 12, resampling.year_weights)
    return fit_bases(storms.peak, hours, lams, analysis.base_model, by_year)


def _measured_periods(
    summary: Summary, options: SiteOptions, analysis: Analysis, resampling: Resampling
) -> PeriodLaw | None:
    storms = summary.storms
    if storms is None or options.period_law or analysis.period_model == "jonswap":
        return None
    by_year = ByYear(storms.month // 12, resampling.year_weights)
    return fit_periods(
        storms.peak,
        storms.period,
        summary.period_kind,
        options.gamma,
        by_year,
        analysis.period_scatter,
    )


def _record_fit(
    time_above: TimeAbove, storms: Storms | None, resampling: Resampling, exceedance: Array
) -> RecordFit:
    minus_log_p = -np.log(exceedance[::LEVEL_STRIDE])
    events = (
        time_above.samples_above if storms is None else np.bincount(storms.month % 12, minlength=12)
    )
    months = fit_shares(
        resampling.by_month(time_above.above[..., ::LEVEL_STRIDE]), minus_log_p, events
    )
    sectors = None
    if storms is not None and time_above.above_by_sector is not None:
        events = np.bincount(sector_of(storms.direction), minlength=SECTORS + 1)[:SECTORS]
        above = resampling.over_years(time_above.above_by_sector[..., ::LEVEL_STRIDE])
        sectors = fit_shares(above, minus_log_p, events) if _directions_suffice(storms) else None
    return RecordFit(resampling, time_above.levels, exceedance, months, sectors)


def _directions_suffice(storms: Storms) -> bool:
    month, known = storms.month % 12, sector_of(storms.direction) < SECTORS
    if known.mean() < min(0.9, _DIRECTED_YEARS * YEAR / storms.observed.sum()):
        return False
    shares = [np.bincount(chosen, minlength=12) / chosen.size for chosen in (month, month[known])]
    return bool(np.minimum(*shares).sum() >= _DIRECTED_SEASONS)
