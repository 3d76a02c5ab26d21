"""The crest over a deck, and crest, tide and surge jointly."""

import math
from dataclasses import replace
from functools import partial
from unittest.mock import patch

import numpy as np
from scipy.optimize import brentq

from stormcrest.core.deck import area
from stormcrest.core.deck.still_water import StillWater, Tide
from stormcrest.core.seastate.jonswap import period_ratios
from stormcrest.core.settings import WaterLevel
from stormcrest.core.shortterm.law import Law
from stormcrest.core.shortterm.registry import CREST_LAWS
from tests import deck_simulations, decks
from tests.plain import G
from tests.validation.check import Check
from tests.validation.references import computed
from tests.validation.references.deck import gumbel_mean
from tests.validation.references.kinds import Ideal

TITLE = "The deck"

AREA, LEVEL = "The crest over an area", "The total level"


def scale(name, spreading):
    scales, spectrum = area.WaveScales.of(decks.storm_sea()), decks.SPECTRUM
    along, across, alpha = scales.waves_along, scales.waves_across, scales.correlation
    if spreading == "cos²":  # which the package lacks: spread a long-crested sea's moments
        long_crested = area.WaveScales.of(decks.storm_sea(spreading=0))
        along, across = long_crested.waves_along * np.sqrt([3 / 4, 1 / 4])
        alpha = long_crested.correlation * 8 / (3 * np.pi) / math.sqrt(3 / 4)
    nu = spectrum.bandwidth
    mu = spectrum.sigma * (2 * np.pi / spectrum.tm01) ** 2 * (1 - nu + nu**2) / G
    return {"T": spectrum.tm02, "Lx": 1 / along, "Ly": 1 / across, "α": alpha, "μ": mu}[name]


def wave_count(order, side):
    gains = (1, *area.WaveScales.of(decks.storm_sea()).gain_terms((side, side)))
    return gains[order - 1] * 10800 / decks.SPECTRUM.tm02


def mean_maximum(side, order):
    if order == 1:
        return decks.mean_linear_maximum(side, 3)
    counts = (wave_count(each, side) for each in (1, 2, 3))
    return gumbel_mean(*counts, scale("μ", "cos-2s"))


def by_wavewatch(side):
    counts = (wave_count(each, side) for each in (1, 2, 3))
    return gumbel_mean(*counts, scale("μ", "cos-2s"), wavewatch=True)


def crest_of_one_sea(side):
    tm01 = np.array(14 * period_ratios(3.3)["tm01"])  # as in a study, to 6 ωp
    sea, law = replace(decks.storm_sea(), tm01=tm01), CREST_LAWS["forristall-3d"]
    terms = area.WaveScales.of(sea).gain_terms((side, side))
    return brentq(lambda z: area.over_area(np.exp(law.log_exceedance(z, sea)), terms) - 1e-4, 5, 30)


def area_crest(side, cut):
    with patch.object(area, "CUT_OFF", cut):
        return decks.north_sea("area_crest", 10_000, "rice", deck={"size": [side, side]}).item()


def total_level(years, *figures):
    water = dict(zip(decks.WATER, figures, strict=True))
    return decks.north_sea("total_level", years, "rice", water_level=water).item()


def rise_of_exponential():
    law = Law(lambda crest, sea: -crest + 0 * sea.hs, "any sea")
    water = StillWater(Tide.sine(1.5), surge_offset=0.5, surge_deviation=0.2)
    with (
        patch.dict(CREST_LAWS, {"forristall-3d": law}),
        patch.object(WaterLevel, "as_given", return_value=water),
    ):
        return total_level(100, 0, 0, 0) - decks.north_sea("crest", 100, "rice").item()


def over_simulated_area(depth):
    """Over 30 m by 30 m in half an hour. The standard error of the mean is 0.3%."""
    found = deck_simulations.linear_maxima(1000, 30, depth, spacing=7.5)
    return decks.mean_linear_maximum(30, 0.5, depth) / found.mean()


def over_simulated_design_level():
    """Over 100 m by 100 m, at the rate at which groups pass 5σ. The standard error is 0.2%."""
    level = 5 * deck_simulations.SIGMA
    (times,) = deck_simulations.high_crests(600, 100).passes(np.array([level]), 3, "groups")
    return decks.level_passed(decks.linear_passes(100, 3), times) / level


def over_simulated_level(years):
    weibull, simulated_years = decks.NORTH_SEA["weibull"].values(), 4000
    maxima = deck_simulations.storm_maxima(
        simulated_years, weibull, 70, 6.5, [(1.5, 12.42)], 0.05, 0.15
    )
    ours = decks.north_sea("total_level", years, water_level=decks.WATER).item()
    return ours / deck_simulations.return_level(maxima, simulated_years, years)


def checks(source, wording, references, compute):
    for key, reference in references.items():
        yield Check(source, wording.format(*key), reference, partial(compute, *key), rel=0.003)


_SIMULATED = Ideal(1, "simulation")
CHECKS = [
    *checks(AREA, "Hs 12 m, Tp 14 s: {} with {} spreading", computed.WAVE_SCALES, scale),
    *checks(AREA, "M{} of a {} m square in 3 h", computed.WAVE_COUNTS, wave_count),
    *checks(AREA, "Mean maximum, {} m square, order {} (m)", computed.AREA_MAXIMA, mean_maximum),
    *checks(AREA, "That by WAVEWATCH III, {} m (m)", computed.WAVEWATCH_MAXIMA, by_wavewatch),
    *checks(AREA, "Crest at 10⁻⁴ a wave, {} m square (m)", computed.AREA_CRESTS, crest_of_one_sea),
    *checks(AREA, "10,000 years, {} m square, cut at {} ωp (m)", computed.DECK_CRESTS, area_crest),
    *(
        Check(
            AREA,
            f"Over simulated seas, {name}",
            _SIMULATED,
            partial(over_simulated_area, depth),
            rel=0.01,
        )
        for name, depth in (("deep", math.inf), ("30 m deep", 30))
    ),
    Check(
        AREA, "Over simulated seas, 100 m at 5σ", _SIMULATED, over_simulated_design_level, rel=0.01
    ),
    *checks(LEVEL, "{} years, tide {} m, surge {} Hs ± {} m", computed.TOTAL_LEVELS, total_level),
    Check(LEVEL, "Rise of exponential crests (m)", computed.RISE, rise_of_exponential, rel=0.003),
    *(
        Check(
            LEVEL,
            f"Over simulated storms, R = {years}",
            _SIMULATED,
            partial(over_simulated_level, years),
            rel=0.01,
        )
        for years in (1, 10)
    ),
]
