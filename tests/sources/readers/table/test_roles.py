"""A column's role rests on its name, unit, legend and values together, and is accounted for."""

import numpy as np
import pytest

from stormcrest.core.errors import InputError
from tests.tables import HS, assert_record, has_note, read, table, usage_of


def roles(header, row, **keys):
    """The series of a table whose time is followed by `header`, and its columns by role."""
    series = read(table(f"Time (UTC),{header}", f"{{t}},{row}"), **keys)
    return series, {usage.role: usage.name for usage in series.usage if usage.role}


@pytest.mark.parametrize(
    ("name", "role"),
    [
        ("T P1 (s)", "tp"), ("TPsmoo", "tp"), ("Peak energy period", "tp"),
        ("PERÍODO DE PICO", "tp"),
        ("Wave period (peak)", "tp"), ("Periodo Medio Tm02", "tm02"), ("T_{m02}", "tm02"),
        ("Mean (zero up-crossing) period [s]", "tm02"), ("WavePeriodZero", "tm02"),
        ("Mean wave period based on first moment", "tm01"), ("waveTa", "tm01"),
        ("Wave Period Tm-10", "te"), ("Dir_Tp TRUE", "direction"), ("WaveDirMean", "direction"),
        ("Direcc. de pico de proced.（0=N 90=E）", "direction"), ("dpm", "direction"),
    ],
)  # fmt: skip
def test_spellings(name, role):
    series, found = roles(f"H_s (m),{name}", "{hs},9")
    assert found == {"time": "Time (UTC)", "hs": "H_s (m)", role: name}
    assert (series.values[role] == 9).all()


@pytest.mark.parametrize(
    "name",
    ["Tp_std", "Tp (swell)", "tp_sea8", "Current direction", "Direction spread", "WindDir",
     "Te (degC)", "TP [mg/L]", "Dir (m/s)", "Period of max wave", "Sampling period", "Tp_QC"],
)  # fmt: skip
def test_a_like_name_of_something_else_is_left_out_without_a_note(name):
    series, found = roles(f"Hs (m),{name}", "{hs},9")
    assert set(found) == {"time", "hs"}
    assert usage_of(series, name).reason
    assert series.notes == ()


@pytest.mark.parametrize(("rain", "cause"), [("0.0004", "under 0.0005"), ("1.1", "too steep")])
def test_rain_is_no_peak_period(rain, cause):
    series, found = roles("TP,SWH", f"{rain},{{hs}}")
    assert "tp" not in found and "tp" not in series.values
    assert has_note(series, cause) and cause in usage_of(series, "TP").reason
    assert roles("TP,SWH,PP1D", f"{rain},{{hs}},9")[1]["tp"] == "PP1D"


def test_an_empty_column_gives_way_to_the_next():
    assert roles("VHM0,VMDR,VPED", "{hs},,200")[1]["direction"] == "VPED"


def test_equal_claims_are_left_to_the_study():
    series, found = roles("Hs,Tp,TP", "{hs},8,9")
    assert "tp" not in found and has_note(series, 'columns = { tp = "Tp" }')
    assert roles("Hs,Tp,TP", "{hs},8,9", columns={"tp": "TP"})[0].values["tp"][0] == 9


def test_a_mean_period_of_no_stated_kind_is_noted_beside_tp():
    series, found = roles("Hs,Tp,Average period", "{hs},9,7")
    assert set(found) == {"time", "hs", "tp"} and has_note(series, "Average period does not say")
    assert 'columns = { tm02 = "Average period" }' in usage_of(series, "Average period").reason
    named, _ = roles("Hs,Tp,Average period", "{hs},9,7", columns={"tm01": "Average period"})
    assert named.values["tm01"][0] == 7 and not has_note(named, "does not say")


def test_ecmwfs_mean_period_is_the_energy_period():
    series, found = roles("swh,mwp", "{hs},8")
    assert found["te"] == "mwp" and has_note(series, "as ECMWF defines it")
    assert "te" not in roles("Hs,mwp", "{hs},8")[1]


@pytest.mark.parametrize(("name", "value"), [("fp (Hz)", 0.1), ("fp (rad/s)", 0.2 * np.pi)])
def test_a_peak_frequency_gives_tp(name, value):
    assert roles(f"hs,{name}", f"{{hs}},{value}")[0].values["tp"] == pytest.approx(10)


def test_text_among_periods_is_noted():
    series = read(table("time,hs,tp", hs=[f"{HS[0]},calm", *(f"{hs},9" for hs in HS[1:])]))
    assert np.isnan(series.values["tp"]).sum() == 1
    assert has_note(series, "line 2: tp is 'calm'")


@pytest.mark.parametrize("pattern", ["{}_{}", "{} ({})", "{1}: {0}"])
def test_periods_go_with_their_own_height(pattern):
    names = [pattern.format(name, of) for name in ("Hs", "Tp") for of in ("model", "buoy")]
    header = ",".join([*names, pattern.format("Tz", "model")])
    _, found = roles(header, "0.5,{hs},6,9,5", hs_variable=names[1])
    assert (found["tp"], found.get("tm02")) == (names[3], None)


def test_a_period_with_an_unknown_qualifier_is_offered():
    series, found = roles("Hs,Tp_radar", "{hs},9")
    assert "tp" not in found and has_note(series, 'columns = { tp = "Tp_radar" }')


def test_numbered_parts_stand_beside_the_whole_sea_only_if_they_are_lower():
    series, found = roles("Hm0_1,Hm0,Hm0_2,Tp_2,Tp", "0.9,{hs},0.3,15,9")
    assert (found["hs"], found["tp"]) == ("Hm0", "Tp") and has_note(series, "as parts of it")
    assert "tp" not in roles("hs,hs1,tp1", "{hs},0.5,15")[1]
    with pytest.raises(InputError, match="several columns could be Hs"):
        roles("Hm0,Hm0_2", "{hs},4.5")


@pytest.mark.parametrize("name", ["H 1/3", "VAVH", "Significant height (H1/3)"])
def test_hm0_comes_before_h13(name):
    series, found = roles(f"{name},VHM0", "0.5,{hs}")
    assert found["hs"] == "VHM0" and "H1/3" in usage_of(series, name).reason
    assert usage_of(roles(name, "{hs}")[0], name).convention == "H1/3"


def test_legends_above_the_table():
    above = (
        "# x1, sea_surface_wave_zero_upcrossing_period, s\n# tp: total precipitation\n"
        "# Tm = mean period Tm01\n# th: sea_surface_wave_to_direction\n"
        "# dir: sea_surface_swell_wave_from_direction\n"
    )
    series = read(table(f"{above}time,hs,x1,tp,Tm,th,dir", "{t},{hs},6,9,7,10,20"))
    firsts = {name: column[0] for name, column in series.values.items()}
    assert firsts == {"hs": HS[0], "tm02": 6, "tm01": 7, "direction": 190}


@pytest.mark.parametrize(
    ("above", "name", "degrees", "assumed"),
    [
        ("# Dir: where waves travel to, clockwise from north\n", "Dir", 210, False),
        ("Wave directions are going to\n", "MWD", 210, False),
        ("Wind directions are going to\n", "Dir", 30, True),
        ("Directions: coming from, and not towards\n", "Dir", 30, True),
        ("", "Dir (deg from N)", 30, True),
        ("", "Dir (Cartesian)", 240, False),
    ],
)
def test_a_directions_convention(above, name, degrees, assumed):
    series = read(table(f"{above}time,hs,{name}", "{t},{hs},30"))
    assert series.values["direction"][0] == degrees
    assert usage_of(series, name).assumed == has_note(series, "direction_convention") == assumed


@pytest.mark.parametrize(("above", "column"), [("", ",Depth"), ("Water depth: 100\n", "")])
def test_a_depth_without_a_unit_is_in_feet_beside_feet(above, column):
    series = read(table(f"{above}time,Hs [feet]{column}", "{t},{hs}" + (column and ",100")))
    assert series.stations[0].depth == pytest.approx(30.48) and has_note(series, "taken as feet")


def test_a_code_is_no_depth():
    assert np.isnan(roles("Hs,Water depth", "{hs},-999")[0].stations[0].depth)


def test_a_dew_point_is_no_depth():
    assert roles("hs,dpt", "{hs},12")[0].stations[0].depth == 12
    for header in ("hs,TMP,DPT", "hs,x,dpt (°C)"):
        assert np.isnan(roles(header, "{hs},15,12")[0].stations[0].depth)


def test_a_stated_clock_comes_before_the_sites_offset():
    assert_record(read(table("UTC offset: +10\nAll times are UTC\ntime,hs")))


def test_names_that_look_alike_are_one_station():
    spellings = ["Outer Bar", "Outer\u202fBar", "Outer  Bar\0", "Outer Bar\u200e"]
    cells = [f"{hs},{spellings[row % 4]}" for row, hs in enumerate(HS)]
    series = read(table("time,hs,site", hs=cells))
    assert_record(series)
    assert series.stations[0].name == "Outer Bar"


@pytest.mark.parametrize(
    "above", ["UTC offset (hours): -3.5", "utc_offset_seconds = -12600", "# GMT offset: -03:30"]
)
def test_an_offset_above_the_table(above):
    series = read(table(f"{above}\ntime,hs"))
    assert (series.time - read(table()).time == 12_600).all()
    assert usage_of(series, "time").unit == "UTC-03:30"


def test_a_stated_mean_over_time_is_passed_on():
    assert roles("Daily mean Hs", "{hs}")[0].averaging_seconds == 86_400
    assert roles("Hs,Daily mean wind", "{hs},5")[0].averaging_seconds == 0
