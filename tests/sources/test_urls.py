"""Sources that lie inside another file, or behind a proxy."""

import io
import os
import shutil
import tarfile
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import fsspec
import httpx
import pytest
from numpy.testing import assert_allclose

import stormcrest
from stormcrest import InputError
from stormcrest.sources import limits
from stormcrest.sources.files import list_files
from stormcrest.sources.source import Source
from tests.services import file_server
from tests.wave_files import by_site, grid, hours, save

pytestmark = pytest.mark.filterwarnings("ignore:Consolidated metadata")


@pytest.fixture
def waves(tmp_path):
    """The Hs that in/a.nc and in/a.zarr both hold."""
    whole = grid(hours("2001-01-01", 9))
    (tmp_path / "in").mkdir()
    save(whole, tmp_path / "in/a.nc")
    whole.to_zarr(tmp_path / "in/a.zarr")
    return by_site(whole.swh)


def read(url, **keys):
    return stormcrest.read(url, **keys).hs


def listed(url, base="."):
    source = Source(path=url).resolved(str(base))
    return list_files(source.path, source)


@pytest.mark.parametrize(
    ("url", "kind", "folder"),
    [
        ("zip://*.nc::{}", "zip", "in"),
        ("zip://a.zarr::{}", "zip", "in"),
        ("zip::{}", "zip", "in/a.zarr"),
        ("tar://in/a.nc::file://{}", "gztar", ""),
        ("tar://in/a.zarr::{}", "tar", ""),
    ],
)
def test_a_source_inside_a_packed_file(tmp_path, waves, url, kind, folder):
    packed = shutil.make_archive(
        tmp_path / "all", kind, tmp_path / folder, None if folder else "in"
    )
    assert_allclose(read(url.format(packed)), waves, rtol=1e-6)


def test_options_reach_the_container_plainly_or_by_its_scheme(tmp_path, waves, bucket):
    url, options = bucket
    packed = shutil.make_archive(tmp_path / "all", "zip", tmp_path / "in")
    fsspec.filesystem("s3", **options).put(packed, f"{url}/all.zip")
    for inside, given in (("a.nc", options), ("a.zarr", {"s3": options})):
        found = read(f"zip://{inside}::{url}/all.zip", storage_options=given)
        assert_allclose(found, waves, rtol=1e-6)


def test_a_revised_member_is_noticed_though_its_size_and_time_stay(tmp_path):
    def fingerprints(revised):
        with (
            zipfile.ZipFile(tmp_path / "a.zip", "w") as zipped,
            tarfile.open(tmp_path / "a.tar", "w") as tarred,
        ):
            for name, content in (("a", b"1"), ("b", revised)):
                zipped.writestr(zipfile.ZipInfo(name), content)
                (member := tarfile.TarInfo(name)).size = 1
                tarred.addfile(member, io.BytesIO(content))
        os.utime(tmp_path / "a.tar", (0, int(revised)))
        files = listed(["zip://*::a.zip", "tar://b::a.tar"], tmp_path)
        return {(file.url[:3], file.name): file.fingerprint for file in files}

    changed = fingerprints(b"2").items() - fingerprints(b"3").items()
    assert sorted(dict(changed)) == [("tar", "b"), ("zip", "b")]


def test_faults_of_a_packed_source_are_the_inputs(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "UNPACK_ALWAYS_ALLOWED", limits.MB)
    (tmp_path / "text.zip").write_text("Not found")
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as zipped:
        zipped.writestr("zeros", bytes(2 * limits.MB))
    whole = Path(shutil.make_archive(tmp_path / "cut", "gztar", tmp_path, "a.zip"))
    whole.write_bytes(whole.read_bytes()[:100])
    with file_server(tmp_path) as server:
        for url, said in {
            "zip://a::absent.zip": "does not exist",
            "zip://absent::a.zip": "does not exist",
            "zip://*.nc::a.zip": "No file matches",
            "zip://a::text.zip": "cannot be unpacked",
            "tar://a::text.zip": "cannot be unpacked",
            "tar://a.zip::cut.tar.gz": "cannot be unpacked",
            "zip://zeros::a.zip": "unpacks to more than 1 MB",
            # This server sends only whole files.
            f"zip://zeros::http://127.0.0.1:{server.server_port}/a.zip": "give its own path",
        }.items():
            with pytest.raises(InputError, match=said):
                listed(url, tmp_path)


@pytest.fixture
def proxied(monkeypatch):
    """The URLs that pass through a proxy which the environment names."""
    urls = []

    class Proxy(BaseHTTPRequestHandler):
        def do_GET(self):
            urls.append(self.path)
            answer = client.request(self.command, self.path)
            self.send_response(answer.status_code)
            self.send_header("Content-Length", answer.headers["Content-Length"])
            self.end_headers()
            self.wfile.write(answer.content)

        do_HEAD = do_GET

        def log_message(self, *args):
            pass

    with (
        ThreadingHTTPServer(("127.0.0.1", 0), Proxy) as proxy,
        httpx.Client(trust_env=False) as client,
    ):
        threading.Thread(target=proxy.serve_forever, daemon=True).start()
        for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
            monkeypatch.delenv(name)
        monkeypatch.setenv("http_proxy", f"http://127.0.0.1:{proxy.server_port}")
        yield urls
        proxy.shutdown()


@pytest.mark.parametrize(("name", "part"), [("a.nc", ""), ("a.zarr", "/swh/c/0/0/0")])
def test_web_sources_heed_the_proxy_variables(tmp_path, waves, proxied, monkeypatch, name, part):
    with file_server(tmp_path / "in") as server:
        url = f"http://127.0.0.1:{server.server_port}/{name}"
        assert_allclose(read(url), waves, rtol=1e-6)
        assert url + part in proxied
        proxied.clear()
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        assert_allclose(read(url), waves, rtol=1e-6)
        assert not proxied
