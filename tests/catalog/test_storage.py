import pytest
from hypothesis import given
from hypothesis import strategies as st

from stormcrest.catalog import storage
from stormcrest.catalog.layout import Root, slug
from tests.services import moto_bucket


@pytest.fixture(params=["disk", "s3"])
def root(request, tmp_path):
    if request.param == "disk":
        yield Root(str(tmp_path / "a [1] é"))
    else:
        with moto_bucket() as (url, options):
            yield Root(f"{url}/a é", options)


def test_files_behave_alike_on_disk_and_in_s3(root):
    assert (root.read("a/b"), root.names("a"), root.exists("a")) == (None, [], False)
    root.write("a/b", b"1")
    root.write("a/b", b"22")
    root.write("ab/c", b"3")
    root.write_json("a/c/d", {"x": "é"}, exclusive=True)
    with pytest.raises(FileExistsError):
        root.write_json("a/c/d", {}, exclusive=True)
    assert (root.read("a/b"), root.read_json("a/c/d")) == (b"22", {"x": "é"})
    assert root.names("a") == ["b", "c"]
    assert list(root.files("a")) == ["a/b", "a/c/d"]
    assert root.files("a/b") == {"a/b": 2}
    root.remove("a")
    root.remove("a")
    assert (root.names(""), root.read("ab/c")) == (["ab"], b"3")


@pytest.mark.parametrize(
    ("url", "public"),
    [
        ("sftp://me:p@ss@host/a@b", "sftp://host/a@b"),
        (
            "https://host/a?x=1&X-Amz-Signature=abc&y=2",
            "https://host/a?x=1&X-Amz-Signature=***&y=2",
        ),
        ("no https://me:pw@host/a?sig=abc here", "no https://host/a?sig=*** here"),
        ("s3://bucket/46026h199?.txt", "s3://bucket/46026h199?.txt"),
    ],
)
def test_credentials_are_taken_out_of_urls(url, public):
    assert storage.public_url(url) == public


@given(st.text(min_size=1), st.text(min_size=1))
def test_a_slug_is_one_safe_folder_and_no_other_names(one, other):
    assert slug(one)[0].isalnum()
    assert set(slug(one)) <= set("abcdefghijklmnopqrstuvwxyz0123456789-_.")
    assert (slug(one) == slug(other)) == (one == other)
