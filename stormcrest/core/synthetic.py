"""Synthetic series of Hs whose distribution is known exactly."""

import numpy as np
from scipy.signal import lfilter
from scipy.special import log_ndtr, ndtr

from stormcrest.core.constants import Array

# Two smoothing filters in a row give storms a smooth rise and fall. With the white noise, which
# stands for a buoy's sampling error, they give a mean base of about 70 h, as real buoys have.
_TIME_CONSTANTS_HOURS = (22.0, 2.0)
_NOISE = 0.1  # its standard deviation
_SPIN_UP = 2000  # samples dropped while the filters forget their start
_ROUGHEST_DAY = 15  # of the year


def storm_weather(rng: np.random.Generator, samples: int, step_hours: float = 3.0) -> Array:
    """A standard normal series with the persistence of storms.

    White noise passes through two filters yₙ = p yₙ₋₁ + xₙ, with p = exp(−step / time constant).
    The result has the variance (1 + p₁p₂) / ((1 − p₁p₂)(1 − p₁²)(1 − p₂²)), and is scaled so that
    with the added noise it has 1.
    """
    poles = np.exp(-step_hours / np.array(_TIME_CONSTANTS_HOURS))
    product = poles.prod()
    variance = (1 + product) / ((1 - product) * (1 - poles**2).prod())
    smooth = lfilter([1.0], np.poly(poles), rng.standard_normal(samples + _SPIN_UP))[_SPIN_UP:]
    return smooth * np.sqrt((1 - _NOISE**2) / variance) + _NOISE * rng.standard_normal(samples)


def synthetic_hs(
    rng: np.random.Generator,
    samples: int,
    step_hours: float = 3.0,
    *,
    u: float = 1.253,
    w: float = 1.784,
    hl: float = 1.02,
    seasonality: float = 0.0,
) -> Array:
    """Hs in metres from 1 January on, with P(Hs > h) = exp(−((h − hl)/w)^u) over the whole year.

    Each value of `storm_weather` becomes the Hs that is exceeded as often: hl + w (−ln P)^(1/u).
    `seasonality` is the winter's rise in standard deviations of the weather; 0.7 is typical of
    the North Pacific. The default Weibull is that of NDBC 46002 in Arena & Pavone (2006).
    """
    weather = storm_weather(rng, samples, step_hours)
    if not seasonality:
        return hl + w * (-log_ndtr(-weather)) ** (1 / u)

    days = np.arange(samples) * step_hours / 24
    weather += seasonality * np.cos(2 * np.pi * (days - _ROUGHEST_DAY) / 365.25)
    # The weather is no longer normal. Its P is the mean of the normal's over the seasonal shifts,
    # which half a year covers, and is tabulated on a grid.
    grid = np.linspace(-7 - abs(seasonality), 8 + abs(seasonality), 1500)
    shifts = seasonality * np.cos(np.pi * (np.arange(24) + 0.5) / 24)
    exceedance = np.minimum(ndtr(shifts - grid[:, None]).mean(axis=1), 1 - 1e-15)
    return hl + w * np.interp(weather, grid, -np.log(exceedance)) ** (1 / u)
