"""The right values or a clear refusal, and never a crash."""

import csv
import datetime as dt
import io
from contextlib import suppress

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from stormcrest.core.errors import InputError
from tests.tables import HS, TIMES, assert_record, read, read_all, seconds, table

EXAMPLES = settings(max_examples=100)

PLAIN_DATES = ["%Y-%m-%d %H:%M", "%Y%m%d%H%M", "%d-%b-%Y %H:%M:%S", "%Y/%m/%d %I:%M %p"]
OPEN_DATES = ["%d/%m/%Y %H:%M", "%m/%d/%Y %H:%M", "%d.%m.%y %H:%M", "%m-%d-%y %H:%M"]


@st.composite
def saved_tables(draw):
    """The content, its true times and Hs, and whether a refusal would be fair."""
    start = draw(st.datetimes(dt.datetime(1960, 1, 1), dt.datetime(2030, 1, 1)))
    step = dt.timedelta(minutes=draw(st.sampled_from([30, 180, 1440, 20_000, 44_640, 525_600])))
    centimetres = draw(
        st.lists(st.integers(20, 700).filter(lambda n: n != 99), min_size=1, max_size=15)
    )
    times = [start.replace(second=0, microsecond=0) + n * step for n in range(len(centimetres))]
    times = times[:: draw(st.sampled_from([1, -1]))]
    spelling = draw(st.sampled_from(PLAIN_DATES + OPEN_DATES))
    unit, factor = draw(st.sampled_from([("m", 0.01), ("cm", 1), ("ft", 1 / 30.48)]))
    mark = draw(st.sampled_from(".,"))
    columns = {
        "Time": [time.strftime(spelling) for time in times],
        f"Hs ({unit})": [f"{value * factor:.9g}".replace(".", mark) for value in centimetres],
        "Hmax": [f"9{mark}5"] * len(times),
        "Remark": [draw(st.sampled_from(["fine", "a, b; c", '5" swell', "2nd mooring"]))]
        * len(times),
    }
    names = draw(st.permutations(list(columns)))
    text = io.StringIO()
    text.write(draw(st.sampled_from(["", "Waves at the quay\n\n", "# one\n# two, three\n"])))
    writer = csv.writer(
        text,
        delimiter=draw(st.sampled_from(",;\t| ")),
        quoting=draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])),
        lineterminator=draw(st.sampled_from(["\n", "\r\n", "\r"])),
    )
    writer.writerows([names, *zip(*(columns[name] for name in names), strict=True)])
    content = text.getvalue().encode(draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16"])))
    return content, times, [value / 100 for value in centimetres], spelling in OPEN_DATES


@EXAMPLES
@given(saved_tables())
def test_any_way_of_saving_gives_the_record_or_asks_for_the_date_order(saved):
    content, times, hs, may_be_ambiguous = saved
    try:
        series = read(content)
    except InputError as refusal:
        assert may_be_ambiguous and "date_order" in str(refusal)
    else:
        assert_record(series, times, hs)


SAMPLES = [
    table("# Lat: 5 N\nStation,Date,Time,Hs,Tp,Dir,Flag,Lat,Lon,Depth",
          "A,{t:%d/%m/%y,%H%M},{hs},8,N,ok,5,6,70", TIMES[:6]),
    table("YY MM DD hh Hs(ft)\nyr mo dy hr ft", "{t:%y %m %d %H} {hs}", TIMES[:6]),
    table("time (UTC+1);hs\n;m", '"{t}+01:00";{hs}', TIMES[:6]),
    table("days since 2000-01-01\ths\tyear\tdoy", times=range(6), row="{t}.5\t{hs}\t2020\t7"),
    table("year,doy,time,hs,tz", "{t:%Y,%j,%H.5},{hs},UTC", TIMES[:6]),
]  # fmt: skip
SCRAPS = st.sampled_from(
    [*'\n,;\t "#-:/.()[09e\0²٣', "9" * 30, "1e999", "nan", "hs", "time", "PM", "sep="]
)
KEYS = st.sampled_from(
    [{}, {}, {"date_order": "mixed"}, {"time_zone": "Europe/Oslo"}, {"hs_variable": "2"},
     {"hs_variable": "1", "columns": {"time": 1}}, {"columns": {"time": [1, 2]}}]
)  # fmt: skip


@EXAMPLES
@given(
    st.sampled_from(SAMPLES),
    st.lists(st.tuples(st.integers(0, 250), st.integers(0, 12), SCRAPS), max_size=4),
    KEYS,
)
def test_damage_never_crashes(content, edits, keys):
    for at, length, scrap in edits:
        content = content[:at] + scrap + content[at + length :]
    with suppress(InputError):
        for series in read_all(content, **keys):
            assert series.time.shape == series.values["hs"].shape == series.flagged.shape


@EXAMPLES
@given(st.binary(min_size=1, max_size=200) | st.text('01:-,; \n"ax', min_size=1))
def test_noise_is_never_a_series(content):
    with suppress(InputError):
        assert not read_all(content)


@EXAMPLES
@given(st.integers(0, 9), st.integers(0, 28), st.integers(0, 8), SCRAPS, st.sampled_from(",; "))
def test_damage_to_one_row_leaves_the_others_as_they_are(row, at, length, scrap, separator):
    lines = table("time,hs,tp", "{t},{hs},8.5", TIMES[:10]).replace(",", separator).split("\n")
    lines[row + 1] = lines[row + 1][:at] + scrap + lines[row + 1][at + length :]
    with suppress(InputError):
        series = read("\n".join(lines))
        found = set(zip(series.time, series.values["hs"], strict=True))
        sound = zip(np.delete(seconds(TIMES[:10]), row), np.delete(HS[:10], row), strict=True)
        assert found >= set(sound)
