import tomllib
import uuid

import fsspec
import pytest
from botocore.exceptions import ClientError
from hypothesis import given
from hypothesis import strategies as st
from s3fs import S3FileSystem

from stormcrest import InputError
from stormcrest.catalog import storage
from stormcrest.catalog.layout import Root, create, locate, slug
from stormcrest.catalog.leases import hold_if_free
from tests.manual.pages import ROOT


@pytest.fixture
def no_deletes(bucket, monkeypatch):
    """A bucket that answers deletes as S3 does to a user without s3:DeleteObject."""
    call = S3FileSystem._call_s3

    async def refuse(fs, method, *args, **request):
        if method == "delete_objects":
            objects = request["Delete"]["Objects"]
            return {"Errors": [each | {"Code": "AccessDenied"} for each in objects]}
        if method == "delete_object":
            raise ClientError({"Error": {"Code": "AccessDenied", "Message": "Denied"}}, method)
        return await call(fs, method, *args, **request)

    monkeypatch.setattr(S3FileSystem, "_call_s3", refuse)
    return Root(f"{bucket[0]}/{uuid.uuid4().hex}", bucket[1])


@pytest.mark.parametrize("path", ["a", "a/b"])
def test_a_refused_delete_is_an_error(no_deletes, path):
    no_deletes.write("a/b", b"1")
    with pytest.raises(PermissionError, match="s3:DeleteObject"):
        no_deletes.remove(path)


def test_a_process_does_not_wait_for_a_lease_that_it_could_not_delete(no_deletes, monkeypatch):
    with hold_if_free(no_deletes, "study") as taken:
        assert taken
    with pytest.raises(PermissionError, match="s3:DeleteObject"), hold_if_free(no_deletes, "study"):
        pass
    monkeypatch.undo()
    with hold_if_free(no_deletes, "study") as taken:
        assert taken


@pytest.mark.parametrize(
    ("url", "public"),
    [
        ("sftp://me:p@ss@host/a@b", "sftp://host/a@b"),
        (
            "https://host/a?x=1&X-Amz-Signature=abc&y=2",
            "https://host/a?x=1&X-Amz-Signature=***&y=2",
        ),
        ("no https://me:pw@host/a?sig=abc here", "no https://host/a?sig=*** here"),
        (
            "abfss://box@account.dfs.core.windows.net/a",
            "abfss://box@account.dfs.core.windows.net/a",
        ),
        ("az://box@account/a?sv=1&sig=abc", "az://box@account/a?sv=1&sig=***"),
        ("abfs://box:key@account/a", "abfs://account/a"),
        ("zip://a.nc::ftp://me:pw@host/a.zip", "zip://a.nc::ftp://host/a.zip"),
        ("s3://bucket/46026h199?.txt", "s3://bucket/46026h199?.txt"),
    ],
)
def test_credentials_are_taken_out_of_urls(url, public):
    assert storage.public_url(url) == public


@pytest.mark.parametrize(
    ("url", "remedy"),
    [
        ("zip://catalog::memory://a.zip", "Unpack it"),
        ("zip::catalog.zip", "Unpack it"),
        ("simplecache::memory://catalog", "Give its own URL"),
        ("s4://bucket/catalog", "Check its URL"),
    ],
)
def test_a_url_that_cannot_be_a_catalog_is_refused(url, remedy):
    with pytest.raises(InputError, match=remedy):
        create(locate(url))


@pytest.mark.parametrize(
    ("scheme", "extra"), [("s3", "s3"), ("gs", "gcs"), ("abfss", "azure"), ("smb", "smb")]
)
def test_a_missing_client_is_named_by_its_extra(monkeypatch, scheme, extra):
    def not_installed(scheme):
        raise ImportError

    monkeypatch.setattr(fsspec, "get_filesystem_class", not_installed)
    with pytest.raises(InputError, match=rf'the extra {extra}\. Run pip install "\w+>='):
        locate(f"{scheme}://127.0.0.1/catalog")
    assert (
        extra
        in tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["optional-dependencies"]
    )


@given(st.text(min_size=1), st.text(min_size=1))
def test_a_slug_is_one_safe_folder_and_no_other_names(one, other):
    assert slug(one)[0].isalnum()
    assert set(slug(one)) <= set("abcdefghijklmnopqrstuvwxyz0123456789-_.")
    assert (slug(one) == slug(other)) == (one == other)
