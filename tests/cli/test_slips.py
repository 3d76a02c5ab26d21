"""Numbers and places that are allowed, but may not be what the user meant."""

import re

import pytest

from stormcrest import InputError, open_catalog
from stormcrest.flows.study import load_study
from tests.studies import buoy_text, write_study

SOURCE = '[[sources]]\npath = "a.nc"\n'


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("[analysis]\nreturn_periods = [100, 10.000]", "10.000 is taken as 10, .* write 10000"),
        ("depth = 1.200", r"sources\[0\].depth: 1.200 is taken as 1.2, .* write 1200"),
        ('points = [{ site = "a", lat = 1, lon = 2, depth = "2.500" }]', "write 2500"),
    ],
)
def test_a_point_that_may_mark_thousands_gets_a_warning(tmp_path, text, expected):
    (warning,) = load_study(str(write_study(tmp_path, SOURCE + text, analysis=""))).warnings
    assert re.search(expected, warning)


def test_ordinary_decimals_do_not(tmp_path):
    text = "lat = 7.754\nlon = 3.000\ndepth = 52.125\ncalibration = { slope = 1.050 }"
    assert load_study(str(write_study(tmp_path, SOURCE + text))).warnings == ()


@pytest.mark.parametrize("periods", ["[10, 10.000]", "[100, 10,000]", "[1.000.000]"])
def test_a_refusal_names_the_mark_too(tmp_path, periods):
    path = write_study(tmp_path, SOURCE, analysis=f"[analysis]\nreturn_periods = {periods}")
    with pytest.raises(InputError, match="thousands"):
        load_study(str(path))


def test_the_command_line_gets_the_same_word(finished, tmp_path, cli):
    (tmp_path / "buoy.txt").write_text(buoy_text(10))
    assert "write 1200" in cli("inspect", tmp_path / "buoy.txt", "--set", "depth=1.200").err
    assert "write 10000" in cli("query", finished / "catalog", "--return-period", "10.000").err
    assert "write" not in cli("query", finished / "catalog", "--near", "51.000,-19.000").err


def test_a_far_nearest_site_is_warned_of(finished, tmp_path, cli):
    catalog = finished / "catalog"
    with pytest.warns(UserWarning, match="for the sea 1,112 km away"):
        assert len(open_catalog(catalog).query(near=(40, -19)))
    assert "Warning" in cli("query", catalog, "--near", "40,-19").err
    assert "Warning" not in cli("query", catalog, "--near", "50.3,-19").err
    wave = cli("wave", catalog, "--near", "40,-19", "--out", tmp_path / "wave.csv", "--no-plot")
    assert "1,112 km away. Check" in wave.err
