import errno
import pickle

import pytest

from stormcrest import InputError
from stormcrest.flows.failures import explained
from stormcrest.flows.secrets import find_secrets, refuse_credentials
from stormcrest.flows.worker import run_task
from stormcrest.sources.files import reaching
from stormcrest.sources.source import SourceUnreachable
from stormcrest.tasks.plan.keys import algorithm_versions
from tests.services import file_server


@pytest.mark.parametrize(
    ("error", "transient"),
    [
        (SourceUnreachable("down"), True),
        (ConnectionResetError("reset"), True),
        (OSError(errno.ENOSPC, "full"), False),
        (PermissionError("denied"), False),
        (ZeroDivisionError(), False),
    ],
)
def test_only_what_may_pass_is_tried_again(error, transient):
    assert pickle.loads(pickle.dumps(explained(error))).transient == transient


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with file_server(tmp_path_factory.mktemp("empty")) as running:
        running.down = True
        yield running


def ask_gcs(server):
    """gcsfs's own error for the status, without the half minute of its own retries."""
    pytest.importorskip("gcsfs.retry").validate_response(server.fault, b"Sorry", "bucket/a")


def ask_azure(server):
    blob = pytest.importorskip("azure.storage.blob")
    url = f"http://127.0.0.1:{server.server_port}/account/box/a"
    blob.BlobClient.from_blob_url(url, retry_total=0).download_blob()


@pytest.mark.parametrize("ask", [ask_gcs, ask_azure])
@pytest.mark.parametrize("status", [400, 401, 403, 408, 429, 500, 502, 503, 504])
def test_a_cloud_is_tried_again_if_it_is_busy_or_broken(server, ask, status):
    server.fault, passes = status, status > 403
    with pytest.raises(Exception) as raised:
        ask(server)
    wrapped = RuntimeError("Failed to remove")  # as adlfs's `rm` does
    wrapped.__cause__ = raised.value
    for failure in map(explained, (raised.value, wrapped)):
        assert failure.transient == passes and not failure.details
        assert ("Access was refused" in str(failure)) == (status in (401, 403))
    with pytest.raises(SourceUnreachable if passes else InputError), reaching("gs://bucket/a"):
        raise raised.value


def test_an_azure_container_is_no_credential():
    refuse_credentials("--catalog", "abfs://box@account.dfs.core.windows.net/catalog")
    with pytest.raises(InputError, match="has credentials"):
        refuse_credentials("--catalog", "abfs://box@account.dfs.core.windows.net/catalog?sig=abc")


@pytest.mark.parametrize("kind", [InputError, PermissionError, OSError, ValueError])
def test_no_kind_of_failure_carries_a_credential(kind, monkeypatch):
    monkeypatch.setenv("AWS_SECRET_ACCESS_KEY", "hunter22")
    secrets = find_secrets({"storage_options": {"client_kwargs": {"password": "hunter33"}}})
    failure = explained(kind("hunter22 and hunter33 at ftp://me:hunter44@host/a"), secrets)
    assert "hunter" not in f"{failure} {vars(failure)}"
    assert "ftp://host/a" in str(failure)


def test_a_worker_that_joins_late_with_other_algorithms_does_no_work():
    task = pickle.dumps(-3), pickle.dumps(abs)
    assert run_task(*task, algorithm_versions()) == ("done", 3)
    assert run_task(*task, algorithm_versions() | {"fit": -1})[0] == "unfit"
