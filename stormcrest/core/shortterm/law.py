"""What a law of single crests or heights must provide."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.seastate.state import SeaState

SeaFunction = Callable[[Array, SeaState], Array]

# `Law.level` bisects ln(level) from Hs e⁻¹⁶ to Hs e¹⁶, and ends within 10⁻¹² of the level.
_LOG_RANGE, _BISECTIONS = 16.0, 45


def never(level: Array, sea: SeaState) -> Array:
    """The limit of a law that has none: false at every level and sea."""
    return np.zeros(np.broadcast(level, sea.hs).shape, dtype=bool)


@dataclass(frozen=True)
class Law:
    """A distribution of single crests or heights.

    Each function takes levels in metres and a sea, whose arrays broadcast against the levels.
    `log_exceedance` is ln P(level exceeded by one wave). It is finite, at most 0 and never rises
    with the level, even far outside the law's range: the long-term integrals go there, with no
    weight. `too_steep` and `too_shallow` mark that range, and `validity` puts it in words.
    """

    log_exceedance: SeaFunction
    validity: str
    too_steep: SeaFunction = never
    too_shallow: SeaFunction = never
    allows_for_breaking: bool = False  # it is meant for seas whose highest waves break

    def level(self, probability: Array | float, sea: SeaState) -> Array:
        """The level in metres that one wave exceeds with this probability, by bisection."""
        target = np.log(probability)
        level, log_step = sea.hs * np.ones_like(target), _LOG_RANGE
        for _ in range(_BISECTIONS):
            log_step /= 2
            too_low = self.log_exceedance(level, sea) > target
            level = level * np.exp(np.where(too_low, log_step, -log_step))
        # A search that ran to its lower end means 0. `[()]` makes a number of a 0-d array.
        return np.where(level > 1e-6 * sea.hs, level, 0)[()]
