"""How often single waves pass each level in each sea state."""

from dataclasses import dataclass

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.seastate.state import SeaState
from stormcrest.core.shortterm.law import Law


@dataclass(frozen=True)
class Hazard:
    """Rates per second, level × Hs. Every λ and every method shares them."""

    levels: Array
    intensity: Array  # −ln(1 − P)/Tz, the integrand of Borgman's integral

    @classmethod
    def of(cls, law: Law, levels: Array, sea: SeaState) -> "Hazard":
        log_exceedance = np.clip(law.log_exceedance(levels[:, None], sea), -300, -1e-9)
        return cls(levels, -np.log1p(-np.exp(log_exceedance)) / sea.tm02)
