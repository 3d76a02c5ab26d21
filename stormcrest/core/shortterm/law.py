"""What a law of single crests or heights must provide."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.seastate.state import SeaState

SeaFunction = Callable[[Array, SeaState], Array]


def never(level: Array, sea: SeaState) -> Array:
    return np.zeros(np.broadcast(level, sea.hs).shape, dtype=bool)


@dataclass(frozen=True)
class Law:
    """A distribution of single crests or heights. Each function takes levels in metres and a sea.

    `log_exceedance` is ln P(level exceeded by one wave). It is finite, at most 0 and never rises
    with the level, even far outside the law's range: the long-term integrals go there, with no
    weight. `too_steep` and `too_shallow` mark that range, and `validity` puts it in words.
    """

    log_exceedance: SeaFunction
    validity: str
    too_steep: SeaFunction = never
    too_shallow: SeaFunction = never

    def level(self, probability: Array | float, sea: SeaState) -> Array:
        """The level that one wave exceeds with this probability, by bisection in its logarithm."""
        target = np.log(probability)
        level, span = sea.hs * np.ones_like(target), 16.0
        for _ in range(45):
            span /= 2
            level = level * np.exp(np.where(self.log_exceedance(level, sea) > target, span, -span))
        return np.where(level > 1e-6 * sea.hs, level, 0)[()]
