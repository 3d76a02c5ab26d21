"""One synthetic site of 40 years, 3-hourly, by the package and by the tests' plain integrals.

    python -m benchmarks.plain_site

The plain version finds the bases of only every 50th storm, as all would take it half an hour. The
ratio is therefore a lower bound. The tests compare the two versions' values.
"""

import time

import numpy as np

from tests import plain
from tests.climates import STEP, results_of_record, synthetic_record

LAMBDAS = (0.5, 0.75, 1, 2, 3)
RETURN_PERIODS = (1, 10, 100, 1000, 10000)


def plain_crests(hs: np.ndarray) -> np.ndarray:
    storms = plain.find_storms(hs.tolist(), STEP)
    weibull, threshold, law = plain.fit_weibull(hs), 1.5 * hs.mean(), plain.forristall_3d()
    bases = [
        np.mean([plain.equivalent_base(s, STEP, lam) for s in storms[::50]]) for lam in LAMBDAS
    ]

    def crest(lam: float, base: float, period: float) -> float:
        def rate(level: float) -> float:
            return plain.storm_rate(level, law, lam, weibull, lambda _: base, threshold)

        return plain.level_at(rate, period, threshold, 10 * threshold)

    crests = [
        [crest(lam, base, p) for p in RETURN_PERIODS]
        for lam, base in zip(LAMBDAS, bases, strict=True)
    ]
    return np.array(crests)


def main() -> None:
    record = synthetic_record(40)
    timings = []
    for _ in range(6):
        start = time.process_time()
        results_of_record(record, lambdas=LAMBDAS, crest_models="forristall-3d", base_model="mean")
        timings.append(time.process_time() - start)
    fast = float(np.median(timings))
    start = time.process_time()
    plain_crests(record.hs)
    slow = time.process_time() - start
    print(f"fast {fast * 1e3:.1f} ms, plain {slow:.0f} s: at least {slow / fast:,.0f} times faster")


if __name__ == "__main__":
    main()
