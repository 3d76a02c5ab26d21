"""exp, log and their kin for compiled loops, each good to about 10⁻¹³.

The library's own are calls, which keep a loop from taking many values at a time. These are plain
arithmetic on the two parts of a double, x = m · 2ᵉ.
"""

import math

import numpy as np

from stormcrest.core.compiled import elementwise, inlined

_LN_2 = math.log(2)
_MANTISSA_BITS, _BIAS = 52, 1023  # of a double's exponent
_BITS_OF_ROOT_HALF = int(np.float64(math.sqrt(0.5)).view(np.int64))
_LOWEST_EXPONENT, _HIGHEST_EXPONENT = -708.0, 709.0  # past these, exp is taken as 0 and infinity


@inlined
def exp(x: float) -> float:
    """eˣ = 2ᵏ eʳ, with k the nearest whole number to x/ln 2."""
    k = np.rint(x * (1 / _LN_2))
    value = _two_to_the(k) * (1 + _expm1_near_zero(x - k * _LN_2))
    return 0.0 if x < _LOWEST_EXPONENT else math.inf if x > _HIGHEST_EXPONENT else value


@elementwise
def chance_of_any(expected: float) -> float:
    """1 − exp(−N): the chance of at least one event, where N ≥ 0 are expected."""
    x = _LOWEST_EXPONENT if -expected < _LOWEST_EXPONENT else -expected
    k = np.rint(x * (1 / _LN_2))
    power = _two_to_the(k)
    return (1 - power) - power * _expm1_near_zero(x - k * _LN_2)


@inlined
def log(x: float) -> float:
    """ln x = e ln 2 + ln m, with m from √½ to √2. An x under 10⁻³⁰⁷ counts as 0."""
    bits = np.float64(x).view(np.int64)
    e = (bits - _BITS_OF_ROOT_HALF) >> _MANTISSA_BITS
    m = np.int64(bits - (e << _MANTISSA_BITS)).view(np.float64)
    value = np.int32(e) * _LN_2 + _twice_artanh((m - 1) / (m + 1))
    return (value if x < math.inf else x) if x > 1e-307 else -math.inf if x >= 0 else math.nan


@elementwise
def minus_log_of_rest(p: float) -> float:
    """−ln(1 − p) for a chance p under 1, with all its digits however small p is."""
    rest = 1 - p
    return (p - (1 - rest)) - log(rest)  # the first term is what `rest` lost in rounding


@inlined
def tanh(x: float) -> float:
    """For x ≥ 0."""
    rest: float = chance_of_any(2 * x)  # 1 − exp(−2x)
    return rest / (2 - rest)


@inlined
def _two_to_the(k: float) -> float:
    # In a sum with 2⁵², a whole number lands in the last bits. They are moved into the exponent.
    bits = np.float64(k + (2.0**_MANTISSA_BITS + _BIAS)).view(np.int64)
    return float(np.int64(bits << _MANTISSA_BITS).view(np.float64))


@inlined
def _expm1_near_zero(x: float) -> float:
    """Taylor's series of eˣ − 1, for |x| up to ½ ln 2."""
    highest = 1 / 3628800 + x * (1 / 39916800 + x * (1 / 479001600))
    upper = 1 / 5040 + x * (1 / 40320 + x * (1 / 362880 + x * highest))
    middle = 1 / 24 + x * (1 / 120 + x * (1 / 720 + x * upper))
    return x * (1 + x * (1 / 2 + x * (1 / 6 + x * middle)))


@inlined
def _twice_artanh(s: float) -> float:
    """The series of ln((1 + s)/(1 − s)), for |s| up to 0.172."""
    t = s * s
    upper = 2 / 9 + t * (2 / 11 + t * (2 / 13 + t * (2 / 15)))
    return s * (2 + t * (2 / 3 + t * (2 / 5 + t * (2 / 7 + t * upper))))
