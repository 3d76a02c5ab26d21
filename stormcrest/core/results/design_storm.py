"""Return levels of Hs and of the wave height, and the seas that the design waves come in."""

import math
from functools import cache

import numpy as np

from stormcrest.core.compiled import any_order, compiled
from stormcrest.core.constants import HOUR, YEAR, Array
from stormcrest.core.longterm.grid import PEAK_STEP
from stormcrest.core.longterm.model import DesignLevels, LongTermModel
from stormcrest.core.numerics import (
    TINY,
    peak_of,
    position_on,
    safe_log,
    value_at,
)
from stormcrest.core.resampling import ESTIMATE
from stormcrest.core.results.assessment import Assessment, Fields
from stormcrest.core.results.periods import periods_of_waves, tp_fields
from stormcrest.core.seastate.jonswap import jonswap_shape


def hs_fields(assessment: Assessment) -> Fields:
    """The return levels of Hs, their periods, and the mean hours that Hs then stays above them.

    1/R(Hs > h) is the yearly number of storms with a peak above h, and the persistence is
    R(Hs > h) P(Hs > h); Fedele & Arena (2010), eqs. 18 and 19.
    """
    sea, peaks, wanted = assessment.sea, assessment.sea.grid.peaks, assessment.design_rates
    rates = sea.peak_rates_by_case[assessment.requested_lams]
    unlimited = assessment.return_levels("hs", peaks, rates)
    fields = {name: assessment.within_depth(hs) for name, hs in unlimited.items()}

    hs = fields["hs"]  # λ × return period
    exceedance = sea.model.estimate(hs)
    # Where the depth holds Hs down, storms reach that level more often than was asked.
    log_rates = value_at(safe_log(rates[:, ESTIMATE]), position_on(peaks, hs))
    storms_per_year = np.where(hs < unlimited["hs"], np.exp(log_rates), wanted)
    fields["persistence"] = exceedance / storms_per_year * YEAR / HOUR
    return fields | tp_fields(assessment, hs) | _three_hour_fields(assessment, unlimited)


def _three_hour_fields(assessment: Assessment, unlimited: Fields) -> Fields:
    """Hs and its bounds, lowered as 3-hour means lower the record's own highest storms."""
    if assessment.sea.observed is None:
        return {}
    ratio = assessment.sea.observed.storms.averaging.three_hour_ratio
    return {
        name.replace("hs", "hs_3h"): assessment.within_depth(ratio * hs)
        for name, hs in unlimited.items()
    }


def crest_sea_fields(assessment: Assessment) -> Fields:
    """The sea state and the storm that go with each design crest of `eps`."""
    model, design = assessment.crests, assessment.design_crests
    hs, tp, gamma = _design_sea(assessment, model, design)

    # The crests above the level in a storm that has any: all such crests over all such storms.
    # Arena & Pavone (2006), section 7.3.
    crests_per_year = model.waves_per_year.sum(axis=-1)[:, None]
    per_storm = value_at(crests_per_year / np.maximum(model.estimate_rates, TINY), design.position)

    mean_peak, variation = _storm_peak(model, design.position)
    lams = assessment.requested_lams
    return {
        "sea_hs": hs,
        "sea_tp": tp,
        "sea_gamma": gamma + 0 * hs,  # NaN where Hs is
        "crests_per_storm": per_storm[:, lams],
        "storm_peak": mean_peak[:, lams],
        "storm_peak_variation": variation[:, lams],
    }


def height_fields(assessment: Assessment) -> Fields:
    """The return levels of the wave height, with each one's period, sea state and storm.

    R(Hmax > H) is eq. 24 of Fedele & Arena (2010).
    """
    model, design = assessment.heights, assessment.design_heights
    found = {"hmax": design.held}
    if model.sea.has_samples:
        found = assessment.return_levels(
            "hmax", model.levels, assessment.height_rates, model.ceiling
        )
    peaks = _storm_peak(model, design.position)
    found["hmax_storm_peak"], found["hmax_storm_peak_variation"] = peaks
    fields = {name: values[:, assessment.requested_lams] for name, values in found.items()}

    hs, tp, gamma = _design_sea(assessment, model, design)
    # γ is rounded, so that few are worked out. A missing one counts as 1.
    gammas = np.fmax(gamma, 1).round(1)
    over_tp = np.array([high_wave_period(each) for each in gammas.ravel().tolist()])
    return fields | {"hmax_period": over_tp.reshape(gammas.shape) * tp, "hmax_sea_hs": hs}


def _design_sea(
    assessment: Assessment, model: LongTermModel, design: DesignLevels
) -> tuple[Array, Array, Array | float]:
    """Hs, Tp and γ, law × value, of the seas in which waves above the levels most often come.

    Only the levels of λ = 1 are used.
    """
    triangle, grid = assessment.sea.triangle, assessment.sea.grid
    on_peaks = _most_probable(model.waves_per_year, grid.peak_widths, design.position, triangle)
    hs = assessment.within_depth(grid.threshold * np.exp(PEAK_STEP * on_peaks))
    return hs, *periods_of_waves(assessment, model, design.held[:, triangle], hs)


@compiled
def _most_probable(waves: Array, widths: Array, position: Array, lam: int) -> Array:
    """The Hs in which waves above a level most often come, as a position on the grid of peaks.

    It is where the integrand of Rice's integral, p(h) P(η|h)/Tz(h), peaks. That is found at the
    levels on either side of each `position` of this λ, and interpolated: law × value.
    """
    laws, _, values = position.shape
    found, log_integrand, either = np.empty((laws, values)), np.empty(widths.size), np.empty(2)
    for law in range(laws):
        for value in range(values):
            at = position[law, lam, value]
            level = int(at) if at > 0 else 0
            for side in range(2):
                for peak in range(widths.size):
                    log_integrand[peak] = safe_log(waves[law, level + side, peak] / widths[peak])
                either[side] = peak_of(log_integrand)
            found[law, value] = either[0] + (at - level) * (either[1] - either[0])
    return found


@cache
def high_wave_period(gamma: float) -> float:
    """The period of a very high wave in a JONSWAP sea, over Tp.

    By Boccotti's quasi-determinism that wave has the shape ψ(t) − ψ(t − T*), where ψ is the
    autocovariance and T* its first minimum. It is odd about T*/2, and starts where it last rose
    through zero, t₀ before its crest. So its period is T* + 2 t₀.
    """
    frequencies, lags = np.linspace(0.4, 6, 400), np.linspace(0, 1.2, 481)  # in units of Tp
    psi = np.cos(2 * np.pi * lags[:, None] * frequencies) @ jonswap_shape(frequencies, gamma)
    trough = int(psi.argmin())
    before_crest = psi[: trough + 1] - psi[trough : 2 * trough + 1]
    return float(lags[trough] + 2 * np.interp(0, -before_crest, lags[: trough + 1]))


def _storm_peak(model: LongTermModel, position: Array) -> tuple[Array, Array]:
    """The mean and coefficient of variation of the peak Hs of storms with a wave above a level.

    Their density is that of all storms times the chance of such a wave; Fedele & Arena (2010),
    eq. 27. The levels' `position` on the grid and both results are law × λ × value.
    """
    sea = model.sea
    storms = sea.estimated_storms
    peaks = np.minimum(sea.grid.peaks, sea.model.highest_hs)
    return _peak_moments(model.storm_exceedance, storms, peaks, position)


@compiled
def _peak_moments(
    chances: Array, storms: Array, peaks: Array, position: Array
) -> tuple[Array, Array]:
    """Both are worked out at the levels on either side of each position, and interpolated."""
    means, variations = np.empty(position.shape), np.empty(position.shape)
    for law, lam, value in np.ndindex(position.shape):
        at = position[law, lam, value]
        level = int(at) if at > 0 else 0
        mean, variation = _mean_and_variation(peaks, storms[lam], chances[law, lam, level])
        above = _mean_and_variation(peaks, storms[lam], chances[law, lam, level + 1])
        means[law, lam, value] = mean + (at - level) * (above[0] - mean)
        variations[law, lam, value] = variation + (at - level) * (above[1] - variation)
    return means, variations


@any_order
def _mean_and_variation(peaks: Array, storms: Array, chances: Array) -> tuple[float, float]:
    count = total = of_squares = 0.0
    for index in range(peaks.size):
        exceeding = storms[index] * chances[index]
        count += exceeding
        total += exceeding * peaks[index]
        of_squares += exceeding * peaks[index] ** 2
    mean, mean_square = total / max(count, TINY), of_squares / max(count, TINY)
    return mean, math.sqrt(max(mean_square / max(mean**2, TINY) - 1, 0))
