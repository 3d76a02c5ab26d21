"""The crest over a deck and the total level, beside simulations that share no code with them.

python -m benchmarks.deck
"""

from unittest.mock import patch

import numpy as np

from stormcrest.core.deck.still_water import Tide
from tests import deck_simulations as simulated
from tests import decks

# Side, depth and spreading. At a point, the count of all crests is Rice's, which is exact.
AREAS = [
    (0, np.inf, 10),
    (20, np.inf, 10),
    (50, np.inf, 10),
    (100, np.inf, 10),
    (200, np.inf, 10),
    (50, 30, 10),
    (50, np.inf, 3),
]
BATCHES, SEAS = 10, 1000
# In σ: about the linear levels of the 100-year and the 10,000-year crest over a deck.
DESIGN_LEVELS = np.array([4.5, 5.0])
MILD_SEA = {"u": 1.3, "w": 0.8, "hl": 0.2}
# Weibull, base in hours, lowest peak, tide, and the surge's slope and deviation.
CLIMATES = {
    "North Sea": (decks.NORTH_SEA["weibull"], 70, 6.5, [(1.5, 12.42)], 0.05, 0.15),
    "mild sea, great tide": (MILD_SEA, 50, 2.2, [(3, 12.42)], 0.2, 0.2),
    "mild sea, springs and neaps": (MILD_SEA, 50, 2.2, [(2.2, 12.42), (0.8, 12)], 0.2, 0.2),
}
YEARS, RETURN_PERIODS = 40_000, (1, 10, 100)


def compare_areas() -> None:
    print("stormcrest over the simulation (%): in the mean 3-hour maximum, at 4.5σ and at 5σ")
    for side, depth, spreading in AREAS:
        batches = [
            simulated.high_crests(SEAS, side, depth, spreading, seed) for seed in range(BATCHES)
        ]
        ours = decks.linear_passes(side, 3, depth, spreading)
        for count in ("groups", "crests"):
            passes = np.array([batch.passes(decks.LEVELS, 3, count) for batch in batches])
            errors = np.std([excess(ours, each) for each in passes], axis=0, ddof=1) / BATCHES**0.5
            figures = zip(excess(ours, passes.mean(axis=0)), errors, strict=True)
            cells = " | ".join(f"{figure:+.2f} ± {error:.2f}" for figure, error in figures)
            print(f"side {side}, depth {depth}, s {spreading}, {count}: {cells}", flush=True)

    fine = simulated.high_crests(500, 100, spacing=5, step=0.25)
    top, on_grid = (
        decks.mean_maximum(fine.passes(decks.LEVELS, 3, count)) for count in ("groups", "grid")
    )
    print(f"A grid of 5 m and 0.25 s lowers the mean over 100 m by {1 - on_grid / top:.2%}")


def excess(ours: np.ndarray, passes: np.ndarray) -> np.ndarray:
    """In percent, of the mean maximum and of the levels that are as rare as the design levels."""
    levels = simulated.SIGMA * DESIGN_LEVELS
    as_rare = decks.level_passed(ours, np.interp(levels, decks.LEVELS, passes))
    return 100 * (
        np.r_[decks.mean_maximum(ours) / decks.mean_maximum(passes), as_rare / levels] - 1
    )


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
