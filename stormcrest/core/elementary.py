"""exp, log and their kin for compiled loops, good to about 10⁻¹³, or 10⁻⁶ in single precision.

The library's own are calls, which keep a loop from taking many values at a time. These are plain
arithmetic on the two parts of a double, x = m · 2ᵉ.
"""

import math
from math import inf, nan
from typing import Any

import numpy as np

from stormcrest.core.compiled import elementwise, inlined, single_twin

_LN_2, _LOG2_E = math.log(2), 1 / math.log(2)
_MANTISSA_BITS, _BIAS = 52, 1023  # of a double's exponent
_BITS_OF_ROOT_HALF = int(np.float64(math.sqrt(0.5)).view(np.int64))
_SINGLE_MANTISSA_BITS, _SINGLE_BIAS = 23, 127
_SINGLE_BITS_OF_ROOT_HALF = int(np.float32(math.sqrt(0.5)).view(np.int32))
_SINGLE_ROUNDER = 1.5 * 2**_SINGLE_MANTISSA_BITS + _SINGLE_BIAS
_SINGLE_EXPONENT = 87.0
_LOWEST_EXPONENT, _HIGHEST_EXPONENT = -708.0, 709.0  # past these, exp is taken as 0 and infinity


@elementwise
def exp(x: float) -> float:
    """eˣ = 2ᵏ eʳ, with k the nearest whole number to x/ln 2."""
    k = np.rint(x * _LOG2_E)
    value = _two_to_the(k) * (1 + _expm1_near_zero(x - k * _LN_2))
    return 0.0 if x < _LOWEST_EXPONENT else inf if x > _HIGHEST_EXPONENT else value


@elementwise
def chance_of_any(expected: float) -> float:
    """1 − exp(−N): the chance of at least one event, where N ≥ 0 are expected."""
    x = _LOWEST_EXPONENT if -expected < _LOWEST_EXPONENT else -expected
    k = np.rint(x * _LOG2_E)
    power = _two_to_the(k)
    return (1 - power) - power * _expm1_near_zero(x - k * _LN_2)


@elementwise
def log(x: float) -> float:
    """ln x = e ln 2 + ln m, with m from √½ to √2. An x under 10⁻³⁰⁷ counts as 0."""
    bits = np.float64(x).view(np.int64)
    e = (bits - _BITS_OF_ROOT_HALF) >> _MANTISSA_BITS
    m = np.int64(bits - (e << _MANTISSA_BITS)).view(np.float64)
    value = np.int32(e) * _LN_2 + _twice_artanh((m - 1) / (m + 1))
    return (value if x < inf else x) if x > 1e-307 else -inf if x >= 0 else nan


@elementwise
def minus_log_of_rest(p: float) -> float:
    """−ln(1 − p) for a chance p under 1, with all its digits however small p is."""
    rest = 1.0 - p
    return (p - (1.0 - rest)) - log(rest)  # the first term is what `rest` lost in rounding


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
    """Taylor's series of eˣ − 1, for |x| up to ½ ln 2, in groups that are summed side by side."""
    x2 = x * x
    lower = (1 / 2 + x * (1 / 6)) + x2 * (1 / 24 + x * (1 / 120))
    middle = (1 / 720 + x * (1 / 5040)) + x2 * (1 / 40320 + x * (1 / 362880))
    upper = (1 / 3628800 + x * (1 / 39916800)) + x2 * (1 / 479001600)
    return x + x2 * (lower + x2 * x2 * (middle + x2 * x2 * upper))


@inlined
def _twice_artanh(s: float) -> float:
    """The series of ln((1 + s)/(1 − s)), for |s| up to 0.172."""
    t = s * s
    lower = (2 + t * (2 / 3)) + t * t * (2 / 5 + t * (2 / 7))
    upper = (2 / 9 + t * (2 / 11)) + t * t * (2 / 13 + t * (2 / 15))
    return s * (lower + (t * t) * (t * t) * upper)


@single_twin(of=exp)
def _single_exp(x: float) -> float:
    """Held from e⁻⁸⁷ to e⁸⁷, clear of the slow denormal numbers."""
    power, rest = _single_split(min(max(np.float32(x), -_SINGLE_EXPONENT), _SINGLE_EXPONENT))
    return power + power * rest if x > -_SINGLE_EXPONENT else 0.0 if x < 0.0 else nan


@single_twin(of=chance_of_any)
def _single_chance_of_any(expected: float) -> float:
    x = -np.float32(expected)
    power, rest = _single_split(-20.0 if x < -20.0 else x)
    return (1.0 - power) - power * rest


@single_twin(of=log)
def _single_log(x: float) -> Any:
    """For a finite x over 10⁻³⁷. NaN gives NaN."""
    x32 = np.float32(x)
    bits = np.float32(x32).view(np.int32)
    e = np.int32(bits - _SINGLE_BITS_OF_ROOT_HALF) >> _SINGLE_MANTISSA_BITS
    m = np.int32(bits - (e << _SINGLE_MANTISSA_BITS)).view(np.float32)
    s = (m - 1.0) / (m + 1.0)
    t = s * s
    of_mantissa = s * ((2.0 + t * (2 / 3)) + t * t * (2 / 5 + t * (2 / 7)))
    return np.float32(np.int32(e)) * _LN_2 + of_mantissa + 0.0 * x32


@inlined
def _single_split(x: Any) -> tuple[Any, Any]:
    """2ᵏ and eʳ − 1, as in `exp`. The sum with _SINGLE_ROUNDER leaves k in its last bits."""
    rounded = x * _LOG2_E + _SINGLE_ROUNDER
    power = np.int32(np.float32(rounded).view(np.int32) << _SINGLE_MANTISSA_BITS).view(np.float32)
    r = x - (rounded - _SINGLE_ROUNDER) * _LN_2
    r2 = r * r
    return power, r + r2 * ((1 / 2 + r * (1 / 6)) + r2 * (1 / 24 + r * (1 / 120) + r2 * (1 / 720)))
