"""A column of unknown name gets a note if it may be what the table lacks."""

import re
import tomllib

import pytest

from tests.tables import has_note, read, table


@pytest.mark.parametrize(
    ("name", "value", "role"),
    [
        ("Ave. Per. X", 7, "tm02"),
        ("Tq (s)", 7, "tm02"),
        ("T1/3 (s)", 9, "tp"),
        ("Significant wave period", 9, "tp"),
        ("Mean Theta", 290, "direction"),
        ("Bølgeretning", 290, "direction"),
        ("wdepth", 30, "depth"),
    ],
)
def test_the_note_spells_out_the_key_that_uses_it(name, value, role):
    content = table(f"time,hs,{name}", f"{{t}},{{hs}},{value}")
    (advice,) = re.findall(r"columns = \{.*?\}", " ".join(read(content).notes))
    series = read(content, **tomllib.loads(advice))
    assert (series.stations[0].depth if role == "depth" else series.values[role][0]) == value
    assert not has_note(series, "left out")


@pytest.mark.parametrize(
    "names", ["tp,Tq (s)", "x,WindTheta", "x,HmaxPeriod", "x,Sensor depth", "x,Duration (s)"]
)
def test_no_note_if_the_role_is_filled_or_the_column_is_of_something_else(names):
    assert not has_note(read(table(f"time,hs,{names}", "{t},{hs},9,9")), "left out")


def test_no_note_on_a_role_that_the_study_leaves_out():
    series = read(table("time,hs,wdepth", "{t},{hs},30"), columns={"depth": False})
    assert not has_note(series, "left out")
