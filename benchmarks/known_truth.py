"""The error of the 10⁻⁴ crest on synthetic records whose true crest is known.

python -m benchmarks.known_truth [--records 400]
"""

import argparse
from dataclasses import replace
from functools import cache, partial
from unittest import mock

import numpy as np

from benchmarks import truths
from stormcrest.core.longterm import tails, weibull
from stormcrest.core.site import Record
from tests.climates import results_of_record, synthetic_record

SETTINGS = {"lambdas": 1, "crest_models": "forristall-3d", "return_periods": [100, 1e4]}
COLUMNS = (
    "Truth | Years | Estimator | Base (h) | Bias | RMS | Covered | Truth above | `tail_misfit` "
    "| `methods_disagree`"
)


@cache
def true_crest(truth: truths.Truth) -> float:
    return truth.crest(1e4)


def trial(records: int, truth: truths.Truth, label: str, years: int = 40, **settings) -> None:
    time = truths.STEP * np.arange(years * truths.PER_YEAR)
    series = (truth.series(np.random.default_rng([years, seed]), years) for seed in range(records))
    results = [
        results_of_record(Record(time, hs), bootstrap=200, **SETTINGS, **settings) for hs in series
    ]
    error, lower, upper = (
        np.array([found[key].flat[-1] for found in results]) / true_crest(truth) - 1
        for key in ("crest", "crest_lower", "crest_upper")
    )
    shares = [(lower <= 0) & (upper >= 0), upper < 0]
    shares += [
        [flag in found["flags"] for found in results]
        for flag in ("tail_misfit", "methods_disagree")
    ]
    cells = [
        truth.name,
        str(years),
        label,
        f"{np.mean([found['base_hours'] for found in results]):.0f}",
    ]
    cells += [f"{error.mean():+.1%}", f"{np.sqrt(np.mean(error**2)):.1%}"]
    print("|", " | ".join(cells + [f"{np.mean(share):.0%}" for share in shares]), "|", flush=True)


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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--records", type=int, default=400)
    records = parser.parse_args().records
    run = partial(trial, records)
    print(f"| {COLUMNS} |\n" + "|---" * (COLUMNS.count("|") + 1) + "|")
    for years in (40, 20, 10):
        run(truths.NDBC_46002, "default", years)
    with mock.patch.object(weibull, "_MISFIT_PER_STANDARD_ERROR", 0):
        run(truths.NDBC_46002, "no prior on hl")
    for power in (0.25, 0.5):
        with mock.patch.object(tails, "WEIGHT_POWER", power):
            run(truths.NDBC_46002, f"weights P^{power}")
            run(truths.LOGNORMAL, f"weights P^{power}")
    run(truths.NDBC_46002, "`storm-pot`", methods="storm-pot")
    run(truths.NDBC_46002, "`two-population`", tail="two-population")
    for truth in (truths.PONZA, truths.HIGH_FLOOR, truths.LOGNORMAL, truths.HURRICANES):
        run(truth, "default")
    run(truths.LOGNORMAL, "`lognormal`", tail="lognormal")
    run(truths.HURRICANES, "`two-population`", tail="two-population")
    blanked_winters(records)


if __name__ == "__main__":
    main()
