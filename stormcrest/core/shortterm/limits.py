"""Where second-order theory ends. The limits are ours: see docs/explanation/crest-laws.md."""

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.seastate.dispersion import wavenumber
from stormcrest.core.seastate.state import SeaState

MAX_STEEPNESS = 0.08  # S₁; just above the steepest wind sea of Arena & Pavone (2006)
MAX_URSELL = 0.5  # a storm's Hs is then near half the depth, and its largest waves break
LEAST_DEEP_KD = 2  # kp d; a deep-water law is about 1% low here, and soon worse in less water

# Goda's (2000) surf zone carries an Hs of about 0.62 of the depth, and one sample is 5% noisy.
MAX_HS_OVER_DEPTH = 0.65

# Miche's limit: a wave breaks at kH = 2π · 0.141 tanh kd.
BREAKING_KH = 0.886

SECOND_ORDER_RANGE = f"S₁ up to {MAX_STEEPNESS} and an Ursell number up to {MAX_URSELL}."
DEEP_WATER_RANGE = f"Deep water, with kp d of {LEAST_DEEP_KD} or more"


def too_steep(crest: Array, sea: SeaState) -> Array:
    return sea.steepness > MAX_STEEPNESS


def too_shallow(crest: Array, sea: SeaState) -> Array:
    return sea.ursell > MAX_URSELL


def not_deep(crest: Array, sea: SeaState) -> Array:
    return peak_wavenumber(sea) * sea.depth < LEAST_DEEP_KD


def peak_wavenumber(sea: SeaState) -> Array:
    """kp in rad/m, at the sea's depth."""
    return wavenumber(2 * np.pi / sea.tp, sea.depth)
