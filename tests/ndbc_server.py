"""A stand-in for NDBC's site on 127.0.0.1, which misbehaves on request."""

import gzip
import hashlib
import threading
from collections import defaultdict
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

INDEX = "/data/historical/stdmet/"
NO_SUCH_FILE = b"Unable to access data file"
HEADER = "#YY  MM DD hh mm WDIR WSPD  WVHT   DPD\n#yr  mo dy hr mn degT m/s      m   sec\n"


def synthetic_file(year, month, hs=1.5, days=2):
    rows = (
        f"{year} {month:02} {day:02} {hour:02} 50  270  5.0 {hs + hour / 100:5.2f}  9.00\n"
        for day in range(1, days + 1)
        for hour in range(24)
    )
    return (HEADER + "".join(rows)).encode()


def packed(content):
    return gzip.compress(content, mtime=0)


def station_page(station, depth="52.1 m"):
    line = f"<b>Water depth:</b> {depth}<br>" if depth else ""
    return (
        f"<html><h1>Station {station} - Synthetic</h1><b>37.750 N 122.838 W</b><br>"
        f"<b>Sea temp depth:</b> 1 m below water line<br>{line}</html>"
    ).encode()


class Site:
    def __init__(self):
        self.files = {}
        self.faults = defaultdict(list)  # for a path, what goes wrong on its next requests
        self.log = []  # path and status
        self.has_index = True
        self.validator = "ETag"
        self.missing_is_200 = False
        self.closing = threading.Event()
        self.url = None

    def content(self, path):
        if path == INDEX and self.has_index:
            names = [name.removeprefix(INDEX) for name in self.files if name.startswith(INDEX)]
            links = "".join(f'<a href="{name}">{name}</a>\n' for name in names)
            return f"<html>{links}</html>".encode()
        return self.files.get(path)

    def sent(self):
        """The data files that were sent whole since this was last asked."""
        paths = [path for path, status in self.log if status == 200 and ".txt" in path]
        self.log.clear()
        return sorted(path for path in paths if path in self.files)


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        site = self.server.site
        body = site.content(self.path)
        with suppress(ConnectionError):
            if site.faults[self.path]:
                self.misbehave(site.faults[self.path].pop(0), body or b"")
            elif body is None:
                self.answer(200 if site.missing_is_200 else 404, NO_SUCH_FILE)
            else:
                self.serve(site.validator, body)

    def serve(self, validator, body):
        tag = hashlib.sha256(body).hexdigest()
        stamp = (
            f'"{tag}"'
            if validator == "ETag"
            else f"Mon, 01 Jan {int(tag[:2], 16) + 1800} 00:00:00 GMT"
        )
        asked = self.headers.get("If-None-Match" if validator == "ETag" else "If-Modified-Since")
        if asked == stamp:
            self.answer(304, b"")
        else:
            self.answer(200, body, {validator: stamp} if validator else {})

    def misbehave(self, fault, body):
        half = body[: len(body) // 2 + 7]
        if fault == "cut":
            self.answer(200, half, {"Content-Length": len(body)})
        elif fault == "cut unannounced":
            self.answer(200, half, {"Content-Length": None})
        elif fault == "error page":
            self.answer(200, b"<html><body>Down for maintenance</body></html>", {"ETag": '"x"'})
        elif fault == "empty":
            self.answer(200, b"")
        elif fault == "corrupt":
            self.answer(200, half + bytes(len(body) - len(half)))
        elif fault == "bomb":
            self.answer(200, packed(HEADER.encode() + bytes(2**21)))
        elif fault == "no such file":
            self.answer(200, NO_SUCH_FILE)
        elif fault == "silence":
            self.server.site.closing.wait(30)
        elif fault == "drip":
            self.answer(200, b"", {"Content-Length": 10**6})
            while not self.server.site.closing.wait(0.02):
                self.wfile.write(b" ")
        elif isinstance(fault, dict):  # the headers of a 429
            self.answer(429, b"Sorry", fault)
        elif fault != "hang up":
            self.answer(fault, b"Sorry", {"Retry-After": 7} if fault == 429 else {})

    def answer(self, status, body, headers=()):
        self.server.site.log.append((self.path, status))
        self.send_response_only(status)
        for name, value in {"Content-Length": len(body), **dict(headers)}.items():
            if value is not None:
                self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *args):
        pass


@contextmanager
def serving():
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        site = server.site = Site()
        site.url = f"http://127.0.0.1:{server.server_port}"
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        try:
            yield site
        finally:
            site.closing.set()
            server.shutdown()
            thread.join()
