"""The text that models and providers write."""

import datetime as dt

import numpy as np
import pytest

from stormcrest.core.errors import InputError
from tests.real import REAL_DATA
from tests.tables import HS, TIMES, assert_record, has_note, read, read_all, table

CASES = REAL_DATA.parent / "cases" / "inputs"


def firsts(series):
    return {name: values[0] for name, values in series.values.items() if name != "hs"}


def swan(direction="PkDir", unit="degr"):
    header = (
        "%\n% Run:A1  Table:BUOYS  SWAN version:41.31\n%\n"
        f"%   Xp       Yp      Time     Hsig   Hswell   TPsmoo   Tm_10   {direction}   Depth\n"
        f"%   [{unit}]   [{unit}]  [ ]      [m]    [m]      [sec]    [sec]   [degr]  [m]\n%"
    )
    wet = "  -9.0  38.5  {t:%Y%m%d.%H%M%S}  {hs:.4E}  0.2  9.0  8.0  30.0  25.0"
    dry = "  -8.5  38.5  {t:%Y%m%d.%H%M%S}  -9.0  -9.0  -9.0  -9.0  -999.0  -99.0"
    return table(header, f"{wet}\n{dry}")


def test_swan_with_a_wet_and_a_dry_point():
    wet, dry = read_all(swan())
    assert_record(wet)
    assert firsts(wet) == {"tp": 9, "te": 8}
    assert tuple(vars(wet.stations[0]).values()) == (None, 38.5, -9, 25)
    assert np.isnan(dry.values["hs"]).all() and np.isnan(dry.stations[0].depth)


def test_swans_directions_wait_for_their_convention():
    assert has_note(read_all(swan())[0], "nautical or Cartesian")
    assert firsts(read_all(swan(), direction_convention="from")[0])["direction"] == 30
    assert firsts(read_all(swan("PkDir_cartesian"))[0])["direction"] == 240


def test_swans_metres_are_no_position():
    wet, _ = read_all(swan(unit="m"), columns={"station": "Xp"})
    assert_record(wet)
    assert np.isnan(wet.stations[0].lat)


def test_mike_with_its_units_its_parts_and_its_delete_value():
    items = ["Sign. Wave Height", "Sign. Wave Height, S", "Wave Period, T01", "Peak Wave Direction"]
    header = (
        "Harbour study\nTime\t" + "\t".join(f"P(3.1,52.5): {item}" for item in items) + "\n"
        "Unit\t100097\t1003\t0\t100097\t1003\t0\t100085\t1400\t0\t100095\t2400\t0"
    )
    content = table(header, "{t}\t{hs}\t0.5\t7\t3.14159265", hs=[hs / 0.3048 for hs in HS])
    series = read(content.replace("3.14159265\n", "-1E-030\n", 1))
    assert_record(series)
    assert series.values["tm01"][0] == 7
    np.testing.assert_allclose(series.values["direction"][:2], [np.nan, 180])


@pytest.mark.parametrize("separator", [" ", ","])
def test_nora10s_groups_are_taken_in_their_order(separator):
    header = (
        "NORA10 DATA\n   WIND SPEED     SWELL    TOTAL SEA\nYEAR M D H W10 HS TP HS TP DIRP DIRM"
    )
    content = table(header, "{t:%Y %m %d %H} 5.0 0.5 14.0 {hs} 9.0 10. 20.")
    title, groups, rest = content.split("\n", 2)
    series = read("\n".join([title, groups, rest.replace(" ", separator)]))
    assert_record(series)
    assert firsts(series) == {"tp": 9, "direction": 20}


def test_oceanweather_saved_by_a_spreadsheet():
    rows = [f"{t:%Y%m},{int(f'{t:%d%H%M}')},9,100,{hs}" for t, hs in zip(TIMES, HS, strict=True)]
    content = "\n".join(["YYYYMM,DDHHMM,TP,VMD,HS", *rows, ""])
    for keys in ({}, {"columns": {"time": [1, 2]}}):
        series = read(content, **keys)
        assert_record(series)
        assert firsts(series) == {"tp": 9, "direction": 280}


def open_meteo(second_offset):
    above = (
        "location_id,latitude,longitude,elevation,utc_offset_seconds,timezone\n"
        f"0,54.5,7.5,0.0,7200,Europe/Berlin\n1,55.5,6.5,0.0,{second_offset},Europe/Berlin\n\n"
    )
    return table(f"{above}location_id,time,wave_height (m)", "0,{t},{hs}\n1,{t},0.5")


def test_open_meteo_with_two_places_keeps_one_offset_all_year():
    first, second = read_all(open_meteo(7200))
    assert_record(first, [time - dt.timedelta(hours=2) for time in TIMES])
    assert (first.stations[0].lat, second.stations[0].lat) == (54.5, 55.5)
    with pytest.raises(InputError, match="time_zone"):
        read_all(open_meteo(3600))


@pytest.mark.parametrize("spell", [str.upper, lambda text: text.replace("_", " ")])
def test_open_meteos_offset_in_another_spelling(spell):
    first, _ = read_all(spell(open_meteo(7200)))
    assert_record(first, [time - dt.timedelta(hours=2) for time in TIMES])


def test_aodns_flags():
    cells = [f"{hs},{flag}" for hs, flag in zip(HS, [1, 2, 3, 4], strict=False)]
    series = read(table("TIME,WHTH,WAVE_quality_control", hs=cells))
    assert series.flagged.tolist() == [False, False, True, True]


PEAK = {"tp": 14, "direction": 290}
EARLY, LATE = "2020-01-14T10", "2020-01-15T06"


@pytest.mark.parametrize(
    ("name", "when", "beside_hs"),
    [
        ("era5_rain_tp.csv", EARLY, {"direction": 290}),
        ("era5_mwp.csv", EARLY, PEAK | {"te": 12.6}),
        ("nora3_to_directions.csv", EARLY, PEAK),
        ("open_meteo_local_time.csv", "2020-01-13T23", {"direction": 290}),
        ("open_meteo_five.csv", EARLY, {"direction": 290}),
        ("puertos_del_estado.csv", EARLY, PEAK),
        ("wpto_hindcast.csv", LATE, PEAK | {"te": 12.6}),
        ("candhis.csv", EARLY, PEAK | {"tm02": 10.8, "te": 12.6}),
        ("cefas_wavenet.csv", EARLY, PEAK | {"tm02": 10.8}),
        ("aodn_buoy.csv", EARLY, PEAK | {"tm01": 11.6}),
        ("spotter.csv", EARLY, PEAK | {"tm01": 11.6}),
        ("common_headers.csv", EARLY, PEAK),
        ("common_headers_2.csv", EARLY, PEAK | {"tm01": 11.6, "te": 12.6}),
        ("no_break_space.csv", EARLY, {}),
        ("partitions.csv", LATE, {"tp": 14}),
        ("swan_table.tab", EARLY, {"tp": 14, "tm01": 11.6, "tm02": 10.8}),
        ("nora10.txt", LATE, PEAK),
        ("oceanweather.txt", LATE, PEAK),
        ("mike_ascii.txt", EARLY, PEAK | {"tm02": 10.8}),
    ],
)
def test_one_storm_in_each_providers_layout(name, when, beside_hs):
    if not CASES.is_dir():
        pytest.skip("the sample inputs are not in ../shared/cases")
    series = read((CASES / name).read_bytes())
    peak = series.values["hs"].argmax()
    assert series.time.size == 24 and series.time[peak] == np.datetime64(when, "s").astype(int)
    assert {key: values[peak] for key, values in series.values.items()} == {"hs": 5.8} | beside_hs


def test_swans_dep_is_the_depth_and_elsewhere_only_may_be():
    wet, _ = read_all(swan().replace("Depth", "Dep").replace("Hsig", "Hs"))
    assert wet.stations[0].depth == 25
    other = read(table("time,hs,dep", "{t},{hs},25"))
    assert np.isnan(other.stations[0].depth) and has_note(other, 'columns = { depth = "dep" }')


@pytest.mark.parametrize(
    ("header", "row", "expected"),
    [
        ("time,Hm0,Fp (mHz),Th0 (graden)", "{t},{hs},125,290", {"tp": 8, "direction": 290}),
        ("time,SignificantWaveHeight,UpcrossPeriod", "{t},{hs},6", {"tm02": 6}),
        ("Zeit,Hs,Mittlere Wellenrichtung [°]", "{t},{hs},290", {"direction": 290}),
        ("time,Hm0,T1,Tdw1,Tdw2", "{t},{hs},7,8,9", {"tm01": 7}),
        ("年,月,日,時,有義波高,波向", "{t:%Y,%m,%d,%H},{hs},290", {"direction": 290}),
        (
            "YEAR MO DY HR MN Hs Tp Dp Ta",
            "{t:%Y %m %d %H %M} {hs} 9 290 7",
            {"tp": 9, "tm01": 7, "direction": 290},
        ),
    ],
    ids=["Rijkswaterstaat", "Marine Institute", "German", "Datawell", "Japanese", "CDIP"],
)
def test_other_providers_headings(header, row, expected):
    series = read(table(header, row))
    assert_record(series)
    assert firsts(series) == pytest.approx(expected)


def test_the_marine_institutes_site_is_the_station_and_not_the_buoy():
    header = "buoy_id,time,station_id,SignificantWaveHeight"
    series = read(table(header, "{t:%m},{t},Berth B,{hs}"))
    assert_record(series)
    assert series.stations[0].name == "Berth B"
