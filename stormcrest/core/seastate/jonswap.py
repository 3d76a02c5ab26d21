"""The JONSWAP spectrum's shape, and the ratios between its periods."""

from functools import cache

import numpy as np

from stormcrest.core.constants import Array
from stormcrest.core.site import PeriodKind

MEAN_GAMMA = 3.3  # the peak enhancement γ of the mean JONSWAP spectrum

# Arena & Pavone's (2006) Tz = 10.6 √(Hs/g) and the ratios that go with it are those of a spectrum
# with one σ on both sides of the peak, and of moments cut here, in peak frequencies.
MOMENT_WIDTHS = (0.08, 0.08)
MOMENT_CUT_OFF = 6.0


def jonswap_shape(
    w: Array, gamma: Array | float, widths: tuple[float, float] = (0.07, 0.09)
) -> Array:
    """The JONSWAP spectral density over α g² ωp⁻⁵, at the frequencies w = ω/ωp.

        w⁻⁵ exp(−1.25 w⁻⁴) γ^exp(−(w − 1)² / 2σ²)

    Arena & Pavone (2006), eq. 9. `widths` are σ below and above the peak. γ = 1 is the
    Pierson–Moskowitz spectrum.
    """
    width = np.where(w <= 1, *widths)
    return w**-5 * np.exp(-1.25 * w**-4) * gamma ** np.exp(-((w - 1) ** 2) / (2 * width**2))


@cache
def period_ratios(gamma: float) -> dict[PeriodKind, float]:
    """Each kind of period over the peak period, for a JONSWAP spectrum.

    With the moments mⱼ taken in w = ω/ωp: Te/Tp = m₋₁/m₀, Tm01/Tp = m₀/m₁, Tm02/Tp = √(m₀/m₂).
    """
    w = np.linspace(0.3, MOMENT_CUT_OFF, 2000)  # there is no energy below 0.3 ωp
    shape = jonswap_shape(w, gamma, MOMENT_WIDTHS)
    m = {order: float(np.trapezoid(w**order * shape, w)) for order in (-1, 0, 1, 2)}
    return {"tp": 1.0, "te": m[-1] / m[0], "tm01": m[0] / m[1], "tm02": (m[0] / m[2]) ** 0.5}
