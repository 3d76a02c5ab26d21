"""Synthetic seas whose true design crest is known without the storm model or the fits."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import log_ndtr, ndtri

from stormcrest.core.synthetic import storm_weather

STEP = 3 * 3600
PER_YEAR = 2922


@dataclass(frozen=True)
class Truth:
    name: str
    hs: Callable[[np.ndarray, np.ndarray], np.ndarray]  # from the weather and the time in steps
    depth: float = math.inf

    def series(self, rng: np.random.Generator, years: int) -> np.ndarray:
        return self.hs(storm_weather(rng, years * PER_YEAR), np.arange(years * PER_YEAR))

    def crest(self, return_period: float, storms: int = 40_000, reach: int = 60) -> float:
        """The crest that one storm in `return_period` years exceeds.

        The weather is Gaussian, so it can be drawn given an extreme value at one time. Waves above
        the crest at that time, over their number in the storm around it, count each storm once.
        """
        rng = np.random.default_rng(0)
        weather = storm_weather(rng, storms * (2 * reach + 1)).reshape(storms, -1)
        correlation = weather[:, reach] @ weather / (weather[:, reach] @ weather[:, reach])
        extreme = np.linspace(2, 8, storms)
        chance = np.exp(-(extreme**2) / 2) / np.sqrt(2 * np.pi) * (extreme[1] - extreme[0])
        weather += (extreme - weather[:, reach])[:, None] * correlation
        season = np.arange(storms) * 0.618034 % 1 * PER_YEAR
        hs = self.hs(weather, season[:, None] + np.arange(-reach, reach + 1))

        def storms_per_year(crest: float) -> float:
            waves = crests_per_step(crest, hs, self.depth)
            total = np.maximum(waves.sum(axis=1), 1e-300)
            return PER_YEAR * chance @ (waves[:, reach] * -np.expm1(-total) / total)

        return brentq(lambda x: np.log(storms_per_year(x) * return_period), 5, 45, xtol=1e-3)


def crests_per_step(crest: float, hs: np.ndarray, depth: float = math.inf) -> np.ndarray:
    """Forristall's 3-D law, with the mean JONSWAP's steepness and periods."""
    s1, ursell = 2 * np.pi / (10.6 * 0.84 / 0.79) ** 2, 0.0
    if math.isfinite(depth):
        deep_kd = 2 * np.pi * s1 * depth / hs
        kd = deep_kd / np.sqrt(np.tanh(deep_kd))
        for _ in range(3):  # Newton's method on kd tanh kd = ω² d/g
            tanh = np.tanh(kd)
            kd -= (kd * tanh - deep_kd) / (tanh + kd * (1 - tanh**2))
        ursell = hs / (depth * kd**2)
    alpha = 8**-0.5 + 0.2568 * s1 + 0.08 * ursell
    beta = 2 - 1.7912 * s1 - 0.5302 * ursell + 0.284 * ursell**2
    exceedance = np.exp(-((crest / (alpha * hs)) ** beta))
    return exceedance * STEP / (10.6 * np.sqrt(hs / 9.81))


def _weibull(name: str, u: float, w: float, hl: float) -> Truth:
    return Truth(name, lambda weather, _: hl + w * (-log_ndtr(-weather)) ** (1 / u))


def _seasonal_lognormal(weather: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """The American site of Baxevani, Hagberg & Rychlik (2009)."""
    phase = 2 * np.pi * steps / PER_YEAR
    return np.exp(0.8674 + 0.3836 * np.cos(phase) + 0.0635 * np.sin(phase) + 0.1529**0.5 * weather)


def _hurricanes(weather: np.ndarray, _: np.ndarray) -> np.ndarray:
    """Like the Gulf of Mexico. The rare storms' shape is not the one that the fit assumes."""
    hs = np.linspace(0.21, 70, 7000)
    common, rare = np.exp(-(((hs - 0.2) / 0.85) ** 1.2)), np.exp(-((hs / 6.5) ** 1.8))
    return np.interp(weather, -ndtri(0.998 * common + 0.002 * rare), hs)


def _depth_limited(name: str, depth: float, over_depth: float, sharpness: float) -> Truth:
    """A Weibull sea offshore, which breaking bends smoothly to a share of the depth."""

    def hs(weather: np.ndarray, _: np.ndarray) -> np.ndarray:
        offshore = 0.4 + 1.6 * (-log_ndtr(-weather)) ** (1 / 1.3)
        return (offshore**-sharpness + (over_depth * depth) ** -sharpness) ** (-1 / sharpness)

    return Truth(name, hs, depth)


NDBC_46002 = _weibull("Weibull of 46002", 1.253, 1.784, 1.02)
PONZA = _weibull("Weibull of Ponza", 1.057, 0.740, 0.08)
HIGH_FLOOR = _weibull("Weibull, hl at 0.42 of the threshold", 1.2, 0.9, 1.4)
LOGNORMAL = Truth("Seasonal log-normal", _seasonal_lognormal)
HURRICANES = Truth("Two populations", _hurricanes)
BREAKING = _depth_limited("Held to 0.6 of 20 m, abruptly", 20, 0.6, 12)
SATURATING = _depth_limited("Held to 0.55 of 20 m, gradually", 20, 0.55, 4)
