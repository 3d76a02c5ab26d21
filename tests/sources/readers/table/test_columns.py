import numpy as np
import pytest
from pydantic import ValidationError

from stormcrest.core.errors import InputError
from stormcrest.sources.source import Source
from tests.tables import HS, TIMES, assert_record, has_note, read, read_all, table


@pytest.mark.parametrize(
    "name",
    [
        "Hs", "HM0 [m]", "H1/3", "Hs_m", "swh", "SigWaveHeight", "Sig. wave height (m)", "Hs total",
        "sea_surface_wave_significant_height", "VHM0", "Hs (Hm0)(m)", "hs_obs", "Wave Height",
        "significant_height_of_combined_wind_waves_and_swell", "Hauteur significative", "Hs in m",
    ],
)  # fmt: skip
def test_hs_is_found_among_other_heights(name):
    others = "Hmax,Hs_swell,Swell height,hs_sea,VHM0_WW,Maximum wave height,Hs std"
    assert_record(read(table(f"time,{others},{name}", "{t},9,9,9,9,9,9,9,{hs}")))


@pytest.mark.parametrize(
    "header",
    [
        "time,Hs_swell", "time,Hs (wind sea)", "time,SwellHs", "time,Hmax", "time,hs\nUTC,swell",
        "time,significant_height_of_wind_waves", "time,significant_height_of_total_swell",
        ",Swell\ntime,Hs", "time,Total swell Hs", "time,Hs_IG",
    ],
)  # fmt: skip
def test_part_of_the_sea_is_not_hs(header):
    with pytest.raises(InputError, match=r"is not Hs.*hs_variable"):
        read(table(header))


def test_a_qualifier_of_unknown_meaning_is_noted():
    assert has_note(read(table("time,Hs_w")), "Hs_w is taken as the significant wave height")
    assert not has_note(read(table("time,Hm0 (m)")), "is taken as the significant wave height")


def test_groups_above_the_names_tell_the_whole_sea_from_its_parts():
    series = read(table(",Swell,,Total,\ntime,Hs,Tp,Hs,Tp", "{t},0.5,14,{hs},8"))
    assert_record(series)
    assert (series.values["tp"] == 8).all()


@pytest.mark.parametrize(("names", "choice"), [("Hs (m),H1/3 (m)", "H1/3"), ("Hs,Hs", 3)])
def test_two_candidates_for_hs_are_refused_until_one_is_named(names, choice):
    content = table(f"time,{names}", "{t},0.5,{hs}")
    with pytest.raises(InputError, match=r"line 1: .*\(column 2\).*\(column 3\).*hs_variable"):
        read(content)
    assert_record(read(content, hs_variable=choice))


@pytest.mark.parametrize(
    ("header", "row", "metres"),
    [
        ("time,Hs (ft)", "{t},{hs}", 0.3048),
        ("time,hs_cm", "{t},{hs}", 0.01),
        ("time,Hs in feet", "{t},{hs}", 0.3048),
        ("time,hs\n,millimetres", "{t},{hs}", 0.001),
        ("date time hs\n(cm)", "{t} {hs}", 0.01),
        ("Wave heights in feet\ntime,hs", "{t},{hs}", 0.3048),
        ("# hs;significant height;ft\n# depth;m\ntime,hs", "{t},{hs}", 0.3048),
        ("Values from a mast of 30 ft, dates as dd/mm/yyyy\ntime,hs", "{t},{hs}", 1),
        ("time,hs", "{t},{hs} ft", 0.3048),
        (",Waves in feet\ntime,Hs", "{t},{hs}", 0.3048),
    ],
)
def test_units(header, row, metres):
    assert_record(read(table(header, row, hs=[f"{value / metres:.8g}" for value in HS])))


def test_a_missing_unit_is_noted_and_an_impossible_sea_refused():
    assert has_note(read(table()), "taken as metres")
    centimetres = table(hs=[round(100 * value) for value in HS])
    with pytest.raises(InputError, match="hs_units"):
        read(centimetres)
    assert_record(read(centimetres, hs_units="cm"))
    with pytest.raises(InputError, match=r"unit in doubt.*hs_units"):
        read(table("time,Hs (inches)"))


def test_thousands_in_millimetres_and_in_depths():
    cells = [f"{round(1000 * value):,}" for value in HS]
    series = read(table("time;Hs (mm);tp;water depth", "{t};{hs};8.5;1,250", hs=cells))
    assert_record(series)
    assert series.stations[0].depth == 1250


@pytest.mark.parametrize(
    "cell", ["", "NaN", "n/a", "-", "#N/A", "#DIV/0!", "-999", "99.00", "9999"]
)
@pytest.mark.parametrize(("unit", "metres"), [("m", 1), ("ft", 0.3048)])
def test_missing_codes_go_before_the_unit_changes_them(cell, unit, metres):
    series = read(table(f"time,hs ({unit})", hs=[cell, *HS[1:]]))
    assert_record(series, hs=[np.nan, *(metres * value for value in HS[1:])])


def test_a_code_that_could_be_a_storm_is_refused_until_settled():
    content = table("time,hs (cm)", hs=[99, 120, 999, 110, 85])
    with pytest.raises(InputError, match=r"line 4: hs \(cm\) is '999'.*missing_values = \[999\]"):
        read(content)
    assert_record(read(content, missing_values=999), TIMES[:5], [0.99, 1.2, np.nan, 1.1, 0.85])
    assert read(content, missing_values=[]).values["hs"][2] == pytest.approx(9.99)
    assert read(table(hs=[8.7, 9.99, 9.1, 3, 2])).values["hs"][1] == 9.99


def test_codes_from_the_study_or_from_above_the_table():
    assert np.isnan(read(table(hs=["ERR", 1]), missing_values=["ERR"]).values["hs"][0])
    assert np.isnan(read(table("Missing value: -7\ntime,hs", hs=[-7, 1])).values["hs"][0])


def test_periods_are_told_apart():
    header = "time,hs,Peak period (s),Tz,Tm01,Tm-10,Tp swell,Wind direction"
    values = read(table(header, "{t},{hs},10,6,7,8,15,90")).values
    firsts = {name: column[0] for name, column in values.items()}
    assert firsts == {"hs": HS[0], "tp": 10, "tm02": 6, "tm01": 7, "te": 8}


def test_a_period_of_no_stated_kind_is_left_out_until_named():
    content = table("time,hs,Period", "{t},{hs},7")
    assert set(read(content).values) == {"hs"}
    assert has_note(read(content), "does not say which period")
    assert read(content, columns={"te": "period"}).values["te"][0] == 7


@pytest.mark.parametrize(
    ("name", "cell", "keys", "degrees"),
    [
        ("MWD", "99", {"missing_values": [99]}, 99),
        ("Direction (going to)", "270", {}, 90),
        ("Dir", "270", {"direction_convention": "to"}, 90),
        ("Wave direction", "WNW", {}, 292.5),
        ("dir [rad]", "3.14159265", {}, 180),
        ("Wind speed,Dir,Dp", "5,10,20", {}, 20),
        ("Dir", "-99", {}, np.nan),
        ("Dir (to)", "999", {}, np.nan),
    ],
)
def test_direction(name, cell, keys, degrees):
    series = read(table(f"time,hs,{name}", f"{{t}},{{hs}},{cell}"), **keys)
    assert series.values["direction"][0] == pytest.approx(degrees, nan_ok=True)


def flagged(name, flags, above="", **keys):
    cells = [f"{hs},{flag}" for hs, flag in zip(HS, flags, strict=False)]
    return read(table(f"{above}time,hs,{name}", hs=cells), **keys).flagged.tolist()


def test_an_unknown_flag_scheme_is_refused_until_settled():
    with pytest.raises(InputError, match=r"line 3: QC is '4'.*'1' × 2, '4' × 1.*good_flags"):
        flagged("QC", [1, 4, 1])
    assert flagged("QC", ["1.0", 4, 1], good_flags=[1]) == [False, True, False]
    assert flagged("QC", [1, 4, 1], columns={"flag": False}) == [False] * 3
    with pytest.raises(InputError, match="good_flags"):
        flagged("QC", [4, 4, 4])


def test_flags_that_explain_themselves():
    expected = [False, True, False]
    assert flagged("Quality", ["Good", "suspect", "OK"]) == expected
    assert flagged("hs_qartod_flag", [1, 3, 2]) == expected
    assert flagged("flag", [3, 1, 3], above="# Flags: 3 = good, 1 = bad\n") == expected
    assert flagged("tp_qc,hs_qc,qc", ["bad,ok,bad", "ok,bad,ok", "bad,ok,bad"]) == expected
    assert flagged("wind_flag", [1, 4, 1]) == [False] * 3


def test_stations_have_their_own_series_positions_and_depths():
    rows = "{t},A,54°30'N,3°15'W,100,{hs}\n{t},B,-10.5,350,200,0.5"
    a, b = read_all(table("time,Station,Lat,Lon,Water depth (ft),hs", rows))
    assert_record(a)
    assert tuple(vars(a.stations[0]).values()) == ("A", 54.5, -3.25, pytest.approx(30.48))
    assert (b.stations[0].name, b.stations[0].lat, b.values["hs"].max()) == ("B", -10.5, 0.5)


def test_points_of_a_model_are_told_apart_by_position():
    a, b = read_all(table("time,latitude,longitude,swh", "{t},40,-10,{hs}\n{t},40,-9.5,0.5"))
    assert_record(a)
    assert (a.stations[0].lon, b.stations[0].lon) == (-10, -9.5)


def test_stations_in_a_column_of_unknown_name_are_refused_until_it_is_named():
    content = table("time,Boje,hs", "{t},A,{hs}\n{t},B,0.5")
    with pytest.raises(InputError, match=r"line 3.*as on line 2.*station"):
        read_all(content)
    assert_record(read_all(content, columns={"station": "Boje"})[0])


def test_a_running_number_is_not_a_station():
    with pytest.raises(InputError, match="station = false"):
        read_all(table("time,point,hs", "{t},{t:%j%H},{hs}"))


def test_position_and_depth_above_the_table():
    above = "Latitude: 33.78 S\nLongitude (deg W),71.5\nWater depth = 85 m\n"
    station = read(above + table()).stations[0]
    assert (station.lat, station.lon, station.depth) == (-33.78, -71.5, 85)


def test_a_sensors_depth_is_not_the_water_depth():
    series = read(table("time,depth,hs", "{t},0.5,{hs}"))
    assert np.isnan(series.stations[0].depth)
    assert has_note(series, "too small for a water depth")


def test_meds_since_2020_has_only_the_buoys_own_values():
    header = "STN_ID,DATE,Q_FLAG,LATITUDE,LONGITUDE,DEPTH,VCAR,VTPK,VWH$,VCMX,VTP$,WDIR,WDIR,"
    rows = [
        "C1,04/01/2020 00:00,1,49,126,73,2.1,9,2.0,4,8,1,2",
        "C1,04/03/2020 00:00,0,49,126,73,,,3.0,5,7,1,2",
    ]
    series = read("\n".join([header, *rows, ""]))
    assert_record(series, ["2020-04-01", "2020-04-03"], [2.1, 3.0])
    assert series.values["tp"].tolist() == [9, 7]
    assert "direction" not in series.values
    assert series.stations[0].lon == -126


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"columns": {"hs": "H"}}, "hs_variable"),
        ({"columns": {"tp": True}}, "name or number"),
        ({"time_zone": "CET"}, "Europe/Oslo"),
        ({"time_zone": "Mars/Olympus"}, "Europe/Oslo"),
        ({"encoding": "rot13"}, "text encoding"),
    ],
)
def test_bad_keys(keys, message):
    with pytest.raises(ValidationError, match=message):
        Source(path="waves.csv", **keys)
