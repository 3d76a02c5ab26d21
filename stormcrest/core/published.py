"""The climate of a site that a paper or a report describes by its parameters."""

import math

import numpy as np

from stormcrest.core.climate import ASSUMED_BASE_HOURS, Climate, StormModel
from stormcrest.core.longterm.bases import Bases
from stormcrest.core.longterm.weibull import Weibull
from stormcrest.core.seastate.periods import ChiPeriods
from stormcrest.core.settings import Analysis, PublishedClimate
from stormcrest.core.storms.extraction import THRESHOLD_OVER_MEAN

VERSION = 1


def published_climate(published: PublishedClimate, analysis: Analysis) -> Climate:
    given = published.weibull
    tail = Weibull.of(given.u, given.w, given.hl)
    mean = published.mean_hs or given.hl + given.w * math.gamma(1 + 1 / given.u)
    if published.bases:
        lams, k1, k2 = zip(*((line.lam, line.k1, line.k2) for line in published.bases), strict=True)
        bases = Bases(lams, np.array([k1]), np.array([k2]))
    else:
        bases = Bases.mean(published.base_hours or ASSUMED_BASE_HOURS)
    flags = () if published.bases or published.base_hours else ("bases_assumed",)
    model = StormModel(THRESHOLD_OVER_MEAN * mean, tail, bases, ChiPeriods(gamma=published.gamma))
    return Climate("ok", model, mean, flags)
