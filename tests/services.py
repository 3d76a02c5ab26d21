"""Processes and servers that tests start, all on 127.0.0.1."""

import json
import logging
import os
import signal
import subprocess
import sys
import threading
import time
import uuid
from contextlib import contextmanager, suppress
from functools import partial
from http.server import BaseHTTPRequestHandler, SimpleHTTPRequestHandler, ThreadingHTTPServer

import fsspec
import httpx
import psutil

STORMCREST = [sys.executable, "-m", "stormcrest.cli"]
SECRET = "made-up-secret-for-moto"
WEBHOOK_TOKEN = "made-up-T0KEN"

# Slow machines need it; nothing waits this long unless it fails.
PATIENCE = 400


def wait_for(condition, what):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.1)
    return found


def environment(prefect_home, **more):
    """Free of the developer's own Prefect server and cloud accounts."""
    foreign = ("PREFECT_", "AWS_", "DASK_", "FSSPEC_")
    return {
        **{name: value for name, value in os.environ.items() if not name.startswith(foreign)},
        "PREFECT_HOME": str(prefect_home),
        "DO_NOT_TRACK": "1",
        "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
        "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
        "AWS_EC2_METADATA_DISABLED": "true",
        "OPENBLAS_NUM_THREADS": "1",
        "no_proxy": "127.0.0.1",
        **more,
    }


def call(*command, env, **options):
    command = [str(part) for part in command]
    return subprocess.run(
        command, env=env, capture_output=True, encoding="utf-8", timeout=PATIENCE, **options
    )


@contextmanager
def background(*command, env, log, **options):
    """A process in a group of its own, as a shell would start it, writing to the file `log`."""
    with log.open("w") as output:
        process = subprocess.Popen(
            [str(part) for part in command],
            env=env,
            **{"stdout": output, "stderr": output} | options,
            start_new_session=True,
            # A test run that is itself in the background would pass on an ignored Ctrl-C.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
    with process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)


def still_running(processes):
    running = []
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            if process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                running.append(process)
    return running


@contextmanager
def moto_bucket():
    """The URL of an empty bucket on a new S3 server, and the storage options that reach it."""
    from moto.server import ThreadedMotoServer

    logging.getLogger("werkzeug").setLevel(logging.ERROR)
    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    try:
        endpoint = f"http://127.0.0.1:{server.get_host_and_port()[1]}"
        options = {"key": "made-up-key-id", "secret": SECRET, "endpoint_url": endpoint}
        bucket = f"bucket-{uuid.uuid4().hex[:8]}"
        fsspec.filesystem("s3", **options).mkdir(bucket)
        yield f"s3://{bucket}", options
    finally:
        server.stop()


def as_toml(options):
    pairs = ", ".join(f'{key} = "{value}"' for key, value in options.items())
    return f"storage_options = {{ {pairs} }}\n"


@contextmanager
def file_server(folder):
    """An HTTP server of a folder. Once its `down` is set, it answers with its `fault`."""

    class Handler(SimpleHTTPRequestHandler):
        def send_head(self):
            return self.send_error(server.fault) if server.down else super().send_head()

        def log_message(self, *args):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=folder)) as server:
        server.down, server.fault = False, 503
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


@contextmanager
def webhook():
    """A server with a `url` that keeps the JSON that is `posted`, and answers with its `status`."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            server.posted.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(server.status)
            self.end_headers()

        def log_message(self, *args):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.url = f"http://127.0.0.1:{server.server_port}/hook/{WEBHOOK_TOKEN}"
        server.posted, server.status = [], 200
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


@contextmanager
def prefect_server(env, log):
    """The API's URL of a Prefect server that fires schedules. It answers once it has booted."""
    command = [sys.executable, "-m", "stormcrest.flows.server_process", "--for-schedules"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with background(*command, env=env | {"PREFECT_UI_ENABLED": "0"}, log=log, **pipes) as server:
        url = server.stdout.readline().decode().strip()
        httpx.get(f"{url}/health", timeout=PATIENCE, trust_env=False).raise_for_status()
        yield url
