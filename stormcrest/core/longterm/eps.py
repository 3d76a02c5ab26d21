"""The methods that count equivalent storms whose largest wave passes a level."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.longterm.lattice import LEVEL_STEP
from stormcrest.core.longterm.problem import Problem
from stormcrest.core.longterm.sea import EquivalentSea
from stormcrest.core.numerics import integral_above
from stormcrest.core.resampling import ESTIMATE, RESAMPLES
from stormcrest.core.storms.equivalent import equivalent_base

_BASE_CLASSES = 32
_NUDGE = 1e-3


def eps_rates(problem: Problem) -> Array:
    """Fedele & Arena (2010), eq. 24. At λ = 1 it is eq. 26 of Arena & Pavone (2006)."""
    exposure, exceeding = problem.exposure, problem.exceeding
    return _over_storms(problem.sea, slice(None), exceeding, lambda: exposure * (1 - exceeding))


def eps_rates_by_part(problem: Problem, law: int, shares: Array) -> Array:
    """Triangular storms' rates, part × fit × level, from `shares`, fit × part × peak."""
    triangle = problem.sea.triangle
    storms = shares.swapaxes(0, 1) * problem.sea.storms_per_year[triangle]
    return storms @ problem.exceeding[law, triangle].T


def actual_bases_rates(problem: Problem) -> Array:
    """Triangular storms with the record's own spread of bases; Arena & Pavone (2006), eq. 25."""
    sea = problem.sea
    shape = slice(sea.triangle, sea.triangle + 1)
    ratios, chances = _base_classes(sea)
    exposure = problem.exposure[:, shape, ..., None] * ratios
    exceeding = -np.expm1(-exposure)
    return _over_storms(
        sea, shape, exceeding @ chances, lambda: (exposure * (1 - exceeding)) @ chances
    )


def boccotti_rates(problem: Problem) -> Array:
    """The density of a triangular storm's largest wave, integrated from the level up.

    Boccotti's form; Arena & Pavone (2006), eq. 37.
    """
    sea, hazard = problem.sea, problem.hazard
    shape = slice(sea.triangle, sea.triangle + 1)
    lower, higher = (
        replace(hazard, levels=hazard.levels * np.exp(nudge)).intensity
        for nudge in (-_NUDGE, _NUDGE)
    )
    waves_at_level = sea.in_storms((lower - higher) / (2 * _NUDGE), shape)
    exposure = problem.exposure[:, shape]
    density = waves_at_level * np.exp(-exposure)
    return integral_above(
        _over_storms(sea, shape, density, lambda: density * (1 - exposure)), LEVEL_STEP
    )


def _over_storms(
    sea: EquivalentSea, shapes: slice, response: Array, per_log_base: Callable[[], Array]
) -> Array:
    """The yearly sum over storms of `response` (law × λ × level × peak), for every fit.

    A resample's bases differ little from the estimate's, so the response is taken as linear in
    the base. That is exact both for rare waves and for sure ones.
    """
    storms, base = sea.storms_per_year[shapes], sea.base[shapes]
    rates = storms @ response.mT
    if base.shape[1] > RESAMPLES.start:
        rates += (storms * (base / base[:, ESTIMATE, None] - 1)) @ per_log_base().mT
    return rates


def _base_classes(sea: EquivalentSea) -> tuple[Array, Array]:
    """The observed bases over the mean base at their peak, in classes, and each class's share."""
    assert sea.observed is not None
    storms, peaks = sea.observed.storms, sea.lattice.peaks
    mean = np.interp(storms.peak, peaks, sea.base[sea.triangle, ESTIMATE])
    ratios = np.sort(equivalent_base(storms.peak, storms.maximum, 1.0) / mean)
    classes = np.array_split(ratios / ratios.mean(), min(_BASE_CLASSES, ratios.size))
    return np.array([c.mean() for c in classes]), np.array([c.size for c in classes]) / ratios.size
