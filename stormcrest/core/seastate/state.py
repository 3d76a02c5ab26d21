"""Sea states, as the crest and height laws see them."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stormcrest.core.compiled import elementwise
from stormcrest.core.constants import GRAVITY, Array
from stormcrest.core.seastate.breaking import GENTLE_SLOPE
from stormcrest.core.seastate.dispersion import wavenumber
from stormcrest.core.seastate.jonswap import MEAN_GAMMA


@dataclass(frozen=True)
class SeaState:
    """One or many JONSWAP seas at one depth. The arrays broadcast against each other.

    Attributes:
        hs: Significant wave height Hm0, in metres.
        tp: Peak period, in seconds.
        tm01: Mean period, in seconds.
        tm02: Mean zero-crossing period, in seconds.
        depth: Water depth in metres, infinite for deep water.
        gamma: JONSWAP's peak enhancement γ.
        spreading: s of the cos-2s spreading of directions; 0 is long-crested.
        bed_slope: The rise of the sea bed over its run, toward the site.
    """

    hs: Array
    tp: Array
    tm01: Array
    tm02: Array
    depth: float = math.inf
    gamma: Array | float = MEAN_GAMMA
    spreading: float = 10.0
    bed_slope: float = GENTLE_SLOPE

    @cached_property
    def steepness(self) -> Array:
        """The mean steepness S₁ = 2π Hs / (g Tm01²); Arena & Pavone (2006), eq. 4."""
        return 2 * np.pi / GRAVITY * self.hs / self.tm01**2

    @cached_property
    def ursell(self) -> Array:
        """The Ursell number Ur = Hs / (k₁² d³); Arena & Pavone (2006), eq. 5.

        k₁ is the wave number of Tm01 at the sea's depth, as in Forristall's law, and not the
        deep-water one of eq. 7.
        """
        return self.hs * _ursell_per_metre(self.tm01, self.depth)


@elementwise
def _ursell_per_metre(tm01: float, depth: float) -> float:
    k: float = wavenumber(2 * math.pi / tm01, depth)
    return 1 / (k * k * depth * depth * depth)
