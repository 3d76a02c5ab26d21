import errno
import pickle

import pytest

from stormcrest import InputError
from stormcrest.flows.failures import explained
from stormcrest.flows.secrets import find_secrets
from stormcrest.flows.worker import run_task
from stormcrest.sources.source import SourceUnreachable
from stormcrest.tasks.plan.keys import algorithm_versions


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
