"""What the rest of stormcrest relies on, held on every kind of store."""

import io
import pickle
import time
import uuid
import zipfile
from concurrent.futures import ThreadPoolExecutor

import fsspec
import numpy as np
import pytest
import zarr

from stormcrest import InputError
from stormcrest.catalog import storage
from stormcrest.catalog.layout import Root, create, is_catalog, locate
from stormcrest.catalog.leases import hold, hold_if_free
from stormcrest.catalog.runs import run_ids, study_folders
from stormcrest.flows.failures import explained
from stormcrest.sources import files
from stormcrest.sources.source import Source
from tests import stores

pytestmark = pytest.mark.xdist_group("stores")


@pytest.fixture(scope="module", params=stores.KINDS)
def server(request, tmp_path_factory):
    with stores.KINDS[request.param](tmp_path_factory.mktemp(request.param)) as (url, options):
        yield Root(url, options)


@pytest.fixture
def store(server):
    return locate(server.at(uuid.uuid4().hex[:8]), server.storage_options)


@pytest.fixture(params=["a é", "a [1] é"])
def root(request, store):
    return Root(store.at(request.param), store.storage_options)


def listed(store, url, scratch):
    """The content of the source files that `url` names, by their URLs."""
    source = Source(path=url, storage_options=store.storage_options or {})
    found = files.list_files(source.path, source)
    return {file.url: files.fetch(file, source, scratch)[0].read_bytes() for file in found}


def test_files_behave_alike_in_every_store(root):
    assert (root.read("a/b"), root.names("a"), root.exists("a")) == (None, [], False)
    assert root.files("a") == {}
    root.write("a/b", b"1")
    root.write("a/b", b"22")
    root.write("a/bc", b"")
    root.write("ab/c", b"3")
    root.write_json("a/c/d", {"x": "é"}, exclusive=True)
    with pytest.raises(FileExistsError):
        root.write_json("a/c/d", {}, exclusive=True)
    assert [root.read("a/b"), root.read("a/bc")] == [b"22", b""]
    assert root.read_json("a/c/d") == {"x": "é"}
    assert root.names("a") == ["b", "bc", "c"]
    assert root.exists("a") and root.exists("a/b")
    assert root.files("a") == {"a/b": 2, "a/bc": 0, "a/c/d": 15}
    assert root.files("a/b") == {"a/b": 2}
    root.remove("a/b")
    assert root.names("a") == ["bc", "c"]
    root.remove("a")
    root.remove("a")
    assert (root.names(""), root.read("ab/c")) == (["ab"], b"3")


def test_nothing_lies_below_a_file(store):
    store.write("a", b"1")
    store.write("ab", b"2")
    assert (store.names("a"), store.files("a/b"), store.read("a/b")) == ([], {}, None)
    assert not store.exists("a/b")


@pytest.mark.parametrize("name", ["cat[1]", "ca?1", "cat*"])
def test_a_name_is_never_a_pattern_for_what_to_delete(store, name):
    if store.url.startswith("smb") and "[" not in name:
        pytest.skip("SMB has no names with ? or *")
    store.write("cat1/runs/a.json", b"kept")
    for within in ("/runs/a.json", "/runs", ""):
        store.write(f"{name}/runs/a.json", b"gone")
        store.remove(name + within)
        assert store.read("cat1/runs/a.json") == b"kept"
        assert not store.exists(name + within)


def test_a_range_of_a_file_is_read(store):
    store.write("a", b"0123456789")
    fs, path = storage.filesystem(store.at("a"), store.storage_options)
    assert fs.cat_file(path, start=2, end=5) == b"234"


def test_a_catalog_can_be_a_whole_bucket(server):
    create(server)
    assert is_catalog(server) and "stormcrest.json" in server.names("")
    assert list(server.files("stormcrest.json")) == ["stormcrest.json"]


def test_notes_and_copies_beside_manifests_are_no_runs(store):
    run = "20260101T000000Z-abcdef"
    for name in (f"{run}.json", "notes.json", f"{run} (copy).json", f"._{run}.json", "zz.json"):
        store.write(f"runs/study/{name}", b"{}")
    store.write("runs/notes.json", b"{}")
    assert [each for folder in study_folders(store) for each in run_ids(store, folder)] == [run]


def test_a_file_is_replaced_whole_while_others_read_it(store):
    versions = [bytes([number]) * 50_000 for number in range(6)]
    store.write("a", versions[0])
    with ThreadPoolExecutor(2) as pool:
        reads = [pool.submit(store.read, "a") for _ in range(12)]
        for version in versions:
            store.write("a", version)
    assert all(read.result() in versions for read in reads)
    assert store.files("") == {"a": 50_000}


def test_writers_make_the_same_folders_at_once(store):
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(lambda name: store.write(f"a/b/c/{name}", b""), "xyz"))
    assert store.names("a/b/c") == ["x", "y", "z"]


def test_contenders_never_hold_a_lease_together(store):
    inside = []

    def contend(_):
        with hold(store, "a") as lease:
            inside.append(1)
            time.sleep(0.02)
            lease.check()
            together = len(inside)
            inside.pop()
        return together

    store.write("leases/notes.json", b"{}")
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(contend, range(4))) == [1] * 4
    with hold(store, "a"), hold_if_free(store, "a") as same, hold_if_free(store, "b") as other:
        assert (same, other) == (False, True)
    assert store.names("leases") == ["notes.json"]


@pytest.mark.parametrize("shards", [None, (4,)])
def test_zarr_reads_a_store_with_a_missing_chunk_after_pickling(store, shards):
    values, written = np.array([1, 2, 3, 4, 0, 0, 0, 0, 9.0]), {}
    group = zarr.open_group(written)
    group.create_array("hs", data=values, chunks=(2,), shards=shards, fill_value=0)
    for key, content in written.items():
        store.write(f"a.zarr/{key}", content.to_bytes())
    opened = storage.zarr_store(store.at("a.zarr"), store.storage_options)
    assert zarr.open_group(opened, mode="r")["hs"][:].tolist() == values.tolist()
    [(name, array)] = zarr.open_group(pickle.loads(pickle.dumps(opened)), mode="r").arrays()
    assert (name, array[1], array[5]) == ("hs", 2, 0)


def test_a_source_is_a_file_a_folder_or_a_pattern(store, tmp_path):
    for name in ("in/a1.nc", "in/a1.nc.md5", "in/more/b.nc", "inner.nc"):
        store.write(name, name.encode())
    for path, names in {
        "in/a1.nc": ["in/a1.nc"],
        "in": ["in/a1.nc", "in/more/b.nc"],
        "in/*": ["in/a1.nc", "in/more/b.nc"],
        "in/a?.nc": ["in/a1.nc"],
        "**/b.nc": ["in/more/b.nc"],
    }.items():
        expected = {store.at(name): name.encode() for name in names}
        assert listed(store, store.at(path), tmp_path) == expected
    for path in ("absent.nc", "in/*.txt", "absent/*", "inner.nc/*"):
        with pytest.raises(InputError, match="Check the path"):
            listed(store, store.at(path), tmp_path)


def test_a_fingerprint_follows_the_file_and_not_how_it_was_named(store):
    def fingerprints(path):
        source = Source(path=store.at(path), storage_options=store.storage_options or {})
        return [file.fingerprint for file in files.list_files(source.path, source)]

    store.write("in/a.nc", b"1")
    store.write("in/b.zarr/zarr.json", b"{}")
    before = fingerprints("in")
    assert before == fingerprints("in/*") == fingerprints("in/a.nc") + fingerprints("in/b.zarr")
    store.write("in/a.nc", b"22")
    store.write("in/b.zarr/hs/0", b"1")
    assert not {None, *before} & set(fingerprints("in"))


def test_a_source_lies_in_a_zip_file(store, tmp_path):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("in/a.nc", b"waves")
        archive.writestr("in/b.txt", b"wind")
    store.write("a.zip", packed.getvalue())
    found = listed(store, f"zip://in/*.nc::{store.at('*.zip')}", tmp_path)
    assert found == {f"zip://in/a.nc::{store.at('a.zip')}": b"waves"}


def test_a_login_can_come_from_the_environment(store, monkeypatch):
    options = dict(store.storage_options or {})
    if "password" not in options:
        pytest.skip("this store's client reads its own variables")
    scheme, password = store.url.partition(":")[0], options.pop("password")
    monkeypatch.setattr(fsspec.config, "conf", {})
    fsspec.config.set_conf_env(fsspec.config.conf, {f"FSSPEC_{scheme.upper()}_PASSWORD": password})
    assert storage.filesystem(store.url, options)[0].storage_options["password"] == password


def test_a_wrong_password_is_not_tried_again(store):
    if not store.url.startswith(("abfs", "smb", "sftp")):
        pytest.skip("this store checks no password")
    options = dict(store.storage_options)
    if "password" in options:
        options |= {"username": "nobody", "password": "wrong"}
    else:
        options["connection_string"] = options["connection_string"].replace("Key=", "Key=AAAA")
    with pytest.raises(Exception) as raised:
        Root(store.url, options).read("a")
    failure = explained(raised.value)
    assert str(failure).startswith("Access was refused") and not failure.transient


def test_sftp_connects_again_and_takes_no_broken_listing_for_an_empty_one(tmp_path, monkeypatch):
    with stores.sftp(tmp_path) as found:
        root = Root(*found)
        root.write("a/b/c", b"1")
        fs, _ = storage.filesystem(*found)
        fs.client.close()
        assert root.read("a/b/c") == b"1"

        def ls(path, listing=fs.ls, **keys):
            if path == "/a/b":
                raise ConnectionResetError
            return listing(path, **keys)

        monkeypatch.setattr(fs, "ls", ls)
        with pytest.raises(ConnectionResetError):
            root.files("a")
