"""ln P(H/σ > h) for one wave, by each law in Tayfun & Fedele (2006)."""

from collections.abc import Callable
from functools import partial

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.heights.parameters import Parameters
from stormcrest.core.numerics import safe_log

Formula = Callable[[Array, Parameters], Array]

# μh is the wave's kH. Waves break at 2π · 0.141, well before Dawson's series turns round.
BREAKING_KH = 0.886
_DAWSON_TURN = 1.3349

# Above this Λ the Gram–Charlier density is negative near h = 4.
LARGEST_CUMULANTS = 1 / 8


def rayleigh(h: Array, p: Parameters) -> Array:
    return -(h**2) / 8


def naess(h: Array, p: Parameters) -> Array:
    """Table 1, N. With Hs = 4σ and ψ* = −a it is Fedele & Arena (2010), eq. 2."""
    return -(h**2) / (4 * (1 - p.a))


def boccotti(h: Array, p: Parameters) -> Array:
    """Table 1, B. Like T and T1 it is asymptotic, and is held at 1 for the lowest waves."""
    return np.minimum(np.log((1 + p.b) / np.sqrt(2 * p.b * (1 - p.a))) + naess(h, p), 0)


def tayfun_t2(h: Array, p: Parameters) -> Array:
    return -(h**2) / (4 * (1 + p.r))


def _tayfun_asymptote(h: Array, p: Parameters) -> Array:
    return np.log((1 + p.r) / (2 * p.r)) / 2 + tayfun_t2(h, p)


def tayfun_t1(h: Array, p: Parameters) -> Array:
    return np.minimum(_tayfun_asymptote(h, p), 0)


def tayfun(h: Array, p: Parameters) -> Array:
    """Table 1, T."""
    correction = np.log1p((1 - p.r**2) / (4 * p.r * np.maximum(h**2, 1e-12)))
    return np.minimum(_tayfun_asymptote(h, p) + correction, 0)


def linear_height(h: Array, beta: Array | float) -> Array:
    """The h₁ of h = h₁ + β h₁²/2; eq. 7. A negative β has no inverse, and counts as none."""
    return 2 * h / (1 + np.sqrt(1 + 2 * np.maximum(beta, 0) * h))


def _second_order(linear: Formula, beta: str, h: Array, p: Parameters) -> Array:
    """Eq. 10."""
    return linear(linear_height(h, getattr(p, beta)), p)


def dawson(h: Array, p: Parameters) -> Array:
    """Eq. 11, with the bracket inside the exponent, and held from where the law would rise."""
    kh2 = np.minimum(p.mu_d * h, _DAWSON_TURN) ** 2
    return -2 * (p.alpha_d * h) ** 2 * (1 - 3 / 16 * kh2 - 107 / 3072 * kh2**2)


def _edgeworth(h: Array, cumulants: Array | float) -> Array:
    """Eq. 26. With a negative Λ it reaches zero at a finite height, and stays there."""
    return np.minimum(safe_log(_correction(h, cumulants)) - h**2 / 8, 0)


def _correction(h: Array, cumulants: Array | float) -> Array:
    return 1 + np.minimum(cumulants, LARGEST_CUMULANTS) / 16 * h**2 * (h**2 - 16)


def series_fails(h: Array, cumulants: Array | float) -> Array:
    """Where eq. 26 is no distribution, or is close to the height at which it reaches zero."""
    return (cumulants > LARGEST_CUMULANTS) | ((cumulants < 0) & (_correction(h, cumulants) < 0.1))


def gram_charlier(h: Array, p: Parameters) -> Array:
    return _edgeworth(h, p.cumulants)


def modified_edgeworth_rayleigh(h: Array, p: Parameters) -> Array:
    """Eq. 27."""
    return _edgeworth(h, p.kurtosis / 24)


LINEAR: dict[str, Formula] = {
    "rayleigh": rayleigh,
    "naess": naess,
    "boccotti": boccotti,
    "tayfun": tayfun,
    "tayfun-t1": tayfun_t1,
    "tayfun-t2": tayfun_t2,
}

SECOND_ORDER: dict[str, Formula] = {
    f"{name}-second-order": partial(_second_order, law, "beta_r" if "tayfun" in name else "beta")
    for name, law in LINEAR.items()
}

FORMULAS: dict[str, Formula] = {
    **LINEAR,
    **SECOND_ORDER,
    "dawson": dawson,
    "gram-charlier": gram_charlier,
    "mer": modified_edgeworth_rayleigh,
}
