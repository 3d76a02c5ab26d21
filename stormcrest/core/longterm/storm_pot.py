"""The storm-based peaks-over-threshold (POT) method of Tromans and Vanderschuren.

Each observed storm has a most probable maximum crest, its "mode" here. A Weibull tail is fitted to
the largest modes, and convolved with the spread of a storm's maximum about its mode. The method
shares no fit with the others, so it is an independent check on them.
"""

from dataclasses import dataclass

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.longterm.model import LongTermModel
from stormcrest.core.numerics import level_at_rate, peak_position, value_at
from stormcrest.core.resampling import ESTIMATE, OTHER_THRESHOLDS

# Storms a year above the threshold: first the usual one, then for the cases OTHER_THRESHOLDS.
STORMS_PER_YEAR = (4.0, 8.0, 2.0, 1.0)
_FEWEST_ABOVE = 6

# Only storms with high peaks can have the highest crests. This many times the number that is
# needed are searched.
_SEARCH_FACTOR = 1.5

# Candidates for the logarithm of the tail's shape, and a wide prior: 0.5 to 3.5 at two deviations.
_LOG_SHAPES = np.linspace(np.log(0.3), np.log(6), 16)
_SHAPES = np.exp(_LOG_SHAPES)
_LOG_PRIOR = -(((_LOG_SHAPES - np.log(1.3)) / 0.5) ** 2) / 2

# The tail's grid of mode/threshold: the middles of steps of 5%, up to 16.
_OVER_THRESHOLD = np.exp(0.05 * (np.arange(56) + 0.5))

_LOWEST_EXPONENT = -100


@dataclass(frozen=True)
class PotFit:
    rates: Array  # 1/R per year, case × level
    thresholds: Array  # on the mode, in metres, for each of STORMS_PER_YEAR


def storm_pot_rates(model: LongTermModel) -> Array:
    """1/R per year, law × 1 × case × level."""
    laws = range(len(model.short_term.laws))
    return np.array([fit_storm_pot(model, law).rates for law in laws])[:, None]


def fit_storm_pot(model: LongTermModel, law: int, cases: slice = slice(None)) -> PotFit:
    """The method for the law with this index. `cases` may leave out the bootstrap samples.

    1/R(η) = (Σ over the fitted tail + Σ over the smaller storms) P(storm's maximum > η) / years.
    """
    observed, levels = model.sea.observed, model.short_term.levels
    assert observed is not None
    peak, weights, years = observed.storms.peak, observed.weights(cases), observed.years[cases]

    # 1. Find the modes of the large storms.
    counts = np.rint(STORMS_PER_YEAR * observed.years[ESTIMATE]).astype(int)
    counts = np.minimum(np.maximum(counts, _FEWEST_ABOVE), peak.size - 1)
    large = observed.storms.large
    large = np.sort(large[(-peak[large]).argsort()[: int(_SEARCH_FACTOR * counts.max()) + 1]])
    borgman_rate = model.short_term.borgman_rate[law : law + 1]
    mode, log_waves = _modes(levels, observed.waves_above(model.sea.grid, borgman_rate, large)[0])

    # 2. Set the thresholds, and give each case its own.
    thresholds = _thresholds(mode, counts)
    above = mode > thresholds[:, None]  # threshold × large storm
    threshold_of_case = np.zeros(len(years), dtype=np.intp)
    threshold_of_case[OTHER_THRESHOLDS] = np.arange(1, len(STORMS_PER_YEAR))
    in_tail = above[threshold_of_case]  # case × large storm

    # 3. Fit the tail of the modes above the threshold.
    of_large = weights.take(large, axis=1)
    storms_at_mode = _fit_tail(
        (of_large * in_tail).astype(float), mode, thresholds[threshold_of_case, None]
    )

    # 4. Convolve it with the spread of a storm's maximum.
    exceedance = _exceedance_given_mode(levels, thresholds, above @ log_waves / above.sum(axis=1))
    from_tail = storms_at_mode @ exceedance[0]
    from_tail[OTHER_THRESHOLDS] = (storms_at_mode[OTHER_THRESHOLDS, None] @ exceedance[1:])[:, 0]

    # 5. Add the storms below the threshold, as they were seen.
    weights[:, large] = of_large * ~in_tail
    from_others = weights @ model.observed_storm_exceedance[law]
    return PotFit((from_tail + from_others) / years, thresholds)


def _modes(levels: Array, waves_above: Array) -> tuple[Array, Array]:
    """Each storm's mode in metres and its ln N, from its waves above `levels`, storm × level.

    The method takes a storm to be N waves, with

        −ln P(maximum < η) = exp(−ln N ((η/mode)² − 1)).

    The left side is `waves_above`. It is 1 at the mode, and where it is 1/100 it gives ln N.
    """
    found = level_at_rate(levels, waves_above, np.array([1, 0.01]))
    mode, one_in_hundred = np.minimum(np.maximum(found, levels[0]), levels[-1]).T
    return mode, np.log(100) / np.maximum((one_in_hundred / mode) ** 2 - 1, 0.1)


def _thresholds(mode: Array, counts: Array) -> Array:
    """The thresholds that `counts` of the modes exceed: midway to the next, or just under a tie."""
    ranked = np.sort(mode)[::-1]
    return (ranked[counts - 1] + ranked[counts]) / 2 * (1 - 1e-9)


def _exceedance_given_mode(levels: Array, thresholds: Array, log_waves: Array) -> Array:
    """P(maximum > level) by the formula in `_modes`, threshold × _OVER_THRESHOLD × level.

    `log_waves` is the mean ln N of the storms above each threshold.
    """
    over_mode = levels / (thresholds[:, None, None] * _OVER_THRESHOLD[:, None])
    exponent = log_waves[:, None, None] * (1 - over_mode**2)
    return -np.expm1(-np.exp(np.maximum(exponent, _LOWEST_EXPONENT)))


def _fit_tail(weights: Array, mode: Array, threshold: Array) -> Array:
    """The fitted number of storms, case × _OVER_THRESHOLD, from their `weights`, case × storm.

    With y = mode/threshold, P(Y > y) = exp(−(yᵏ − 1)/s). For a given shape k the likeliest scale
    is s = E[yᵏ] − 1, and the log likelihood of n storms is then n (k E[ln y] − ln(s/k)) plus a
    constant. So only k is searched.
    """
    shapes, log_mode = _SHAPES, np.log(mode)
    count = weights.sum(axis=1, keepdims=True)
    # A bootstrap sample that drew none of these storms has no tail, whatever its shape.
    shares = np.where(count > 0, weights, weights[ESTIMATE])
    shares /= shares.sum(axis=1, keepdims=True)

    # The posterior of each candidate k, case × shape.
    mean_log_y = shares @ log_mode[:, None] - np.log(threshold)
    scales = shares @ np.exp(log_mode[:, None] * shapes) / threshold**shapes - 1
    log_s_over_k = np.log(scales / shapes)
    log_posterior = count * (shapes * mean_log_y - log_s_over_k) + _LOG_PRIOR

    # Its peak lies between candidates. s/k is the smoother to interpolate there.
    position = peak_position(log_posterior)[:, None]
    k = np.exp(_LOG_SHAPES[0] + position * (_LOG_SHAPES[1] - _LOG_SHAPES[0]))
    s = k * np.exp(value_at(log_s_over_k, np.minimum(position, _LOG_SHAPES.size - 1.000001)))

    # The density in ln y goes as yᵏ exp(−(yᵏ − 1)/s).
    y_to_k = np.exp(k * np.log(_OVER_THRESHOLD))
    density = y_to_k * np.exp(np.maximum((1 - y_to_k) / s, _LOWEST_EXPONENT))
    return count * density / density.sum(axis=1, keepdims=True)
