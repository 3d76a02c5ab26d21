import runpy

import numba
import numpy as np
import pytest

from stormcrest.core.compiled import compiled

SOURCE = """
from stormcrest.core.compiled import compiled

def scaled(x):
    return FACTOR * x

@compiled
def first(values):
    return scaled(values[0])
"""


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Loads SOURCE afresh, with a constant from elsewhere and a cache of its own."""
    (tmp_path / "loops.py").write_text(SOURCE)
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    path = str(tmp_path / "loops.py")
    return lambda factor: runpy.run_path(path, {"FACTOR": factor}, __name__)["first"]


def saved(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*.nbc")}


def test_the_cache_serves_until_a_constant_from_another_file_changes(load, tmp_path):
    assert load(2)(np.ones(1)) == 2
    before = saved(tmp_path)
    assert load(2)(np.frombuffer(np.ones(1).tobytes())) == 2  # read-only, as from a work file
    assert len(before) == 1
    assert saved(tmp_path) == before
    assert load(3)(np.ones(1)) == 3


def test_workers_that_compile_different_signatures_share_no_file(load, tmp_path):
    first = load(2)
    assert (first(np.ones(1)), first(np.full(1, 4))) == (2, 8)
    assert len(list(tmp_path.rglob("*.nbi"))) == 2


def test_a_listener_hears_once_of_compiling_and_never_of_loading(load, monkeypatch):
    heard = []
    for factors in ([2, 3], [2]):
        monkeypatch.setattr("stormcrest.core.compiled.BEFORE_COMPILING", [lambda: heard.append(1)])
        assert [load(factor)(np.ones(1)) for factor in factors] == factors
        assert heard == [1]


def test_a_damaged_cache_is_passed_over(load, tmp_path):
    load(2)(np.ones(1))
    (path,) = saved(tmp_path)
    path.write_bytes(path.read_bytes()[:100])
    assert load(2)(np.ones(1)) == 2


def test_a_read_only_install_needs_no_cache(load, tmp_path, monkeypatch):
    def refuse(self):
        raise PermissionError

    monkeypatch.setattr("numba.core.caching._CacheLocator.ensure_cache_path", refuse)
    assert load(2)(np.ones(1)) == 2
    assert not saved(tmp_path)


def test_a_compiled_function_cannot_change_its_arguments():
    @compiled
    def blank(values):
        values[0] = 0

    with pytest.raises(numba.TypingError, match="readonly"):
        blank(np.ones(1))
