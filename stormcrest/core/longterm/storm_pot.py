"""The storm-based method of Tromans and Vanderschuren.

Each observed storm has a most probable maximum crest. A Weibull tail is fitted to the largest of
those, and convolved with the spread of a storm's maximum about its most probable value. It shares
no fit with the other methods, which makes it a second opinion.
"""

from dataclasses import dataclass

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.longterm.model import LongTermModel
from stormcrest.core.numerics import level_at_rate, peak_position, value_at
from stormcrest.core.resampling import ESTIMATE, OTHER_THRESHOLDS

# Storms a year above the threshold: for the estimate, then for the other thresholds.
STORMS_PER_YEAR = (4.0, 8.0, 2.0, 1.0)
_FEWEST_ABOVE = 6

# Candidates for the logarithm of the tail's shape, and a wide prior: 0.5 to 3.5 at two deviations.
_LOG_SHAPES = np.linspace(np.log(0.3), np.log(6), 16)
_PRIOR = -(((_LOG_SHAPES - np.log(1.3)) / 0.5) ** 2) / 2

_STEP = 0.05
_OVER_THRESHOLD = np.exp(_STEP * (np.arange(56) + 0.5))


@dataclass(frozen=True)
class PotFit:
    rates: Array  # fit × level
    thresholds: Array  # on the most probable maximum, for each of STORMS_PER_YEAR


def storm_pot_rates(model: LongTermModel) -> Array:
    laws = range(len(model.short_term.laws))
    return np.array([fit_storm_pot(model, law).rates for law in laws])[:, None]


def fit_storm_pot(model: LongTermModel, law: int, cases: slice = slice(None)) -> PotFit:
    observed, levels = model.sea.observed, model.short_term.levels
    assert observed is not None
    waves_above, peak = model.observed_waves_above[law], observed.storms.peak
    counts = np.round(np.array(STORMS_PER_YEAR) * observed.years[ESTIMATE]).astype(int)
    counts = np.minimum(np.maximum(counts, _FEWEST_ABOVE), peak.size - 1)

    # Only storms with high peaks can be among those with the highest crests.
    large = np.sort(np.argsort(-peak)[: int(1.5 * counts.max()) + 1])
    found = level_at_rate(levels, waves_above[large], np.array([1, 0.01]))
    probable, rare = np.clip(found, levels[0], levels[-1]).T
    ranked = np.sort(probable)[::-1]
    thresholds = (ranked[counts - 1] + ranked[counts]) / 2 * (1 - 1e-9)
    # Their model of the spread: −ln P(maximum < η) = exp(−ln N ((η / most probable)² − 1)).
    log_waves = np.log(100) / np.maximum((rare / probable) ** 2 - 1, 0.1)

    # Each fit has its threshold, and its weight on every storm above that.
    weights, years = observed.weights(cases), observed.years[cases]
    trial = np.zeros(len(years), dtype=np.intp)
    trial[OTHER_THRESHOLDS] = 1, 2, 3
    above = probable > thresholds[:, None]
    tail = _tail(weights[:, large].astype(float) * above[trial], probable, thresholds[trial, None])

    over_probable = levels / (thresholds[:, None, None] * _OVER_THRESHOLD[:, None])
    mean_log_waves = (above @ log_waves / above.sum(axis=1))[:, None, None]
    storm_exceedance = -np.expm1(-np.exp(np.maximum(mean_log_waves * (1 - over_probable**2), -100)))
    storms = tail @ storm_exceedance[0]
    storms[OTHER_THRESHOLDS] = (tail[OTHER_THRESHOLDS, None] @ storm_exceedance[1:])[:, 0]
    # Storms below the threshold are counted as they were seen.
    weights[:, large] *= ~above[trial]
    return PotFit((storms + weights @ model.observed_storm_exceedance[law]) / years, thresholds)


def _tail(weights: Array, probable: Array, threshold: Array) -> Array:
    """The number of storms at each of _OVER_THRESHOLD, for `weights` shaped fit × storm.

    With y the most probable maximum over the threshold, P(Y > y) = exp(−(yᵏ − 1)/s). For each k
    the likeliest s is a mean, so k is simply searched.
    """
    shapes, log_probable = np.exp(_LOG_SHAPES), np.log(probable)
    count = weights.sum(axis=1, keepdims=True)
    # A resample that drew none of these storms has no tail, whatever its shape.
    shares = np.where(count > 0, weights, weights[ESTIMATE])
    shares /= shares.sum(axis=1, keepdims=True)
    mean_log = shares @ log_probable[:, None] - np.log(threshold)
    scales = shares @ np.exp(log_probable[:, None] * shapes) / threshold**shapes - 1
    log_scales = np.log(scales / shapes)  # s/k, which is nearly straight in k
    position = peak_position(count * (shapes * mean_log - log_scales) + _PRIOR)[:, None]
    k = np.exp(_LOG_SHAPES[0] + position * (_LOG_SHAPES[1] - _LOG_SHAPES[0]))
    s = k * np.exp(value_at(log_scales, np.minimum(position, _LOG_SHAPES.size - 1.000001)))
    power = np.exp(k * np.log(_OVER_THRESHOLD))
    density = power * np.exp(np.maximum((1 - power) / s, -100))
    return count * density / density.sum(axis=1, keepdims=True)
