"""The ratios that the papers give for the JONSWAP and Pierson–Moskowitz spectra."""

import math
from functools import partial

import numpy as np

from stormcrest.core.constants import GRAVITY
from stormcrest.core.seastate.jonswap import jonswap_shape
from stormcrest.models import Spectrum, spectral_sea
from tests.validation.check import Check
from tests.validation.references.kinds import Printed

TITLE = "Spectra"

PAVONE, FEDELE = "Arena & Pavone (2006)", "Arena & Fedele (2005)"
JONSWAP, PM = "mean JONSWAP", "Pierson–Moskowitz"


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


CHECKS = [
    Check(
        PAVONE,
        f"Tm01/Tp, {JONSWAP}",
        Printed(0.84, "after eq. 10"),
        partial(over_tp, "tm01", 3.3),
        abs=0.005,
    ),
    Check(
        PAVONE,
        f"Tm01/Tp, {PM}",
        Printed(0.78, "after eq. 10"),
        partial(over_tp, "tm01", 1),
        abs=0.005,
    ),
    Check(
        PAVONE,
        f"Tz/Tp, {JONSWAP}",
        Printed(0.79, "after eq. 31"),
        partial(over_tp, "tm02", 3.3),
        abs=0.005,
    ),
    Check(
        PAVONE, f"Tz/Tp, {PM}", Printed(0.73, "after eq. 31"), partial(over_tp, "tm02", 1), abs=0.01
    ),
    Check(
        PAVONE,
        f"Tz/√(Hs/g), {JONSWAP}, α = 0.01",
        Printed(10.6, "after eq. 32"),
        period_coefficient,
        abs=0.05,
    ),
    Check(
        PAVONE,
        f"S₁, {JONSWAP}, α = 0.008",
        Printed(0.044, "paragraph 17"),
        partial(steepness, 3.3, 0.008),
        abs=0.001,
    ),
    Check(
        PAVONE,
        f"S₁, {JONSWAP}, α = 0.01",
        Printed(0.050, "paragraph 17"),
        partial(steepness, 3.3, 0.01),
        abs=0.001,
    ),
    Check(
        PAVONE,
        f"S₁, {JONSWAP}, α = 0.02",
        Printed(0.070, "paragraph 17"),
        partial(steepness, 3.3, 0.02),
        abs=0.001,
    ),
    Check(
        PAVONE,
        f"S₁, {PM}, α = 0.01",
        Printed(0.047, "paragraph 17"),
        partial(steepness, 1, 0.01),
        abs=0.001,
    ),
    Check(
        FEDELE,
        f"ψ*, {JONSWAP}",
        Printed(0.73, "text on the time domain"),
        lambda: phillips_sea().psi_star,
        abs=0.005,
    ),
    Check(
        FEDELE,
        f"ψ*, {PM}",
        Printed(0.67, "text on the time domain"),
        lambda: phillips_sea(1).psi_star,
    ),
]
