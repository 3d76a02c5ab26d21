"""The equivalent power storm: h(t) = a (1 − |2t/b|^λ); Fedele & Arena (2010), eq. 4.

It has the real storm's peak a, and the base b that gives the same expected maximum wave height.
With Tz ∝ √Hs that maximum, over a, depends only on the storm's shape and on its length in
periods. So all storms share one matrix product, and each λ is a look-up in one table.
"""

from functools import cache

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.seastate.periods import wind_sea_period
from stormcrest.core.storms.profiles import FRACTIONS

PSI_STAR = 0.73  # narrow-bandedness of the mean JONSWAP spectrum

# Below this λ the bases run to many hundreds of hours; Fedele & Arena (2010), section 4.
LOWEST_REALISTIC_LAMBDA = 0.7

# Heights over the peak Hs. Any storm has a wave above the first, and none above the last.
_HEIGHT_STEP = 0.1
HEIGHTS = np.arange(0.5, 3.5, _HEIGHT_STEP)


def _log_survival_per_period(fractions: Array) -> Array:
    """ln(1 − P(H|h)) / T(h) in periods at the peak, fraction × height; eqs. 1 and 2."""
    exponent = -4 * (HEIGHTS / fractions[:, None]) ** 2 / (1 + PSI_STAR)
    # The floor keeps single precision clear of denormal numbers, which are slow.
    return np.log1p(-np.exp(np.maximum(exponent, -60))) / np.sqrt(fractions[:, None])


_AT_NODES = _log_survival_per_period(FRACTIONS).astype(np.float32)


def _expected_maximum(log_survival: Array) -> Array:
    """Eq. 3, over the peak."""
    survival = np.exp(np.maximum(log_survival, -60))
    return HEIGHTS[-1] + _HEIGHT_STEP / 2 - _HEIGHT_STEP * survival.sum(axis=-1, dtype=float)


def log_survival(peak: Array, profile: Array) -> Array:
    """ln P(Hmax ≤ H) of real storms at HEIGHTS × peak, storm × height; eq. 1."""
    return (profile / wind_sea_period(peak).astype(profile.dtype)[:, None]) @ _AT_NODES


def expected_maximum(peak: Array, profile: Array) -> Array:
    """The expected largest wave height of real storms, over their peak Hs."""
    return _expected_maximum(log_survival(peak, profile))


@cache
def power_storm_log_survival(lam: float) -> Array:
    """ln P(Hmax ≤ H) at HEIGHTS × peak of a power storm one period long; eq. 5."""
    # Time since the peak as the sixth power of the variable smooths the cusp of a small λ.
    nodes, weights = np.polynomial.legendre.leggauss(96)
    root = (nodes + 1) / 2
    return (3 * root**5 * weights) @ _log_survival_per_period(1 - root ** (6 * lam))


@cache
def _table(lam: float) -> tuple[Array, Array]:
    """A power storm's length in periods, as a logarithm, and its expected maximum."""
    log_periods = np.linspace(2, 19, 200)
    per_period = power_storm_log_survival(lam)
    return log_periods, _expected_maximum(np.exp(log_periods)[:, None] * per_period)


def equivalent_base(peak: Array, maximum: Array, lam: float) -> Array:
    """The base in seconds of power storms with these peaks and expected maxima over the peak."""
    log_periods, maxima = _table(lam)
    return np.exp(np.interp(maximum, maxima, log_periods)) * wind_sea_period(peak)


def convert_base(peak: Array, base: Array, lam: float, to_lam: float) -> Array:
    """The base at `to_lam` of the storm whose base at `lam` is `base` seconds."""
    log_periods, maxima = _table(lam)
    maximum = np.interp(np.log(base / wind_sea_period(peak)), log_periods, maxima)
    return equivalent_base(peak, maximum, to_lam)
