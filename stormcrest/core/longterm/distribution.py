"""What the long-term methods need from a distribution of Hs."""

from typing import Protocol

from stormcrest.core.constants import Array


class HsDistribution(Protocol):
    """Several fits of one law at once. Results are fit × level."""

    def derivative(self, h: Array, order: int) -> Array:
        """The derivative of P(Hs > h) of order 0 to 3. `h` broadcasts against fit × level."""

    def level(self, exceedance: float) -> Array:
        """An Hs that is exceeded at most this share of the time, and not far above the least."""
