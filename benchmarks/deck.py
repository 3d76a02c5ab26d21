"""The crest over a deck and the total level, beside simulations that share no code with them.

python -m benchmarks.deck
"""

from unittest.mock import patch

import numpy as np

from stormcrest.core.deck.still_water import Tide
from tests import deck_simulations as simulated
from tests import decks

# Side, depth, spreading, hours and seas.
AREAS = [
    (20, np.inf, 10, 3, 600),
    (50, np.inf, 10, 3, 400),
    (100, np.inf, 10, 3, 600),
    (50, 30, 10, 3, 300),
    (50, np.inf, 3, 3, 300),
]
MILD_SEA = {"u": 1.3, "w": 0.8, "hl": 0.2}
# Weibull, base in hours, lowest peak, tide, and the surge's slope and deviation.
CLIMATES = {
    "North Sea": (decks.NORTH_SEA["weibull"], 70, 6.5, [(1.5, 12.42)], 0.05, 0.15),
    "mild sea, great tide": (MILD_SEA, 50, 2.2, [(3, 12.42)], 0.2, 0.2),
    "mild sea, springs and neaps": (MILD_SEA, 50, 2.2, [(2.2, 12.42), (0.8, 12)], 0.2, 0.2),
}
YEARS, RETURN_PERIODS = 40_000, (1, 10, 100)


def compare_areas() -> None:
    print("Mean highest point (m): side, depth, s, simulated, stormcrest, difference")
    for seed, (side, depth, spreading, hours, seas) in enumerate(AREAS):
        found, _ = simulated.linear_maxima(seas, side, depth, spreading, hours, seed)
        mean, error = found.mean(), found.std() / np.sqrt(seas)
        ours = decks.mean_linear_maximum(side, hours, depth, spreading)
        figures = f"{mean:.2f} ± {error:.2f} {ours:.2f} {ours / mean - 1:+.2%}"
        print(side, depth, spreading, figures, flush=True)


def compare_levels() -> None:
    print("Total level (m): climate, years, simulated, stormcrest, difference")
    hours = np.arange(0, 20_000, 0.37)
    for name, (weibull, base, lowest, tide, slope, deviation) in CLIMATES.items():
        maxima = simulated.storm_maxima(
            YEARS, weibull.values(), base, lowest, tide, slope, deviation
        )
        water = {"tide_amplitude": tide[0][0], "surge_slope": slope, "surge_deviation": deviation}
        # A published climate takes only a sine, so any other tide is put in its place.
        heights = sum(height * np.cos(2 * np.pi * hours / period) for height, period in tide)
        distribution = (
            Tide.of_series(3600 * hours, heights) if len(tide) > 1 else Tide.sine(tide[0][0])
        )
        with patch.object(Tide, "sine", return_value=distribution):
            levels = decks.north_sea(
                "total_level", RETURN_PERIODS, weibull=weibull, base_hours=base, water_level=water
            )
        for years, ours in zip(RETURN_PERIODS, levels, strict=True):
            level = simulated.return_level(maxima, YEARS, years)
            print(f"{name}, {years}: {level:.2f} {ours:.2f} {ours / level - 1:+.2%}", flush=True)


if __name__ == "__main__":
    compare_levels()
    compare_areas()
