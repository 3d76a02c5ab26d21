"""The methods that count equivalent storms whose largest wave passes a level."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.longterm.grid import LEVEL_STEP
from stormcrest.core.longterm.model import LongTermModel
from stormcrest.core.longterm.sea import EquivalentSea
from stormcrest.core.numerics import integral_above
from stormcrest.core.resampling import BOOTSTRAP, ESTIMATE
from stormcrest.core.storms.equivalent import equivalent_base

_BASE_CLASSES = 32
_NUDGE = 1e-3


def eps_rates(model: LongTermModel) -> Array:
    """Fedele & Arena (2010), eq. 24. At λ = 1 it is eq. 26 of Arena & Pavone (2006)."""
    waves_above, storm_exceedance = model.waves_above, model.storm_exceedance
    return _over_storms(
        model.sea, slice(None), storm_exceedance, lambda: waves_above * (1 - storm_exceedance)
    )


def eps_rates_by_subset(model: LongTermModel, law: int, shares: Array) -> Array:
    """Triangular storms' rates, part × fit × level, from `shares`, fit × part × peak."""
    triangle = model.sea.triangle
    storms = shares.swapaxes(0, 1) * model.sea.storms_per_year[triangle]
    return storms @ model.storm_exceedance[law, triangle].T


def actual_bases_rates(model: LongTermModel) -> Array:
    """Triangular storms with the record's own spread of bases; Arena & Pavone (2006), eq. 25."""
    sea = model.sea
    shape = slice(sea.triangle, sea.triangle + 1)
    ratios, chances = _base_classes(sea)
    waves_above = model.waves_above[:, shape, ..., None] * ratios
    storm_exceedance = -np.expm1(-waves_above)
    return _over_storms(
        sea,
        shape,
        storm_exceedance @ chances,
        lambda: (waves_above * (1 - storm_exceedance)) @ chances,
    )


def boccotti_rates(model: LongTermModel) -> Array:
    """The density of a triangular storm's largest wave, integrated from the level up.

    Boccotti's form; Arena & Pavone (2006), eq. 37.
    """
    sea, short_term = model.sea, model.short_term
    shape = slice(sea.triangle, sea.triangle + 1)
    lower, higher = (
        replace(short_term, levels=short_term.levels * np.exp(nudge)).borgman_rate
        for nudge in (-_NUDGE, _NUDGE)
    )
    waves_at_level = sea.in_storms((lower - higher) / (2 * _NUDGE), shape)
    waves_above = model.waves_above[:, shape]
    density = waves_at_level * np.exp(-waves_above)
    return integral_above(
        _over_storms(sea, shape, density, lambda: density * (1 - waves_above)), LEVEL_STEP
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
    if base.shape[1] > BOOTSTRAP.start:
        rates += (storms * (base / base[:, ESTIMATE, None] - 1)) @ per_log_base().mT
    return rates


def _base_classes(sea: EquivalentSea) -> tuple[Array, Array]:
    """The observed bases over the mean base at their peak, in classes, and each class's share."""
    assert sea.observed is not None
    storms, peaks = sea.observed.storms, sea.grid.peaks
    mean = np.interp(storms.peak, peaks, sea.base[sea.triangle, ESTIMATE])
    ratios = np.sort(equivalent_base(storms.peak, storms.maximum, 1.0) / mean)
    classes = np.array_split(ratios / ratios.mean(), min(_BASE_CLASSES, ratios.size))
    return np.array([c.mean() for c in classes]), np.array([c.size for c in classes]) / ratios.size
