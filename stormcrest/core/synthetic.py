"""Synthetic series of Hs whose distribution is known exactly."""

import numpy as np
from scipy.signal import lfilter
from scipy.special import log_ndtr, ndtr

from stormcrest.core.constants import Array

# Two lags in a row give storms a smooth rise and fall. With the white noise, which stands for a
# buoy's sampling error, they give a mean base of about 70 h, as real buoys have.
_LAG_HOURS = (22.0, 2.0)
_NOISE = 0.1
_SPIN_UP = 2000


def storm_weather(rng: np.random.Generator, samples: int, step_hours: float = 3.0) -> Array:
    """A standard normal series with the persistence of storms."""
    poles = np.exp(-step_hours / np.array(_LAG_HOURS))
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
    """A series from 1 January on with P(Hs > h) = exp(−((h − hl)/w)^u) over the whole year.

    `seasonality` is the winter's rise in standard deviations of the weather; 0.7 is typical of
    the North Pacific. The default Weibull is that of NDBC 46002 in Arena & Pavone (2006).
    """
    weather = storm_weather(rng, samples, step_hours)
    if not seasonality:
        return hl + w * (-log_ndtr(-weather)) ** (1 / u)
    days = np.arange(samples) * step_hours / 24
    weather += seasonality * np.cos(2 * np.pi * (days - 15) / 365.25)
    grid = np.linspace(-7 - abs(seasonality), 8 + abs(seasonality), 1500)
    shifts = seasonality * np.cos(np.pi * (np.arange(24) + 0.5) / 24)
    exceedance = np.minimum(ndtr(shifts - grid[:, None]).mean(axis=1), 1 - 1e-15)
    return hl + w * np.interp(weather, grid, -np.log(exceedance)) ** (1 / u)
