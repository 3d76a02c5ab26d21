"""Hs and periods from the moments of measured frequency spectra."""

import numpy as np

from stormcrest.core.constants import Array

# A spectrum with missing bands is used only if they could hold little of its variance.
MISSING_VARIANCE_SHARE = 0.02

# NDBC's 47 bands do not meet half-way between their centres.
_NDBC_WIDTHS = np.repeat([0.02, 0.005, 0.01, 0.02], [1, 13, 26, 7])
_NDBC_CENTRES = 0.01 + np.cumsum(_NDBC_WIDTHS) - _NDBC_WIDTHS / 2


def band_widths(frequency: Array) -> Array:
    """The width of each band, in Hz, for a file that gives only the centres."""
    for skipped in (0, 1):  # realtime and netCDF files may leave out the noise band
        centres = _NDBC_CENTRES[skipped:]
        if centres.shape == frequency.shape and np.allclose(frequency, centres, atol=6e-4):
            return _NDBC_WIDTHS[skipped:]
    return np.abs(np.gradient(frequency))


def sea_states(frequency: Array, density: Array, widths: Array) -> dict[str, Array]:
    """Hm0 in m, and Tp, Tm01, Tm02 and Te in s, each (...), from spectra on (..., frequency).

    `density` is in m²/Hz, NaN if missing; `frequency` and `widths` are (frequency,) in Hz.
    With the moments m_n = Σ fⁿ S(f) Δf:

        Hm0 = 4 √m0,  Tm01 = m0 / m1,  Tm02 = √(m0 / m2),  Te = m_-1 / m0,

    and Tp is 1 / f of the band with the highest density.
    """
    order = [band for band in np.argsort(frequency) if frequency[band] > 0]
    frequency, widths = frequency[order].astype(float), widths[order]
    shape = density.shape[:-1]
    density = density.reshape(-1, density.shape[-1])[:, order].astype(float)
    absent = ~(density >= 0) | np.isinf(density)
    for row in np.flatnonzero(absent.any(axis=1) & ~absent.all(axis=1)):
        density[row] = _with_gaps_filled(frequency, density[row], widths, ~absent[row])
    density[absent.all(axis=1)] = np.nan

    m_minus_1, m0, m1, m2 = (density @ (widths * frequency**n) for n in (-1, 0, 1, 2))
    with np.errstate(invalid="ignore", divide="ignore"):
        states = {
            "hs": 4 * np.sqrt(m0),
            "tp": np.where(m0 > 0, 1 / frequency[density.argmax(axis=1)], np.nan),
            "tm01": m0 / m1,
            "tm02": np.sqrt(m0 / m2),
            "te": m_minus_1 / m0,
        }
    return {name: values.reshape(shape) for name, values in states.items()}


def _with_gaps_filled(frequency: Array, density: Array, widths: Array, known: Array) -> Array:
    """The spectrum with its missing bands interpolated, or NaN if they would matter."""
    filled = np.interp(frequency, frequency[known], density[known])
    guessed = filled[~known] @ widths[~known]
    is_usable = guessed <= MISSING_VARIANCE_SHARE * (filled @ widths) and known.mean() >= 0.5
    return filled if is_usable else np.full_like(filled, np.nan)
