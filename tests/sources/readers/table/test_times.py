import datetime as dt
from zoneinfo import ZoneInfo

import pytest

from stormcrest.core.errors import InputError
from tests.tables import HS, TIMES, assert_record, has_note, read, seconds, table

SPELLINGS = [
    "%Y-%m-%dT%H:%M:%SZ", "%Y-%m-%d %H:%M:%S.000000000", "%Y/%m/%d %H:%M", "%Y-%m-%d-%H",
    "%Y%m%d%H", "%Y%m%d%H%M", "%Y%m%dT%H%M%S", "%Y%m%d %H%M", "%d/%m/%Y %H:%M", "%m/%d/%Y %H:%M",
    "%d.%m.%Y %H.%M", "%d/%m/%y %H:%M", "%m/%d/%y %I:%M %p", "%y/%m/%d %H:%M", "%d-%b-%y %H:%M",
    "%d %B %Y %Hh%M", "%b %d, %Y %I:%M:%S %p", "%a, %d %b %Y %H:%M:%S GMT", "%d%b%Y:%H:%M:%S",
    "%H:%M %d/%m/%Y", "%Y年%m月%d日 %H:%M",
]  # fmt: skip


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_date_spellings(spelling):
    assert_record(read(table("time;hs", f"{{t:{spelling}}};{{hs}}")))


@pytest.mark.parametrize(
    ("header", "spelling"),
    [
        ("Date,Time", "%d/%m/%Y,%H:%M"),
        ("Time,Date", "%H:%M:%S,%Y-%m-%d"),
        ("date,hour", "%Y%m%d,%H"),
        ("date,time", "%Y%m%d,%H%M"),
        ("date,time", "%Y-%m-%d,%H%M%S"),
        ("Year,Month,Day,Hour,Minute", "%Y,%m,%d,%H,%M"),
        ("Y,M,D,H", "%Y,%m,%d,%H"),
        ("day,month,year,time", "%d,%b,%y,%H:%M"),
        ("yyyy,mm,dd,hh,mm", "%Y,%m,%d,%H,%M"),
        ("year,doy,hhmm", "%Y,%j,%H%M"),
        ("time,year,month,day,hour", "%Y-%m-%d %H:%M,%Y,%m,%d,%H"),
        ("Päivä,Kello", "%d.%m.%Y,%H:%M"),
    ],
)
def test_dates_over_several_columns(header, spelling):
    assert_record(read(table(f"{header},hs", f"{{t:{spelling}}},{{hs}}")))


@pytest.mark.parametrize(
    ("name", "at_1970", "step"),
    [
        ("time", 25569, 86400),
        ("time", 719529, 86400),
        ("time", 2440587.5, 86400),
        ("MJD", 40587, 86400),
        ("time", 0, 1),
        ("time", 0, 0.001),
        ("time (hours since 1900-01-01 00:00:00)", 613608, 3600),
    ],
)
def test_counts_of_time(name, at_1970, step):
    times = [time + dt.timedelta(minutes=20) for time in TIMES]
    counts = [f"{at_1970 + each / step:.5f}" for each in seconds(times)]
    assert_record(read(table(f"{name},hs", times=counts)), times)


def test_a_count_from_no_stated_date_is_refused():
    with pytest.raises(InputError, match="no stated date"):
        read(table("time (hours),hs", times=range(12_000, 12_048)))


def test_three_short_numbers_in_a_few_rows_are_not_guessed():
    with pytest.raises(InputError, match="date_order"):
        read(table(times=["01.01.01", "01.01.02", "01.01.03"]))


def test_month_names_in_other_languages_and_the_end_of_a_day():
    written = ["31 déc. 2019 24:00", "1. März 2020 06:00", "2-okt-2020 6:00"]
    times = ["2020-01-01T00", "2020-03-01T06", "2020-10-02T06"]
    assert_record(read(table(times=written)), times)


def test_a_spreadsheet_leaves_out_midnight():
    assert_record(read(table().replace(" 00:00:00", "")))


@pytest.mark.parametrize("cell", ["2020-02-30 00:00", "2020-01-01 25:00", "0202-01-01 00:00", "7"])
def test_an_impossible_time_is_refused(cell):
    with pytest.raises(InputError, match=f"line 4: time is '{cell}'"):
        read(table(times=[*TIMES[:2], cell, *TIMES[3:]]))


def test_day_or_month_first_is_not_guessed():
    times = TIMES[28:]
    content = table(row="{t:%d/%m/%Y %H:%M},{hs}", times=times)
    with pytest.raises(InputError, match=r"line 2: time is '01/02/2020 00:00'.*date_order"):
        read(content)
    assert_record(read(content, date_order="dmy"), times)
    assert read(content, date_order="mdy").time[0] == seconds(["2020-01-02"])


def test_a_date_order_that_the_file_belies_is_refused():
    with pytest.raises(InputError, match=r"line 2.*no date with the month first"):
        read(table(row="{t:%d/%m/%Y %H:%M},{hs}"), date_order="mdy")


LONG = [dt.datetime(2020, 3, 5) + dt.timedelta(hours=12 * step) for step in range(150)]


@pytest.mark.parametrize(
    ("is_month_first", "message"),
    [
        (lambda t: t.month > 3, "line 80.*but line 18 has '13/03/2020 00:00'.*switch"),
        (lambda t: t.month == 4 and t.day < 12, "line 56.*change places"),
        (lambda t: t.day <= 12, "change places"),
        (lambda t: t.date() == dt.date(2020, 4, 7), "line 68.*change places"),
    ],
)
def test_a_switch_of_order_is_refused_and_can_be_settled(is_month_first, message):
    written = [f"{t:%m/%d/%Y %H:%M}" if is_month_first(t) else f"{t:%d/%m/%Y %H:%M}" for t in LONG]
    content = table(times=written, hs=HS * 4)
    with pytest.raises(InputError, match=f'{message}.*date_order = "mixed"'):
        read(content)
    assert_record(read(content, date_order="mixed"), LONG, HS * 4)


def test_dates_that_another_program_already_swapped_are_noticed():
    written = [f"{t:%Y-%d-%m %H:%M}" if t.day <= 12 else f"{t}" for t in LONG]
    content = table(times=written, hs=HS * 4)
    with pytest.raises(InputError, match="change places"):
        read(content)
    assert_record(read(content, date_order="mixed"), LONG, HS * 4)


def test_true_gaps_are_no_switch():
    times = LONG[:20] + LONG[90:]
    assert_record(read(table(row="{t:%d/%m/%Y %H:%M},{hs}", times=times, hs=HS * 4)), times, HS * 4)


@pytest.mark.parametrize(
    ("header", "suffix", "hours"),
    [
        ("time,hs", "+05:30", 5.5),
        ("time,hs", " -0800", -8),
        ("time,hs", " AEST", 10),
        ("time (UTC+10),hs", "", 10),
        ("time,hs\nGMT-3,m", "", -3),
        ("Local time (UTC+1),hs", "", 1),
        ("Times are in AWST\ntime,hs", "", 8),
        ("Export time: created 2024-01-01 EST\ntime_utc,hs", "", 0),
        ("Time zone: +10\ntime,hs", "", 10),
        ("elevation,timezone\n0,Asia/Tokyo\n\ntime,hs", "", 9),
        ("time,tz,hs", ",+02:00", 2),
    ],
)
def test_offsets(header, suffix, hours):
    local = [f"{time + dt.timedelta(hours=hours)}{suffix}" for time in TIMES]
    series = read(table(header, times=local))
    assert_record(series)
    assert not has_note(series, "taken as UTC")


def test_a_clock_without_a_zone_is_utc_with_a_note():
    assert has_note(read(table()), "taken as UTC")


def test_of_two_clocks_the_one_in_utc_is_used():
    assert_record(read(table("local time,time (UTC),hs", "{t:%Y-%m-%d} 03:00,{t},{hs}")))
    with pytest.raises(InputError, match="several columns could be the time"):
        read(table("start time,end time,hs", "{t},{t},{hs}"))


@pytest.mark.parametrize(
    "content",
    [
        table("Time (local),hs"),
        table("time_LST,hs"),
        table("Time (CET),hs"),
        table("Time (NST),hs"),
        table("Time zone: Eastern\ntime,hs"),
        table("All times are local\ntime,hs"),
        table(row="{t} CST,{hs}"),
        table().replace("06:00:00", "06:00:00+01:00"),
    ],
)
def test_local_time_is_refused_until_its_zone_is_given(content):
    with pytest.raises(InputError, match=r"line \d: .* is '2020-01-25 00:00.*time_zone"):
        read(content)
    assert read(content, time_zone="+01:00").time[0] == seconds(["2020-01-24T23"])


@pytest.mark.parametrize("order", [1, -1])
def test_the_hour_that_autumn_repeats(order):
    times = [dt.datetime(2020, 10, 24, 20) + dt.timedelta(minutes=30 * n) for n in range(20)][
        ::order
    ]
    local = [t.replace(tzinfo=dt.UTC).astimezone(ZoneInfo("Europe/Oslo")) for t in times]
    content = table(row="{t:%Y-%m-%d %H:%M},{hs}", times=local)
    with pytest.raises(InputError, match=r"local clock goes back.*time_zone"):
        read(content)
    assert_record(read(content, time_zone="Europe/Oslo"), times)


def test_an_hour_that_spring_skips_is_refused():
    with pytest.raises(InputError, match=r"line 3.*skipped"):
        read(table(times=["2020-03-29 01:00", "2020-03-29 02:00"]), time_zone="Europe/Oslo")


def test_rows_that_share_their_times_are_not_thinned_silently():
    with pytest.raises(InputError, match=r"line 4.*as on line 2.*AM and PM"):
        read(table(row="{t:%Y-%m-%d %I:%M},{hs}", times=TIMES[1:]))
    assert has_note(read(table() + f"{TIMES[7]},5.5\n"), "as on line 9")
