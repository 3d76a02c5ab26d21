"""A year of monthly updates under `stormcrest serve`, with the catalog on S3 as moto serves it.

    python -m benchmarks.year [--years 24] [--columns 15] [--keep-runs 3]

The hindcast is synthetic, with five rows of cells. A month lasts until its file has been taken in,
and most months bring a mishap, which must be reported. At the end the catalog must be sound, equal
a clean run, and be under twice its size.
"""

import argparse
import json
import os
import signal
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack
from itertools import takewhile
from pathlib import Path
from typing import Any

import psutil
import xarray as xr

from stormcrest import open_catalog
from stormcrest.catalog.attempts import Attempt, latest_attempts
from stormcrest.catalog.layout import Root
from tests import services, studies

INTERVAL = 15  # seconds between due dates
YEAR = 2025  # the one that arrives month by month
PATIENCE = 1200  # seconds, for one attempt


class Server:
    """A team's server: the data, the study, `serve`, and the webhook that it notifies."""

    def __init__(self, folder: Path, exits: ExitStack, keep_runs: int) -> None:
        self.folder, self.exits = folder, exits
        bucket, options = exits.enter_context(services.moto_bucket())
        self.catalog, self.clean = (Root(f"{bucket}/{n}", options) for n in ("catalog", "clean"))
        self.webhook = exits.enter_context(services.webhook())
        top = f'catalog = "{self.catalog}"\nkeep_runs = {keep_runs}\nnotify = "{self.webhook.url}"'
        top += f"\n{services.as_toml(options)}"
        self.study = studies.write_study(folder, top=top, analysis="")
        self.env = services.environment(
            folder / "prefect",
            PREFECT_RUNNER_POLL_FREQUENCY="1",
            PREFECT_UI_ENABLED="0",
            AWS_ACCESS_KEY_ID=options["key"],
            AWS_SECRET_ACCESS_KEY=options["secret"],
            AWS_ENDPOINT_URL=options["endpoint_url"],
        )
        self.log = folder / "serve.log"
        self.begin_month()

    def start(self) -> None:
        command = [*services.STORMCREST, "serve", self.study, "--interval", INTERVAL]
        self.serve = self.exits.enter_context(
            services.background(*command, "--workers", 2, env=self.env, log=self.log)
        )

    def stop(self, how: signal.Signals) -> None:
        children = psutil.Process(self.serve.pid).children(recursive=True)
        os.killpg(self.serve.pid, how)
        self.serve.wait(PATIENCE)
        services.wait_for(lambda: not services.still_running(children), "serve's children to end")

    def begin_month(self) -> None:
        """From here on, `attempts` and `notices` leave out those of earlier months."""
        newest = next(latest_attempts(self.catalog, "study"), None)
        self._earlier = newest.attempt if newest else ""
        self.webhook.posted.clear()

    def attempts(self) -> list[Attempt]:
        newest_first = latest_attempts(self.catalog, "study")
        return list(takewhile(lambda each: each.attempt > self._earlier, newest_first))[::-1]

    def events(self) -> list[str]:
        return [kind for attempt in self.attempts() for kind in studies.events(attempt)]

    def notices(self, words: str) -> list[str]:
        return [each["text"] for each in self.webhook.posted if words in each["text"]]

    def wait_for(self, condition: Callable[[Attempt], Any]) -> None:
        """Wait until one of this month's attempts meets the condition."""
        deadline = time.monotonic() + PATIENCE
        while not any(map(condition, self.attempts())):
            assert self.serve.poll() is None and time.monotonic() < deadline, self.log.read_text()
            time.sleep(0.2)

    def wait_for_stage(self, *stages: str) -> None:
        self.wait_for(lambda attempt: attempt.outcome == "running" and attempt.stage in stages)

    def wait_for_run(self) -> None:
        """Wait for a run of the files that are there now."""
        files = len(list((self.folder / "grid").iterdir()))

        def has_all(attempt: Attempt) -> bool:
            if not attempt.is_good:
                return False
            run = open_catalog(self.catalog.url, self.catalog.storage_options).manifest()
            return run.run == attempt.run and len(run.archives[0]["inputs"]) == files

        self.wait_for(has_all)

    def status(self, *options: object) -> tuple[int, dict[str, Any]]:
        command = [*services.STORMCREST, "status", self.catalog, "--format", "json", *options]
        done = services.call(*command, env=self.env)
        assert done.stdout, done.stderr
        return done.returncode, json.loads(done.stdout)[0]

    def deliver(self, name: str, content: bytes) -> None:
        (arriving := self.folder / "arriving").write_bytes(content)
        arriving.replace(self.folder / "grid" / name)

    def run_and_workers(self) -> tuple[psutil.Process, list[psutil.Process]]:
        """The process of the run that is going on, and those of its Dask workers."""
        (run,) = (
            child
            for child in psutil.Process(self.serve.pid).children()
            if "--multiprocessing-fork" in child.cmdline()
        )
        return run, [each for each in run.children() if "--multiprocessing-fork" in each.cmdline()]


# The months. Each delivers its file, waits for the run, and checks what was reported.


def calm(server: Server, name: str, content: bytes) -> None:
    server.deliver(name, content)
    server.wait_for_run()
    assert all(each.is_good or each.outcome == "running" for each in server.attempts())
    assert set(server.events()) <= {"crest_moved"}


def run_killed(server: Server, name: str, content: bytes) -> None:
    server.deliver(name, content)
    server.wait_for_stage("storms", "fit", "evaluate")
    server.run_and_workers()[0].kill()
    server.wait_for_run()
    assert len(server.notices("was killed")) == 1
    assert server.events().count("missed") == 1


def serve_killed(server: Server, name: str, content: bytes) -> None:
    server.deliver(name, content)
    server.wait_for_stage("fit", "evaluate")
    server.stop(signal.SIGKILL)
    code, row = server.status()
    assert (code, row["outcome"]) == (1, "killed")
    server.start()
    server.wait_for_run()
    assert len(server.notices("was killed")) == 1
    assert server.events().count("missed") == 1


def lost_worker(server: Server, name: str, content: bytes) -> None:
    server.deliver(name, content)
    server.wait_for_stage("storms", "fit")
    server.run_and_workers()[1][0].kill()
    server.wait_for_run()
    assert server.events().count("lost_worker") == 1


def corrupt_file(server: Server, name: str, content: bytes) -> None:
    server.deliver(name, content[: len(content) // 2])
    server.wait_for(lambda attempt: attempt.outcome == "failed")
    code, row = server.status()
    assert code == 1 and name in row["details"][0]
    assert server.notices(name)
    server.deliver(name, content)
    server.wait_for_run()


def broken_study(server: Server, name: str, content: bytes) -> None:
    text = server.study.read_text()
    server.study.write_text(f"{text}\ndepth = 52,1")
    server.wait_for(lambda attempt: attempt.outcome == "failed")
    assert server.notices("not valid TOML")
    server.study.write_text(text)
    server.deliver(name, content)
    server.wait_for_run()


def downtime(server: Server, name: str, content: bytes) -> None:
    server.stop(signal.SIGTERM)
    server.deliver(name, content)
    time.sleep(3 * INTERVAL)
    assert server.status("--max-age-days", 2 * INTERVAL / 86_400)[0] in (
        1,
        3,
    )  # 1 if it was stopped
    server.start()
    server.wait_for_run()
    assert server.log.read_text().count("A run fell due") == 1
    assert server.events().count("missed") == 1


def revised_file(server: Server, name: str, content: bytes) -> None:
    old = xr.load_dataset(server.folder / "grid" / f"{YEAR - 3}.nc")
    old.hs.values *= 1.3
    server.deliver(f"{YEAR - 3}.nc", bytes(old.to_netcdf(engine="h5netcdf")))
    server.deliver(name, content)
    server.wait_for_run()
    said = [event for attempt in server.attempts() for event in attempt.events]
    assert any(each["kind"] == "revised" and f"{YEAR - 3}.nc" in each["message"] for each in said)
    assert server.notices("crest moved by more than 5%")


MONTHS = (
    *(calm, serve_killed, calm, lost_worker, corrupt_file, run_killed),
    *(calm, downtime, broken_study, revised_file, calm, calm),
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--years", type=int, default=24)
    parser.add_argument("--columns", type=int, default=15)
    parser.add_argument("--keep-runs", type=int, default=3)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch, ExitStack() as exits:
        folder, shape = Path(scratch), (5, arguments.columns)
        studies.write_grid(folder, range(YEAR - arguments.years, YEAR), shape)
        studies.write_grid(folder / "later", [YEAR], shape)
        server = Server(folder, exits, arguments.keep_runs)
        live_through(server, xr.load_dataset(folder / "later" / "grid" / f"{YEAR}.nc"))
        compare_with_clean_run(server)


def live_through(server: Server, year: xr.Dataset) -> None:
    server.start()
    server.wait_for_run()
    for number, month in enumerate(MONTHS, start=1):
        server.begin_month()
        data = year.sel(time=f"{YEAR}-{number:02}")
        month(server, f"{YEAR}-{number:02}.nc", bytes(data.to_netcdf(engine="h5netcdf")))
        outcomes = ", ".join(each.outcome for each in server.attempts())
        print(
            f"{number:2} {month.__name__:<13} {outcomes}; events {server.events()}; "
            f"{len(server.webhook.posted)} notified",
            flush=True,
        )
    # A later attempt shows that the last month's has pruned.
    server.begin_month()
    server.wait_for(lambda attempt: attempt.outcome == "unchanged")
    assert server.status("--max-age-days", 1)[0] == 0
    server.stop(signal.SIGTERM)


def compare_with_clean_run(server: Server) -> None:
    studies.run(server.study, server.clean.url)
    verified = services.call(*services.STORMCREST, "verify", server.catalog, env=server.env)
    assert verified.returncode == 0, verified.stdout
    roots = server.catalog, server.clean
    studies.assert_same_results(*(open_catalog(root.url, root.storage_options) for root in roots))
    print(f"{verified.stderr.strip()} The latest equals a clean run.")

    year, clean = (_megabytes(root) for root in roots)
    for name, size in year.most_common():
        print(f"{name:<16} {size:8.2f} MB, against {clean[name]:8.2f}")
    ratio = year.total() / clean.total()
    print(f"{year.total():.1f} MB, which is {ratio:.2f} times a clean run's {clean.total():.1f} MB")
    if ratio >= 2:
        raise SystemExit("The catalog is not under twice the size of a clean run.")


def _megabytes(root: Root) -> Counter[str]:
    """The size of each file and folder at the top of a catalog."""
    sizes = Counter[str]()
    for path, size in root.files("").items():
        sizes[path.partition("/")[0]] += size / 1e6
    return sizes


if __name__ == "__main__":
    main()
