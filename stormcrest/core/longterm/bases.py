"""The mean base of the equivalent storms that have a given peak."""

from dataclasses import dataclass

import numpy as np

from stormcrest.core.constants import HOUR, Array
from stormcrest.core.numerics import fit_lines
from stormcrest.core.storms.equivalent import convert_base, equivalent_base

# A regression is followed down to this share of its base at the storm threshold.
FLOOR = 0.2


@dataclass(frozen=True)
class Bases:
    """b(a) = k1 ln a + k2 in hours; Fedele & Arena (2010), eq. 28. k1 = 0 is a mean base.

    `k1` and `k2` are fit × λ. Above `highest_peak`, where no storm has been seen, b is constant.
    """

    lams: tuple[float, ...]
    k1: Array
    k2: Array
    highest_peak: float = np.inf

    @classmethod
    def mean(cls, hours: float) -> "Bases":
        return cls((1.0,), np.zeros((1, 1)), np.array([[hours]]))

    def at(self, peaks: Array, lam: float) -> Array:
        """Seconds, fit × peak. `peaks` rise from the storm threshold.

        A λ that was not fitted gets the storms with the same expected maxima as the known λ
        nearest to 1.
        """
        known = self._known(lam)
        line = self._line(peaks, known)
        seconds = HOUR * np.maximum(line, FLOOR * np.abs(line[:, :1]))
        return seconds if known == lam else convert_base(peaks, seconds, known, lam)

    def floored(self, peaks: Array, lam: float) -> Array:
        """Where the first fit's line has been replaced by the floor."""
        line = self._line(peaks, self._known(lam))[0]
        return line < FLOOR * abs(line[0])

    def _known(self, lam: float) -> float:
        return lam if lam in self.lams else min(self.lams, key=lambda known: abs(known - 1))

    def _line(self, peaks: Array, lam: float) -> Array:
        column = self.lams.index(lam)
        log_peak = np.log(np.minimum(peaks, self.highest_peak))
        return self.k1[:, column, None] * log_peak + self.k2[:, column, None]


def fit_bases(
    peak: Array, maximum: Array, weights: Array, lams: tuple[float, ...], model: str
) -> Bases:
    """The mean base or the regression, for each row of `weights` (fit × storm)."""
    hours = np.column_stack([equivalent_base(peak, maximum, lam) for lam in lams]) / HOUR
    if model == "mean":
        mean = weights @ hours / weights.sum(axis=1, keepdims=True)
        return Bases(lams, np.zeros_like(mean), mean)
    return Bases(lams, *fit_lines(np.log(peak, dtype=float), hours, weights), float(peak.max()))
