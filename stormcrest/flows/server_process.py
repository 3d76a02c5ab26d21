"""The process of the Prefect server that `server` starts.

It prints its API's URL as one line, and ends when its standard input closes, which happens however
its parent ends.
"""

import os
import socket
import sys
import threading
import time
from typing import Any

from stormcrest.flows.collector import collect_less_often

_UI_PORT = 4200
_SHUTDOWN_SECONDS = 5


def serve(for_schedules: bool) -> None:
    """Serve Prefect's API on loopback. A server `for_schedules` fires them and has the UI."""
    listener = _listen(_UI_PORT if for_schedules else 0)
    url = f"http://127.0.0.1:{listener.getsockname()[1]}/api"
    print(url, flush=True)
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # the parent reads no more

    # The watch starts before the slow imports, during which the parent may already end.
    started: list[Any] = []
    threading.Thread(target=_end_with_parent, args=[started], daemon=True).start()

    os.environ["PREFECT_UI_API_URL"] = url
    if not for_schedules:
        os.environ["PREFECT_UI_ENABLED"] = "0"
    import uvicorn
    from prefect.server.api.server import create_app

    app = create_app(ephemeral=not for_schedules, final=True)
    server = uvicorn.Server(uvicorn.Config(app, log_level="error", lifespan="on"))
    started.append(server)
    server.run(sockets=[listener])
    os._exit(0)  # taking the interpreter apart would cost the parent a second


def _listen(port: int) -> socket.socket:
    """A socket on this port of loopback, or on any free one if it is taken."""
    try:
        return socket.create_server(("127.0.0.1", port))
    except OSError:
        return socket.create_server(("127.0.0.1", 0))


def _end_with_parent(started: list[Any]) -> None:
    """Wait for standard input to close, let the server shut down if it has started, and exit."""
    while os.read(sys.stdin.fileno(), 1):
        pass
    for server in started:
        server.should_exit = True
        time.sleep(_SHUTDOWN_SECONDS)
    os._exit(0)


if __name__ == "__main__":
    collect_less_often()
    serve(for_schedules="--for-schedules" in sys.argv)
