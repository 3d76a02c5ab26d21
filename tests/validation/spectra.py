"""The ratios that the papers give for the JONSWAP and Pierson–Moskowitz spectra."""

import math
from functools import partial

import numpy as np

from stormcrest.core.constants import GRAVITY
from stormcrest.core.seastate.jonswap import jonswap_shape
from stormcrest.models import Spectrum, spectral_sea
from tests.validation.check import Cause, Check
from tests.validation.references.kinds import Printed

TITLE = "Spectra"

PAVONE, FEDELE = "Arena & Pavone (2006)", "Arena & Fedele (2005)"
JONSWAP, PM = "mean JONSWAP", "Pierson–Moskowitz"

CUT_OFF = Cause(
    "cut-off",
    "These values depend on the frequency at which the spectrum is cut off, which Arena & Fedele "
    "do not give. The checks cut at 3 times the peak frequency ωp, and at 6 ωp for ψ*. The last "
    "column cuts at 2.5 ωp for β and at 2.7 ωp for the Pierson–Moskowitz spectrum, both chosen to "
    "fit. No cut-off from 2 to 6 ωp gives the ratio of 1.85, so that miss is unexplained.",
)
FITTING_CUT = 2.7


def phillips_sea(gamma=3.3, alpha=0.01, cut=6.0):
    """The papers' spectrum, with σ = 0.08 and Phillips' α in place of Hs, at ωp = 1 rad/s."""
    w = np.linspace(0.4, cut, round(100 * (cut - 0.4)) + 1)
    return Spectrum(w, alpha * GRAVITY**2 * jonswap_shape(w, gamma, (0.08, 0.08)))


def over_tp(period, gamma):
    return getattr(phillips_sea(gamma), period) / (2 * math.pi)


def steepness(gamma, alpha):
    return spectral_sea(phillips_sea(gamma, alpha)).steepness


def period_coefficient():
    return phillips_sea().tm02 / math.sqrt(phillips_sea().hs / GRAVITY)


def psi_star(gamma, cut=6.0):
    return phillips_sea(gamma, cut=cut).psi_star


# By source and place in it: the quantity, its printed value, how to compute it, and the tolerance.
PRINTED = {
    (PAVONE, "after eq. 10"): [
        (f"Tm01/Tp, {JONSWAP}", 0.84, partial(over_tp, "tm01", 3.3), 0.005),
        (f"Tm01/Tp, {PM}", 0.78, partial(over_tp, "tm01", 1), 0.005),
    ],
    (PAVONE, "after eq. 31"): [
        (f"Tz/Tp, {JONSWAP}", 0.79, partial(over_tp, "tm02", 3.3), 0.005),
        (f"Tz/Tp, {PM}", 0.73, partial(over_tp, "tm02", 1), 0.01),
    ],
    (PAVONE, "after eq. 32"): [
        (f"Tz/√(Hs/g), {JONSWAP}, α = 0.01", 10.6, period_coefficient, 0.05)
    ],
    (PAVONE, "paragraph 17"): [
        (f"S₁, {JONSWAP}, α = 0.008", 0.044, partial(steepness, 3.3, 0.008), 0.001),
        (f"S₁, {JONSWAP}, α = 0.01", 0.050, partial(steepness, 3.3, 0.01), 0.001),
        (f"S₁, {JONSWAP}, α = 0.02", 0.070, partial(steepness, 3.3, 0.02), 0.001),
        (f"S₁, {PM}, α = 0.01", 0.047, partial(steepness, 1, 0.01), 0.001),
    ],
    (FEDELE, "text on the time domain"): [
        (f"ψ*, {JONSWAP}", 0.73, partial(psi_star, 3.3), 0.005),
    ],
}

CHECKS = [
    *(
        Check(source, quantity, Printed(value, where), compute, abs=tolerance)
        for (source, where), rows in PRINTED.items()
        for quantity, value, compute, tolerance in rows
    ),
    Check(
        FEDELE,
        f"ψ*, {PM}",
        Printed(0.67, "text on the time domain"),
        partial(psi_star, 1),
        abs=0.005,
        cause=CUT_OFF,
        with_cause=partial(psi_star, 1, FITTING_CUT),
    ),
]
