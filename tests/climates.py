"""The published climates, and short ways to a site's results."""

import numpy as np

from stormcrest.core.evaluation import evaluate
from stormcrest.core.fitting import fit_climate
from stormcrest.core.flags import BITS
from stormcrest.core.published import published_climate
from stormcrest.core.settings import Analysis, PublishedClimate, SiteOptions
from stormcrest.core.site import Record, Site
from stormcrest.core.summary import summarise
from stormcrest.core.synthetic import synthetic_hs

STEP = 3 * 3600


def results_of_published(climate, **settings):
    analysis, published = Analysis(**settings), PublishedClimate(site="paper", **climate)
    site = published.to_site()
    return evaluate(published_climate(published), None, site, published, analysis)


def results_of_record(
    record, depth=3000.0, options=None, lat=np.nan, lon=np.nan, pool=None, **settings
):
    analysis, site = Analysis(**{"bootstrap": 0} | settings), Site("synthetic", lat, lon, depth)
    options, summary = SiteOptions(**options or {}), summarise(record)
    return evaluate(
        fit_climate(summary, site, options, analysis, pool=pool), summary, site, options, analysis
    )


def months_flagged(results):
    """Whether each month has `below_record`."""
    return (results["month_flag_mask"] & BITS["below_record"]).any(axis=1)


def synthetic_record(years, seed=0, **climate):
    """Synthetic, 3-hourly, from 1 January 1970."""
    time = STEP * np.arange(round(years * 2922))
    return Record(time, synthetic_hs(np.random.default_rng(seed), time.size, **climate))
