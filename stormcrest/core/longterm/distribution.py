"""What the long-term methods need from a distribution of Hs."""

from dataclasses import dataclass
from typing import Protocol

from stormcrest.core.constants import Array


class HsDistribution(Protocol):
    """Several fits of one law at once. Results are fit × level."""

    def derivative(self, h: Array, order: int) -> Array:
        """The derivative of P(Hs > h) of order 0 to 3. `h` broadcasts against fit × level."""

    def level(self, exceedance: float) -> Array:
        """An Hs that is exceeded at most this share of the time, and not far above the least."""

    def parameters(self) -> dict[str, Array]:
        """Each parameter, by its name in the table of sites."""


@dataclass(frozen=True)
class TailCurves:
    """The observed exceedance of Hs that a tail is fitted to, fit × level."""

    levels: Array
    minus_log_p: Array  # −ln P
    weights: Array  # of a residual in ln P
    events: int  # independent rises above the first level
    prior_draws: Array  # a standard normal for each resample, 0 for the other fits
