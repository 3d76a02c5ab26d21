"""The equivalent sea: a climate as a population of power storms on the lattice."""

from dataclasses import dataclass, field

import numpy as np

from stormcrest.core.climate import StormModel
from stormcrest.core.constants import YEAR, Array
from stormcrest.core.longterm.lattice import Lattice
from stormcrest.core.longterm.peak_density import peak_kernel

# A sea that takes this share of the time, over the longest return period in years, adds nothing.
_NEGLIGIBLE = 1e-9
_HIGHEST_HS = 1000.0


@dataclass(frozen=True)
class PowerStorms:
    """The storms of one shape, fit × peak."""

    time_share: Array  # the share of all time that storms of each peak take: a G da
    base: Array  # seconds
    cut_off: Array  # for the estimate, the peaks at which G was negative and was taken as 0

    @property
    def per_year(self) -> Array:
        return YEAR * self.time_share / self.base


@dataclass(frozen=True)
class EquivalentSea:
    model: StormModel
    lattice: Lattice
    _storms: dict[float, PowerStorms] = field(default_factory=dict)

    @classmethod
    def of(cls, model: StormModel, longest_return_period: float) -> "EquivalentSea":
        top = float(model.tail.level(_NEGLIGIBLE / longest_return_period).max())
        return cls(model, Lattice(model.threshold, min(top, _HIGHEST_HS)))

    def storms(self, lam: float) -> PowerStorms:
        if lam not in self._storms:
            peaks = self.lattice.peaks
            kernel = peak_kernel(self.model.tail, peaks, lam)
            share = np.maximum(kernel, 0) * (peaks * self.lattice.peak_widths)
            self._storms[lam] = PowerStorms(share, self.model.bases.at(peaks, lam), kernel[0] < 0)
        return self._storms[lam]
