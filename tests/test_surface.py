"""What has been public must go on working. tests/surface.txt lists it."""

import subprocess
import sys

from tests import surface


def test_nothing_public_is_removed_renamed_or_moved():
    assert sorted(set(surface.frozen()) - set(surface.current())) == []


def test_whatever_is_new_has_been_made_public_on_purpose():
    new = sorted(set(surface.current()) - set(surface.frozen()))
    assert new == [], "These must then be kept for ever. `python -m tests.surface` adds them."


def test_one_import_reaches_every_public_name_and_loads_none():
    script = """
import sys, stormcrest
assert not {"numpy", "matplotlib"} & set(sys.modules)
stormcrest.models.sea_state, stormcrest.plots.curves, stormcrest.analyse, stormcrest.open_catalog
assert not {"prefect", "matplotlib.pyplot"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], check=True)
