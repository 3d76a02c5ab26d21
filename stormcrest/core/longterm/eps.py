"""The methods that count equivalent power storms (EPS) whose largest wave passes a level.

    1/R(η) = ∫ n(a) (1 − exp(−N(η, a))) da

n(a) da is the yearly number of storms with peak a (`EquivalentSea.storms_per_year`), and N is the
expected number of waves above η in one of them (`LongTermModel.waves_above`).
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.longterm.grid import LEVEL_STEP
from stormcrest.core.longterm.model import LongTermModel
from stormcrest.core.longterm.sea import ALL_LAMBDAS, EquivalentSea
from stormcrest.core.numerics import SINGLE_FLOOR, integral_above
from stormcrest.core.resampling import ESTIMATE
from stormcrest.core.storms.equivalent import equivalent_base

_BASE_CLASSES = 32
_DIFFERENCE_STEP = 1e-3  # in ln η


def eps_rates(model: LongTermModel) -> Array:
    """Power storms of each λ, all with the mean base for their peak.

    Fedele & Arena (2010), eq. 24. At λ = 1 it is eq. 26 of Arena & Pavone (2006).
    """
    waves, exceedance = model.waves_above, model.storm_exceedance

    def slope_in_log_base() -> Array:
        return waves * (1 - exceedance)  # N exp(−N)

    return _over_storms(model.sea, ALL_LAMBDAS, exceedance, slope_in_log_base)


def actual_bases_rates(model: LongTermModel) -> Array:
    """Triangular storms with the record's own spread of bases; Arena & Pavone (2006), eq. 25.

    N grows as the base, so a storm with r times the mean base exceeds with chance 1 − exp(−r N).
    That is averaged over the observed r.
    """
    sea = model.sea
    triangles = slice(sea.triangle, sea.triangle + 1)
    ratios, chances = _base_classes(sea)
    waves = model.waves_above[:, triangles, ..., None] * ratios
    exceedance = -np.expm1(-waves)
    return _over_storms(
        sea, triangles, exceedance @ chances, lambda: (waves * (1 - exceedance)) @ chances
    )


def boccotti_rates(model: LongTermModel) -> Array:
    """The density of a triangular storm's largest wave, integrated from the level up.

    Boccotti's form; Arena & Pavone (2006), eq. 37. The largest wave has the distribution exp(−N),
    and so the density −(dN/d ln η) exp(−N) in ln η. The derivative is a central difference.
    """
    sea, short_term = model.sea, model.short_term
    triangles = slice(sea.triangle, sea.triangle + 1)
    lower, higher = (
        replace(short_term, levels=short_term.levels * np.exp(step)).borgman_rate
        for step in (-_DIFFERENCE_STEP, _DIFFERENCE_STEP)
    )
    waves_at_level = sea.in_storms((lower - higher) / (2 * _DIFFERENCE_STEP), triangles)
    waves = model.waves_above[:, triangles]
    density = waves_at_level * np.exp(-waves)
    yearly_density = _over_storms(sea, triangles, density, lambda: density * (1 - waves))
    return integral_above(yearly_density, LEVEL_STEP)


def _over_storms(
    sea: EquivalentSea, lams: slice, per_storm: Array, slope_in_log_base: Callable[[], Array]
) -> Array:
    """The yearly sum over storms, law × λ × case × level, of f = `per_storm`.

    f is law × λ × level × peak, and holds for the estimate's bases b₀. A bootstrap sample's bases
    differ little from those, so f is not worked out again for each, but taken as

        f(b) = f(b₀) + (b/b₀ − 1) df/d ln b.

    For f = 1 − exp(−N) that slope is N exp(−N), and the line is exact both for rare waves and for
    sure ones. The slope is a function, so that it costs nothing where there is no bootstrap.
    """
    if not sea.has_samples:
        return sea.storms_per_year[lams] @ per_storm.mT

    # The samples are nearly all the work, and single precision is enough for them.
    factors = np.concatenate([per_storm, slope_in_log_base()], axis=-1, dtype=np.float32)
    factors += SINGLE_FLOOR
    rates = sea.storms_and_changes[lams] @ factors.mT
    rates[..., ESTIMATE, :] = (per_storm @ sea.estimated_storms[lams, :, None])[..., 0]
    return rates


def _base_classes(sea: EquivalentSea) -> tuple[Array, Array]:
    """The observed bases over the mean base at their peak, in classes, and each class's share."""
    assert sea.observed is not None
    storms = sea.observed.storms
    mean_base = np.interp(storms.peak, sea.grid.peaks, sea.base[sea.triangle, ESTIMATE])
    ratios = np.sort(equivalent_base(storms.peak, storms.maximum, 1.0) / mean_base)
    classes = np.array_split(ratios / ratios.mean(), min(_BASE_CLASSES, ratios.size))
    means = np.array([members.mean() for members in classes])
    return means, np.array([members.size for members in classes]) / ratios.size
