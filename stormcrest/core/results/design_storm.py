"""Return values of Hs and of the wave height, and the seas that the design waves come in."""

from functools import cache

import numpy as np

from stormcrest.core.constants import HOUR, YEAR, Array
from stormcrest.core.longterm.eps import eps_rates
from stormcrest.core.longterm.lattice import PEAK_STEP
from stormcrest.core.longterm.problem import Problem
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
from stormcrest.core.results.assessment import Assessment, Fields, known
from stormcrest.core.seastate.jonswap import jonswap_shape


def hs_fields(site: Assessment) -> Fields:
    """R(Hs > h) and the persistence above that h; Fedele & Arena (2010), eqs. 18 and 19."""
    sea, peaks = site.sea, site.sea.lattice.peaks
    per_log_peak = sea.storms_per_year[site.asked] * (peaks / sea.lattice.peak_widths)
    hs = level_at_rate(peaks, integral_above(per_log_peak, PEAK_STEP), site.design_rates)
    fields = site.with_interval("hs", hs)
    exceedance = sea.model.tail.derivative(fields["hs"].ravel(), 0)[ESTIMATE]
    fields["persistence"] = exceedance.reshape(fields["hs"].shape) / site.design_rates * YEAR / HOUR
    return fields


def crest_sea_fields(site: Assessment) -> Fields:
    """What goes with the design crests of `eps`."""
    problem, rates = site.crests, site.storm_rates[:, :, ESTIMATE]
    crests = known(site.crest_at(rates))
    sea = site.typical_sea(most_probable_hs(problem, crests[:, site.sea.triangle]))
    # Arena & Pavone (2006), section 7.3.
    waves = problem.waves_per_year.sum(axis=-1)[:, None]
    per_storm = _at_levels(problem, waves / np.maximum(rates, TINY), crests)
    mean, variation = _storm_peak(problem, crests)
    return {
        "sea_hs": sea.hs,
        "sea_tp": sea.tp,
        "sea_gamma": sea.gamma + 0 * sea.hs,
        "crests_per_storm": per_storm[:, site.asked],
        "storm_peak": mean[:, site.asked],
        "storm_peak_variation": variation[:, site.asked],
    }


def height_fields(site: Assessment) -> Fields:
    """R(Hmax > H), Fedele & Arena (2010), eq. 24, with the period of that wave."""
    problem = site.heights
    rates = eps_rates(problem) * problem.period_factor
    found = site.with_interval(
        "hmax", level_at_rate(problem.hazard.levels, rates, site.design_rates)
    )
    heights = found["hmax"]
    sea = site.typical_sea(most_probable_hs(problem, heights[:, site.sea.triangle]))
    gammas = np.round(np.nan_to_num(sea.gamma, nan=1), 1)
    ratios = np.reshape([high_wave_period(gamma) for gamma in gammas.flat], gammas.shape)
    found["hmax_storm_peak"], found["hmax_storm_peak_variation"] = _storm_peak(problem, heights)
    fields = {name: values[:, site.asked] for name, values in found.items()}
    return fields | {"hmax_period": ratios * sea.tp, "hmax_sea_hs": sea.hs}


def most_probable_hs(problem: Problem, levels: Array) -> Array:
    """The Hs in which waves above `levels` (law × value) most often come."""
    lattice = problem.sea.lattice
    density = safe_log(problem.waves_per_year / lattice.peak_widths)
    position = peak_position(density.reshape(-1, lattice.peaks.size)).reshape(density.shape[:2])
    return lattice.threshold * np.exp(PEAK_STEP * _at_levels(problem, position, levels))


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


def _storm_peak(problem: Problem, levels: Array) -> tuple[Array, Array]:
    """Mean and coefficient of variation of the peak of a storm with such a wave; eq. 27."""
    storms, peaks = problem.sea.storms_per_year[:, ESTIMATE, :, None], problem.sea.lattice.peaks
    moments = problem.exceeding @ (storms * peaks[:, None] ** np.arange(3))
    mean, square = (moments[..., order] / np.maximum(moments[..., 0], TINY) for order in (1, 2))
    variation = np.sqrt(np.maximum(square / np.maximum(mean**2, TINY) - 1, 0))
    return _at_levels(problem, mean, levels), _at_levels(problem, variation, levels)


def _at_levels(problem: Problem, table: Array, levels: Array) -> Array:
    return value_at(table, position_on(problem.hazard.levels, levels)) + 0 * levels
