"""The storm-based method of Tromans and Vanderschuren.

Each observed storm has a most probable maximum crest. A Weibull tail is fitted to the largest of
those, and convolved with the spread of a storm's maximum about its most probable value. It shares
no fit with the other methods, which makes it a second opinion.
"""

from dataclasses import dataclass

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.longterm.observed import ObservedStorms
from stormcrest.core.longterm.problem import Problem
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


def storm_pot_rates(problem: Problem) -> Array:
    laws = range(len(problem.hazard.laws))
    return np.array([fit_storm_pot(problem, law).rates for law in laws])[:, None]


def fit_storm_pot(problem: Problem, law: int) -> PotFit:
    observed, levels = problem.sea.observed, problem.hazard.levels
    assert observed is not None
    exposure, peak = problem.observed_exposure[law], observed.storms.peak
    counts = np.round(np.array(STORMS_PER_YEAR) * observed.years[ESTIMATE]).astype(int)
    counts = np.minimum(np.maximum(counts, _FEWEST_ABOVE), peak.size - 1)

    # Only storms with high peaks can be among those with the highest crests.
    large = np.sort(np.argsort(-peak)[: int(1.5 * counts.max()) + 1])
    found = level_at_rate(levels, exposure[large], np.array([1, 0.01]))
    probable, rare = np.clip(found, levels[0], levels[-1]).T
    ranked = np.sort(probable)[::-1]
    thresholds = (ranked[counts - 1] + ranked[counts]) / 2 * (1 - 1e-9)
    # Their model of the spread: −ln P(maximum < η) = exp(−ln N ((η / most probable)² − 1)).
    log_waves = np.log(100) / np.maximum((rare / probable) ** 2 - 1, 0.1)

    def rates(threshold: float) -> Array:
        above = probable > threshold
        tail = _tail_per_year(observed, large[above], probable[above] / threshold)
        over_probable = levels / (threshold * _OVER_THRESHOLD[:, None])
        exponent = np.maximum(log_waves[above].mean() * (1 - over_probable**2), -300)
        # Storms below the threshold are counted as they were seen.
        replaced = observed.by_year.only(large[above]).total(
            problem.observed_exceeding[law, large[above]]
        )
        seen = np.maximum(problem.observed_rates[law] - replaced / observed.years, 0)
        return tail @ -np.expm1(-np.exp(exponent)) + seen

    fitted = rates(thresholds[0])
    fitted[OTHER_THRESHOLDS] = [rates(threshold)[ESTIMATE] for threshold in thresholds[1:]]
    return PotFit(fitted, thresholds)


def _tail_per_year(observed: ObservedStorms, storms: Array, y: Array) -> Array:
    """Storms a year at each of _OVER_THRESHOLD, from those seen at `y` times the threshold.

    P(Y > y) = exp(−(yᵏ − 1)/s). For each k the likeliest s is a mean, so k is simply searched.
    """
    by_year, weights, log_y = observed.by_year.only(storms), observed.weights[storms], np.log(y)
    shapes = np.exp(_LOG_SHAPES)
    count = by_year.total(weights[:, None])
    means = by_year.mean(np.column_stack([log_y, np.expm1(log_y[:, None] * shapes)]), weights)
    log_scales = np.log(means[:, 1:] / shapes)  # s/k, which is nearly straight in k
    position = peak_position(count * (shapes * means[:, :1] - log_scales) + _PRIOR)[:, None]
    k = np.exp(_LOG_SHAPES[0] + position * (_LOG_SHAPES[1] - _LOG_SHAPES[0]))
    s = k * np.exp(value_at(log_scales, np.minimum(position, _LOG_SHAPES.size - 1.000001)))
    power = _OVER_THRESHOLD**k
    density = k * power / s * np.exp(np.maximum((1 - power) / s, -300))
    return count / observed.years * density / density.sum(axis=1, keepdims=True)
