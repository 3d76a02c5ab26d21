"""The ratios that the papers give for the JONSWAP and Pierson–Moskowitz spectra."""

import math
from functools import partial

import numpy as np

from stormcrest.core.constants import GRAVITY
from stormcrest.core.seastate.jonswap import jonswap_shape
from stormcrest.models import Spectrum, spectral_sea
from tests.validation.check import Check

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
    Check(PAVONE, f"Tm01/Tp, {JONSWAP}", 0.84, partial(over_tp, "tm01", 3.3), abs=0.005),
    Check(PAVONE, f"Tm01/Tp, {PM}", 0.78, partial(over_tp, "tm01", 1), abs=0.005),
    Check(PAVONE, f"Tz/Tp, {JONSWAP}", 0.79, partial(over_tp, "tm02", 3.3), abs=0.005),
    Check(PAVONE, f"Tz/Tp, {PM}", 0.73, partial(over_tp, "tm02", 1), abs=0.01),
    Check(PAVONE, f"Tz/√(Hs/g), {JONSWAP}, α = 0.01", 10.6, period_coefficient, abs=0.05),
    Check(PAVONE, f"S₁, {JONSWAP}, α = 0.008", 0.044, partial(steepness, 3.3, 0.008), abs=0.001),
    Check(PAVONE, f"S₁, {JONSWAP}, α = 0.01", 0.050, partial(steepness, 3.3, 0.01), abs=0.001),
    Check(PAVONE, f"S₁, {JONSWAP}, α = 0.02", 0.070, partial(steepness, 3.3, 0.02), abs=0.001),
    Check(PAVONE, f"S₁, {PM}, α = 0.01", 0.047, partial(steepness, 1, 0.01), abs=0.001),
    Check(FEDELE, f"ψ*, {JONSWAP}", 0.73, lambda: phillips_sea().psi_star, abs=0.005),
    Check(FEDELE, f"ψ*, {PM}", 0.67, lambda: phillips_sea(1).psi_star),
]
