"""Base models and altimeters against real records. It reads the files in ../shared/data.

python -m benchmarks.real_records
"""

from itertools import product

import numpy as np

from tests import real

BUOYS = ("46026", "44005", "benchmark A", "42040")


def against_the_record() -> None:
    print("| Base model | " + " | ".join(BUOYS) + " | ERA5, median | ERA5 cells within 5% |")
    for model in ("weighted", "mean", "regression"):
        buoys = [real.misses(*real.sites_of(name)[0], base_model=model) for name in BUOYS]
        cells = np.array([real.misses(*cell, base_model=model) for cell in real.sites_of("ERA5")])
        shown = [f"{one:+.1%} / {ten:+.1%}" for one, ten in [*buoys, np.median(cells, axis=0)]]
        near = (abs(cells[:, 0]) <= 0.05).sum()
        print(f"| `{model}` | {' | '.join(shown)} | {near} of {len(cells)} |")


def altimeters() -> None:
    print("\n| Thinned series | Full series' periods | Median error | 5% to 95% | Within 20% |")
    series = {
        "39.5° N 10° W": [real.open_sea_cell()],
        "every 5th cell": [record for _, record in real.sites_of("ERA5")[::5]],
    }
    for (name, records), periods in product(series.items(), ("jonswap", "measured")):
        errors = np.concatenate(
            [real.thinning_errors(r, 200, period_model=periods) for r in records]
        )
        low, median, high = np.percentile(errors, [5, 50, 95])
        within = np.mean(abs(errors) <= 0.2)
        print(f"| {name} | {periods} | {median:+.1%} | {low:+.1%} to {high:+.1%} | {within:.1%} |")


if __name__ == "__main__":
    against_the_record()
    altimeters()
