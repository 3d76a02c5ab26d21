"""The joint distribution of Hs and the period: its scatter table, and its IFORM contours.

IFORM (Winterstein et al. 1993) draws a circle in the plane of two standard normal variables, and
maps it to sea states. For states of the length D and a return period R,

    β = −Φ⁻¹(D/R),   Hs = F⁻¹(Φ(β cos φ)),   ln Tp = μ(Hs) + σ(Hs) β sin φ.

It counts sea states and not storms, so its top lies above the storm peak of the same R.
"""

import numpy as np
from scipy.special import ndtri

from stormcrest.core.constants import HOUR, SEA_STATE, YEAR, Array
from stormcrest.core.numerics import TINY
from stormcrest.core.resampling import ESTIMATE
from stormcrest.core.results.assessment import Assessment, Fields
from stormcrest.core.results.periods import has_distribution, tp_at
from stormcrest.core.results.validity import LONGEST_PEAK_PERIOD, mask_where
from stormcrest.core.seastate.jonswap import period_ratios
from stormcrest.core.seastate.period_spread import SMALLEST_DEVIATION, shortest_tp
from stormcrest.core.seastate.scatter import (
    HS_CENTRES,
    HS_WIDTH,
    PERIOD_CENTRES,
    PERIOD_WIDTH,
    Scatter,
)
from stormcrest.core.summary import Summary

ANGLES = np.linspace(0, 360, 73)  # φ in degrees, from the top toward the longer periods and back

_WELL_FILLED = 300 * HOUR  # in a class of Hs, for its periods to be fitted
_ROWS_FOR_A_CURVE = 4  # with fewer such classes, a straight line is fitted
_LOWEST_SCORE = -9.0  # below any contour's


def scatter_fields(summary: Summary | None) -> Fields:
    """The record's scatter table, in percent of the time that has a period. It needs no fit."""
    if summary is None or summary.scatter is None:
        return {}
    seconds = summary.scatter.seconds.astype(float)
    return {
        "scatter_share": 100 * seconds / seconds.sum(),
        "scatter_years": seconds.sum() / YEAR,
        "scatter_period": summary.scatter.kind,
    }


def contour_fields(assessment: Assessment) -> Fields:
    """Hs and Tp round the contour of each return period. None without a distribution of Tp."""
    if not has_distribution(assessment):
        return {}
    summary = assessment.summary
    scatter = summary.scatter if summary else None
    state = summary.storms.averaging.step if summary and summary.storms else SEA_STATE
    beta = -ndtri(state / YEAR * assessment.design_rates)
    angles = np.radians(ANGLES)

    scores, log_hs = _normal_scores(assessment, scatter)
    unlimited = np.exp(np.interp(beta[:, None] * np.cos(angles), scores, log_hs))
    hs, deviate = assessment.within_depth(unlimited), beta[:, None] * np.sin(angles)
    if scatter is None:
        tp = tp_at(assessment, hs, deviate)
    else:
        yearly = float(np.exp(np.interp(-ndtri(state / YEAR), scores, log_hs)))
        tp = _tp_of_all_seas(assessment, scatter, yearly, hs, deviate)
    return {
        "contour_hs": hs,
        "contour_tp": tp,
        "contour_beta": beta,
        "contour_hours": state / HOUR,
        "contour_flag_mask": mask_where({"depth_limited": hs[:, 0] < unlimited[:, 0]}),
    }


def _normal_scores(assessment: Assessment, scatter: Scatter | None) -> tuple[Array, Array]:
    """Rising values of Φ⁻¹(F(h)), and their ln h.

    From the storm threshold up F is the model's, with any cyclones. Below it, a fitted tail does
    not hold, and F is the record's own.
    """
    sea, threshold = assessment.sea, assessment.sea.model.threshold
    if scatter is None:
        calm = np.geomspace(threshold / 100, threshold, 400, endpoint=False)
        above_calm = sea.model.derivative(calm, 0)[ESTIMATE]
    else:
        in_class = scatter.seconds.sum(axis=1, dtype=float)
        tops = HS_CENTRES + HS_WIDTH / 2
        calm = tops[tops < threshold]
        above_calm = 1 - in_class.cumsum()[: calm.size] / in_class.sum()
    above = np.append(above_calm, sea.exceedance[ESTIMATE])
    scores, log_hs = -ndtri(np.clip(above, TINY, 1)), np.log(np.append(calm, sea.grid.peaks))
    rising = scores > np.maximum.accumulate(np.append(_LOWEST_SCORE, scores[:-1]))
    scores, log_hs = scores[rising], log_hs[rising]

    # Below the first of them, Hs goes on as a log-normal.
    slope = (log_hs[1] - log_hs[0]) / (scores[1] - scores[0])
    lowest = log_hs[0] - slope * (scores[0] - _LOWEST_SCORE)
    return np.append(_LOWEST_SCORE, scores), np.append(lowest, log_hs)


def _tp_of_all_seas(
    assessment: Assessment, scatter: Scatter, yearly: float, hs: Array, deviate: Array
) -> Array:
    """A record's Tp at any Hs, `deviate` standard deviations of its logarithm from the mean.

    From the `yearly` Hs up, its law is that of the highest storms. Lower seas are of more kinds,
    so μ and ln σ leave that law by parabolas in ln(yearly/Hs), fitted to the scatter table.
    """

    def of_storms(hs: Array) -> tuple[Array, Array]:
        mean = np.log(tp_at(assessment, hs, 0.0))
        return mean, np.maximum(np.log(tp_at(assessment, hs, 1.0)) - mean, SMALLEST_DEVIATION)

    gamma = assessment.options.gamma
    rows = (scatter.seconds.sum(axis=1) >= _WELL_FILLED) & (yearly > HS_CENTRES)
    centres = HS_CENTRES[rows]
    seen_mean, seen_deviation = _log_moments(scatter.seconds[rows])
    seen_mean -= np.log(period_ratios(gamma)[scatter.kind])
    mean, deviation = of_storms(centres)
    powers = np.arange(1, 3 if centres.size >= _ROWS_FOR_A_CURVE else 2)
    departures = np.column_stack([seen_mean - mean, np.log(seen_deviation / deviation)])
    fit = np.linalg.lstsq(np.log(yearly / centres)[:, None] ** powers, departures)[0]

    # Seas below the lowest class that was fitted have its periods.
    held = np.maximum(hs, centres[0] if centres.size else 0)
    mean, deviation = of_storms(held)
    departure = np.maximum(np.log(yearly / held), 0)[..., None] ** powers @ fit
    log_tp = mean + departure[..., 0] + deviate * deviation * np.exp(departure[..., 1])
    # So far out, a log-normal law passes any real period on both sides.
    return np.maximum(np.minimum(np.exp(log_tp), LONGEST_PEAK_PERIOD), shortest_tp(hs, gamma))


def _log_moments(seconds: Array) -> tuple[Array, Array]:
    """The mean and standard deviation of ln(period) in each row of a scatter table."""
    shares, logs = seconds / seconds.sum(axis=1, keepdims=True), np.log(PERIOD_CENTRES)
    mean = shares @ logs
    of_classes = shares @ (PERIOD_WIDTH / PERIOD_CENTRES) ** 2 / 12  # Sheppard's correction
    variance = (shares * (logs - mean[:, None]) ** 2).sum(axis=1) - of_classes
    return mean, np.sqrt(np.maximum(variance, SMALLEST_DEVIATION**2))
