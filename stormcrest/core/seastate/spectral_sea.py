"""A sea state whose spectrum is given, in place of a JONSWAP shape."""

from dataclasses import dataclass, field

import numpy as np

from stormcrest.core.seastate.spectrum import Spectrum
from stormcrest.core.seastate.state import SeaState


@dataclass(frozen=True)
class SpectralSea(SeaState):
    """One sea state with its own spectrum.

    Laws that depend on the spectrum's shape use `spectrum`, and ignore `gamma`.
    """

    spectrum: Spectrum = field(kw_only=True)

    @classmethod
    def of(cls, spectrum: Spectrum, depth: float, spreading: float) -> SpectralSea:
        """The sea with the Hs and periods of `spectrum`, in `depth` metres of water."""
        hs, tp, tm01, tm02 = map(np.array, (spectrum.hs, spectrum.tp, spectrum.tm01, spectrum.tm02))
        return cls(hs, tp, tm01, tm02, depth, spreading=spreading, spectrum=spectrum)
