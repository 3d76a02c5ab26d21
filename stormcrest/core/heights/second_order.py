"""The linear laws, stretched to second order; Tayfun & Fedele (2006), eqs. 7–10.

Bound waves raise a linear height h₁ to h = h₁ + β h₁²/2, so P(h) is the linear law's P(h₁).
"""

from functools import partial

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.heights import linear
from stormcrest.core.heights.law import Formula, height_law
from stormcrest.core.heights.parameters import Parameters
from stormcrest.core.heights.sea_parameters import parameters_of


def linear_height(h: Array, beta: Array | float) -> Array:
    """h₁ = (√(1 + 2βh) − 1)/β, written as 2h / (1 + √(1 + 2βh)) so that it holds at β = 0.

    With a negative β the highest waves would have no h₁, so it counts as 0.
    """
    return 2 * h / (1 + np.sqrt(1 + 2 * np.maximum(beta, 0) * h))


def _with_beta(formula: Formula, h: Array, p: Parameters) -> Array:
    return formula(linear_height(h, p.beta), p)


def _with_beta_r(formula: Formula, h: Array, p: Parameters) -> Array:
    """Tayfun's laws put the trough half a mean period from the crest, and take β there."""
    return formula(linear_height(h, p.beta_r), p)


RAYLEIGH = height_law(partial(_with_beta, linear.rayleigh))
NAESS = height_law(
    partial(_with_beta, linear.naess), partial(linear.with_published_psi_star, parameters_of)
)
BOCCOTTI = height_law(partial(_with_beta, linear.boccotti))
TAYFUN = height_law(partial(_with_beta_r, linear.tayfun))
TAYFUN_T1 = height_law(partial(_with_beta_r, linear.tayfun_t1))
TAYFUN_T2 = height_law(partial(_with_beta_r, linear.tayfun_t2))
