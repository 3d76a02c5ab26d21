import json
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from stormcrest.catalog import leases
from stormcrest.catalog.layout import Root
from stormcrest.catalog.leases import EVERYTHING, LeaseLost, hold, hold_if_free


@pytest.fixture
def root(tmp_path):
    return Root(str(tmp_path))


def is_free(root, name):
    with hold_if_free(root, name) as free:
        return free


def test_contenders_never_hold_a_lease_together(root):
    inside = []

    def contend(_):
        with hold(root, "a"):
            inside.append(1)
            time.sleep(0.005)
            together = len(inside)
            inside.pop()
        return together

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(contend, range(20))) == [1] * 20


def test_names_are_apart_but_everything_excludes_them_all(root):
    with hold(root, "a"):
        assert [is_free(root, name) for name in ("a", "b", EVERYTHING)] == [False, True, False]
    with hold(root, EVERYTHING):
        assert not is_free(root, "b")
    assert root.names("leases") == []


@pytest.mark.parametrize(("age", "free"), [(10, False), (leases.EXPIRY_SECONDS + 10, True)])
def test_a_lease_of_another_machine_lasts_until_it_expires(root, age, free):
    claim = {"name": "a", "machine": "far", "host": "far", "pid": 1, "renewed": time.time() - age}
    root.write(f"leases/{32 * 'f'}.json", json.dumps(claim).encode())
    assert is_free(root, "a") == free


def test_a_lease_is_renewed_but_not_revived(root, monkeypatch):
    monkeypatch.setattr(leases, "RENEW_SECONDS", 0.01)
    with hold(root, "a") as lease:
        first = root.read_json(lease.path)["renewed"]
        while root.read_json(lease.path)["renewed"] == first:
            time.sleep(0.01)
        lease.check()
    monkeypatch.setattr(leases, "RENEW_SECONDS", 0.2)
    with hold(root, "a") as lease:
        root.remove(lease.path)
        time.sleep(0.5)
        with pytest.raises(LeaseLost):
            lease.check()
