"""The peak periods that go with a return value: of a storm's Hs, or of one high wave."""

from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from stormcrest.core.constants import Array
from stormcrest.core.longterm.model import LongTermModel
from stormcrest.core.longterm.registry import TAILS
from stormcrest.core.longterm.short_term import DEVIATES, SeaStates
from stormcrest.core.results.assessment import Assessment, Fields
from stormcrest.core.seastate.period_spread import PeriodSpread
from stormcrest.core.seastate.periods import ChiPeriods, LognormalPeriods, PeriodLaw, peak_period

_FIVE_FIFTY_NINETY_FIVE = ndtri([0.05, 0.5, 0.95])


def tp_fields(assessment: Assessment, hs: Array) -> Fields:
    """The median Tp of the storms that peak at `hs`, and its 5 and 95% where they are known."""
    if not has_distribution(assessment):
        return {"hs_tp": peak_period(assessment.sea.model.periods, assessment.typical_sea(hs))}
    low, median, high = tp_at(assessment, hs[..., None], _FIVE_FIFTY_NINETY_FIVE).transpose(2, 0, 1)
    return {"hs_tp_05": low, "hs_tp": median, "hs_tp_95": high}


def has_distribution(assessment: Assessment) -> bool:
    """Whether Tp has a distribution at each Hs, measured or published."""
    published = isinstance(assessment.sea.model.periods, LognormalPeriods)
    return published or _spread(assessment) is not None


def tp_at(assessment: Assessment, hs: Array, deviate: Array | float) -> Array:
    """The Tp whose logarithm lies `deviate` standard deviations from its mean in storms of `hs`."""
    law, spread = assessment.sea.model.periods, _spread(assessment)
    if spread is None:
        return law.sea_states(hs, assessment.depth, 0, deviate).tp
    assert isinstance(law, ChiPeriods)
    return spread.tp(law, hs, deviate * spread.deviation)


def tp_source(assessment: Assessment) -> str:
    """Where a site's peak periods come from, and so why they may have no percentiles."""
    if (spread := _spread(assessment)) is not None:
        if spread.kind == "tp":
            return "measured Tp"
        return f"measured {spread.kind.capitalize()}, converted by JONSWAP's ratio"
    if has_distribution(assessment):
        return "published distribution"
    if "periods_assumed" in assessment.climate.flags:
        return "assumed for a wind sea, with no scatter"
    return "a formula, with no scatter"


def periods_of_waves(
    assessment: Assessment, model: LongTermModel, levels: Array, hs: Array
) -> tuple[Array, Array | float]:
    """Tp and γ of the seas of `hs` in which waves pass `levels`. All are law × value.

    That is not the median sea of this Hs. A shorter one has more waves, and steeper ones with
    higher crests. In shallow water it can be a longer one that has the higher crests.
    """
    law, spread = assessment.sea.model.periods, _spread(assessment)
    record_fit = assessment.climate.record_fit
    if spread and record_fit and TAILS[record_fit.tail].adapts:
        assert isinstance(law, ChiPeriods)
        measured = replace(law, scatter=spread.tz_deviation)
        deviate = _mean_deviate(assessment, measured, model, levels, hs)
        return spread.tp(law, hs, deviate * spread.tp_with_tz), law.gamma
    deviate = _mean_deviate(assessment, law, model, levels, hs)
    sea = law.sea_states(hs, assessment.depth, 0, deviate)
    return peak_period(law, sea), sea.gamma


def _mean_deviate(
    assessment: Assessment, periods: PeriodLaw, model: LongTermModel, levels: Array, hs: Array
) -> Array:
    """The mean of the period's normal deviate z, over the waves above `levels` in seas of `hs`.

    E[z] = ∫ z φ(z) P(z)/Tz(z) dz / ∫ φ(z) P(z)/Tz(z) dz, with P the chance of one wave.
    """
    mean = np.zeros(hs.shape)
    if not periods.scattered:
        return mean
    # The threshold stands in for a missing result, so that no law meets a NaN.
    known, threshold = np.isfinite(levels + hs), assessment.sea.model.threshold
    levels, hs = np.where(known, [model.ceiling.free(levels), hs], threshold)
    levels = np.minimum(levels, model.short_term.levels[-1])
    for index, law in enumerate(model.short_term.laws):
        seas = SeaStates.of(periods, hs[index], assessment.depth, assessment.analysis.spreading)
        states = seas.over_bed(assessment.options.bed_slope).states
        log_rate = (law.log_exceedance(levels[index], states) - np.log(states.tm02))[:, 0]
        weights = seas.chances[:, None] * np.exp(log_rate - log_rate.max(axis=0))
        mean[index] = DEVIATES @ weights / weights.sum(axis=0)
    return mean


def _spread(assessment: Assessment) -> PeriodSpread | None:
    record_fit = assessment.climate.record_fit
    return record_fit.period_spread if record_fit else None
