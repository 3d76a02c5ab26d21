"""Doing what a refusal says gives the record."""

import datetime as dt
import re
import tomllib

import pytest

from stormcrest.core.errors import InputError
from tests.tables import HS, TIMES, assert_record, read_all, table

EARLY = [dt.datetime(2020, 2, 1) + dt.timedelta(hours=6 * step) for step in range(8)]
HOURS = [6 * step for step in range(48)]


def refusal(content):
    with pytest.raises(InputError) as refused:
        read_all(content)
    return str(refused.value)


@pytest.mark.parametrize(
    ("content", "advice", "times"),
    [
        (table("time,Hs,Hs", "{t},{hs},0.5"), "hs_variable = 2", TIMES),
        (table('time,"Hs ""a""",Hs b', "{t},{hs},0.5"), "hs_variable = 2", TIMES),
        (table("time,Hs a,Hs b", "{t},{hs},0.5"), 'hs_variable = "Hs a"', TIMES),
        (table("", "{t},{hs}"), "hs_variable = 2 and columns = { time = 1 }", TIMES),
        (table("start,end,hs", "{t},{t},{hs}"), 'columns = { time = "start" }', TIMES),
        (table(row="{t:%d/%m/%Y %H:%M},{hs}", times=EARLY), 'date_order = "dmy"', EARLY),
        (table("time,hs,lat,Latitude", "{t},{hs},5,6"), 'columns = { lat = "lat" }', TIMES),
        (table("time,hs,lat", "{t},{hs},north"), "columns = { lat = false }", TIMES),
        (table("time,hs,depth", "{t},{hs},deep"), "columns = { depth = false }", TIMES),
        (table("time,hs,qc,flag", "{t},{hs},1,0"), 'columns = { flag = "qc" }', TIMES),
        (table("time,hs,qc", "{t},{hs},2"), "good_flags = [1, 2]", TIMES),
        (table("time,hs,qc", "{t},{hs},7"), "columns = { flag = false }", TIMES),
        (table("time,point,hs", "{t},{t:%j%H},{hs}"), "columns = { station = false }", TIMES),
    ],
)
def test_the_keys_that_a_refusal_spells_out(content, advice, times):
    assert advice in refusal(content)
    assert_record(read_all(content, **tomllib.loads(advice.replace(" and ", "\n")))[0], times)


@pytest.mark.parametrize(
    ("content", "keys"),
    [
        (table("time,Height"), {"hs_variable": "Height"}),
        (table("time\tHeight\tHs std", "{t}\t{hs}\t0.1"), {"hs_variable": "Height"}),
        (table("time,North Sea: Hs"), {"hs_variable": "North Sea: Hs"}),
        (table("time,Hs (m)\n,ft"), {"hs_units": "m"}),
        (table("time,Hs (cm)", "{t},{hs} m"), {"hs_units": "m"}),
        (table("time,Hs (mm)"), {"hs_units": "m"}),
        (table(hs=[100 * hs for hs in HS]), {"hs_units": "cm"}),
        (table("time (local),hs"), {"time_zone": "UTC"}),
        (table(row="{t} IST,{hs}"), {"time_zone": "UTC"}),
        (table("a,b,c,d,hs", "{t:%Y,%m,%d,%H},{hs}"), {"columns": {"time": list("abcd")}}),
        (table("date,at,hs", "{t:%Y-%m-%d,%H},{hs}"), {"columns": {"time": ["date", "at"]}}),
        (table("time,Boje,hs", "{t},A,{hs}\n{t},B,0.5"), {"columns": {"station": "Boje"}}),
    ],
)
def test_the_keys_that_a_refusal_names(content, keys):
    assert all(key in refusal(content) for key in keys)
    assert_record(read_all(content, **keys)[0])


@pytest.mark.parametrize(
    ("content", "advice", "mended"),
    [
        (
            table("time (hours),hs", times=[20_000 + hour for hour in HOURS]),
            "hours since 2000-01-01",
            table("hours since 2020-01-25,hs", times=HOURS),
        ),
        (table("time,Hs (inches)"), "convert the column", table("time,Hs (m)")),
        (table(hs=["1 m", "4 ft"]), "Use one unit", table(row="{t},{hs} m")),
        (
            table("time hs tp", "{t:%Y%m%d%H} {hs} 8").replace(" 8\n", "\n", 3),
            "Fill each gap with NaN",
            table("time hs tp", "{t:%Y%m%d%H} {hs} 8").replace(" 8\n", " NaN\n", 3),
        ),
        (
            table(hs=[str(hs).replace(".", ",") for hs in HS]),
            "Put quotes round",
            table(row='{t},"{hs}"', hs=[str(hs).replace(".", ",") for hs in HS]),
        ),
        (
            table("date,time,hs", "{t:%Y-%m-%d,%H}.15,{hs}"),
            "Use 18:30",
            table("date,time,hs", "{t:%Y-%m-%d,%H:%M},{hs}"),
        ),
    ],
)
def test_the_edits_that_a_refusal_asks_for(content, advice, mended):
    assert re.search(advice, refusal(content))
    assert_record(read_all(mended)[0])


def test_one_column_is_not_both_time_and_hs():
    with pytest.raises(InputError, match="cannot be both the time and Hs"):
        read_all(table(), hs_variable="time")
