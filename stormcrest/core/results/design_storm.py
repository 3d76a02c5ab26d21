"""Return values of Hs and of the wave height, and the seas that the design waves come in."""

from functools import cache

import numpy as np

from stormcrest.core.constants import HOUR, YEAR, Array
from stormcrest.core.longterm.eps import eps_rates
from stormcrest.core.longterm.grid import PEAK_STEP
from stormcrest.core.longterm.model import LongTermModel
from stormcrest.core.numerics import (
    TINY,
    integral_above,
    level_at_rate,
    peak_position,
    position_on,
    safe_log,
    value_at,
)
from stormcrest.core.resampling import ESTIMATE
from stormcrest.core.results.assessment import Assessment, Fields, nan_off_grid
from stormcrest.core.seastate.jonswap import jonswap_shape


def hs_fields(assessment: Assessment) -> Fields:
    """R(Hs > h) and the persistence above that h; Fedele & Arena (2010), eqs. 18 and 19."""
    sea, peaks = assessment.sea, assessment.sea.grid.peaks
    per_log_peak = sea.storms_per_year[assessment.requested_lams] * (peaks / sea.grid.peak_widths)
    hs = level_at_rate(peaks, integral_above(per_log_peak, PEAK_STEP), assessment.design_rates)
    fields = assessment.with_interval("hs", hs)
    exceedance = sea.model.tail.derivative(fields["hs"].ravel(), 0)[ESTIMATE]
    fields["persistence"] = (
        exceedance.reshape(fields["hs"].shape) / assessment.design_rates * YEAR / HOUR
    )
    return fields


def crest_sea_fields(assessment: Assessment) -> Fields:
    """What goes with the design crests of `eps`."""
    model, rates = assessment.crests, assessment.storm_rates[:, :, ESTIMATE]
    crests = nan_off_grid(assessment.crest_at(rates))
    sea = assessment.typical_sea(most_probable_hs(model, crests[:, assessment.sea.triangle]))
    # Arena & Pavone (2006), section 7.3.
    waves = model.waves_per_year.sum(axis=-1)[:, None]
    per_storm = _at_levels(model, waves / np.maximum(rates, TINY), crests)
    mean, variation = _storm_peak(model, crests)
    return {
        "sea_hs": sea.hs,
        "sea_tp": sea.tp,
        "sea_gamma": sea.gamma + 0 * sea.hs,
        "crests_per_storm": per_storm[:, assessment.requested_lams],
        "storm_peak": mean[:, assessment.requested_lams],
        "storm_peak_variation": variation[:, assessment.requested_lams],
    }


def height_fields(assessment: Assessment) -> Fields:
    """R(Hmax > H), Fedele & Arena (2010), eq. 24, with the period of that wave."""
    model = assessment.heights
    rates = eps_rates(model) * model.period_factor
    found = assessment.with_interval(
        "hmax", level_at_rate(model.short_term.levels, rates, assessment.design_rates)
    )
    heights = found["hmax"]
    sea = assessment.typical_sea(most_probable_hs(model, heights[:, assessment.sea.triangle]))
    gammas = np.round(np.nan_to_num(sea.gamma, nan=1), 1)
    ratios = np.reshape([high_wave_period(gamma) for gamma in gammas.flat], gammas.shape)
    found["hmax_storm_peak"], found["hmax_storm_peak_variation"] = _storm_peak(model, heights)
    fields = {name: values[:, assessment.requested_lams] for name, values in found.items()}
    return fields | {"hmax_period": ratios * sea.tp, "hmax_sea_hs": sea.hs}


def most_probable_hs(model: LongTermModel, levels: Array) -> Array:
    """The Hs in which waves above `levels` (law × value) most often come."""
    grid = model.sea.grid
    density = safe_log(model.waves_per_year / grid.peak_widths)
    position = peak_position(density.reshape(-1, grid.peaks.size)).reshape(density.shape[:2])
    return grid.threshold * np.exp(PEAK_STEP * _at_levels(model, position, levels))


@cache
def high_wave_period(gamma: float) -> float:
    """The period of a very high wave, over Tp.

    By Boccotti's quasi-determinism that wave has the shape ψ(t) − ψ(t − T*), where ψ is the
    autocovariance and T* its first minimum. It is odd about T*/2, and starts where it last rose
    through zero before its crest.
    """
    w, lags = np.linspace(0.4, 6, 400), np.linspace(0, 1.2, 481)
    covariance = np.cos(2 * np.pi * lags[:, None] * w) @ jonswap_shape(w, gamma)
    trough = int(covariance.argmin())
    before = covariance[: trough + 1] - covariance[trough : 2 * trough + 1]
    return float(lags[trough] + 2 * np.interp(0, -before, lags[: trough + 1]))


def _storm_peak(model: LongTermModel, levels: Array) -> tuple[Array, Array]:
    """Mean and coefficient of variation of the peak of a storm with such a wave; eq. 27."""
    storms, peaks = model.sea.storms_per_year[:, ESTIMATE, :, None], model.sea.grid.peaks
    moments = model.storm_exceedance @ (storms * peaks[:, None] ** np.arange(3))
    mean, square = (moments[..., order] / np.maximum(moments[..., 0], TINY) for order in (1, 2))
    variation = np.sqrt(np.maximum(square / np.maximum(mean**2, TINY) - 1, 0))
    return _at_levels(model, mean, levels), _at_levels(model, variation, levels)


def _at_levels(model: LongTermModel, table: Array, levels: Array) -> Array:
    return value_at(table, position_on(model.short_term.levels, levels)) + 0 * levels
