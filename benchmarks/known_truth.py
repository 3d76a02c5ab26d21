"""The error of the 10⁻⁴ crest on synthetic records whose true crest is known.

    python -m benchmarks.known_truth [--records 200]

The truth owes nothing to the storm model or the fits. It is Rice's integral over the exact
distribution of Hs, over the number of crests per exceeding storm in a long simulation.
"""

import argparse
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from unittest import mock

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr, ndtri

from stormcrest.core.longterm import tails, weibull
from stormcrest.core.site import Record
from stormcrest.core.synthetic import storm_weather, synthetic_hs
from tests.climates import STEP, results_of_record

PER_YEAR = 2922
HS = np.linspace(0.02, 90, 9000)
SETTINGS = {"lambdas": 1, "crest_models": "forristall-3d", "return_periods": [100, 1e4]}


@dataclass(frozen=True)
class Truth:
    name: str
    exceedance: np.ndarray  # at HS
    series: Callable[[np.random.Generator, int], np.ndarray]


def weibull_truth(name: str, u: float, w: float, hl: float) -> Truth:
    exceedance = np.exp(-((np.maximum(HS - hl, 0) / w) ** u))
    return Truth(name, exceedance, partial(synthetic_hs, u=u, w=w, hl=hl))


def lognormal_truth() -> Truth:
    """The American site of Baxevani, Hagberg & Rychlik (2009)."""

    def season(samples: int) -> np.ndarray:
        phase = 2 * np.pi * np.arange(samples) / PER_YEAR
        return 0.8674 + 0.3836 * np.cos(phase) + 0.0635 * np.sin(phase)

    sigma = 0.1529**0.5
    exceedance = ndtr((season(PER_YEAR)[::6, None] - np.log(HS)) / sigma).mean(axis=0)
    return Truth(
        "Seasonal log-normal",
        exceedance,
        lambda rng, n: np.exp(season(n) + sigma * storm_weather(rng, n)),
    )


def two_population_truth() -> Truth:
    """A Gulf of Mexico sea. The rare storms' shape is not the one that the fit assumes."""
    exceedance = 0.998 * np.exp(-((np.maximum(HS - 0.2, 0) / 0.85) ** 1.2)) + 0.002 * np.exp(
        -((HS / 6.5) ** 1.8)
    )
    normal = -ndtri(np.clip(exceedance, 1e-300, 1 - 1e-12))
    return Truth(
        "Two populations", exceedance, lambda rng, n: np.interp(storm_weather(rng, n), normal, HS)
    )


def crests_per_step(crest: float, hs: np.ndarray) -> np.ndarray:
    """Forristall's 3-D law in deep water, with the mean JONSWAP's steepness and periods."""
    s1 = 2 * np.pi / (10.6 * 1.0612) ** 2
    exceedance = np.exp(-((crest / ((8**-0.5 + 0.2568 * s1) * hs)) ** (2 - 1.7912 * s1)))
    return exceedance * STEP / (10.6 * np.sqrt(hs / 9.81))


def true_crest(truth: Truth, return_period: float = 1e4, years: int = 40_000) -> float:
    def waves_per_year(crest: float) -> float:
        return (
            PER_YEAR * -np.diff(truth.exceedance) @ crests_per_step(crest, (HS[1:] + HS[:-1]) / 2)
        )

    rice = brentq(lambda crest: waves_per_year(crest) * return_period - 1, 3, 80)
    rng, level = np.random.default_rng(99), np.interp(-1e-3, -truth.exceedance, HS)
    high, storm, storms = [], [], 0
    for _ in range(years // 500):
        hs = truth.series(rng, 500 * PER_YEAR)
        index = np.flatnonzero(hs > level)
        high.append(hs[index])
        storm.append(storms + np.cumsum(np.diff(index, prepend=-99) > 24))
        storms = storm[-1][-1]

    def storms_per_year(crest: float) -> float:
        waves = np.bincount(np.concatenate(storm), crests_per_step(crest, np.concatenate(high)))
        # The ratio is near 1: an error of 10% in it moves the crest by 0.5%.
        return waves_per_year(crest) * -np.expm1(-waves).sum() / waves.sum()

    return brentq(lambda crest: storms_per_year(crest) * return_period - 1, 0.8 * rice, rice)


def trial(
    label: str,
    truth: Truth,
    crest: float,
    years: int,
    records: int,
    method: str = "eps",
    **settings: object,
) -> None:
    time = STEP * np.arange(years * PER_YEAR)
    results = [
        results_of_record(
            Record(time, truth.series(np.random.default_rng([years, seed]), time.size)),
            methods=method,
            bootstrap=200,
            **SETTINGS,
            **settings,
        )
        for seed in range(records)
    ]
    found, lower, upper = (
        np.array([r[key].flat[-1] for r in results])
        for key in ("crest", "crest_lower", "crest_upper")
    )
    error = found / crest - 1
    shares = [
        np.mean([flag in r["flags"] for r in results])
        for flag in ("tail_misfit", "methods_disagree")
    ]
    print(
        f"| {truth.name} | {years} | {label} | {np.mean([r['base_hours'] for r in results]):.0f} "
        f"| {error.mean():+.1%} | {np.sqrt(np.mean(error**2)):.1%} "
        f"| {np.mean((lower <= crest) & (crest <= upper)):.0%} | {shares[0]:.0%} | {shares[1]:.0%} |",
        flush=True,
    )


def blanked_winters(records: int) -> None:
    """Every other winter, November to March, is left out of a seasonal record."""
    time = STEP * np.arange(40 * PER_YEAR)
    months = time.astype("datetime64[s]").astype("datetime64[M]").astype(int) + 2
    blank = (months % 12 < 5) & (months // 12 % 2 == 0)
    moves = []
    for seed in range(records):
        whole = Record(time, synthetic_hs(np.random.default_rng(seed), time.size, seasonality=0.7))
        crests = [
            results_of_record(record, **SETTINGS)["crest"].flat[0]
            for record in (whole, replace(whole, hs=np.where(blank, np.nan, whole.hs)))
        ]
        moves.append(crests[1] / crests[0] - 1)
    print(
        f"\nHalf of all winters blanked: the 100-year crest moves {np.mean(moves):+.2%} on average, {np.mean(np.abs(moves)):.2%} in size."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--records", type=int, default=200)
    records = parser.parse_args().records
    print(
        "| Truth | Years | Estimator | Base (h) | Bias | RMS | Covered | `tail_misfit` | `methods_disagree` |"
    )
    print("|---|---|---|---|---|---|---|---|---|")

    truth = weibull_truth("Weibull of 46002", 1.253, 1.784, 1.02)
    run = partial(trial, truth=truth, crest=true_crest(truth), records=records)
    for years in (40, 20, 10):
        run("default", years=years)
    with mock.patch.object(weibull, "_MISFIT_PER_STANDARD_ERROR", 0):
        run("no prior on hl", years=40)
    for power in (0, 0.5):
        with mock.patch.object(tails, "WEIGHT_POWER", power):
            run(f"weights P^{power}", years=40)
    run("`storm-pot`", years=40, method="storm-pot")
    run("`two-population`", years=40, tail="two-population")

    for truth, tail in (
        (weibull_truth("Weibull of Ponza", 1.057, 0.740, 0.08), None),
        (weibull_truth("Weibull, hl far from the prior", 1.2, 0.9, 1.4), None),
        (lognormal_truth(), "lognormal"),
        (two_population_truth(), "two-population"),
    ):
        run = partial(trial, truth=truth, crest=true_crest(truth), years=40, records=records)
        run("default")
        if tail:
            run(f"`{tail}`", tail=tail)
    blanked_winters(records)


if __name__ == "__main__":
    main()
