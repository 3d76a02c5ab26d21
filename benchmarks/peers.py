"""The peers' side of `benchmarks.one_site`. It runs in their environment, without stormcrest.

For each name on standard input it makes that call, and answers with the CPU seconds.
"""

import multiprocessing
import resource
import sys
import time
import warnings
from contextlib import redirect_stdout
from functools import partial

import numpy as np
import pandas as pd
from metocean_stats import tables
from pyextremes import EVA

RETURN_PERIODS = [1, 10, 100, 1000, 10000]


def threshold_fit(waves: pd.DataFrame, threshold: float, model: str, **interval: float) -> None:
    analysis = EVA(waves["hs"])
    analysis.get_extremes("POT", threshold=threshold, r="48h")
    analysis.fit_model(model, "genpareto")
    analysis.get_return_value(RETURN_PERIODS, **interval)


def crest_table(waves: pd.DataFrame) -> None:
    tables.table_Hmax_crest_return_periods(waves.copy(), "hs", "tp", depth=200, output_file=None)


def cpu_seconds() -> float:
    """With the pool that pyextremes starts for a bootstrap."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def main() -> None:
    warnings.simplefilter("ignore")
    # Forked, pyextremes' pool starts soonest, and its CPU counts among this process's children.
    multiprocessing.set_start_method("fork")
    given = np.load(sys.argv[1])
    waves = pd.DataFrame({"hs": given["hs"], "tp": given["tp"]}, pd.DatetimeIndex(given["time"]))
    fit = partial(threshold_fit, waves, float(np.quantile(given["hs"], 0.99)))
    calls = {
        "fit": partial(fit, "MLE"),
        "bootstrap": partial(fit, "Lmoments", alpha=0.95, n_samples=1000),
        "crests": partial(crest_table, waves),
    }
    for name in sys.stdin:
        start = cpu_seconds()
        with redirect_stdout(sys.stderr):
            calls[name.strip()]()
        print(cpu_seconds() - start, flush=True)


if __name__ == "__main__":
    main()
