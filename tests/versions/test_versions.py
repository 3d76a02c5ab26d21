import re
from dataclasses import make_dataclass
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import stormcrest
from tests.versions.cases import CASES, STAGES, Case
from tests.versions.fingerprint import differences, fingerprint
from tests.versions.recorded import COMMAND, entry_of, load, refusal, update

RECORDED = load()


@pytest.mark.parametrize("name", CASES)
def test_an_output_changes_only_with_its_version(name):
    assert name in RECORDED, f"This case is new. Run `{COMMAND}`."
    found = entry_of(CASES[name])
    assert found["output"]
    if reason := refusal(name, RECORDED[name], found):
        pytest.fail(reason)
    assert found["versions"] == RECORDED[name]["versions"], f"A VERSION rose. Run `{COMMAND}`."


def test_no_recorded_case_was_dropped():
    assert set(RECORDED) <= set(CASES)


def test_every_version_in_the_package_has_a_case():
    versions = [
        path
        for path in Path(stormcrest.__file__).parent.rglob("*.py")
        for _ in re.findall(r"^\s*\w*VERSION\s*(?::.*)?=(?!=)", path.read_text("utf-8"), re.M)
    ]
    assert sorted(versions) == sorted(Path(module.__file__) for module in STAGES.values())
    assert {case.stages[-1] for case in CASES.values()} == set(STAGES)


def changed(before, after):
    return differences(fingerprint(before), fingerprint(after))


@pytest.mark.parametrize("size", [1, 12, 10_000])
def test_a_tenth_of_a_percent_is_a_change_and_last_bits_are_not(size):
    values = np.geomspace(0.5, 30, size)
    assert changed(values, values * 1.001)
    assert changed(values, values * np.nan)
    assert not changed(values, values.astype("float32"))


def test_a_second_in_a_time_is_a_change():
    time = 10**9 + np.arange(1000)
    assert changed(time, time + (np.arange(1000) == 77))


def test_only_internal_names_may_change():
    old, new = make_dataclass("Old", ["a", "b"]), make_dataclass("New", ["y", "x"])
    assert not changed(old(1.5, 2.5), new(2.5, 1.5))
    assert changed(old(1.5, 2.5), new(1.5, 1.5))
    assert changed(
        xr.Dataset({"lower": 1.5, "upper": 2.5}), xr.Dataset({"lower": 2.5, "upper": 1.5})
    )


def test_a_changed_output_is_recorded_only_under_a_higher_version(tmp_path, monkeypatch):
    def record(value, version):
        monkeypatch.setattr(STAGES["fit"], "VERSION", version)
        return update({"toy": Case(("fit",), lambda: value)}, file)

    (file := tmp_path / "recorded.json").write_text("{}")
    assert record(1.0, version=2) == []
    first = load(file)
    assert "raise VERSION in stormcrest." in record(1.001, version=2)[0]
    assert "may only rise" in record(1.001, version=1)[0]
    assert record(1.0001, version=2) == []
    assert load(file) == first
    assert record(1.001, version=3) == []
    assert load(file)["toy"] == {"versions": {"fit": 3}, "output": fingerprint(1.001)}
