"""A Prefect server on loopback that lives exactly as long as the process that needs it.

Prefect's own temporary server outlives a killed parent, has no schedules, and blocks as it boots.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial

from stormcrest.catalog.layout import Root
from stormcrest.catalog.leases import hold
from stormcrest.flows.console import say
from stormcrest.flows.failures import RunFailed

_BOOT_SECONDS = 300

_DEFAULTS = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
    "PREFECT_SERVER_EPHEMERAL_ENABLED": "true",
    "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": str(_BOOT_SECONDS),
}


def set_prefect_defaults(*, quiet: bool = False) -> None:
    """Turn off Prefect's telemetry and, if `quiet`, its console log. What the user has set stays.

    Call it before Prefect is imported.
    """
    for name, value in _DEFAULTS.items():
        os.environ.setdefault(name, value)
    if quiet:  # records still reach the server, and so the UI
        for handler in ("CONSOLE", "DEBUG"):
            os.environ.setdefault(f"PREFECT_LOGGING_HANDLERS_{handler}_LEVEL", "CRITICAL")


def console_is_quiet() -> bool:
    """Whether Prefect's console log is off, so that messages must be printed in its place."""
    return os.environ.get("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL") == "CRITICAL"


@contextmanager
def prefect_api(
    *, for_schedules: bool = False, while_booting: Iterable[Callable[[], object]] = ()
) -> Iterator[str]:
    """The URL of the configured Prefect API, or else of one started for the purpose.

    A server `for_schedules` fires them and has the UI. Until it is up, the functions
    `while_booting` are called in turn.
    """
    set_prefect_defaults(quiet=True)
    from prefect.settings import PREFECT_API_URL, get_current_settings, temporary_settings

    settings = get_current_settings()
    if settings.api.url:
        _check_reachable(settings.api.url)
        yield settings.api.url
        return
    _bypass_proxy_on_loopback()
    with ExitStack() as exits:
        # Two servers that create one database at the same moment both fail.
        with hold(Root(str(settings.home / "stormcrest")), "boot"):
            url = _start_server(exits, for_schedules, {}, while_booting)
        if url is None:
            # The database holds only history, so a damaged one need not stop the work.
            say(f"Prefect cannot use its database in {settings.home}. This run is not recorded.")
            home = exits.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True))
            url = _start_server(exits, for_schedules, {"PREFECT_HOME": home}, while_booting)
        if url is None:
            raise RunFailed("The Prefect server did not start. `prefect server start` shows why.")
        exits.enter_context(temporary_settings({PREFECT_API_URL: url}))
        exits.callback(flush_prefect)
        yield url


def _bypass_proxy_on_loopback() -> None:
    hosts = os.environ.get("no_proxy") or os.environ.get("NO_PROXY")
    os.environ["no_proxy"] = f"{hosts},127.0.0.1" if hosts else "127.0.0.1"


def _start_server(
    exits: ExitStack,
    for_schedules: bool,
    env: dict[str, str],
    while_booting: Iterable[Callable[[], object]],
) -> str | None:
    """Start a server that `exits` stops. Return its URL, or None if it does not come up."""
    command = [sys.executable, "-P", "-m", "stormcrest.flows.server_process"]
    if for_schedules:
        command.append("--for-schedules")
    process = subprocess.Popen(
        command,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env={**os.environ, **env},
        start_new_session=True,  # after Ctrl-C it must still record how the run ended
    )
    exits.callback(_stop_server, process)
    assert process.stdout
    url = process.stdout.readline().decode().strip()
    chores = iter(while_booting)
    deadline = time.monotonic() + _BOOT_SECONDS
    while url and process.poll() is None and time.monotonic() < deadline:
        if _is_healthy(url):
            return url
        next(chores, partial(time.sleep, 0.05))()
    return None


def _is_healthy(url: str) -> bool:
    from urllib.request import ProxyHandler, build_opener

    with suppress(OSError), build_opener(ProxyHandler({})).open(f"{url}/health", timeout=2):
        return True
    return False


def _check_reachable(url: str) -> None:
    from prefect.client.orchestration import get_client

    with get_client(sync_client=True) as client:
        if error := client.api_healthcheck():
            raise RunFailed(
                f"The Prefect server at {url} does not answer ({error}). Start it, or unset "
                "PREFECT_API_URL to let stormcrest start one of its own."
            )


def flush_prefect() -> None:
    """Send the last logs and task states while there is still a server to take them."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogHandler

    APILogHandler().flush()
    # Task states travel as events, which have no other flush. Prefect's test harness ends alike.
    EventsWorker.drain_all(timeout=10)


def _stop_server(process: subprocess.Popen[bytes]) -> None:
    try:
        process.communicate(timeout=10)  # closes its standard input
    except subprocess.TimeoutExpired, KeyboardInterrupt:
        process.kill()
        process.wait()
