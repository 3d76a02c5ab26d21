"""The storm-based peaks-over-threshold (POT) method of Tromans and Vanderschuren.

Each observed storm has a most probable maximum crest, its "mode" here. A Weibull tail is fitted to
the largest modes, and convolved with the spread of a storm's maximum about its mode. The method
shares no fit with the others, so it is an independent check on them.
"""

import math
from dataclasses import dataclass

import numpy as np

from stormcrest.core.compiled import any_order, compiled, single_precision
from stormcrest.core.constants import Array
from stormcrest.core.elementary import chance_of_any, exp, log
from stormcrest.core.longterm.model import LongTermModel
from stormcrest.core.numerics import peak_of, value_of
from stormcrest.core.resampling import OTHER_THRESHOLDS, has_bootstrap
from stormcrest.core.return_levels import level_at_rate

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
_LOG_OVER_THRESHOLD = 0.05 * (np.arange(56) + 0.5)
_OVER_THRESHOLD = np.exp(_LOG_OVER_THRESHOLD)

_AT_MODE_AND_ONE_IN_HUNDRED = np.array([1, 0.01])  # waves above a level
_LOWEST_EXPONENT, _LOWEST_SINGLE_EXPONENT = -100.0, -80.0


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
    storms, year_weights = observed.storms, observed.resampling.year_weights[cases]

    # 1. Find the modes of the large storms.
    wanted = (round(per_year * observed.record_years) for per_year in STORMS_PER_YEAR)
    counts = [min(max(count, _FEWEST_ABOVE), storms.peak.size - 1) for count in wanted]
    large = storms.highest(int(_SEARCH_FACTOR * max(counts)) + 1)
    per_second = model.short_term.borgman_rate[law]
    waves = np.ascontiguousarray(observed.waves_above(model.sea.grid, per_second, large))
    passed = level_at_rate(levels, waves, _AT_MODE_AND_ONE_IN_HUNDRED, single=True)
    mode, log_waves = _modes(levels, passed)

    # 2. Set the thresholds, and give each case its own.
    thresholds = _thresholds(mode, np.array(counts))
    threshold_of_case = np.zeros(len(year_weights), dtype=np.intp)
    threshold_of_case[OTHER_THRESHOLDS] = range(1, len(STORMS_PER_YEAR))
    in_tail = year_weights.take(storms.year.take(large), axis=1) * observed.per_year.take(large)
    in_tail *= mode > thresholds.take(threshold_of_case)[:, None]  # case × large storm

    # 3. Fit the tail of the modes above the threshold.
    own_threshold = thresholds.take(threshold_of_case)
    storms_at_mode = _fit_tail(in_tail * observed.record_years, mode, own_threshold)

    # 4. Convolve it with the spread of a storm's maximum.
    exceedance = _exceedance_given_mode(levels, thresholds, mode, log_waves).astype(float).mT
    from_tail = storms_at_mode @ exceedance[0]
    from_tail[OTHER_THRESHOLDS] = (storms_at_mode[OTHER_THRESHOLDS, None] @ exceedance[1:])[:, 0]

    # 5. Add the storms below the threshold, as they were seen: all, less those of the tail.
    from_all = model.observed_parts[law].total
    if has_bootstrap(len(year_weights)):
        from_all = year_weights @ observed.by_year(model.sea.grid, per_second)
    of_tail = in_tail.astype(np.float32) @ _chances(waves)
    from_others = np.maximum(from_all - of_tail, 0) * observed.record_years
    return PotFit((from_tail + from_others) / observed.years[cases], thresholds)


@compiled
@single_precision
def _chances(waves: Array) -> Array:
    """1 − exp(−N)."""
    every, chances = waves.reshape(-1), np.empty(waves.size, np.float32)
    for i in range(every.size):
        chances[i] = chance_of_any(every[i])
    return chances.reshape(waves.shape)


@compiled
def _modes(levels: Array, passed: Array) -> tuple[Array, Array]:
    """Each storm's mode in metres and its ln N. The method takes a storm to be N waves, with

        −ln P(maximum < η) = exp(−ln N ((η/mode)² − 1)).

    The left side is the number of waves above η. The levels that 1 and 1/100 of a wave have
    `passed`, storm × 2, are therefore the mode, and that which gives ln N.
    """
    modes, log_waves = np.empty(len(passed)), np.empty(len(passed))
    for storm in range(len(passed)):
        mode = min(max(passed[storm, 0], levels[0]), levels[-1])
        one_in_hundred = min(max(passed[storm, 1], levels[0]), levels[-1])
        modes[storm] = mode
        log_waves[storm] = math.log(100) / max((one_in_hundred / mode) ** 2 - 1, 0.1)
    return modes, log_waves


def _thresholds(mode: Array, counts: Array) -> Array:
    """The thresholds that `counts` of the modes exceed: midway to the next, or just under a tie."""
    rising = np.sort(mode)
    return (rising.take(-counts) + rising.take(-1 - counts)) * ((1 - 1e-9) / 2)


@compiled
@any_order
@single_precision
def _exceedance_given_mode(
    levels: Array, thresholds: Array, mode: Array, log_waves: Array
) -> Array:
    """P(maximum > level) by the formula in `_modes`, threshold × level × _OVER_THRESHOLD.

    ln N is the mean of the storms above each threshold.
    """
    chances = np.empty((thresholds.size, levels.size, _OVER_THRESHOLD.size), np.float32)
    for index, threshold in enumerate(thresholds):
        total = count = np.float64(0)
        for storm in range(mode.size):
            total += log_waves[storm] * (mode[storm] > threshold)
            count += mode[storm] > threshold
        mean = np.float32(total / count)
        for level in range(levels.size):
            over_threshold = np.float32(levels[level] / threshold)
            for step in range(_OVER_THRESHOLD.size):
                over_mode = over_threshold / _OVER_THRESHOLD[step]
                chances[index, level, step] = mean * (1.0 - over_mode * over_mode)

    every = chances.reshape(-1)
    for i in range(every.size):
        every[i] = chance_of_any(exp(max(every[i], _LOWEST_SINGLE_EXPONENT)))
    return chances


@compiled
@any_order
def _fit_tail(weights: Array, mode: Array, thresholds: Array) -> Array:
    """The fitted number of storms, case × _OVER_THRESHOLD, from their `weights`, case × storm.

    With y = mode/threshold, P(Y > y) = exp(−(yᵏ − 1)/s). For a given shape k the likeliest scale
    is s = E[yᵏ] − 1, and the log likelihood of n storms is then n (k E[ln y] − ln(s/k)) plus a
    constant. So only k is searched.
    """
    shapes = _SHAPES.size
    log_mode, powers = np.empty(mode.size), np.empty((shapes, mode.size))
    for storm in range(mode.size):
        log_mode[storm] = log(mode[storm])
    for shape in range(shapes):
        for storm in range(mode.size):
            powers[shape, storm] = exp(_SHAPES[shape] * log_mode[storm])

    fitted = np.zeros((len(weights), _OVER_THRESHOLD.size))
    log_s_over_k, log_posterior = np.empty(shapes), np.empty(shapes)
    for case in range(len(weights)):
        count = of_logs = 0.0
        for storm in range(mode.size):
            count += weights[case, storm]
            of_logs += weights[case, storm] * log_mode[storm]
        if count == 0:  # a bootstrap sample that drew none of these storms has no tail
            continue

        # The posterior of each candidate k.
        log_threshold = log(thresholds[case])
        mean_log_y = of_logs / count - log_threshold
        for shape in range(shapes):
            k, of_powers = _SHAPES[shape], 0.0
            for storm in range(mode.size):
                of_powers += weights[case, storm] * powers[shape, storm]
            log_s_over_k[shape] = log((of_powers / count * exp(-k * log_threshold) - 1) / k)
            log_posterior[shape] = count * (k * mean_log_y - log_s_over_k[shape])
            log_posterior[shape] += _LOG_PRIOR[shape]

        # Its peak lies between candidates. s/k is the smoother to interpolate there.
        position = peak_of(log_posterior)
        k = exp(_LOG_SHAPES[0] + position * (_LOG_SHAPES[1] - _LOG_SHAPES[0]))
        s = k * exp(value_of(log_s_over_k, position))

        # The density in ln y goes as yᵏ exp(−(yᵏ − 1)/s).
        total = 0.0
        for step in range(_OVER_THRESHOLD.size):
            y_to_k = exp(k * _LOG_OVER_THRESHOLD[step])
            fitted[case, step] = y_to_k * exp(max((1 - y_to_k) / s, _LOWEST_EXPONENT))
            total += fitted[case, step]
        for step in range(_OVER_THRESHOLD.size):
            fitted[case, step] *= count / total
    return fitted
