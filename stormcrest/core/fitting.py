"""The fit stage: from a site's summary to its climate, for the record and each resample of it."""

import numpy as np

from stormcrest.core.climate import Climate, Evidence, loan_flags, outside_bases
from stormcrest.core.constants import HOUR, YEAR, Array
from stormcrest.core.longterm.bases import Bases, fit_bases
from stormcrest.core.longterm.sea import StormModel
from stormcrest.core.longterm.shares import LEVEL_STRIDE, fit_shares
from stormcrest.core.longterm.tails import fit_tail, observed_exceedance
from stormcrest.core.resampling import ESTIMATE, ByYear, Resampling
from stormcrest.core.seastate.periods import PeriodLaw, fit_periods, named_periods
from stormcrest.core.settings import Analysis, SiteOptions
from stormcrest.core.storms.equivalent import equivalent_bases
from stormcrest.core.storms.occupancy import SECTORS, Occupancy, sector_of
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
    donor: Climate | None = None,
) -> Climate:
    """`donor` is the climate of the site that `options.bases_from` names."""
    occupancy, storms = summary.occupancy, summary.storms
    if summary.samples == 0:
        return Climate("no_data")
    if summary.years < FEWEST_YEARS:
        return Climate("too_short", mean_hs=summary.mean_hs)
    if occupancy is None or (storms is not None and summary.storm_count < FEWEST_STORMS):
        return Climate("too_few_storms", mean_hs=summary.mean_hs)

    resampling = Resampling.of(occupancy.observed, analysis.bootstrap, analysis.seed)
    exceedance = observed_exceedance(occupancy, storms, resampling)
    curve = exceedance[ESTIMATE]
    if curve[-1] > curve[0] / 2 or np.count_nonzero(curve[1:] < 0.999 * curve[:-1]) < FEWEST_STEPS:
        return Climate("no_fit", mean_hs=summary.mean_hs)
    events = summary.storm_count or int(occupancy.samples_above.sum())
    tail = fit_tail(options.tail or analysis.tail, occupancy, exceedance, events, resampling)

    if storms is None or options.base_hours or (donor and donor.model):
        bases, flags = outside_bases(options, donor)
    else:
        bases, flags = _own_bases(storms, analysis, resampling), ()
    flags += loan_flags(options, donor)
    periods = _measured_periods(summary, options, analysis, resampling)
    if periods is None and analysis.period_model == "measured" and not options.period_law:
        flags += ("periods_assumed",)
    periods = periods or named_periods(options.period_law, options.gamma)

    model = StormModel(float(occupancy.levels[0]), tail, bases, periods)
    evidence = _evidence(occupancy, storms, resampling, curve)
    return Climate("ok", model, summary.mean_hs, flags, evidence)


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


def _evidence(
    occupancy: Occupancy, storms: Storms | None, resampling: Resampling, exceedance: Array
) -> Evidence:
    reduced = -np.log(exceedance[::LEVEL_STRIDE])
    events = (
        occupancy.samples_above if storms is None else np.bincount(storms.month % 12, minlength=12)
    )
    months = fit_shares(resampling.by_month(occupancy.above[..., ::LEVEL_STRIDE]), reduced, events)
    sectors = None
    if storms is not None and occupancy.above_by_sector is not None:
        events = np.bincount(sector_of(storms.direction), minlength=SECTORS + 1)[:SECTORS]
        above = resampling.over_years(occupancy.above_by_sector[..., ::LEVEL_STRIDE])
        sectors = fit_shares(above, reduced, events) if _directions_suffice(storms) else None
    return Evidence(resampling, occupancy.levels, exceedance, months, sectors)


def _directions_suffice(storms: Storms) -> bool:
    month, known = storms.month % 12, sector_of(storms.direction) < SECTORS
    if known.mean() < min(0.9, _DIRECTED_YEARS * YEAR / storms.observed.sum()):
        return False
    shares = [np.bincount(chosen, minlength=12) / chosen.size for chosen in (month, month[known])]
    return bool(np.minimum(*shares).sum() >= _DIRECTED_SEASONS)
