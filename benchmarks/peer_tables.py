"""The peer's side of `benchmarks.design_tables`. It runs in their environment, without stormcrest.

It reads sea.csv, and writes peer.json.
"""

import json
import warnings
from pathlib import Path

import pandas as pd

DEPTH, RETURN_PERIODS = 52.1, [1, 10, 100, 10000]

# The columns of its table of Hmax and crests, under stormcrest's names.
_COLUMNS = {
    "hs": "Hs[m]",
    "hs_tp_05": "Tp(P5-model) [s]",
    "hs_tp": "Tp(Mean-model) [s]",
    "hs_tp_95": "Tp(P95-model) [s]",
    "hmax": "H_max[m]",
    "hmax_period": "T_Hmax(Mean-model) [s]",
    "crest": "Crest height[m]",
}


def main() -> None:
    from metocean_stats import stats, tables

    warnings.simplefilter("ignore")
    sea = pd.read_csv("sea.csv", index_col=0, parse_dates=True).dropna(subset="hs")
    common = {"periods": RETURN_PERIODS, "output_file": None}
    waves = tables.table_Hmax_crest_return_periods(
        sea.dropna(subset="tp"), "hs", "tp", DEPTH, **common
    )
    found = {name: waves[column].tolist() for name, column in _COLUMNS.items()}

    def return_values(table: pd.DataFrame, row: int) -> list[float]:
        return table.filter(like="Return period").iloc[row].astype(float).tolist()

    # The first row of these tables holds units.
    months = tables.table_monthly_return_periods(sea.copy(), "hs", **common)
    found |= {f"hs, month {month}": return_values(months, month) for month in (1, 7)}
    directed = sea.dropna(subset="direction")
    sectors = tables.table_directional_return_periods(directed, "hs", "direction", **common)
    found |= {f"hs, sector {at}": return_values(sectors, 1 + at // 30) for at in (180, 270, 300)}
    counts = stats.calculate_scatter(sea.dropna(subset="tp"), "hs", 0.5, "tp", 1).sum(axis=1)
    found["% with Hs from 1, 2, 4, 6 m"] = [  # its rows are labelled by their upper edges
        100 * counts[counts.index > level].sum() / counts.sum() for level in (1, 2, 4, 6)
    ]

    # Its crest for a storm that stays 3 hours at its peak, in place of the record's step.
    states = zip(found["hs"], found["hmax_period"], strict=True)
    found["crest in 3 h"] = [stats.estimate_forristal_maxCrest(*each, DEPTH, 3) for each in states]
    Path("peer.json").write_text(json.dumps(found))


if __name__ == "__main__":
    main()
