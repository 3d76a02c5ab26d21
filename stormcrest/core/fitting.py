"""The fit stage: from a site's summary to its climate, for every case of `resampling.py`."""

from dataclasses import replace

import numpy as np

from stormcrest.core.climate import Climate, RecordFit, bases_from_flags, given_bases
from stormcrest.core.constants import HOUR, YEAR, Array
from stormcrest.core.cyclones.fit import fit_cyclones
from stormcrest.core.cyclones.ordinary import without_cyclones
from stormcrest.core.cyclones.pooling import Pool
from stormcrest.core.deck.gauge import Gauge, fit_still_water
from stormcrest.core.longterm.bases import Bases, fit_bases
from stormcrest.core.longterm.depth_limit import breaking_depth, highest_hs, highest_possible_hs
from stormcrest.core.longterm.doubted_weibull import DoubtedWeibull
from stormcrest.core.longterm.observed import ObservedStorms
from stormcrest.core.longterm.registry import TAILS
from stormcrest.core.longterm.round_peaks import fit_shortening
from stormcrest.core.longterm.sea import StormModel
from stormcrest.core.longterm.shares import LEVEL_STRIDE, Shares, fit_shares
from stormcrest.core.longterm.tails import TailData, observed_exceedance
from stormcrest.core.longterm.weibull import Weibull
from stormcrest.core.resampling import ESTIMATE, ByYear, Resampling
from stormcrest.core.seastate.period_spread import PeriodSpread, fit_spread
from stormcrest.core.seastate.periods import PeriodLaw, fit_breadth, fit_periods, named_periods
from stormcrest.core.settings import Analysis, SiteOptions
from stormcrest.core.site import Site
from stormcrest.core.storms.equivalent import equivalent_bases
from stormcrest.core.storms.time_above import SECTORS
from stormcrest.core.summary import Storms, Summary

VERSION = 10

FEWEST_YEARS = 0.95
FEWEST_STORMS = 10
FEWEST_STEPS = 5  # in the observed tail; coarsely rounded values give too few to fit

# Directions speak for the record if they cover this many years' storms or this share of all
# storms, and this much of the storms' spread over the months.
_DIRECTED_YEARS, _DIRECTED_SHARE, _DIRECTED_SEASONS = 3, 0.9, 0.75


def fit_climate(
    summary: Summary,
    site: Site,
    options: SiteOptions,
    analysis: Analysis,
    reference: Climate | None = None,
    pool: Pool | None = None,
    gauge: Gauge | None = None,
    subsets: bool = True,
) -> Climate:
    """Fit a site's tail of Hs, its storms' bases, its periods, and its months and sectors.

    A record that cannot bear a fit gives a climate with no model, whose status says why.
    `reference` is the climate of the site that `options.bases_from` names, and `pool` holds the
    cyclones of the sites around it. `gauge` is the measured level of `options.water_level`.
    Without `subsets`, the months and sectors are left out.
    """
    time_above, storms = summary.time_above, summary.storms
    if summary.samples == 0:
        return Climate("no_data")
    if summary.years < FEWEST_YEARS:
        return Climate("too_short", mean_hs=summary.mean_hs)
    if time_above is None or (storms is not None and summary.storm_count < FEWEST_STORMS):
        return Climate("too_few_storms", mean_hs=summary.mean_hs)
    measured = fit_still_water(gauge, storms, site.name) if gauge else None
    if summary.max_hs > (possible := highest_possible_hs(site.depth, options, measured)):
        return Climate("hs_exceeds_depth", mean_hs=summary.mean_hs)

    resampling = Resampling.of(time_above.observed, analysis.bootstrap, analysis.seed)
    exceedance = observed_exceedance(time_above, storms, resampling)
    levels, estimate = time_above.levels, exceedance[ESTIMATE]
    if _too_flat(estimate):
        return Climate("no_fit", mean_hs=summary.mean_hs)

    # Cyclones are fitted apart, and the tail is then that of the ordinary storms.
    tail_name = options.tail or analysis.tail
    tail, cyclone_fit = TAILS[tail_name], None
    if tail.adapts and options.cyclones is not False:
        certain, cases = bool(options.cyclones), len(exceedance)
        cyclone_fit = fit_cyclones(summary, site, certain, pool, cases, analysis.seed)
    ordinary = np.ones(summary.storm_count)  # each storm's chance of being so
    if cyclone_fit and storms:
        ordinary -= cyclone_fit.chances
        time_above, storms = without_cyclones(time_above, storms, cyclone_fit.chances)
        exceedance = observed_exceedance(time_above, storms, resampling)
    data = TailData.of(exceedance, time_above, storms, resampling)

    own_bases = not (storms is None or options.base_hours or (reference and reference.model))
    bases, base_flags = given_bases(options, reference)
    if storms and own_bases:
        bases, base_flags = _own_bases(storms, ordinary, analysis, resampling), ()
    periods, spread, period_flags = _periods(summary, options, analysis, resampling, tail.adapts)
    model = StormModel(
        float(time_above.levels[0]), tail.fit(data), bases, periods, highest_hs=possible
    )
    if tail.adapts:
        if own_bases and analysis.base_model == "weighted":
            model = replace(model, bases=_for_round_peaks(model, data, ordinary, analysis))
        cyclones = cyclone_fit.cyclones if cyclone_fit else None
        limit = highest_hs(summary, breaking_depth(site.depth, options, measured))
        model = replace(model, cyclones=cyclones, highest_hs=limit)

    fit = RecordFit(
        resampling,
        levels,
        estimate,
        months=_month_shares(data) if subsets else None,
        sectors=_sector_shares(data) if subsets else None,
        tail=tail_name,
        tail_levels=time_above.levels,
        cyclone_fit=cyclone_fit,
        period_spread=spread,
    )
    flags = base_flags + bases_from_flags(options, reference) + period_flags
    return Climate("ok", model, summary.mean_hs, flags, fit, measured)


def _too_flat(exceedance: Array) -> bool:
    """Whether P(Hs > level) fails to halve over the levels, or falls in too few steps."""
    steps = np.count_nonzero(exceedance[1:] < 0.999 * exceedance[:-1])
    return bool(exceedance[-1] > exceedance[0] / 2 or steps < FEWEST_STEPS)


def _own_bases(
    storms: Storms, ordinary: Array, analysis: Analysis, resampling: Resampling
) -> Bases:
    """The bases of the site's ordinary storms."""
    lams = analysis.shapes
    hours = equivalent_bases(storms.peak, storms.maximum, lams)
    hours *= 1 / HOUR
    by_year = ByYear(storms.year, resampling.year_weights)
    return fit_bases(storms.peak, hours, ordinary, lams, analysis.base_model, by_year)


def _for_round_peaks(
    model: StormModel, data: TailData, ordinary: Array, analysis: Analysis
) -> Bases:
    assert data.storms is not None
    weibull = model.tail.weibull if isinstance(model.tail, DoubtedWeibull) else model.tail
    assert isinstance(weibull, Weibull)
    estimate = replace(model, tail=weibull.cases(slice(ESTIMATE + 1)), bases=model.bases.estimate())
    observed = ObservedStorms(data.storms, data.resampling)
    return replace(
        model.bases, shortening=fit_shortening(estimate, analysis.shapes, observed, ordinary)
    )


def _periods(
    summary: Summary, options: SiteOptions, analysis: Analysis, resampling: Resampling, use_tp: bool
) -> tuple[PeriodLaw, PeriodSpread | None, tuple[str, ...]]:
    """The periods, their spread and flags: a named law, or else measured, or else JONSWAP's."""
    if options.period_law or analysis.period_model == "jonswap":
        return named_periods(options.period_law, options.gamma), None, ()
    if (storms := summary.storms) is not None:
        measured = fit_periods(
            storms.peak,
            storms.period,
            summary.period_kind,
            options.gamma,
            ByYear(storms.year, resampling.year_weights),
            analysis.period_scatter,
        )
        if measured is not None:
            if use_tp:
                breadth = fit_breadth(storms.peak, storms.period, storms.tp, options.gamma)
                measured = replace(measured, breadth=breadth)
            kind, years = summary.period_kind, summary.years
            spread = fit_spread(measured, storms.peak, storms.period, kind, storms.tp, years)
            return measured, spread, ()
    return named_periods("jonswap", options.gamma), None, ("periods_assumed",)


def _month_shares(data: TailData) -> Shares:
    """Each month's share of the high seas."""
    if data.storms is None:
        events = data.time_above.samples_above
    else:
        events = np.bincount(data.storms.calendar_month, minlength=12)
    above = data.resampling.by_month(data.time_above.above[..., ::LEVEL_STRIDE])
    return fit_shares(above, data.curves.minus_log_p[ESTIMATE, ::LEVEL_STRIDE], events)


def _sector_shares(data: TailData) -> Shares | None:
    """The same for the direction sectors, or None if too few storms have a direction."""
    storms, by_sector = data.storms, data.time_above.above_by_sector
    if storms is None or by_sector is None or not _directions_suffice(storms):
        return None
    events = np.bincount(storms.sector, minlength=SECTORS + 1)[:SECTORS]
    above = data.resampling.over_years(by_sector[..., ::LEVEL_STRIDE])
    return fit_shares(above, data.curves.minus_log_p[ESTIMATE, ::LEVEL_STRIDE], events)


def _directions_suffice(storms: Storms) -> bool:
    """Whether the storms with a direction are many enough, and from most of the stormy months."""
    month, directed = storms.calendar_month, storms.sector < SECTORS
    if np.count_nonzero(directed) == directed.size:
        return True
    if directed.mean() < min(_DIRECTED_SHARE, _DIRECTED_YEARS * YEAR / storms.observed.sum()):
        return False
    of_all = np.bincount(month, minlength=12) / month.size
    of_directed = np.bincount(month[directed], minlength=12) / directed.sum()
    return bool(np.minimum(of_all, of_directed).sum() >= _DIRECTED_SEASONS)
