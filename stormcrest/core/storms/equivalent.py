"""The equivalent power storm: h(t) = a (1 − |2t/b|^λ); Fedele & Arena (2010), eq. 4.

It has the real storm's peak a, and the base b that gives the same expected maximum wave height.
With Tz ∝ √Hs that maximum, over a, depends only on the storm's shape and on its length in
periods. So all storms share one matrix product, and each λ is a look-up in one table.
"""

from functools import cache, lru_cache

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.numerics import peak_position
from stormcrest.core.seastate.periods import wind_sea_period
from stormcrest.core.storms.profiles import FRACTIONS

PSI_STAR = 0.73  # narrow-bandedness of the mean JONSWAP spectrum

# Below this λ the bases run to many hundreds of hours; Fedele & Arena (2010), section 4.
LOWEST_REALISTIC_LAMBDA = 0.7

# Heights over the peak Hs. Any storm has a wave above the first, and none above the last.
_HEIGHT_STEP = 0.1
HEIGHTS = np.arange(0.5, 3.5, _HEIGHT_STEP)
_HEIGHT_WIDTHS = np.full(HEIGHTS.size, _HEIGHT_STEP)

_LOG_PERIODS = np.linspace(2, 19, 400)
_MAXIMA = np.linspace(0.8, 2.6, 400)
_TRIED = tuple(np.geomspace(0.5, 5, 12).tolist())


def _log_survival_per_period(fractions: Array) -> Array:
    """ln(1 − P(H|h)) / T(h) in periods at the peak, fraction × height; eqs. 1 and 2."""
    exponent = -4 * (HEIGHTS / fractions[:, None]) ** 2 / (1 + PSI_STAR)
    # The floor keeps single precision clear of denormal numbers, which are slow.
    return np.log1p(-np.exp(np.maximum(exponent, -60))) / np.sqrt(fractions[:, None])


_AT_NODES = _log_survival_per_period(FRACTIONS).astype(np.float32)


def _expected_maximum(log_survival: Array) -> Array:
    """Eq. 3, over the peak."""
    survival = np.exp(np.maximum(log_survival, -60))
    return HEIGHTS[-1] + _HEIGHT_STEP / 2 - survival @ _HEIGHT_WIDTHS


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
def _maxima(lam: float) -> Array:
    """The expected maximum of power storms whose lengths are _LOG_PERIODS."""
    return _expected_maximum(np.exp(_LOG_PERIODS)[:, None] * power_storm_log_survival(lam))


@lru_cache(maxsize=64)
def _log_periods(lams: tuple[float, ...]) -> Array:
    """The inverse, at even steps of the expected maximum so that it needs no search."""
    return np.array([np.interp(_MAXIMA, _maxima(lam), _LOG_PERIODS) for lam in lams])


def equivalent_bases(peak: Array, maximum: Array, lams: tuple[float, ...]) -> Array:
    """Seconds, … × λ, of the power storms with these peaks and expected maxima over the peak."""
    position = np.clip((maximum - _MAXIMA[0]) / (_MAXIMA[1] - _MAXIMA[0]), 0, _MAXIMA.size - 1.001)
    node, table = position.astype(np.intp), _log_periods(lams)
    low = table.take(node, axis=1)
    log_periods = low + (position - node) * (table.take(node + 1, axis=1) - low)
    return np.moveaxis(np.exp(log_periods) * wind_sea_period(peak), 0, -1)


def equivalent_base(peak: Array, maximum: Array, lam: float) -> Array:
    return equivalent_bases(peak, maximum, (lam,))[..., 0]


def convert_base(peak: Array, base: Array, lam: float, to_lam: float) -> Array:
    """The base at `to_lam` of the storm whose base at `lam` is `base` seconds."""
    maximum = np.interp(np.log(base / wind_sea_period(peak)), _log_periods((lam,))[0], _MAXIMA)
    return equivalent_base(peak, maximum, to_lam)


def best_lambda(peak: Array, profile: Array, maximum: Array) -> float:
    """The λ whose storms best match the upper tail of these storms' largest wave.

    Fedele & Arena (2010), Fig. 3: least squares in ln P(Hmax > H), from 0.1 down to 0.001.
    """
    real = np.log(np.maximum(-log_survival(peak, profile), 1e-30))
    periods = np.log(equivalent_bases(peak, maximum, _TRIED) / wind_sea_period(peak)[:, None])
    misfit = periods[..., None] + _tried_tails() - real[:, None]
    in_tail = (real < np.log(0.1)) & (real > np.log(0.001))
    score = -(misfit**2 * in_tail[:, None]).sum(axis=(0, 2))
    return float(np.interp(peak_position(score[None])[0], np.arange(len(_TRIED)), _TRIED))


@cache
def _tried_tails() -> Array:
    return np.log([-power_storm_log_survival(lam) for lam in _TRIED])
