"""The error of the 10⁻⁴ crest on synthetic records whose true crest is known.

python -m benchmarks.known_truth [--records 400] [--only cyclone_seas]
"""

import argparse
from collections import Counter
from dataclasses import replace
from functools import cache, partial
from unittest import mock
from unittest.mock import patch

import numpy as np

from benchmarks import cyclone_sea, truths
from stormcrest.core.cyclones.fit import pool_member
from stormcrest.core.cyclones.pooling import gather_pools
from stormcrest.core.longterm import tails, weibull
from stormcrest.core.site import Record, Site
from stormcrest.core.summary import summarise
from tests.climates import months_flagged, results_of_record, synthetic_record

SETTINGS = {"lambdas": 1, "crest_models": "forristall-3d", "return_periods": [100, 1e4]}
HEADER = (
    "| Truth | Years | Fit | RMS, 100 y | Bias | RMS | Covered | Truth above "
    "| Bias of `predictive_crest` | Flags in over 2% of records |"
)
SPACING_KM = 75


@cache
def true_crests(truth) -> np.ndarray:
    if isinstance(truth, cyclone_sea.CycloneSea):
        return np.array(truth.crests(SETTINGS["return_periods"]))
    return np.array([truth.crest(years) for years in SETTINGS["return_periods"]])


def errors(truth, results: list[dict], field: str = "crest") -> np.ndarray:
    """Record × return period, as shares of the truth."""
    return np.array([found[field].ravel() for found in results]) / true_crests(truth) - 1


def print_row(truth, years: int, label: str, results: list[dict]) -> None:
    error, lower, upper = (
        errors(truth, results, f"crest{end}") for end in ("", "_lower", "_upper")
    )
    rms = np.sqrt(np.mean(error**2, axis=0))
    covered, above = (lower[:, 1] <= 0) & (upper[:, 1] >= 0), upper[:, 1] < 0
    flags = Counter(flag for found in results for flag in found["flags"].split())
    flags["below_record"] = np.mean([months_flagged(f).mean() for f in results]) * len(results)
    shares = {flag: count / len(results) for flag, count in flags.most_common()}
    often = ", ".join(f"`{flag}` {share:.0%}" for flag, share in shares.items() if share > 0.02)
    predictive = errors(truth, results, "predictive_crest")[:, 1].mean()
    print(
        f"| {truth.name} | {years} | {label} | {rms[0]:.1%} | {error[:, 1].mean():+.1%} "
        f"| {rms[1]:.1%} | {covered.mean():.0%} | {above.mean():.0%} "
        f"| {predictive:+.0%} | {often} |",
        flush=True,
    )


def results_on(truth: truths.Truth, records: int, years: int = 40, **settings) -> list[dict]:
    time = truths.STEP * np.arange(years * truths.PER_YEAR)
    series = (truth.series(np.random.default_rng([years, seed]), years) for seed in range(records))
    depth, settings = min(truth.depth, 3000), {"bootstrap": 200} | SETTINGS | settings
    return [results_of_record(Record(time, hs), depth, **settings) for hs in series]


def cyclone_results(
    sea: cyclone_sea.CycloneSea, records: int, years: int = 40, pool_km: int = 0, **settings
) -> list[dict]:
    """The results at the middle of a grid, from each of `records` simulations."""
    steps = range(-pool_km, pool_km + 1, SPACING_KM)
    around = [(y, x) for y in steps for x in steps if 0 < np.hypot(y, x) <= pool_km]
    places = [(0, 0), *around]
    sites = [Site("synthetic", *sea.position(*place), 3000) for place in places]
    time = truths.STEP * np.arange(years * truths.PER_YEAR)
    settings = {"bootstrap": 200, "lat": sea.lat, "lon": sea.lon} | SETTINGS | settings

    results = []
    for seed in range(records):
        series = [Record(time, hs) for hs in sea.series(np.random.default_rng(seed), years, places)]
        pool = None
        if pool_km:
            members = [
                pool_member(summarise(r), s, None) for r, s in zip(series, sites, strict=True)
            ]
            (pool,) = gather_pools(members[:1], members, pool_km + 1)
        results.append(results_of_record(series[0], pool=pool, **settings))
    return results


def trial(records: int, truth: truths.Truth, label: str, years: int = 40, **settings) -> None:
    print_row(truth, years, label, results_on(truth, records, years, **settings))


def weibull_seas(records: int) -> None:
    run = partial(trial, records)
    for years in (40, 20, 10):
        run(truths.NDBC_46002, "`auto`", years)
    run(truths.NDBC_46002, "`weibull`", tail="weibull")
    run(truths.NDBC_46002, "`storm-pot`", tail="weibull", methods="storm-pot")
    run(truths.NDBC_46002, "`two-population`", tail="two-population")
    run(truths.PONZA, "`auto`")
    run(truths.HIGH_FLOOR, "`auto`")


def other_seas(records: int) -> None:
    run = partial(trial, records)
    for tail in ("auto", "weibull", "lognormal"):
        run(truths.LOGNORMAL, f"`{tail}`", tail=tail)
    # These try the limit on Hs. Their known crests are those of waves that never break.
    with patch("stormcrest.core.results.assessment.breaking_depth", return_value=np.inf):
        for truth in (truths.BREAKING, truths.SATURATING):
            for tail in ("auto", "weibull"):
                run(truth, f"`{tail}`", tail=tail)


def cyclone_seas(records: int) -> None:
    def run(sea, label: str, years: int = 40, **settings) -> None:
        print_row(sea, years, label, cyclone_results(sea, records, years, **settings))

    for sea in (cyclone_sea.GULF, cyclone_sea.COMPACT, cyclone_sea.WEAK, cyclone_sea.UNCHARTED):
        run(sea, "`auto`")
        run(sea, "pooled, 150 km", pool_km=150)
    run(cyclone_sea.GULF, "pooled, 300 km", pool_km=300)
    run(cyclone_sea.GULF, "`auto`", 20)
    run(cyclone_sea.GULF, "`auto`, no position", lat=np.nan, lon=np.nan)
    run(cyclone_sea.GULF, "`weibull`", tail="weibull")
    run(cyclone_sea.GULF, "`two-population`", tail="two-population")


def weibull_settings(records: int) -> None:
    """What the Weibull fit's own two settings do."""
    run = partial(trial, records, tail="weibull")
    with mock.patch.object(weibull, "MISFIT_PER_STANDARD_ERROR", 0):
        run(truths.NDBC_46002, "no prior on hl")
    for power in (0.25, 0.5):
        with mock.patch.object(tails, "WEIGHT_POWER", power):
            run(truths.NDBC_46002, f"weights P^{power}")
            run(truths.LOGNORMAL, f"weights P^{power}")


def blanked_winters(records: int) -> None:
    """Every other winter, November to March, is left out of a seasonal record."""
    moves = []
    for seed in range(records):
        whole = synthetic_record(40, seed, seasonality=0.7)
        months = whole.time.astype("datetime64[s]").astype("datetime64[M]").astype(int) + 2
        blank = (months % 12 < 5) & (months // 12 % 2 == 0)
        half = replace(whole, hs=np.where(blank, np.nan, whole.hs))
        before, after = (results_of_record(r, **SETTINGS)["crest"].flat[0] for r in (whole, half))
        moves.append(after / before - 1)
    print(f"\nWith half of all winters blanked, the 100-year crest moves {np.mean(moves):+.2%}")
    print(f"on average, and by {np.mean(np.abs(moves)):.2%} regardless of sign.")


PARTS = (weibull_seas, other_seas, cyclone_seas, weibull_settings, blanked_winters)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--records", type=int, default=400)
    parser.add_argument("--only", choices=[part.__name__ for part in PARTS])
    given = parser.parse_args()
    print(f"{HEADER}\n" + "|---" * (HEADER.count("|") - 1) + "|")
    for part in PARTS:
        if given.only in (None, part.__name__):
            part(given.records)


if __name__ == "__main__":
    main()
