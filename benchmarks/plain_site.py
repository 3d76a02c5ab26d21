"""One synthetic site of 40 years, 3-hourly, by the package and by the tests' plain integrals.

python -m benchmarks.plain_site          # the plain bases of every 20th storm, scaled up
python -m benchmarks.plain_site --full   # of every storm, and the crests compared
"""

import sys
import time

import numpy as np

from tests import plain
from tests.climates import STEP, results_of_record, synthetic_record

LAMBDAS = (0.5, 0.75, 1, 2, 3)
RETURN_PERIODS = (1, 10, 100, 1000, 10000)


def plain_crests(hs: np.ndarray, stride: int) -> tuple[np.ndarray, float]:
    """Crests, λ × return period, and the CPU seconds that they would take with every storm."""
    start = time.process_time()
    storms = plain.find_storms(hs.tolist(), STEP)
    weibull, threshold, law = plain.fit_weibull(hs), 1.5 * hs.mean(), plain.forristall_3d()
    before_bases = time.process_time()
    bases = [
        np.mean([plain.equivalent_base(s, STEP, lam) for s in storms[::stride]]) for lam in LAMBDAS
    ]
    skipped = (time.process_time() - before_bases) * (len(storms) / len(storms[::stride]) - 1)

    def crest(lam: float, base: float, period: float) -> float:
        def rate(level: float) -> float:
            return plain.storm_rate(level, law, lam, weibull, lambda _: base, threshold)

        return plain.level_at(rate, period, threshold, 10 * threshold)

    crests = [
        [crest(lam, base, p) for p in RETURN_PERIODS]
        for lam, base in zip(LAMBDAS, bases, strict=True)
    ]
    return np.array(crests), time.process_time() - start + skipped


def main() -> None:
    record, full = synthetic_record(40), "--full" in sys.argv
    timings = []
    for _ in range(6):
        start = time.process_time()
        results = results_of_record(
            record, lambdas=LAMBDAS, crest_models="forristall-3d", base_model="mean"
        )
        timings.append(time.process_time() - start)
    fast = float(np.median(timings))
    crests, slow = plain_crests(record.hs, 1 if full else 20)
    print(f"fast {fast * 1e3:.1f} ms, plain {slow:.0f} s: {slow / fast:,.0f} times faster")
    if full:
        print(f"largest difference: {np.abs(results['crest'][0, 0] / crests - 1).max():.3%}")


if __name__ == "__main__":
    main()
