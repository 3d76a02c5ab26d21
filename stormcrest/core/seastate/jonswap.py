"""The JONSWAP spectrum's shape, and the ratios between its periods."""

from functools import cache

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.site import PeriodKind

MEAN_GAMMA = 3.3

# Arena & Pavone's (2006) Tz = 10.6 √(Hs/g) and the ratios that go with it are those of a spectrum
# with one σ on both sides of the peak, and of moments cut here, in peak frequencies.
MOMENT_WIDTHS = (0.08, 0.08)
MOMENT_CUT_OFF = 6.0


def jonswap_shape(w: Array, gamma: float, widths: tuple[float, float] = (0.07, 0.09)) -> Array:
    """Spectral density over α g² ωp⁻⁵ at w = ω/ωp. γ = 1 is Pierson–Moskowitz.

    Arena & Pavone (2006), eq. 9. `widths` are σ below and above the peak.
    """
    width = np.where(w <= 1, *widths)
    return w**-5 * np.exp(-1.25 * w**-4) * gamma ** np.exp(-((w - 1) ** 2) / (2 * width**2))


@cache
def period_ratios(gamma: float) -> dict[PeriodKind, float]:
    """Each kind of period over the peak period."""
    w = np.linspace(0.3, MOMENT_CUT_OFF, 2000)
    shape = jonswap_shape(w, gamma, MOMENT_WIDTHS)
    inverse, m0, m1, m2 = (float(np.trapezoid(w**order * shape, w)) for order in (-1, 0, 1, 2))
    return {"tp": 1.0, "te": inverse / m0, "tm01": m0 / m1, "tm02": (m0 / m2) ** 0.5}
