"""Every speed benchmark in turn, each in a new process. `make bench` runs this.

python -m benchmarks --peers PYTHON [--full]
"""

import argparse
import os
import platform
import subprocess
import sys


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peers", required=True, help="a Python that has benchmarks/peers.txt")
    parser.add_argument("--full", action="store_true")
    args = parser.parse_args()
    size = ["--full"] if args.full else []
    benchmarks = {
        "one_site": ["--peers", args.peers],
        "region": size,
        "global_run": size,
        "ingest": size,
        "monthly": [],
        "startup": [] if args.full else ["--repeats", "1"],
        "sorm": [] if args.full else ["100"],
        "plain_site": [],
    }
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores")
    env = os.environ | {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
    failed = []
    for name, arguments in benchmarks.items():
        command = ["-m", f"benchmarks.{name}", *arguments]
        print(f"\n$ python {' '.join(command)}  # load {os.getloadavg()[0]:.1f}", flush=True)
        if subprocess.run([sys.executable, *command], env=env).returncode:
            failed.append(name)
    if failed:
        raise SystemExit(f"These did not finish: {', '.join(failed)}.")


if __name__ == "__main__":
    main()
