"""A Prefect server on loopback that lives exactly as long as the process that needs it.

Prefect's own temporary server outlives a killed parent, has no schedules, and blocks as it boots.
"""

import os
import socket
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from stormcrest.catalog.layout import Root
from stormcrest.catalog.leases import hold
from stormcrest.flows.console import say
from stormcrest.flows.failures import RunFailed

_BOOT_SECONDS = 300
_UI_PORT = 4200

_DEFAULTS = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
    "PREFECT_SERVER_EPHEMERAL_ENABLED": "true",
    "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": str(_BOOT_SECONDS),
}


def set_prefect_defaults(*, quiet: bool = False) -> None:
    """Call before Prefect is imported. What the user has set stays."""
    for name, value in _DEFAULTS.items():
        os.environ.setdefault(name, value)
    if quiet:  # records still reach the server, and so the UI
        for handler in ("CONSOLE", "DEBUG"):
            os.environ.setdefault(f"PREFECT_LOGGING_HANDLERS_{handler}_LEVEL", "CRITICAL")


def console_is_quiet() -> bool:
    return os.environ.get("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL") == "CRITICAL"


@contextmanager
def prefect_api(
    *, lasting: bool = False, meanwhile: Callable[[], object] = lambda: None
) -> Iterator[str]:
    """The URL of the configured Prefect API, or else of one started for the purpose.

    A `lasting` server has the UI and fires schedules. `meanwhile` runs while the server boots.
    """
    set_prefect_defaults(quiet=True)
    from prefect.settings import PREFECT_API_URL, get_current_settings, temporary_settings

    settings = get_current_settings()
    if settings.api.url:
        _check_reachable(settings.api.url)
        yield settings.api.url
        return
    bypass = os.environ.get("no_proxy") or os.environ.get("NO_PROXY")
    os.environ["no_proxy"] = ",".join(filter(None, [bypass, "127.0.0.1"]))
    with ExitStack() as exits:
        # Two servers that create one database at the same moment both fail.
        with hold(Root(str(settings.home / "stormcrest")), "boot"):
            url = _boot(exits, lasting, {}, meanwhile)
        if url is None:
            # The database holds only history, so a damaged one need not stop the work.
            say(f"Prefect cannot use its database in {settings.home}. This run is not recorded.")
            home = exits.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True))
            url = _boot(exits, lasting, {"PREFECT_HOME": home}, meanwhile)
        if url is None:
            raise RunFailed("The Prefect server did not start. `prefect server start` shows why.")
        exits.enter_context(temporary_settings({PREFECT_API_URL: url}))
        exits.callback(flush_prefect)
        yield url


def _boot(
    exits: ExitStack, lasting: bool, env: dict[str, str], meanwhile: Callable[[], object]
) -> str | None:
    process = subprocess.Popen(
        [sys.executable, "-P", "-m", __name__, *(["lasting"] if lasting else [])],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env={**os.environ, **env},
        start_new_session=True,  # after Ctrl-C it must still record how the run ended
    )
    exits.callback(_stop, process)
    assert process.stdout
    url = process.stdout.readline().decode().strip()
    meanwhile()
    deadline = time.monotonic() + _BOOT_SECONDS
    while url and process.poll() is None and time.monotonic() < deadline:
        if _answers(url):
            return url
        time.sleep(0.05)
    return None


def _answers(url: str) -> bool:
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


def _stop(process: "subprocess.Popen[bytes]") -> None:
    try:
        process.communicate(timeout=10)  # closes its standard input
    except (subprocess.TimeoutExpired, KeyboardInterrupt):
        process.kill()
        process.wait()


def _serve(lasting: bool) -> None:
    try:
        listener = socket.create_server(("127.0.0.1", _UI_PORT if lasting else 0))
    except OSError:
        listener = socket.create_server(("127.0.0.1", 0))
    url = f"http://127.0.0.1:{listener.getsockname()[1]}/api"
    print(url, flush=True)
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    os.environ["PREFECT_UI_API_URL"] = url
    if not lasting:
        os.environ["PREFECT_UI_ENABLED"] = "0"
    servers: list[Any] = []

    def end_with_parent() -> None:
        while os.read(sys.stdin.fileno(), 1):  # the pipe closes however the parent ends
            pass
        for server in servers:
            server.should_exit = True
            time.sleep(5)
        os._exit(0)

    threading.Thread(target=end_with_parent, daemon=True).start()
    import uvicorn
    from prefect.server.api.server import create_app

    app = create_app(ephemeral=not lasting, final=True)
    servers.append(uvicorn.Server(uvicorn.Config(app, log_level="error", lifespan="on")))
    servers[0].run(sockets=[listener])
    os._exit(0)  # taking the interpreter apart would cost the parent a second


if __name__ == "__main__":
    _serve(lasting="lasting" in sys.argv)
