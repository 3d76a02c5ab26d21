"""The fit stage: from a site's summary to its climate."""

import numpy as np

from stormcrest.core.climate import Climate, StormModel
from stormcrest.core.longterm.bases import Bases, fit_bases
from stormcrest.core.longterm.weibull import fit_weibull
from stormcrest.core.seastate.periods import ChiPeriods, fit_periods
from stormcrest.core.settings import Analysis, SiteOptions
from stormcrest.core.site import Site
from stormcrest.core.summary import Summary

VERSION = 1

FEWEST_YEARS = 0.95
FEWEST_STORMS = 10


def fit_climate(
    summary: Summary,
    site: Site,
    options: SiteOptions,
    analysis: Analysis,
    donor: Climate | None = None,
) -> Climate:
    if summary.samples == 0:
        return Climate("no_data")
    if summary.years < FEWEST_YEARS:
        return Climate("too_short", mean_hs=summary.mean_hs)
    occupancy, storms = summary.occupancy, summary.storms
    if occupancy is None or storms is None or summary.storm_count < FEWEST_STORMS:
        return Climate("too_few_storms", mean_hs=summary.mean_hs)

    exceedance = occupancy.above.sum(axis=(0, 1))[None] / occupancy.observed.sum()
    tail = fit_weibull(occupancy.levels, exceedance, (exceedance**0.25 * np.log(exceedance)) ** 2)
    weights = np.ones((1, storms.peak.size))
    lams = tuple(sorted({1.0, *analysis.lambdas}))
    bases = fit_bases(storms.peak, storms.maximum, weights, lams, analysis.base_model)
    if options.base_hours:
        bases = Bases.mean(options.base_hours)
    periods = None
    if analysis.period_model != "jonswap":
        periods = fit_periods(storms.peak, storms.period, summary.period_kind, options.gamma)
    flags = ("periods_assumed",) if periods is None and analysis.period_model == "measured" else ()
    model = StormModel(occupancy.levels[0], tail, bases, periods or ChiPeriods(gamma=options.gamma))
    return Climate("ok", model, summary.mean_hs, flags)
