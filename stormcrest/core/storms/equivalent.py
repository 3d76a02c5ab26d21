"""The equivalent power storm of a real storm; Fedele & Arena (2010), eqs. 1–5.

    h(t) = a (1 − |2t/b|^λ),  −b/2 ≤ t ≤ b/2

It has the real storm's peak a, and the base b (its duration) that gives the same expected largest
wave height. λ = 1 is a triangle, and λ = 2 a parabola. For either storm, by Borgman's integral,

    ln P(Hmax ≤ H) = ∫ ln(1 − P(H|h)) / Tz(h) dt,   P(H|h) = exp(−4 (H/h)² / (1 + ψ*)),
    E[Hmax] = ∫ (1 − P(Hmax ≤ H)) dH.

The plain way to b is a root search for every storm. But with Tz ∝ √h the integrand depends only on
H/a and h/a, once time is counted in periods Tz(a). So one table of it serves all real storms, and
for each λ one curve of E[Hmax]/a against b/Tz(a) serves all power storms. b is read from that.
"""

import math
from functools import cache, lru_cache

import numpy as np

from stormcrest.core.compiled import any_order, compiled, inlined, single_precision
from stormcrest.core.constants import Array
from stormcrest.core.elementary import exp, log
from stormcrest.core.numerics import peak_of, value_of
from stormcrest.core.seastate.periods import WIND_SEA_PERIOD, wind_sea_period
from stormcrest.core.storms.profiles import FRACTIONS, NODES

PSI_STAR = 0.73  # ψ*, the narrow-bandedness of the mean JONSWAP spectrum

# Below this λ the bases run to many hundreds of hours; Fedele & Arena (2010), section 4.
LOWEST_REALISTIC_LAMBDA = 0.7

# The grid of H/a. Any storm has a wave above the first, and none above the last.
_HEIGHT_STEP, _HEIGHT_COUNT = 0.1, 32
HEIGHTS = 0.5 + _HEIGHT_STEP * np.arange(_HEIGHT_COUNT)
_TOP_HEIGHT = float(HEIGHTS[-1]) + _HEIGHT_STEP / 2

# The two axes of a power storm's curve: ln(b/Tz(a)), and E[Hmax]/a.
_LOG_LENGTHS = np.linspace(2, 19, 400)
_MAXIMA = np.linspace(0.8, 2.6, 400)

_STORM_STEPS = 300  # sea states; enough for 0.1% in the chance of a high crest

_CANDIDATES = np.geomspace(0.5, 5, 12)  # for the λ that suits a site
_CANDIDATE_LAMBDAS = tuple(_CANDIDATES.tolist())

# This floor on exponents keeps single precision clear of denormal numbers, which are slow.
_LOWEST_EXPONENT = -60


def _borgman_integrand(fractions: Array) -> Array:
    """ln(1 − P(H|h)) Tz(a)/Tz(h) at h/a = `fractions` and H/a = HEIGHTS, fraction × height."""
    exponent = -4 * (HEIGHTS / fractions[:, None]) ** 2 / (1 + PSI_STAR)
    return np.log1p(-np.exp(np.maximum(exponent, _LOWEST_EXPONENT))) / np.sqrt(fractions[:, None])


_INTEGRAND_ON_PROFILE = _borgman_integrand(FRACTIONS).astype(np.float32)


@inlined
def _real_storm_log_cdf(peak: Array, profile: Array, storm: int, height: int) -> float:
    """ln P(Hmax ≤ H) of one real storm, at one of HEIGHTS times its peak."""
    total = 0.0
    for node in range(NODES):
        total += profile[storm, node] * _INTEGRAND_ON_PROFILE[node, height]
    return total * (1.0 / (WIND_SEA_PERIOD * math.sqrt(peak[storm])))


@cache
def _power_storm_log_cdf(lam: float) -> Array:
    """ln P(Hmax ≤ H) at HEIGHTS × peak of a power storm one period long. It grows as the length.

    It is the mean of the integrand over τ = |2t/b| from 0 to 1, at h/a = 1 − τ^λ. Putting τ = r⁶,
    dτ = 6 r⁵ dr, smooths the cusp of a small λ for Gauss–Legendre's rule.
    """
    nodes, weights = np.polynomial.legendre.leggauss(96)
    r = (nodes + 1) / 2  # from [−1, 1] to [0, 1], which halves the weights
    return (3 * r**5 * weights) @ _borgman_integrand(1 - r ** (6 * lam))


def power_storm_steps(lam: float) -> tuple[Array, Array]:
    """A power storm as a row of sea states: h/a, rising to the peak, and each one's share of b.

    The storm is above x = h/a for the share (1 − x)^(1/λ) of its base. Each sea state stands for
    one band of x, on the rise and the fall together, and has the mean x of the time in that band.
    """
    # 1 − x at the bands' edges. They are finest at the peak, and the lowest quarter is one band.
    below_peak = np.append(1, 0.75 * np.linspace(1, 0, _STORM_STEPS) ** 1.5)
    power = 1 / lam
    shares = -np.diff(below_peak**power)
    mean_below_peak = -np.diff(below_peak ** (power + 1)) * power / (power + 1) / shares
    return 1 - mean_below_peak, shares


@compiled
@any_order
@single_precision
def expected_maximum(peak: Array, profile: Array) -> Array:
    """E[Hmax]/a of real storms, from their peaks in metres and their profiles (`profiles.py`).

    It is the top of the grid less ∫ P(Hmax ≤ H) dH, by midpoints.
    """
    maximum = np.empty(peak.size, np.float32)
    for storm in range(peak.size):
        total = 0.0
        for height in range(_HEIGHT_COUNT):
            total += exp(_real_storm_log_cdf(peak, profile, storm, height))
        maximum[storm] = _TOP_HEIGHT - _HEIGHT_STEP * total
    return maximum


@cache
def _maxima_of_lengths(lam: float) -> Array:
    """The same for the power storms whose ln(b/Tz(a)) are _LOG_LENGTHS."""
    log_cdf = np.exp(_LOG_LENGTHS)[:, None] * _power_storm_log_cdf(lam)
    return _TOP_HEIGHT - _HEIGHT_STEP * np.exp(np.maximum(log_cdf, _LOWEST_EXPONENT)).sum(axis=-1)


@lru_cache(maxsize=64)
def _lengths_of_maxima(lams: tuple[float, ...]) -> Array:
    """The inverse: ln(b/Tz(a)), λ × _MAXIMA. Those are evenly spaced, so it needs no search."""
    return np.array([np.interp(_MAXIMA, _maxima_of_lengths(lam), _LOG_LENGTHS) for lam in lams])


def equivalent_bases(peak: Array, maximum: Array, lams: tuple[float, ...]) -> Array:
    """The bases in seconds, … × λ, of power storms with peaks in metres and these E[Hmax]/a."""
    bases = _bases(_lengths_of_maxima(lams), peak.ravel(), maximum.ravel())
    return bases.T.reshape(*maximum.shape, len(lams))


@compiled
@any_order
def _bases(log_lengths: Array, peak: Array, maximum: Array) -> Array:
    """λ × storm. `_lengths_of_maxima` is read at each E[Hmax]/a, held within its ends."""
    node, beyond = np.empty(peak.size, np.uint32), np.empty(peak.size)
    period, last = np.empty(peak.size), _MAXIMA.size - 1.001
    for storm in range(peak.size):
        position = (maximum[storm] - _MAXIMA[0]) * (1 / (_MAXIMA[1] - _MAXIMA[0]))
        position = 0.0 if position < 0 else last if position > last else position
        node[storm] = np.int32(position if position > 0 else 0)  # NaN too must have a place
        beyond[storm] = position - np.int32(node[storm])
        period[storm] = WIND_SEA_PERIOD * math.sqrt(peak[storm])

    bases = np.empty((len(log_lengths), peak.size))
    for lam in range(len(log_lengths)):
        for storm in range(peak.size):
            low, high = log_lengths[lam, node[storm]], log_lengths[lam, node[storm] + np.uint32(1)]
            bases[lam, storm] = low + beyond[storm] * (high - low)
        for storm in range(peak.size):
            bases[lam, storm] = period[storm] * exp(bases[lam, storm])
    return bases


def equivalent_base(peak: Array, maximum: Array, lam: float) -> Array:
    """`equivalent_bases` for one λ."""
    return equivalent_bases(peak, maximum, (lam,))[..., 0]


def convert_bases(peak: Array, base: Array, lam: float, to_lams: tuple[float, ...]) -> Array:
    """The bases, … × `to_lams`, with the same E[Hmax] as a `base` at `lam`. All are in seconds."""
    log_length = np.log(base / wind_sea_period(peak))
    maximum = np.interp(log_length, _lengths_of_maxima((lam,))[0], _MAXIMA)
    return equivalent_bases(peak + 0 * maximum, maximum, to_lams)


def best_lambda(peak: Array, profile: Array, maximum: Array) -> float:
    """The λ whose storms best match the upper tail of these storms' largest wave.

    Fedele & Arena (2010), Fig. 3: least squares in ln P(Hmax > H), from 0.1 down to 0.001.
    So far out, P(Hmax > H) is nearly −ln P(Hmax ≤ H), which for a power storm grows as its length.
    """
    lengths = _lengths_of_maxima(_CANDIDATE_LAMBDAS)
    return _best_lambda(peak, profile, _bases(lengths, peak, maximum), _candidate_tails())


@compiled
def _best_lambda(peak: Array, profile: Array, bases: Array, tails: Array) -> float:
    score = np.zeros(len(tails))
    for storm in range(peak.size):
        period = WIND_SEA_PERIOD * math.sqrt(peak[storm])
        for height in range(_HEIGHT_COUNT):
            real = -_real_storm_log_cdf(peak, profile, storm, height)
            if 0.001 < real < 0.1:
                for lam in range(score.size):
                    score[lam] -= (log(bases[lam, storm] / period / real) + tails[lam, height]) ** 2
    return value_of(_CANDIDATES, peak_of(score))


@cache
def _candidate_tails() -> Array:
    """ln(−ln P(Hmax ≤ H)) of power storms one period long, candidate λ × height."""
    return np.log([-_power_storm_log_cdf(lam) for lam in _CANDIDATE_LAMBDAS])
