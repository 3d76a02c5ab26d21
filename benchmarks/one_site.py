"""`stormcrest.analyse` on one series, beside pyextremes and metocean-stats on the same.

python -m benchmarks.one_site --peers PYTHON [--data FOLDER]

PYTHON is that of an environment with benchmarks/peers.txt. FOLDER holds A.txt.gz and Ar.txt.gz of
Haselsteiner et al.'s benchmark for environmental contours. The two sides take turns, and each
figure is the least CPU time of several calls.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import stormcrest
from benchmarks.meter import profile
from stormcrest.core.seastate.jonswap import MEAN_GAMMA, period_ratios
from stormcrest.core.seastate.periods import wind_sea_period
from stormcrest.core.synthetic import synthetic_hs
from tests.conftest import REAL_DATA

LAMBDAS = (0.75, 1, 1.5, 2, 3)
STEPS = ("sites_in", "summarise", "fit_climate", "evaluate", "build_tables")
ROWS, DEPTH = 175_320, 49


def benchmark_a(folder: Path) -> pd.DataFrame:
    files = [folder / "A.txt.gz", folder / "Ar.txt.gz"]
    if not all(file.exists() for file in files):
        print(f"A and Ar are not in {folder}: a synthetic series of their length stands in.")
        rng = np.random.default_rng(0)
        hs = synthetic_hs(rng, ROWS, 1, u=1.0, w=0.65, hl=0.3, seasonality=0.5).round(4)
        tm02 = 1.5 * wind_sea_period(hs) * rng.lognormal(0, 0.15, ROWS)
        return pd.DataFrame({"hs": hs, "tm02": tm02}, pd.date_range("1996", periods=ROWS, freq="h"))
    read = partial(pd.read_csv, sep=";", header=0, names=["time", "hs", "tm02"], index_col="time")
    waves = pd.concat(map(read, files))
    return waves.set_index(pd.to_datetime(waves.index, format="%Y-%m-%d-%H")).sort_index()


def cpu_of(call: Callable[[], object]) -> float:
    start = time.process_time()
    call()
    return time.process_time() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    mode = parser.add_mutually_exclusive_group(required=True)
    mode.add_argument("--peers")
    mode.add_argument("--first-call", action="store_true", help="print only its CPU seconds")
    parser.add_argument("--data", type=Path, default=REAL_DATA / "buoy" / "ec-benchmark")
    args = parser.parse_args()
    waves = benchmark_a(args.data)
    analyse = partial(stormcrest.analyse, waves["hs"], DEPTH, crest_models="forristall-3d")
    plain = partial(analyse, lambdas=LAMBDAS, bootstrap=0)
    resampled = partial(analyse, lambdas=1, bootstrap=1000)
    if args.first_call:
        print(f"{cpu_of(plain):.2f}")
        return
    print(
        "A process's first call takes {} s, or {} s once compiled".format(*first_calls(args.data))
    )
    # Title, our call, the peer's, turns, the peer's calls in a turn, and the target.
    matches = [
        ("pyextremes' threshold fit", plain, "fit", 5, 10, 4),
        ("metocean-stats' crest table", plain, "crests", 3, 1, 1000),
        ("pyextremes' L-moment bootstrap of 1,000", resampled, "bootstrap", 5, 1, 15),
    ]
    with tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch) / "series.npz"
        tp = waves["tm02"] / period_ratios(MEAN_GAMMA)["tm02"]
        np.savez(file, time=waves.index.as_unit("ns"), hs=waves["hs"], tp=tp)
        command = [args.peers, "-W", "ignore", Path(__file__).with_name("peers.py"), file]
        pipe = subprocess.PIPE
        with subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True) as peers:
            plain()
            for title, call, name, turns, calls, target in matches:
                ours, theirs = [], []
                for _ in range(turns):
                    theirs += [ask(peers, name) for _ in range(calls)]
                    ours += [cpu_of(call) for _ in range(10)]
                print(
                    f"{title} / analyse: {min(theirs) / min(ours):.1f} ({1e3 * min(theirs):.1f} ms "
                    f"/ {1e3 * min(ours):.2f} ms); the target is at least {target}"
                )
    print("Profile:", profile(lambda: [plain() for _ in range(100)], *STEPS))


def first_calls(data: Path) -> list[str]:
    """In two new processes, of which the first finds numba's cache empty."""
    command = [sys.executable, "-m", "benchmarks.one_site", "--first-call", "--data", data]
    with tempfile.TemporaryDirectory() as cache:
        env = os.environ | {"NUMBA_CACHE_DIR": cache}
        return [subprocess.check_output(command, env=env, text=True).split()[-1] for _ in range(2)]


def ask(peers: subprocess.Popen, name: str) -> float:
    print(name, file=peers.stdin, flush=True)
    if not (answer := peers.stdout.readline()):
        raise SystemExit("The peers stopped. Install benchmarks/peers.txt in their environment.")
    return float(answer)


if __name__ == "__main__":
    main()
